"""The types and effects of generated terms."""

from typing import NamedTuple

# The tail of the row in a `run`, a `spawn` or an interrupt handler, where nothing is handled.
CLOSED = "closed"


class Effects(NamedTuple):
    """What a term may do.

    `row` has a (label, effect) for each handler around it, sorted by label and then innermost
    first, and `tail` names the unknown rest. It may send only the operations that rank at `floor`
    or above. A handler's body has a floor above its own operation, so no exchange is endless.
    """

    row: tuple = ()
    tail: str = CLOSED
    floor: int = 0

    def under(self, label):
        return [effect for each, effect in self.row if each == label]

    def with_label(self, label, effects):
        row = [entry for entry in self.row if entry[0] != label] + [(label, e) for e in effects]
        return self._replace(row=tuple(sorted(row, key=lambda entry: entry[0])))

    def adding(self, label, effect, index=0):
        effects = self.under(label)
        effects.insert(index, effect)
        return self.with_label(label, effects)

    def allows(self, callee):
        return (callee.row, callee.tail) == (self.row, self.tail) and callee.floor >= self.floor

    def allows_polymorphic(self, callee):
        needs = {label: callee.under(label) for label, _ in callee.row}
        handled = all(self.under(label)[: len(need)] == need for label, need in needs.items())
        return handled and callee.floor >= self.floor


class Type(NamedTuple):
    kind: str
    parts: tuple = ()
    effects: Effects | None = None

    @property
    def kinds(self):
        return {self.kind}.union(*[part.kinds for part in self.parts])

    @property
    def is_mobile(self):
        if self.kind in ("function", "promise", "ref"):
            return False
        return self.kind == "box" or all(part.is_mobile for part in self.parts)

    def __str__(self):
        """As an annotation, which leaves the effects to be inferred."""
        match self.kind, self.parts:
            case "function", (parameter, result):
                return f"({parameter} -> {result})"
            case "tuple", parts:
                return f"({' * '.join(map(str, parts))})"
            case "promise", (content,):
                return f"<<{content}>>"
            case "box", (content,):
                return f"[| {content} |]"
            case "channel", _:
                return "int channel"
        return " ".join([*map(str, self.parts), self.kind])

    def instance(self, old, new):
        parts = tuple(part.instance(old, new) for part in self.parts)
        return Type(self.kind, parts, new if self.effects == old else self.effects)


INT, BOOL, UNIT, STRING, FLOAT = map(Type, ["int", "bool", "unit", "string", "float"])
TREE, COLOUR, POINT, CHANNEL = map(Type, ["tree", "colour", "point", "channel"])

# Only a near miss uses the two that are called `stray`.
DECLARATIONS = """\
operation stray : int
effect stray = stray : unit -> unit
type tree = Leaf | Twig of int | Node of tree * int * bool
type colour = Red | Green | Blue
type point = { x : int; y : int; lit : bool }
type 'a slot = { x : bool; held : 'a }
"""


def of(kind, *parts):
    return Type(kind, parts)


def function(parameters, result, effects):
    for parameter in reversed(parameters):
        result = Type("function", (parameter, result), effects)
    return result


def constructors(type):
    """A variant's cases, each as a template and the types of its holes. The simplest is first."""
    match type.kind:
        case "tree":
            return [
                ("Leaf", []),
                ("(Twig {})", [INT]),
                ("(Node {})", [of("tuple", TREE, INT, BOOL)]),
            ]
        case "colour":
            return [("Red", []), ("Green", []), ("Blue", [])]
        case "point":
            return [
                ("{ x = {}; y = {}; lit = {} }", [INT, INT, BOOL]),
                ("{ lit = {}; y = {}; x = {}; }", [BOOL, INT, INT]),
            ]
        case "slot":
            return [("{ held = {}; x = {} }", [*type.parts, BOOL])]
        case "option":
            return [("None", []), ("(Some {})", [*type.parts])]
        case "list":
            item = type.parts[0]
            return [("[]", []), ("({} :: {})", [item, type]), ("[{}; {}]", [item, item])]
        case "tuple":
            return [(f"({', '.join(['{}'] * len(type.parts))})", [*type.parts])]
    return []


def fields(type):
    """Both records have an `x`, so only a known type tells which is meant."""
    if type.kind == "slot":
        return {"x": BOOL, "held": type.parts[0]}
    return {"x": INT, "y": INT, "lit": BOOL} if type == POINT else {}


CONSTANTS = {
    INT: ["0", "1", "2", "1", "0", "3", "(-1)", "(-7)"],
    BOOL: ["true", "false"],
    UNIT: ["()"],
    STRING: ['""', '"a"', '"ž\\n"'],
    FLOAT: ["0.0", "1.0", "(-2.5)"],
}


def data_type(dice, depth=2):
    """One that can be compared, and sent."""
    if depth == 0 or not dice.chance(35):
        return dice.weighted(
            {INT: 12, BOOL: 3, TREE: 3, POINT: 2, UNIT: 1, STRING: 1, COLOUR: 1, FLOAT: 1}
        )
    kind = dice.pick(["tuple", "list", "option", "slot"])
    width = dice.pick([2, 2, 3]) if kind == "tuple" else 1
    return of(kind, *[data_type(dice, depth - 1) for _ in range(width)])


def any_type(dice, effects, depth=2):
    """A reference never holds a function, which could then call itself for ever."""
    kinds = {"data": 14, "function": 4, "ref": 2, "promise": 1, "box": 1, "tuple": 1, "list": 1}
    match kind := dice.weighted(kinds) if depth else "data":
        case "data":
            return data_type(dice, depth)
        case "function":
            return function(
                [any_type(dice, effects, depth - 1)], any_type(dice, effects, depth - 1), effects
            )
        case "tuple":
            return of(kind, any_type(dice, effects, depth - 1), INT)
        case "list":
            return of(dice.pick(["list", "slot"]), any_type(dice, effects, depth - 1))
        case "box" if dice.chance(50):
            return of(kind, function([INT], INT, effects))
    return of(kind, data_type(dice, 1))
