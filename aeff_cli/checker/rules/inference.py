"""Hindley-Milner inference for terms, with the effects of Ahman and Pretnar's *Higher-Order
Asynchronous Effects* (its figure 5, and sections 4.2 and 5).

A term is checked against the type that its place expects, so that an error lands on the smallest
term that is wrong. What it does is added to the `ambient` effect.
"""

from collections.abc import Sequence

from aeff_cli.checker.rules import asynchrony, calls, handlers
from aeff_cli.checker.rules.annotations import Annotations, Scopes
from aeff_cli.checker.rules.context import Context, OnFault
from aeff_cli.checker.rules.definitions import define, define_recursive, is_value
from aeff_cli.checker.rules.patterns import check_pattern
from aeff_cli.checker.solver.instantiation import instantiate
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import (
    BOOL,
    CONSTANTS,
    EMPTY,
    UNKNOWN,
    Arrow,
    Con,
    Effect,
    Scheme,
    Type,
    Unknown,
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
        self, signatures: Signatures, span: Span, ambient: Effect, on_fault: OnFault
    ) -> None:
        super().__init__(signatures, span, on_fault)
        self.ambient = ambient
        self.scopes = Scopes(self)
        self.comparisons: list[tuple[t.Primitive, Type]] = []
        # The matches and handlers whose patterns are well typed, for the warnings to look at.
        self.matches: list[tuple[Span, Sequence[t.Arm]]] = []
        self.handlers: list[t.Handle | t.Continue] = []

    def parts(self, scheme: Scheme) -> Sequence[Type]:
        """The components of a fresh copy of a constructor's or a command's scheme."""
        parts = arguments_of(instantiate(self.unifier, scheme), None)
        assert parts
        return parts

    def perform(self, span: Span, effect: Effect) -> None:
        self.solve(span, self.unifier.perform, effect, self.ambient)

    def cover(self, span: Span, arms: Sequence[t.Arm]) -> None:
        """Patterns of different types cannot be compared, so an error ends the warnings."""
        if not self.errors and not span.source.library:
            self.matches.append((span, arms))

    def infer(self, term: t.Term) -> Type:
        type = self.unifier.fresh()
        self.check(term, type)
        return find(type)

    def check_under(
        self, ambient: Effect, term: t.Term, expected: Type, why: Reason | None = None
    ) -> None:
        outer, self.ambient = self.ambient, ambient
        self.check(term, expected, why)
        self.ambient = outer

    def check(self, term: t.Term, expected: Type, why: Reason | None = None) -> None:
        match term:
            case t.Apply() | t.Local() | t.Global() | t.Primitive() | t.Perform() | t.Label():
                self.expect(term, calls.infer_call(self, term), expected, why)
            case t.Constant(_, value):
                self.expect(term, CONSTANTS[type(value)], expected, why)
            case t.Tuple():
                self._tuple(term, expected, why)
            case t.Let(_, t.Wildcard(), bound, body):
                self.infer(bound)
                self.check(body, expected, why)
            case t.Let(_, pattern, bound, body):
                define(self, pattern, bound, is_value(self, bound, definitions=True))
                self.check(body, expected, why)
            case t.Construct():
                self._construct(term, expected, why)
            case t.Lambda():
                self._lambda(term, expected, why)
            case t.If(span, condition, then, otherwise):
                self.check(condition, BOOL, Reason("condition", span, "if"))
                later = self.branching(then, expected, why)
                self.check(then, expected, why)
                self.check(otherwise, expected, later)
            case t.Match(span, scrutinee, []):
                self.check(scrutinee, EMPTY, Reason("condition", span, "match"))
            case t.Match(span, scrutinee, arms):
                given = Reason("scrutinee", scrutinee.span)
                self._arms(span, arms, self.infer(scrutinee), given, expected, why)
            case t.LetRec(_, functions, body):
                define_recursive(self, functions)
                self.check(body, expected, why)
            case t.Junction(span, conjunction, left, right):
                for operand in (left, right):
                    self.check(
                        operand, BOOL, Reason("operand", span, "&&" if conjunction else "||")
                    )
                self.expect(term, BOOL, expected, why)
            case t.Annotated():
                self._annotated(term, expected, why)
            case t.Invalid(_, parts):
                for part in parts:
                    if not self.label_of(part):
                        self.check(part, UNKNOWN)
                self.expect(term, UNKNOWN, expected)
            case t.Handle() | t.Continue() | t.Rename() | t.Calm() | t.Finally() | t.Preemptible():
                handlers.check(self, term, expected, why)
            case _:
                asynchrony.check(self, term, expected, why)

    def branching(self, first: t.Node, expected: Type, why: Reason | None) -> Reason | None:
        """Why the later branches have to have their type. Ask before the first is checked."""
        return Reason("branch", first.span) if is_flexible(find(expected)) else why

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

    def _tuple(self, term: t.Tuple, expected: Type, why: Reason | None) -> None:
        types = arguments_of(expected, None)
        if types is not None and len(types) == len(term.items):
            for item, type in zip(term.items, types, strict=True):
                self.check(item, type, why)
        else:
            self.expect(term, Con(None, [self.infer(item) for item in term.items]), expected, why)

    def _construct(self, term: t.Construct, expected: Type, why: Reason | None) -> None:
        constructor = term.constructor
        variant, *fields = self.parts(self.signatures.constructors[constructor])
        known = arguments_of(expected, constructor.type) is not None
        if known:
            self.expect(term, variant, expected, why)
        items, rest = cells(term)
        if items:
            self._items(items, rest, variant, why if known else None)
        elif term.argument:
            declared = Reason("constructor", constructor.span, constructor.name)
            inherited = known and constructor.type.arity and why
            self.check(term.argument, fields[0], inherited or declared)
        if not known:
            self.expect(term, variant, expected, why)

    def _items(self, items: Sequence[t.Term], rest: t.Term, type: Type, why: Reason | None) -> None:
        """`item :: item :: … :: rest`, in a loop, as a list may be very long."""
        arguments = arguments_of(type, builtins.LIST)
        assert arguments
        later = why or Reason("item", items[0].span)
        for item in items:
            self.check(item, arguments[0], why)
            why = later
        self.check(rest, type, later)

    def _lambda(self, term: t.Lambda, expected: Type, why: Reason | None) -> None:
        unifier, arrow = self.unifier, find(expected)
        known = isinstance(arrow, Arrow)
        if not isinstance(arrow, Arrow):
            parts = [UNKNOWN if isinstance(arrow, Unknown) else unifier.fresh() for _ in range(2)]
            flexible, arrow = is_flexible(arrow), Arrow(parts[0], parts[1], unifier.fresh_effect())
            if known := flexible:
                self.solve(term.span, unifier.unify, arrow, expected)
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
        later = self.branching(arms[0].body, expected, why)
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
