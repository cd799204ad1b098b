"""Types, rows of labels and type schemes, as inference sees them.

A variable's `level` counts the `let`s around the outermost place that knows it, so a `let` can
generalise just the variables that are deeper than itself (Rémy's ranks).
"""

from collections.abc import Mapping, Sequence
from typing import Literal

from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.reasons import Reason, Trail
from aeff_cli.core import builtins
from aeff_cli.core.names import Command, EffectName, LabelVariable, TypeName
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.frozen import record

# The level of a scheme's own variables.
GENERIC = 1 << 29

# The level of a type that has no variable and no effect in it.
GROUND = -1

# No type may have more parts than this.
MAX_SIZE = 50_000

# Nor may a function perform commands under more labels than this.
MAX_LABELS = 1_000

# A rigid variable is an annotation's. An abstract one is a polymorphic command's, in a clause: it
# can take no constraint, and cannot leave the clause.
Rigidity = Literal["flexible", "rigid", "abstract"]

Label = str | LabelVariable


class Type:
    __slots__ = ()

    link: "Type | None" = None  # Only a variable can come to have one.


class Unknown(Type):
    """The type of something whose error has been reported. It agrees with every type."""

    __slots__ = ()


class Var(Type):
    __slots__ = ("level", "link", "mobile", "name", "rigidity")

    def __init__(self, level: int, rigidity: Rigidity = "flexible", name: str = "") -> None:
        self.level = level
        self.rigidity = rigidity
        self.name = name
        self.link = None
        self.mobile: Reason | None = None


class Con(Type):
    """A named type or effect with its arguments, or without a name, a tuple.

    Nothing in it is deeper than `level`, and it has at least `size` parts. That spares a long chain
    of `let`s from looking through a growing type again and again.
    """

    __slots__ = ("alias", "arguments", "level", "name", "size")

    def __init__(self, name: TypeName | EffectName | None, arguments: Sequence[Type] = ()) -> None:
        self.name = name
        self.arguments = arguments
        self.alias: TypeName | None = None
        self.level = GENERIC if arguments else GROUND
        self.size = 1

    def measure(self) -> None:
        level, size = GROUND, 1
        parts = []
        for part in self.arguments:
            if part.link:
                part = find(part)
            parts.append(part)
            if isinstance(part, Con):
                size += part.size
                deepest = part.level
            else:
                size += 1
                deepest = part.level if isinstance(part, Var) else GENERIC
            if deepest > level:
                level = deepest
        self.level, self.size = level, size
        if level == GROUND:
            self.arguments = parts


class Effect(Type):
    """What a computation may do: perform the commands of `row`, and send and handle by `node`."""

    __slots__ = ("node", "row")

    def __init__(self, row: "Row", node: Node) -> None:
        self.row = row
        self.node = node


class Arrow(Type):
    __slots__ = ("effect", "parameter", "result")

    def __init__(self, parameter: Type, result: Type, effect: Effect) -> None:
        self.parameter = parameter
        self.result = result
        self.effect = effect


class Row:
    __slots__ = ()


class Entry(Row):
    """`label : type` before `rest`. `trail` leads to the first `command` that asked for it."""

    __slots__ = ("command", "label", "rest", "trail", "type")

    def __init__(
        self, label: Label, type: Type, rest: Row, command: Command | None = None, trail: Trail = ()
    ) -> None:
        self.label = label
        self.type = type
        self.rest = rest
        self.command = command
        self.trail = trail


@record
class Closed(Row):
    reason: Reason


class Tail(Row):
    """A row variable, with the flows that wait for it to be known."""

    __slots__ = ("inflows", "level", "link", "name", "outflows", "rigidity")

    def __init__(self, level: int, rigidity: Rigidity = "flexible", name: str = "") -> None:
        self.level = level
        self.rigidity = rigidity
        self.name = name
        self.link: Row | None = None
        self.outflows: dict[Flow, None] = {}
        self.inflows: dict[Flow, None] = {}


@record
class Flow:
    """Each label that `source` comes to have is performed under `target`, by a call at `span`."""

    source: Tail
    target: Row
    span: Span


@record
class Scheme:
    """A type whose variables at level `GENERIC`, if it is `generic`, are fresh at each use.

    Each label parameter is an outer arrow of `type`, and maps to the labels that it must not be.
    Each of `checks` is a bound, and a node that has to lie within it.
    """

    type: Type
    generic: bool = False
    labels: Sequence[tuple[LabelVariable, Mapping[Label, Span]]] = ()
    checks: Sequence[tuple[Node, Node]] = ()


UNKNOWN = Unknown()
ABANDONED = Unknown()  # The type of a definition or an alias that was too large.
INT = Con(builtins.INT)
FLOAT = Con(builtins.FLOAT)
STRING = Con(builtins.STRING)
BOOL = Con(builtins.BOOL)
UNIT = Con(builtins.UNIT)
EMPTY = Con(builtins.EMPTY)
# There is one object for each, so that most types are seen to agree at a glance.
BASE = {type.name: type for type in (INT, FLOAT, STRING, BOOL, UNIT, EMPTY)}
CONSTANTS = {int: INT, float: FLOAT, str: STRING, bool: BOOL, tuple: UNIT}

NO_LABELS = Closed(Reason("inferred", BUILT_IN))
PURE = Effect(NO_LABELS, Node(0, "summary"))

# The types through which a function with a smaller effect can stand for one with a larger.
COVARIANT = (None, builtins.LIST, builtins.OPTION, builtins.BOX, builtins.PROMISE)


def find(type: Type) -> Type:
    if (found := type.link) is None:
        return type
    if found.link is not None:
        type.link = found = find(found)  # type: ignore[misc]
    return found


def front(row: Row) -> Row:
    if not isinstance(row, Tail) or row.link is None:
        return row
    row.link = found = front(row.link)
    return found


def unroll(row: Row) -> tuple[list[Entry], Row]:
    """A row's entries, innermost first, and how it ends."""
    entries = []
    while isinstance(row := front(row), Entry):
        entries.append(row)
        row = row.rest
    return entries, row


def end(row: Row) -> Row:
    while isinstance(row := front(row), Entry):
        row = row.rest
    return row


def is_ground(type: Type) -> bool:
    return isinstance(type, Con) and type.level == GROUND


def is_flexible(type: Type) -> bool:
    return isinstance(type, Var) and type.rigidity == "flexible"


def arguments_of(type: Type, name: TypeName | None) -> Sequence[Type] | None:
    """The arguments of `type`, if it is known to be a `name`."""
    type = find(type)
    return type.arguments if isinstance(type, Con) and type.name is name else None


def label_name(label: Label) -> str:
    return label if isinstance(label, str) else label.name
