"""The asynchronous part of an effect: the (o, ι) of Ahman and Pretnar's *Asynchronous Effects*.

Each effect is a node in a graph of inclusions, `e ⊒ send op`, `e ⊒ on op e'` and `e ⊒ e'`, and
stands for the least solution. An annotation is a node too, but a fixed one: whatever is included
in it is checked against it, by simulation. The bound stays on every node that it reached, so a
part that comes later, even from a later declaration, is checked when it comes.
"""

from typing import Any, Literal, NamedTuple

from aeff_cli.checker.types.reasons import Reason, Trail, join
from aeff_cli.core.names import Operation

Sort = Literal[
    "flexible",  # Inferred.
    "declared",  # An arrow without `!` in a declaration: all that the program puts there.
    "summary",  # The finished effect of a definition.
    "rigid",  # A variable of an annotation, until its `let` is generalised.
    "fixed",  # `{send op, on op … | 'e}`, whose one part that is a node is the rest.
]


class On:
    """`on operation body`"""

    __slots__ = ("body", "operation")

    def __init__(self, operation: Operation, body: "Node") -> None:
        self.operation = operation
        self.body = body


class Path(NamedTuple):
    """How a bound came to a node: by which calls, and into the body of which handler."""

    trail: Trail
    through_declaration: bool = False
    handler: Operation | None = None


class Node:
    __slots__ = (
        "bounds",
        "exposure",
        "is_original",
        "level",
        "name",
        "original",
        "parts",
        "reason",
        "size",
        "sort",
        "sources",
    )

    def __init__(self, level: int, sort: Sort = "flexible", reason: Reason | None = None) -> None:
        self.sort = sort
        self.level = level
        self.exposure = level  # The outermost level at which some node includes this one.
        self.parts: dict[Part, Trail] = {}  # An operation stands for `send op`.
        self.bounds: dict[Node, Path] = {}
        self.sources: dict[Node, None] = {}  # What was checked against this bound.
        self.reason = reason
        self.name = ""
        self.size = 0  # How many parts a summary or a fixed node has, at all depths.
        self.original: Node | None = None  # What a fixed node or a scheme's input is a copy of.
        self.is_original = False  # Whether the uses of a scheme add to it.

    @property
    def rest(self) -> "Node | None":
        """Where a bound sends the parts that it does not list."""
        if self.sort != "fixed":
            return self
        return next((part for part in self.parts if isinstance(part, Node)), None)

    def successors(self) -> list["Node"]:
        return [
            part if isinstance(part, Node) else part.body
            for part in self.parts
            if not isinstance(part, Operation)
        ]


Part = Operation | On | Node


class Violation(NamedTuple):
    """`part` was included in `bound`, which does not allow it."""

    bound: Node
    part: Part
    path: Path


class Inclusions:
    def __init__(self) -> None:
        self.violations: list[Violation] = []
        self.open_bounds: list[Node] = []  # The bounds with variables that are not yet generalised.
        # For `linking.py`: what was included in nodes that earlier declarations know, and the
        # pairs of such nodes whose state so far has made a difference.
        self.lasting: list[tuple[Node, Part, Trail]] = []
        self.consulted: list[tuple[Node, Node]] = []
        self._additions: list[tuple[dict[Any, Any], object]] = []

    def include(self, node: Node, part: Part, trail: Trail) -> None:
        """node ⊒ part"""
        if part is node or (isinstance(part, Node) and part.sort == "summary" and not part.parts):
            return
        if node.sort in ("fixed", "rigid"):
            self._simulate(node, part, Path(trail))
            return
        if not node.exposure:
            self.lasting.append((node, part, trail))
        if part not in node.parts:
            self._add(node.parts, part, trail)
            if not isinstance(part, Operation):
                expose(part.body if isinstance(part, On) else part, node.exposure)
            for bound, path in list(node.bounds.items()) if node.bounds else ():
                self._admit(bound, part, path._replace(trail=join(path.trail, trail)))

    def undo(self) -> None:
        """Takes back every inclusion, to leave the effects of declarations as they were."""
        for table, key in self._additions:
            table.pop(key, None)
        self._additions, self.lasting = [], []

    def _add(self, table: dict[Any, Any], key: object, value: object) -> None:
        table[key] = value
        self._additions.append((table, key))

    def _simulate(self, bound: Node, part: Part, path: Path) -> None:
        if bound.sort not in ("fixed", "rigid"):
            self.include(bound, part, path.trail)
            return
        if bound.level and isinstance(part, Node) and part not in bound.sources:
            self._add(bound.sources, part, None)
        self._admit(bound, part, path)

    def _admit(self, bound: Node, part: Part, path: Path) -> None:
        if part is bound or bound.sort not in ("fixed", "rigid"):
            return
        if isinstance(part, Node) and (part.sort != "rigid" or path.through_declaration):
            # What a variable puts into a declared arrow is checked at each use of its definition.
            self._limit(part, bound, path)
        elif isinstance(part, On) and (body := _allowed_body(bound, part.operation)):
            self._simulate(body, part.body, path._replace(handler=part.operation))
        elif part not in bound.parts:
            rest = bound.rest
            if rest is None or rest is bound or (rest.sort == "rigid" and rest is not part):
                self.violations.append(Violation(bound, part, path))
            else:
                self._simulate(rest, part, path)

    def _limit(self, node: Node, bound: Node, path: Path) -> None:
        if node.sort not in ("summary", "fixed"):
            self.consulted.append((node, node))
        elif not node.parts:
            return
        if bound in node.bounds:
            self.consulted.append((node, bound))
            return
        if node.sort == "declared":
            path = path._replace(through_declaration=True)
        self._add(node.bounds, bound, path)
        for part, trail in list(node.parts.items()):
            self._admit(bound, part, path._replace(trail=join(path.trail, trail)))


def _allowed_body(bound: Node, operation: Operation) -> Node | None:
    for part in bound.parts:
        if isinstance(part, On) and part.operation is operation:
            return part.body
    return None


def expose(node: Node, level: int) -> None:
    if node.exposure > level:
        node.exposure = level
        for successor in node.successors() if node.parts else ():
            expose(successor, level)


def lower(node: Node, level: int) -> None:
    """The node is now in the type of something that is bound at `level`."""
    if node.level > level:
        node.level = level
        expose(node, level)
        if node.sort == "fixed":
            for successor in node.successors():
                lower(successor, level)


def variables_of(bound: Node) -> list[Node]:
    """The nodes that a fixed one leaves open, at any depth."""
    found, seen = [bound], {bound}
    for node in found:
        for successor in node.successors() if node.sort == "fixed" else ():
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return [node for node in found if node.sort != "fixed"]


def reachable(*roots: Node) -> list[Node]:
    """The nodes that these include, and the bodies of their handlers, at any depth."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for node in found:
        for successor in node.successors():
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found
