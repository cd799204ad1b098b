"""Makes a fresh copy of a scheme for each use of it."""

from collections.abc import Callable, Mapping
from typing import Any

from aeff_cli.checker.solver.unification import Unifier
from aeff_cli.checker.types.inclusion import Node, On
from aeff_cli.checker.types.representation import (
    GENERIC,
    PURE,
    Arrow,
    Con,
    Effect,
    Entry,
    Label,
    Row,
    Scheme,
    Tail,
    Type,
    Var,
    find,
    front,
)


class Copier:
    """Copies types, with a flexible variable at `level` for each one deeper than `above`."""

    def __init__(self, above: int, level: int, labels: Mapping[Label, Label] | None = None) -> None:
        self.above = above
        self.level = level
        self.labels = labels or {}
        self.copies: dict[Var | Tail | Node, Any] = {}

    def type(self, type: Type, spine: bool = False) -> Type:
        if type.link:
            type = find(type)
        if isinstance(type, Con):
            if type.level <= self.above:
                return type
            con = Con(type.name, [self.type(argument) for argument in type.arguments])
            con.measure()
            return con
        if isinstance(type, Var):
            if type.level <= self.above:
                return type
            if type not in self.copies:
                copy = self.copies[type] = Var(self.level, "flexible", self._name(type))
                copy.mobile = type.mobile
            found: Type = self.copies[type]
            return found
        if isinstance(type, Arrow):
            parameter, result = self.type(type.parameter), self.type(type.result, spine)
            return Arrow(parameter, result, self.effect(type.effect, spine))
        return self.effect(type, spine=False) if isinstance(type, Effect) else type

    def effect(self, effect: Effect, spine: bool) -> Effect:
        return PURE if effect is PURE else Effect(self.row(effect.row), self.node(effect.node))

    def row(self, row: Row) -> Row:
        row = front(row)
        if isinstance(row, Entry):
            label = self.labels.get(row.label, row.label)
            return Entry(label, self.type(row.type), self.row(row.rest), row.command, row.trail)
        if not isinstance(row, Tail) or row.level <= self.above:
            return row
        if row not in self.copies:
            self.copies[row] = Tail(self.level, "flexible", self._name(row))
        found: Row = self.copies[row]
        return found

    def node(self, node: Node, inner: Callable[[Node], Node] | None = None) -> Node:
        """`inner` copies the nodes within this one."""
        if node.level <= self.above:
            return node
        if node not in self.copies:
            inner = inner or self.node
            sort = node.sort
            copy = Node(self.level, sort if sort == "fixed" else "flexible", node.reason)
            self.copies[node], copy.size = copy, node.size
            if sort == "fixed":
                copy.original = node.original or node
            for part, trail in node.parts.items():
                if isinstance(part, On):
                    copy.parts[On(part.operation, inner(part.body))] = trail
                else:
                    copy.parts[inner(part) if isinstance(part, Node) else part] = trail
        found: Node = self.copies[node]
        return found

    def _name(self, variable: Var | Tail) -> str:
        """A scheme keeps the names that the user chose. They mean nothing at a use of it."""
        return variable.name if self.level == GENERIC else ""


def instantiate(
    unifier: Unifier,
    scheme: Scheme,
    copier: Copier | None = None,
    *,
    labels: Mapping[Label, Label] | None = None,
) -> Type:
    """A `copier` may come with copies of its own, to put in the place of some variables."""
    if not scheme.generic and not labels:
        return scheme.type
    copier = copier or Copier(GENERIC - 1, unifier.level, labels)
    type = copier.type(scheme.type)
    checks = scheme.checks and [(copier.node(b), copier.node(node)) for b, node in scheme.checks]
    inclusions = unifier.inclusions
    for generic, copy in copier.copies.items():
        if isinstance(generic, Node):
            if generic.sort == "fixed":
                inclusions.open_bounds.append(copy)
            elif generic.original:
                inclusions.include(generic.original, copy, ())
    for bound, node in checks:
        inclusions.include(bound, node, ())
    return type


def without_labels(scheme: Scheme) -> Scheme:
    """For a definition whose labels were miscounted: it then fits under any handlers, or none."""
    copier = _Unlabelled(GENERIC - 1, GENERIC)
    return Scheme(copier.type(scheme.type), True, scheme.labels)


class _Unlabelled(Copier):
    def effect(self, effect: Effect, spine: bool) -> Effect:
        return Effect(Tail(GENERIC), Node(GENERIC))
