"""Polymorphic recursion, for a function of a `let rec` whose whole type is annotated.

Each recursive call reads the annotation afresh, with flexible variables for the rigid ones. But an
annotation leaves some things to be inferred: a `where`, each `_`, and the effects of arrows without
`!`. Once the body is checked, `tie` holds each call to whatever was inferred.

That comes too late for a call within a local `let`, which may have generalised the call's
variables by then. So the declaration is checked again, with what was inferred known from the start.
"""

from collections.abc import Sequence
from typing import TypeVar

from aeff_cli.checker.rules.annotations import Annotations, Scopes
from aeff_cli.checker.types.inclusion import Node, reachable
from aeff_cli.checker.types.polarity import occurrences
from aeff_cli.checker.types.representation import Closed, Effect, Tail, Type, Var, end, front
from aeff_cli.core import annotations as a
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.names import LabelVariable
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record

Variable = TypeVar("Variable", Var, Tail, Node)


def whole_annotation(term: t.Term) -> a.Annotation | None:
    """The type in `let rec f : ty = …`, or the one that `let rec f (x : ty) : ty = …` spells."""
    match term:
        case t.Annotated(_, _, type):
            return type
        case t.Lambda(span, [t.Arm(_, pattern, None, body)]):
            if (parameter := _parameter(pattern)) and (result := whole_annotation(body)):
                effects = body.effects if isinstance(body, t.Annotated) else None
                return a.Arrow(span, parameter, result, effects)
    return None


def _parameter(pattern: t.Pattern) -> a.Annotation | None:
    match pattern:
        case t.Typed(_, _, type):
            return type
        case t.Exactly(span, ()) | t.Bind(span, LabelVariable()):
            return a.Applied(span, builtins.UNIT, ())
    return None


@record
class Copy:
    """What a recursive call at `span` has in the place of a rigid variable."""

    rigid: Var | Tail | Node
    flexible: Var | Tail | Node
    span: Span
    key: object  # Names the variable from one check of the declaration to the next.
    provisional: bool  # Whether an inner `let` is free to generalise it.


class Signature(Annotations):
    def __init__(self, scopes: Scopes, annotation: a.Annotation) -> None:
        super().__init__(scopes)
        self.annotation = annotation
        self.holes: list[Type] = []  # Every call shares these, and these effects.
        self.effects: list[Effect] = []
        self.declared_type = self.type(annotation)
        self.copies: list[Copy] = []  # Those that are still to be tied.

    def unwritten(self, span: Span, declared: bool) -> Effect:
        self.effects.append(super().unwritten(span, declared))
        return self.effects[-1]

    def inferred(self) -> Type:
        self.holes.append(super().inferred())
        return self.holes[-1]

    def instance(self, span: Span) -> Type:
        return _Instance(self, span).type(self.annotation)


class _Instance(Annotations):
    def __init__(self, signature: Signature, span: Span) -> None:
        super().__init__(signature.scopes)
        self.signature = signature
        self.span = span
        self.holes, self.effects = iter(signature.holes), iter(signature.effects)
        self.fresh: dict[str, Type] = {}

    def variable(self, named: a.Named, is_effect: bool) -> Type:
        if named.name not in self.fresh:
            self.fresh[named.name] = self._copy(super().variable(named, is_effect), named.name)
        return self.fresh[named.name]

    def unwritten(self, span: Span, declared: bool) -> Effect:
        return next(self.effects, None) or super().unwritten(span, declared)

    def inferred(self) -> Type:
        return next(self.holes, None) or super().inferred()

    def _copy(self, rigid: Type, name: str) -> Type:
        owners = [binder for binder in self.scopes.binders if binder.level == self.signature.level]
        if name not in owners[0].owned:
            return rigid
        if isinstance(rigid, Effect):
            assert isinstance(rigid.row, Tail)
            return Effect(self._flexible(rigid.row, name), self._flexible(rigid.node, name))
        assert isinstance(rigid, Var)
        return self._flexible(rigid, name)

    def _flexible(self, rigid: Variable, name: str) -> Variable:
        signature, lessons = self.signature, self.context.lessons
        key = (signature.annotation.span, name, type(rigid))
        level = signature.level if key in lessons.tied else self.context.unifier.level
        flexible = type(rigid)(level)
        if isinstance(flexible, Var):
            flexible.mobile = lessons.mobile.get(key)
        signature.copies.append(Copy(rigid, flexible, self.span, key, level > signature.level))
        return flexible


def tie(signatures: Sequence[Signature], others: Sequence[Type]) -> bool:
    """Says whether it added a constraint. `others` are the types of the group's other functions."""
    if not any(signature.copies for signature in signatures):
        return False
    context, level = signatures[0].context, signatures[0].level
    unifier = context.unifier
    inferred = [part for each in signatures for part in (*each.holes, *each.effects)]
    parts = [part for part, _ in occurrences([*inferred, *others])]
    effects = [part for part in parts if isinstance(part, Effect)]
    shared = {*parts, *[end(e.row) for e in effects], *reachable(*[e.node for e in effects])}

    def constrain(copy: Copy) -> bool:
        span, monomorphic = copy.span, copy.rigid in shared or copy.rigid.level < level
        match copy.rigid, copy.flexible:
            case Var() as variable, Var() as other if monomorphic:
                context.solve(span, unifier.unify, other, variable)
            case Tail() as tail, Tail() as row if monomorphic or isinstance(front(tail), Closed):
                context.solve(span, unifier.rows.unify, row, tail)
            case Node() as node, Node() as inner if (
                monomorphic or node.parts or node.exposure < level
            ):
                context.solve(span, unifier.equate, inner, node)
            case _:
                return False
        if copy.provisional:
            context.lessons.tied.add(copy.key)
        return True

    changed = False
    for signature in signatures:
        loose = [copy for copy in signature.copies if not constrain(copy)]
        changed |= len(loose) < len(signature.copies)
        signature.copies = loose
    # Mobility goes last, and again whenever it has spread to another rigid variable.
    pending = [copy for signature in signatures for copy in signature.copies]
    while due := {
        c: c.rigid.mobile for c in pending if isinstance(c.rigid, Var) and c.rigid.mobile
    }:
        pending = [copy for copy in pending if copy not in due]
        for copy, reason in due.items():
            assert isinstance(copy.flexible, Var)
            context.solve(copy.span, unifier.require_mobile, copy.flexible, reason)
            if copy.provisional:
                context.lessons.mobile.setdefault(copy.key, reason)
    return changed
