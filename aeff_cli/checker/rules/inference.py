"""Hindley-Milner inference for terms, with the effects of Ahman and Pretnar's *Higher-Order
Asynchronous Effects* (its figure 5, and sections 4.2 and 5).

A term is checked against the type that its place expects, so that an error lands on the smallest
term that is wrong. What it does is added to the `ambient` effect.
"""

from collections.abc import Callable, Sequence
from typing import Any

from aeff_cli.checker.rules import asynchrony, calls, handlers, records
from aeff_cli.checker.rules.annotations import Annotations, Scopes
from aeff_cli.checker.rules.context import Context, Lessons, OnFault
from aeff_cli.checker.rules.definitions import define, define_recursive, is_value
from aeff_cli.checker.rules.patterns import check_pattern
from aeff_cli.checker.solver.instantiation import instantiate
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import (
    BOOL,
    CONSTANTS,
    EMPTY,
    PURE,
    UNIT,
    UNKNOWN,
    Arrow,
    Con,
    Effect,
    Scheme,
    Type,
    Unknown,
    Var,
    arguments_of,
    find,
    is_flexible,
)
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.lists import cells
from aeff_cli.core.names import TypeName
from aeff_cli.diagnostics import Span


class Inference(Context):
    def __init__(
        self,
        signatures: Signatures,
        span: Span,
        ambient: Effect,
        lessons: Lessons,
        on_fault: OnFault,
    ) -> None:
        super().__init__(signatures, span, lessons, on_fault)
        self.ambient = ambient
        self.scopes = Scopes(self)
        self.comparisons: list[tuple[t.Primitive, Type]] = []  # Each with what it compares.
        self.dropped: list[Type] = []  # Of the values that a `;` or a `spawn` drops.
        self.sequences: list[t.Let] = []  # Each `a; b`.
        self.is_whole = True  # No part was refused before it came to be checked.
        # The matches and handlers whose patterns are well typed, for the warnings to look at.
        self.matches: list[tuple[Span, Sequence[t.Arm]]] = []
        self.handlers: list[t.Handle | t.Continue] = []

    def dispose(self) -> None:
        """Breaks its cycles, so that it is freed at once and the next one has its memory."""
        del self.scopes, self.unifier.rows

    def parts(self, scheme: Scheme) -> Sequence[Type]:
        """The components of a fresh copy of a constructor's or a command's scheme."""
        parts = arguments_of(instantiate(self.unifier, scheme), None)
        assert parts
        return parts

    def perform(self, span: Span, effect: Effect) -> None:
        if effect is not PURE:
            self.solve(span, self.unifier.perform, effect, self.ambient)

    def as_function(self, span: Span, variable: Var) -> Arrow:
        """A flexible variable turns out to be a function's type. If it cannot be, it stays free."""
        unifier = self.unifier
        if variable.mobile:
            arrow = unifier.fresh_arrow(unifier.level)
            self.solve(span, unifier.unify, arrow, variable)
        else:
            arrow = variable.link = unifier.fresh_arrow(min(variable.level, unifier.level))
        return arrow

    def cover(self, span: Span, arms: Sequence[t.Arm]) -> None:
        """Patterns of different types cannot be compared, so an error ends the warnings."""
        is_plain = len(arms) == 1 and not arms[0].guard and isinstance(arms[0].pattern, t.Bind)
        if not is_plain and not self.errors and not span.source.library:
            self.matches.append((span, arms))

    def infer(self, term: t.Term) -> Type:
        type = Var(self.unifier.level)
        self.check(term, type)
        return find(type)

    def check_under(
        self, ambient: Effect, term: t.Term, expected: Type, why: Reason | None = None
    ) -> None:
        outer, self.ambient = self.ambient, ambient
        self.check(term, expected, why)
        self.ambient = outer

    def check(self, term: t.Term, expected: Type, why: Reason | None = None) -> None:
        _RULES[type(term)](self, term, expected, why)

    def branching(self, first: t.Node, expected: Type, why: Reason | None) -> Reason | None:
        """Why the later branches have to have their type. Ask before the first is checked."""
        if not is_flexible(find(expected)):
            return why
        while isinstance(first, t.Let | t.LetRec):
            first = first.body
        return Reason("branch", first.span)

    def check_content(
        self, term: t.Term, name: TypeName, content: t.Term, expected: Type, why: Reason | None
    ) -> Type:
        """Checks `<<content>>` or `[| content |]`, and gives the type of the content."""
        if known := arguments_of(expected, name):
            self.check(content, known[0], why)
            return known[0]
        type = self.infer(content)
        self.expect(term, Con(name, [type]), expected, why)
        return type

    def _constant(self, term: t.Constant, expected: Type, why: Reason | None) -> None:
        self.expect(term, CONSTANTS[type(term.value)], expected, why)

    def _let(self, term: t.Let, expected: Type, why: Reason | None) -> None:
        if isinstance(term.pattern, t.Wildcard):
            self.dropped.append(self.infer(term.bound))
            if term.is_sequence:
                self.sequences.append(term)
        else:
            define(self, term.pattern, term.bound, is_value(self, term.bound, definitions=True))
        self.check(term.body, expected, why)

    def _let_rec(self, term: t.LetRec, expected: Type, why: Reason | None) -> None:
        define_recursive(self, term.functions)
        self.check(term.body, expected, why)

    def _if(self, term: t.If, expected: Type, why: Reason | None) -> None:
        self.check(term.condition, BOOL, Reason("condition", term.span, "if"))
        if not term.has_else:
            errors = self.errors
            self.check(term.then, UNIT, Reason("no else", term.span))
            self.expect(term, UNIT if self.errors == errors else UNKNOWN, expected, why)
            return
        later = self.branching(term.then, expected, why)
        self.check(term.then, expected, why)
        self.check(term.otherwise, expected, later)

    def _match(self, term: t.Match, expected: Type, why: Reason | None) -> None:
        scrutinee = term.scrutinee
        if term.arms:
            given = Reason("scrutinee", scrutinee.span)
            self._arms(term.span, term.arms, self.infer(scrutinee), given, expected, why)
        else:
            self.check(scrutinee, EMPTY, Reason("condition", term.span, "match"))

    def _junction(self, term: t.Junction, expected: Type, why: Reason | None) -> None:
        reason = Reason("operand", term.span, "&&" if term.conjunction else "||")
        self.check(term.left, BOOL, reason)
        self.check(term.right, BOOL, reason)
        self.expect(term, BOOL, expected, why)

    def _invalid(self, term: t.Invalid, expected: Type, why: Reason | None) -> None:
        self.is_whole = False
        for part in term.parts:
            if not self.label_of(part):
                self.check(part, UNKNOWN)
        self.expect(term, UNKNOWN, expected)

    def _tuple(self, term: t.Tuple, expected: Type, why: Reason | None) -> None:
        types = arguments_of(expected, None)
        if types is not None and len(types) == len(term.items):
            for item, type in zip(term.items, types, strict=True):
                self.check(item, type, why)
        else:
            self.expect(term, Con(None, [self.infer(item) for item in term.items]), expected, why)

    def _construct(self, term: t.Construct, expected: Type, why: Reason | None) -> None:
        constructor = term.constructor
        if constructor.type is builtins.LIST:
            self._list(term, expected, why)
            return
        variant, *fields = self.parts(self.signatures.constructors[constructor])
        known = arguments_of(expected, constructor.type) is not None
        if known:
            self.expect(term, variant, expected, why)
        if term.argument:
            declared = Reason("constructor", constructor.span, constructor.name)
            inherited = known and constructor.type.arity and why
            self.check(term.argument, fields[0], inherited or declared)
        if not known:
            self.expect(term, variant, expected, why)

    def _list(self, term: t.Construct, expected: Type, why: Reason | None) -> None:
        """`[]`, or `item :: item :: … :: rest` in a loop, as a list may be very long."""
        known = arguments_of(expected, builtins.LIST)
        element = known[0] if known else Var(self.unifier.level)
        type = expected if known else Con(builtins.LIST, [element])
        items, rest = cells(term)
        if items:
            first = why if known else None
            later = first or Reason("item", items[0].span)
            for item in items:
                self.check(item, element, first)
                first = later
            self.check(rest, type, later)
        if not known:
            self.expect(term, type, expected, why)

    def _lambda(self, term: t.Lambda, expected: Type, why: Reason | None) -> None:
        unifier, arrow = self.unifier, find(expected)
        known = True
        if not isinstance(arrow, Arrow):
            given = arrow
            if isinstance(given, Unknown):
                arrow, known = Arrow(UNKNOWN, UNKNOWN, unifier.fresh_effect()), False
            elif isinstance(given, Var) and given.rigidity == "flexible":
                arrow = self.as_function(term.span, given)
            else:
                arrow, known = unifier.fresh_arrow(unifier.level), False
        outer, self.ambient = self.ambient, arrow.effect
        why_inside = why if known else None
        self._arms(term.span, term.arms, arrow.parameter, why_inside, arrow.result, why_inside)
        self.ambient = outer
        if not known:
            self.expect(term, arrow, expected, why)

    def _arms(
        self,
        span: Span,
        arms: Sequence[t.Arm],
        given: Type,
        why_given: Reason | None,
        expected: Type,
        why: Reason | None,
    ) -> None:
        later = self.branching(arms[0].body, expected, why) if len(arms) > 1 else why
        for arm in arms:
            check_pattern(self, arm.pattern, given, why_given)
        self.cover(span, arms)
        for arm in arms:
            if arm.guard:
                self.check(arm.guard, BOOL, Reason("condition", arm.span, "when"))
            self.check(arm.body, expected, why)
            why = later

    def _annotated(self, term: t.Annotated, expected: Type, why: Reason | None) -> None:
        annotations = Annotations(self.scopes)
        type, ambient = annotations.type(term.type), self.ambient
        if term.effects:
            ambient = annotations.effect(term.effects)
        if not isinstance(type, Arrow):
            self.expect(term, type, expected, why)
        self.check_under(ambient, term.term, type, Reason("annotation", term.type.span))
        # Only now do its labels know which commands are performed, for an error to name.
        if isinstance(type, Arrow):
            self.expect(term, type, expected, why)
        if term.effects:
            self.perform(term.effects.span, ambient)


_RULES: dict[type[t.Term], Callable[[Inference, Any, Type, Reason | None], None]] = {
    t.Constant: Inference._constant,
    t.Tuple: Inference._tuple,
    t.Construct: Inference._construct,
    t.Record: records.check_record,
    t.Update: records.check_update,
    t.Project: records.check_projection,
    t.Lambda: Inference._lambda,
    t.Let: Inference._let,
    t.LetRec: Inference._let_rec,
    t.If: Inference._if,
    t.Match: Inference._match,
    t.Junction: Inference._junction,
    t.Annotated: Inference._annotated,
    t.Invalid: Inference._invalid,
    t.Apply: calls.check_call,
    t.Local: calls.check_local,
    **dict.fromkeys([t.Global, t.Primitive, t.Perform, t.Label], calls.check_name),
    **dict.fromkeys([t.Send, t.Promise, t.Await, t.Fulfilled], asynchrony.check),
    **dict.fromkeys([t.Spawn, t.Box, t.Unbox], asynchrony.check),
    **dict.fromkeys([t.Handle, t.Continue, t.Rename], handlers.check),
    **dict.fromkeys([t.Calm, t.Finally, t.Preemptible], handlers.check),
}
