"""Polymorphic recursion, for a function of a `let rec` whose whole type is annotated.

Each recursive call reads the annotation afresh, with flexible variables for the rigid ones. But an
annotation leaves some things to be inferred: a `where`, and the effects of arrows without `!`.
Once the body is checked, `tie` holds each call to whatever was inferred.
"""

from collections.abc import Sequence

from aeff_cli.checker.annotations import Annotations, Scopes
from aeff_cli.checker.inclusion import Node, reachable
from aeff_cli.checker.polarity import occurrences
from aeff_cli.checker.types import Closed, Effect, Tail, Type, Var, end, front
from aeff_cli.core import annotations as a
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.names import LabelVariable
from aeff_cli.diagnostics import Span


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


class Signature(Annotations):
    def __init__(self, scopes: Scopes, annotation: a.Annotation) -> None:
        super().__init__(scopes)
        self.annotation = annotation
        self.inferred: list[Effect] = []
        self.declared_type = self.type(annotation)
        # What is still to be tied: each rigid variable, its copy, and the call that has the copy.
        self.copies: list[tuple[Var | Tail | Node, Var | Tail | Node, Span]] = []

    def unwritten(self, span: Span, declared: bool) -> Effect:
        self.inferred.append(super().unwritten(span, declared))
        return self.inferred[-1]

    def instance(self, span: Span) -> Type:
        return _Instance(self, span).type(self.annotation)


class _Instance(Annotations):
    def __init__(self, signature: Signature, span: Span) -> None:
        super().__init__(signature.scopes)
        self.signature = signature
        self.span = span
        self.inferred = iter(signature.inferred)
        self.fresh: dict[str, Type] = {}

    def variable(self, named: a.Named, is_effect: bool) -> Type:
        if named.name not in self.fresh:
            self.fresh[named.name] = self._copy(super().variable(named, is_effect), named.name)
        return self.fresh[named.name]

    def unwritten(self, span: Span, declared: bool) -> Effect:
        return next(self.inferred, None) or super().unwritten(span, declared)

    def _copy(self, rigid: Type, name: str) -> Type:
        unifier, copies = self.context.unifier, self.signature.copies
        owners = [binder for binder in self.scopes.binders if binder.level == self.signature.level]
        if name not in owners[0].owned:
            return rigid
        if isinstance(rigid, Effect):
            tail, node = Tail(unifier.level), Node(unifier.level)
            assert isinstance(rigid.row, Tail)
            copies += [(rigid.row, tail, self.span), (rigid.node, node, self.span)]
            return Effect(tail, node)
        assert isinstance(rigid, Var)
        copies.append((rigid, variable := unifier.fresh(), self.span))
        return variable


def tie(signatures: Sequence[Signature], others: Sequence[Type]) -> bool:
    """Says whether it added a constraint. `others` are the types of the group's other functions."""
    if not any(signature.copies for signature in signatures):
        return False
    context, level = signatures[0].context, signatures[0].level
    unifier = context.unifier
    inferred = [effect for signature in signatures for effect in signature.inferred]
    parts = [part for part, _ in occurrences([*inferred, *others])]
    effects = [part for part in parts if isinstance(part, Effect)]
    shared = {*parts, *[end(e.row) for e in effects], *reachable(*[e.node for e in effects])}

    def constrain(rigid: Var | Tail | Node, copy: Var | Tail | Node, span: Span) -> bool:
        monomorphic = rigid in shared or rigid.level < level
        match rigid, copy:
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
        return True

    changed = False
    for signature in signatures:
        loose = [copy for copy in signature.copies if not constrain(*copy)]
        changed |= len(loose) < len(signature.copies)
        signature.copies = loose
    # Mobility goes last, and again whenever it has spread to another rigid variable.
    copies = [copy for signature in signatures for copy in signature.copies]
    done: set[Var] = set()
    while due := [c for c in copies if isinstance(c[0], Var) and c[0].mobile and c[1] not in done]:
        for rigid, copy, span in due:
            assert isinstance(rigid, Var) and rigid.mobile and isinstance(copy, Var)
            context.solve(span, unifier.require_mobile, copy, rigid.mobile)
            done.add(copy)
    return changed
