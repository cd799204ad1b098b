"""The names that exist before any file is read, and their declarations.

Six functions are here rather than among the primitives, because each is just a core form that
has no syntax of its own.
"""

from aeff_cli.core import annotations as a
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Constructor, EffectName, Operation, TypeName, Variable
from aeff_cli.core.program import (
    CommandSignature,
    Declaration,
    DeclareEffect,
    DeclareTypes,
    Define,
    TypeDefinition,
)
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.frozen import replace

INT = TypeName("int")
FLOAT = TypeName("float")
STRING = TypeName("string")
BOOL = TypeName("bool")
UNIT = TypeName("unit")
EMPTY = TypeName("empty")
REF = TypeName("ref", 1)
CHANNEL = TypeName("channel", 1)
CONTINUATION = TypeName("continuation", 3)
PROMISE = TypeName("<<>>", 1)
BOX = TypeName("[||]", 1)

LIST = TypeName("list", 1)
NIL = Constructor("[]", LIST, 0)
CONS = Constructor("::", LIST, 2)

OPTION = TypeName("option", 1)
NONE = Constructor("None", OPTION, 0)
SOME = Constructor("Some", OPTION, 1)

# No program can name these constructors. They tell the checker what a map and a set can hold.
MAP = TypeName("Map.t", 2)
MAP_OF = Constructor("Map.of_list", MAP, 1)
SET = TypeName("Set.t", 1)
SET_OF = Constructor("Set.of_list", SET, 1)

COOP = EffectName("coop")
YIELD = Command("yield", COOP)

# In effects, every post and every listener counts as this one operation.
ANY_CHANNEL = Operation("channel")

BASE_TYPES = (INT, FLOAT, STRING, BOOL, UNIT, EMPTY, REF, CHANNEL, CONTINUATION, PROMISE, BOX)


def declarations() -> list[Declaration]:
    """The containers, `coop` and the six functions. Base types need none."""
    item = a.Named(BUILT_IN, "'a")
    cell = a.Product(BUILT_IN, (item, a.Applied(BUILT_IN, LIST, (item,))))
    unit = a.Applied(BUILT_IN, UNIT, ())
    lists = TypeDefinition(BUILT_IN, LIST, (item,), None, ((NIL, None), (CONS, cell)))
    options = TypeDefinition(BUILT_IN, OPTION, (item,), None, ((NONE, None), (SOME, item)))
    key = a.Named(BUILT_IN, "'k")
    bindings = a.Applied(BUILT_IN, LIST, (a.Product(BUILT_IN, (key, item)),))
    maps = TypeDefinition(BUILT_IN, MAP, (key, item), None, ((MAP_OF, bindings),))
    members = a.Applied(BUILT_IN, MAP, (item, unit))
    sets = TypeDefinition(BUILT_IN, SET, (item,), None, ((SET_OF, members),))
    names = ("channel", "value", "period", "f", "cleanup", "items")
    channel, value, period, f, cleanup, items = (t.Local(BUILT_IN, Variable(n)) for n in names)
    listener = t.InterruptHandler(
        BUILT_IN, t.Bind(BUILT_IN, value.variable), None, None, None, t.Apply(BUILT_IN, f, value)
    )
    arrival = replace(listener, body=t.Fulfilled(BUILT_IN, value))
    each = t.Apply(BUILT_IN, t.Unbox(BUILT_IN, f), value)
    item_of = t.Bind(BUILT_IN, value.variable)
    return [
        DeclareTypes(BUILT_IN, (lists, options, maps, sets)),
        DeclareEffect(BUILT_IN, COOP, (), (CommandSignature(YIELD, unit, unit),)),
        _define("post", t.Send(BUILT_IN, channel, value), channel, value),
        _define("listen", t.Promise(BUILT_IN, channel, listener, None), channel, f),
        # Its body takes no step, so an exit never cuts it short, and a cleanup can rely on it.
        _define("_arrival", t.Promise(BUILT_IN, channel, arrival, None), channel),
        _define("preemptible", t.Preemptible(BUILT_IN, period, _forced(f)), period, f),
        _define("finally", t.Finally(BUILT_IN, _forced(f), _forced(cleanup)), f, cleanup),
        _define("spawnEach", t.Spawn(BUILT_IN, each, items, item_of), f, items),
    ]


def _forced(thunk: t.Local) -> t.Apply:
    return t.Apply(BUILT_IN, thunk, t.Constant(BUILT_IN, ()))


def _define(name: str, body: t.Term, *parameters: t.Local) -> Define:
    for parameter in reversed(parameters):
        arm = t.Arm(BUILT_IN, t.Bind(BUILT_IN, parameter.variable), None, body)
        body = t.Lambda(BUILT_IN, (arm,))
    return Define(BUILT_IN, t.Bind(BUILT_IN, Variable(name)), body)
