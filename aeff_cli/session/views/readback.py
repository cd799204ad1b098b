"""Puts a state back together as a term, with its substitutions carried out, for the printer.

Code is cut off with `…` where it is further than `reach` from what is being evaluated.
"""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS, LIST, NIL
from aeff_cli.core.names import Constructor, FieldUse, Operation, Variable
from aeff_cli.core.printer import forms
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.handlers import Again, Suspended
from aeff_cli.semantics.rules.matching import argument_of
from aeff_cli.semantics.state.contexts import (
    OPERANDS,
    Cleaning,
    Frame,
    Guarding,
    Panicking,
    Protected,
    Returned,
    Screening,
    Seam,
    Stack,
)
from aeff_cli.semantics.state.store import Store, representative, resolve
from aeff_cli.semantics.state.values import (
    ChannelName,
    Closure,
    Env,
    Listener,
    Location,
    OneShotName,
    Performer,
    PromiseName,
    Target,
    target_title,
)
from aeff_cli.values.data import Box, Promise, Value, from_list
from aeff_cli.values.printing import as_written


class Detail(NamedTuple):
    """How much is shown: of code and values, of the context around a redex, and of handlers."""

    reach: float = math.inf
    frames: float = math.inf
    handler_bodies: bool = True


EVERYTHING = Detail()
BRIEF = Detail(reach=12, frames=6, handler_bodies=False)

# These take up lines, so each uses up more of the reach than a call or a tuple does.
_BLOCKS = (t.Let, t.LetRec, t.Lambda, t.If, t.Match, t.Handle, t.Continue, t.Promise, t.Spawn)
_BLOCK_COST = 4
_WORDS = (t.Constant, t.Local, t.Global, t.Primitive, t.OperationName, t.Label, t.Perform)
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def verbatim(text: str = "…") -> t.Term:
    return forms.Verbatim(BUILT_IN, text)


def numbered(stem: str, number: int) -> str:
    return stem + str(number).translate(_SUBSCRIPTS)


def show_target(target: Target) -> str:
    """One `channel ()` can make many channels, so each has its number too."""
    title = target_title(target)
    return title if isinstance(target, Operation) else numbered(title, target.number)


class Reader:
    def __init__(self, store: Store, detail: Detail) -> None:
        self.store = store
        self.detail = detail

    def promise_name(self, promise: PromiseName) -> str:
        """Promises that follow one another have one name."""
        return numbered("p", representative(self.store, promise).index)

    def value(self, value: Value, reach: float) -> t.Term:
        match value:
            case int() | float() | str() | ():
                return t.Constant(BUILT_IN, value)
            case (Constructor() as constructor,):
                return t.Construct(BUILT_IN, constructor, None)
            case t.Primitive() | t.Label():
                return replace(value)  # A copy, since a part is marked by its identity.
            case Operation():
                return t.OperationName(BUILT_IN, value)
            case ChannelName():
                return verbatim(show_target(value))
            case Location(index):
                return verbatim(numbered("ref", index))
            case OneShotName(index):
                return verbatim(numbered("continuation", index))
            case PromiseName() if isinstance(resolve(self.store, value), PromiseName):
                return verbatim(self.promise_name(value))
            case Closure(_, _, Variable() as variable, ()):
                return t.Global(BUILT_IN, variable)
            case Listener(term):
                again = term.handler.again
                return verbatim(again.variable.name if again else "reinstall")
            case Performer(label, index, command):
                selector = t.Selector(BUILT_IN, t.Label(BUILT_IN, label), index, ())
                return t.Perform(BUILT_IN, selector, command)
        return self._compound(value, reach - 1) if reach > 0 else verbatim()

    def _compound(self, value: Value, reach: float) -> t.Term:
        match value := as_written(value):
            case (Constructor() as constructor, *_) if constructor.type is LIST:
                return self._list(value, reach)
            case (Constructor() as constructor, *contents) if constructor.type.fields:
                fields = [FieldUse(x.name, BUILT_IN, [x]) for x in constructor.type.fields.values()]
                items = [self.value(content, reach) for content in contents]
                return t.Record(BUILT_IN, tuple(fields), tuple(items))
            case (Constructor() as constructor, *_):
                return t.Construct(BUILT_IN, constructor, self.value(argument_of(value), reach))
            case tuple():
                return t.Tuple(BUILT_IN, tuple([self.value(item, reach) for item in value]))
            case Box():
                return t.Box(BUILT_IN, self.value(value.content, reach))
            case Promise() | PromiseName():
                return self._fulfilled(value, reach)
            case Closure(function, env, None):
                return self.code(function, env, reach)
            case Closure():
                return self._partial(value, reach)
            case Suspended(performer, argument):
                command = [self.value(part, reach) for part in (performer, argument)]
                return forms.Within(BUILT_IN, "⟦", t.Apply(BUILT_IN, *command), ", K⟧")
            case Returned(result):
                return self.value(result, reach)
            case Panicking(panic):
                return t.Apply(BUILT_IN, verbatim("panic"), t.Constant(BUILT_IN, panic.message))
            case Again(Suspended() as column):
                return self.value(column, reach)
            case Again(column):
                return forms.Within(BUILT_IN, "⟦", self.value(column, reach), "⟧")
        return verbatim("<continuation>")

    def _fulfilled(self, promise: Value, reach: float) -> t.Term:
        fulfilled = resolve(self.store, promise)
        assert isinstance(fulfilled, Promise)
        # Through the store a promise can hold itself, so it is never shown without a limit.
        return t.Fulfilled(BUILT_IN, self.value(fulfilled.content, min(reach, 1000)))

    def _partial(self, function: Closure, reach: float) -> t.Term:
        assert function.name
        term: t.Term = t.Global(BUILT_IN, function.name)
        for argument in function.arguments:
            term = t.Apply(BUILT_IN, term, self.value(argument, reach))
        return term

    def _list(self, cells: Value, reach: float) -> t.Term:
        shown = list(islice(from_list(cells), None if reach == math.inf else int(reach) + 2))
        items = [self.value(x, reach) if i <= reach else verbatim() for i, x in enumerate(shown)]
        term = t.Construct(BUILT_IN, NIL, None)
        for item in reversed(items):
            term = t.Construct(BUILT_IN, CONS, t.Tuple(BUILT_IN, (item, term)))
        return term

    def code(self, term: t.Term, env: Env, reach: float) -> t.Term:
        """`term[env]`"""
        if isinstance(term, t.Local) and term.variable in env:
            return self.value(env[term.variable], reach)
        if reach <= 0 and not isinstance(term, _WORDS):
            return verbatim()
        cost = _BLOCK_COST if isinstance(term, _BLOCKS) else 1
        copy: t.Term = self._copy(term, env, reach - cost, {})
        return copy

    def _copy(self, node: t.Node, env: Env, reach: float, given: dict[t.Term, t.Term]) -> Any:
        """The node with `given` in the place of some operands, and `env` in all the others."""

        def copy(part: Any) -> Any:
            if type(part) is tuple:
                return tuple([copy(item) for item in part])
            if isinstance(part, t.Term):
                return given.get(part) or self.code(part, env, max(reach, 0))
            if isinstance(part, t.Node) and not isinstance(part, t.Pattern):
                return self._copy(part, env, reach, {})
            return part

        if isinstance(node, t.InterruptHandler) and not self.detail.handler_bodies:
            given = {node.body: verbatim()}
        match node:
            case t.Construct(_, _, t.Tuple() as pair) | t.Apply(_, _, t.Tuple() as pair):
                # An operator's pair is not cut off whole, or it would not be shown as infix.
                given = {pair: given.get(pair) or self._copy(pair, env, reach, {})} | given
        return type(node)(*[copy(getattr(node, field)) for field in node.__match_args__])

    def handler(self, listener: Listener, state: Value) -> t.Term:
        term, reach = listener.term, self.detail.reach
        given = {term.target: self.value(listener.target, reach)}
        given |= {term.state: self.value(state, reach)} if term.state else {}
        copy: t.Term = self._copy(term, listener.env, reach, given)
        return copy

    def frame(self, frame: Frame, hole: Sequence[t.Term] = ()) -> t.Term:
        """The frame with a term in its hole, or with none if it is a redex."""
        term, env, reach = frame.term, frame.env, self.detail.reach
        parts = [*[self.value(value, reach) for value in frame.values], *hole]
        match term:
            case Seam():
                return parts[0]
            case Protected(span, whole):
                return t.Finally(span, parts[1], self.code(whole.cleanup, env, reach))
            case Cleaning(span):
                return t.Let(span, t.Wildcard(span), parts[1], parts[0])
            case Screening(span, handler):
                again = t.Apply(span, parts[0], parts[1])
                return t.If(span, parts[3], self.code(handler.body, env, reach), again)
            case Guarding(span, cases, index):
                arms = [self._copy(arm, env, reach, {}) for arm in cases.arms[index:]]
                arms[0] = t.Arm(span, arms[0].pattern, parts[1], arms[0].body)
                return t.Match(span, parts[0], tuple(arms))
            case t.Apply(span) if len(parts) == 2:
                return t.Apply(span, *parts)
        given = dict(zip(OPERANDS[type(term)](term), parts, strict=False))
        copy: t.Term = self._copy(term, env, reach - _BLOCK_COST, given)
        return copy

    def context(self, term: t.Term, frame: Frame | None, stack: Stack) -> t.Term:
        """`K[term]`"""
        delimiter, shown = stack.top, 0
        while frame or delimiter:
            if frame is None:
                assert delimiter
                frame, delimiter = delimiter.frame, delimiter.outer
            if shown >= self.detail.frames and not isinstance(term, t.Tuple):  # Not mid-operator.
                return forms.Within(BUILT_IN, "…[", term, "]")
            term, frame, shown = self.frame(frame, [term]), frame.outer, shown + 1
        return term
