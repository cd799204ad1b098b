"""Sequential evaluation contexts, `K`, and how to find the next redex in one.

A term is kept taken apart at its redex, so that a step costs nothing for the context around it.
As in the OCaml proposal, `K` is a stack of fibers: plain frames, between the delimiters that
commands and panics look for. Looking up a variable and building a value are not steps.
"""

from collections.abc import Callable, Iterator
from typing import Any

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.program import Define, DefineRec
from aeff_cli.core.records import arranged, constructor_of
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.frozen import record
from aeff_cli.semantics.state.values import Closure, Env, Performer
from aeff_cli.values.data import Box, Panic, Promise, Value, construct, nullary
from aeff_cli.values.naming import title_of

# Terms that arise only while a program runs

HOLE = t.Constant(BUILT_IN, ())  # An operand whose value a rule supplies.
APPLY = t.Apply(BUILT_IN, HOLE, HOLE)


@record
class Guarding(t.Term):
    """A `match` or a `function` whose subject fits the arm at `index`, if its guard holds."""

    cases: t.Match | t.Lambda
    index: int


@record
class Screening(t.Term):
    """A triggered handler, its state and the interrupt, while the handler's guard runs."""

    handler: t.InterruptHandler


@record
class Seam(t.Term):
    """Joins a resumed fiber to its caller's without copying either."""


@record
class Protected(t.Term):
    """A `finally`, and the name of this use of it, while its body runs."""

    whole: t.Finally


@record
class Cleaning(t.Term):
    """A `finally` while its cleanup runs, and how its body ended: `Returned` or `Panicking`."""

    whole: t.Finally


# Contexts


@record
class Globals:
    """The top-level definitions. Entries are added but never changed, so states can share them."""

    values: Env
    declarations: dict[Variable, Define | DefineRec]
    max_depth: int


@record
class Call:
    """The function call that some code runs in, `depth` pending calls into its fiber."""

    globals: Globals
    site: Span  # The user's latest call, which stands for any place in the library.
    depth: int


@record
class Frame:
    """`term` under `env`, with `values` for its first operands and the hole in the next one."""

    term: t.Term
    env: Env
    call: Call
    values: tuple[Value, ...]
    outer: "Frame | None"

    def place(self, span: Span | None = None) -> Span:
        """Where the user would say that this term, or this part of it, is."""
        span = span or self.term.span
        return self.call.site if span.source.library else span


@record
class Delimiter:
    """A handler, `calm`, `finally`, renaming, `preemptible` or seam, in the fiber `frame.outer`."""

    frame: Frame
    outer: "Delimiter | None"
    depth: int


@record
class Stack:
    """The delimiters, and the calls that each `preemptible` has left, outermost first."""

    top: Delimiter | None = None
    timers: tuple[int, ...] = ()

    @property
    def depth(self) -> int:
        return self.top.depth if self.top else 0

    def __iter__(self) -> Iterator[Frame]:
        """The delimiters, innermost first."""
        delimiter = self.top
        while delimiter:
            yield delimiter.frame
            delimiter = delimiter.outer

    def push(self, frame: Frame, timers: tuple[int, ...] = ()) -> "Stack":
        delimiter = Delimiter(frame, self.top, self.depth + frame.call.depth + 1)
        return Stack(delimiter, self.timers + timers)

    def pop(self) -> tuple[Frame, "Stack"]:
        assert self.top, "a well-typed program handles every command"
        timed = type(self.top.frame.term) is t.Preemptible
        return self.top.frame, Stack(self.top.outer, self.timers[:-1] if timed else self.timers)


class Focus:
    """The innermost part of a computation."""

    __slots__ = ()


@record
class Returned(Focus):
    """`return V`"""

    value: Value


@record
class Redex(Focus):
    """`K[R]`, where `R` is a frame that has all its operands."""

    frame: Frame
    stack: Stack

    @property
    def argument(self) -> Value:
        """The `V` of an application `f V`."""
        _, argument = self.frame.values
        return argument

    def becomes(self, term: t.Term, env: Env) -> Focus:
        return advance(term, env, self.frame.call, (), self.frame.outer, self.stack)

    def gives(self, value: Value) -> Focus:
        return plug(value, self.frame.outer, self.stack)

    def panics(self, panic: Panic, span: Span | None = None) -> Focus:
        return Panicking(panic, self.frame.place(span), self.frame.outer, self.stack)


@record
class Panicking(Focus):
    """`K[panic]`"""

    panic: Panic
    span: Span
    outer: Frame | None
    stack: Stack


def label(term: t.Term, env: Env) -> str:
    name: str = _ATOMS[type(term)](term, env, None).name
    return name


_ATOMS: dict[type, Callable[[Any, Env, Any], Value]] = {
    t.Constant: lambda term, env, call: term.value,
    t.Local: lambda term, env, call: env[term.variable],
    t.Global: lambda term, env, call: call.globals.values[term.variable],
    t.Primitive: lambda term, env, call: term,
    t.Lambda: lambda term, env, call: Closure(term, env),
    t.OperationName: lambda term, env, call: term.operation,
    t.Label: lambda term, env, call: term,
    t.Perform: lambda term, env, call: Performer(
        label(term.selector.label, env), term.selector.index, term.command
    ),
}

# The parts of each other form that are evaluated, left to right, before the form itself.
OPERANDS: dict[type, Callable[[Any], tuple[t.Term, ...]]] = {
    t.Tuple: lambda term: term.items,
    t.Construct: lambda term: (term.argument,) if term.argument else (),
    t.Record: lambda term: term.items,
    t.Update: lambda term: (term.record, *term.items),
    t.Project: lambda term: (term.record,),
    t.Fulfilled: lambda term: (term.content,),
    t.Box: lambda term: (term.content,),
    t.Annotated: lambda term: (term.term,),
    t.Apply: lambda term: (term.function, term.argument),
    t.Let: lambda term: (term.bound,),
    t.LetRec: lambda term: (),
    t.If: lambda term: (term.condition,),
    t.Junction: lambda term: (term.left,),
    t.Match: lambda term: (term.scrutinee,),
    t.Send: lambda term: (term.target, term.payload),
    t.Promise: lambda term: (term.target, term.state or HOLE),
    t.Await: lambda term: (term.promise,),
    t.Unbox: lambda term: (term.box,),
    t.Spawn: lambda term: (term.items,) if term.items else (),
    t.Handle: lambda term: term.columns,
    t.Continue: lambda term: (term.continuation, term.argument or HOLE),
    t.Calm: lambda term: (term.body,),
    t.Finally: lambda term: (),
    t.Rename: lambda term: (term.body,),
    t.Preemptible: lambda term: (term.period, term.body),
    Guarding: lambda term: (HOLE, term.cases.arms[term.index].guard),
    Screening: lambda term: (HOLE, HOLE, HOLE, term.handler.guard),
    Seam: lambda term: (HOLE,),
    Protected: lambda term: (HOLE, term.whole.body),
    Cleaning: lambda term: (HOLE, term.whole.cleanup),
}

# The forms that are values once their operands are.
_BUILDERS: dict[type, Callable[[Any, tuple[Value, ...]], Value]] = {
    t.Tuple: lambda term, values: values,
    t.Construct: lambda term, values: (
        construct(term.constructor, values[0]) if values else nullary(term.constructor)
    ),
    t.Record: lambda term, values: (constructor_of(term.fields), *arranged(term.fields, values)),
    t.Fulfilled: lambda term, values: Promise(values[0]),
    Seam: lambda term, values: values[0],
}

_DELIMITERS = frozenset([t.Handle, t.Calm, t.Rename, t.Preemptible, Protected, Cleaning])


def start(term: t.Term, env: Env, globals: Globals, site: Span) -> Focus:
    """`term` in the empty context."""
    return advance(term, env, Call(globals, site, 0), (), None, Stack())


def plug(value: Value, frame: Frame | None, stack: Stack) -> Focus:
    """`K[V]`"""
    if frame is None:
        if stack.top is None:
            return Returned(value)
        frame, stack = stack.pop()
    return advance(frame.term, frame.env, frame.call, (*frame.values, value), frame.outer, stack)


def advance(
    term: t.Term,
    env: Env,
    call: Call,
    values: tuple[Value, ...],
    outer: Frame | None,
    stack: Stack,
) -> Focus:
    """Goes on from a term whose first operands have `values`, as far as the next redex."""
    while True:
        form = type(term)
        if form in _ATOMS:
            value = _ATOMS[form](term, env, call)
        elif form is t.Annotated:
            (term,) = OPERANDS[form](term)
            continue
        elif len(values) < len(operands := OPERANDS[form](term)):
            operand = operands[len(values)]
            if type(operand) in _ATOMS:
                values += (_ATOMS[type(operand)](operand, env, call),)
                continue
            outer = Frame(term, env, call, values, outer)
            if form in _DELIMITERS and (form is not t.Preemptible or values):
                stack = stack.push(outer, values if form is t.Preemptible else ())
                call, outer = Call(call.globals, call.site, 0), None
            term, values = operand, ()
            continue
        elif form in _BUILDERS:
            value = _BUILDERS[form](term, values)
        elif type(term) is t.Box:
            value = Box(values[0], title_of(term, env))
        else:
            return Redex(Frame(term, env, call, values, outer), stack)
        if outer is None:
            if stack.top is None:
                return Returned(value)
            outer, stack = stack.pop()
        term, env, call, values = outer.term, outer.env, outer.call, (*outer.values, value)
        outer = outer.outer
