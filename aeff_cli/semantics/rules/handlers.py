"""The rules for effect handlers, which all stay within one sequential context.

Handlers with several columns, `any` and adaptors follow *Encapsulating Effects in Frank*. Indexed
labels, renamings, one-shot continuations and panics follow the OCaml proposal. `preemptible` is
chapter 4 of Poulson's *Asynchronous Effect Handling*.
"""

from functools import cache

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import COOP, YIELD
from aeff_cli.core.names import Variable
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.frozen import record
from aeff_cli.semantics.rules.computations import FocusRule
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.rules.sequential import SequentialRule
from aeff_cli.semantics.state.contexts import (
    APPLY,
    HOLE,
    Call,
    Focus,
    Frame,
    Panicking,
    Redex,
    Seam,
    Stack,
    advance,
    label,
    plug,
)
from aeff_cli.semantics.state.spine import Process
from aeff_cli.semantics.state.values import Closure, Env, OneShotName, Performer
from aeff_cli.values.data import Value
from aeff_cli.values.panics import continuation_reused, discontinued, no_match


@record
class Resumption:
    """`fun y -> K[y]`: `fiber` within `delimiters`, outermost first, and a deep `handler`."""

    fiber: Frame | None
    delimiters: tuple[Frame, ...]
    timers: tuple[int, ...]
    handler: Frame | None = None


@record
class Suspended:
    """`K[l#command V]`, in the column of a handler that handles it."""

    performer: Performer
    argument: Value
    resumption: Resumption


@record
class Again:
    """The thunk that `any` binds: a column's value, or its `Suspended` command."""

    column: Value


_SEAM = Seam(BUILT_IN)

# `(); argument`, where a call waits for its yield to return.
_ARGUMENT = Variable("argument")
_AFTER_YIELD = t.Let(BUILT_IN, t.Wildcard(BUILT_IN), HOLE, t.Local(BUILT_IN, _ARGUMENT))


# Performing


@SequentialRule
def perform(redex: Redex, _: t.Apply, performer: Performer, argument: Value) -> Focus:
    """handle K[l#c V] with H  ⇝  handle ⟦l#c V, K⟧ with H,  for the nearest H that handles l"""
    return _suspend(performer, argument, redex.frame.outer, redex.stack, 0)


def _suspend(
    performer: Performer, argument: Value, fiber: Frame | None, whole: Stack, unseen: int
) -> Focus:
    """Takes the command outwards to its handler, blind to the first `unseen` delimiters."""
    name, index = performer.label, performer.index
    passed: list[Frame] = []
    frame, stack = whole.pop()
    while True:
        if len(passed) >= unseen and isinstance(frame.term, t.Rename):
            name, index = _renamed(frame.term, frame.env, name, index)
        elif len(passed) >= unseen and isinstance(frame.term, t.Handle):
            handled = _handled(frame.term, len(frame.values), frame.env, name)
            if index in handled:
                break
            index -= sum(other < index for other in handled)
        passed.append(frame)
        frame, stack = stack.pop()
    resumption = Resumption(fiber, tuple(reversed(passed)), whole.timers[len(stack.timers) :])
    column = Suspended(Performer(name, index, performer.command), argument, resumption)
    return plug(column, frame, stack)


def _handled(handler: t.Handle, column: int, env: Env, name: str) -> set[int]:
    """The occurrences of a label that this column takes out of the row."""
    clauses = [row.clauses[column] for row in handler.rows]
    selectors = [clause.selector for clause in clauses if isinstance(clause, t.OnCommand)]
    return {selector.index for selector in selectors if label(selector.label, env) == name}


def _renamed(renaming: t.Rename, env: Env, name: str, index: int) -> tuple[str, int]:
    outer = [label(term, env) for term in renaming.outer]
    inner = [i for i, term in enumerate(renaming.inner) if label(term, env) == name]
    if index >= len(inner):
        return name, index - len(inner) + outer.count(name)
    target = renaming.targets[inner[index]]
    return outer[target], outer[:target].count(outer[target])


@SequentialRule
def preempt(redex: Redex, term: t.Apply, function: Closure, argument: Value) -> Focus:
    """preemptible K[f V]  ⇝  coop#yield (); preemptible K[f V],  when its counter has run out"""
    frame, timers = redex.frame, list(redex.stack.timers)
    expired = next(position for position, left in enumerate(timers) if left <= 0)
    stack, unseen = redex.stack, 0
    while len(stack.timers) > expired:
        (preemptible, stack), unseen = stack.pop(), unseen + 1
    timers[expired] = max(1, preemptible.values[0])
    call = Frame(term, frame.env, frame.call, (function,), frame.outer)
    fiber = Frame(_AFTER_YIELD, {_ARGUMENT: argument}, frame.call, (), call)
    rewound = Stack(redex.stack.top, tuple(timers))
    return _suspend(Performer(COOP.name, 0, YIELD), (), fiber, rewound, unseen)


# Handling


@FocusRule
def handle(process: Process, redex: Redex, term: t.Handle, *columns: Value) -> Process:
    """handle ⟦l#c V, K⟧ with … | l#c x k -> M  ⇝  M[V/x, K/k],    or by `return x` or `any m`"""
    frame, store = redex.frame, process.store
    resumptions: list[Value] = [getattr(column, "resumption", None) for column in columns]
    if (bare := resumptions[0]) and term.deep:
        handler = Frame(term, frame.env, frame.call, (), None)
        resumptions = [Resumption(bare.fiber, bare.delimiters, bare.timers, handler)]
    elif bare and term.columns[0] is HOLE:
        resumptions, store = [OneShotName(store.size)], store.set(store.size, bare)
    for row in term.rows:
        env: Env | None = frame.env
        for clause, column, resumption in zip(row.clauses, columns, resumptions, strict=True):
            env = None if env is None else _fit(clause, column, resumption, env)
        if env is not None:
            return process.but(focus=redex.becomes(row.body, env), store=store)
    return process.but(focus=redex.panics(no_match()))


def _fit(clause: t.Clause, column: Value, resumption: Value, env: Env) -> Env | None:
    match clause, column:
        case t.OnAny(_, thunk), _:
            return bind(thunk, Again(column), env)
        case t.OnReturn(_, pattern), _ if not isinstance(column, Suspended):
            return bind(pattern, column, env)
        case t.OnCommand(_, selector, command, pattern, k), Suspended(performer, argument) if (
            command is performer.command
            and (label(selector.label, env), selector.index) == (performer.label, performer.index)
        ):
            bound = bind(pattern, argument, env)
            return None if bound is None else bind(k, resumption, bound)
    return None


@SequentialRule
def resume(redex: Redex, _: t.Apply, resumption: Resumption, value: Value) -> Focus:
    """K V  ⇝  K[V],  under its handler again if that is deep"""
    stack = _reinstated(resumption, redex.frame.call, redex.frame.outer, redex.stack)
    return plug(value, resumption.fiber, stack)


def _reinstated(resumption: Resumption, call: Call, outer: Frame | None, stack: Stack) -> Stack:
    if handler := resumption.handler:
        call = Call(call.globals, handler.call.site, outer.call.depth + 1 if outer else 0)
        stack = stack.push(Frame(handler.term, handler.env, call, (), outer))
    elif outer:
        stack = stack.push(Frame(_SEAM, {}, call, (), outer))
    for delimiter in resumption.delimiters:
        stack = stack.push(delimiter)
    return Stack(stack.top, stack.timers + resumption.timers)


@SequentialRule
def again(redex: Redex, term: t.Apply, thunk: Again, _: Value) -> Focus:
    """⟦V⟧ ()  ⇝  V,    ⟦l#c V, K⟧ ()  ⇝  K (l#c V)"""
    column, frame = thunk.column, redex.frame
    if not isinstance(column, Suspended):
        return redex.gives(column)
    outer = Frame(APPLY, {}, frame.call, (column.resumption,), frame.outer)
    values = (column.performer, column.argument)
    return Redex(Frame(term, frame.env, frame.call, values, outer), redex.stack)


@SequentialRule
def leave(redex: Redex, _: t.Term, *values: Value) -> Focus:
    """calm V with N  ⇝  V,    rename […] in V  ⇝  V,    preemptible V  ⇝  V"""
    return redex.gives(values[-1])


# One-shot continuations and panics


@FocusRule
def continuation(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, f: Value) -> Process:
    """continuation V  ⇝  χ,  a new one-shot continuation that holds V"""
    name = OneShotName(process.store.size)
    return process.but(focus=redex.gives(name), store=process.store.set(name.index, f))


@FocusRule
def continue_(
    process: Process, redex: Redex, term: t.Continue, k: OneShotName, v: Value
) -> Process:
    """continue χ V with H  ⇝  shallow handle K[V] with H,  which uses up χ = K"""
    if (function := process.store[k.index]) is None:
        return process.but(focus=redex.panics(continuation_reused()))
    call, stack = _under_handler(redex, term)
    focus = advance(APPLY, {}, call, (function, v), None, stack)
    return process.but(focus=focus, store=process.store.set(k.index, None))


@FocusRule
def discontinue(
    process: Process, redex: Redex, term: t.Continue, k: OneShotName, _: Value
) -> Process:
    """discontinue χ with H  ⇝  shallow handle K[panic] with H,  which uses up χ = K"""
    if (function := process.store[k.index]) is None:
        return process.but(focus=redex.panics(continuation_reused()))
    (call, stack), fiber = _under_handler(redex, term), None
    if isinstance(function, Resumption):
        fiber, stack = function.fiber, _reinstated(function, call, None, stack)
    focus = Panicking(discontinued(), redex.frame.place(), fiber, stack)
    return process.but(focus=focus, store=process.store.set(k.index, None))


def _under_handler(redex: Redex, term: t.Continue) -> tuple[Call, Stack]:
    frame = redex.frame
    handler = Frame(_one_shot_handler(term), frame.env, frame.call, (), frame.outer)
    return Call(frame.call.globals, frame.place(), 0), redex.stack.push(handler)


@cache  # The explorer tells terms apart by identity.
def _one_shot_handler(term: t.Continue) -> t.Handle:
    """A `HOLE` for a column, which no program can write, marks a handler as one-shot."""
    return t.Handle(term.span, False, (HOLE,), term.rows)


@SequentialRule
def calm(focus: Panicking) -> Focus:
    """calm K[panic] with N  ⇝  N,  for the nearest calm"""
    frame, stack = focus.stack.pop()
    while not isinstance(frame.term, t.Calm):
        frame, stack = stack.pop()
    return Redex(frame, stack).becomes(frame.term.fallback, frame.env)
