"""Every primitive, once, with its type. The checker and both engines read this table.

A primitive is a function of one argument. Where that is a tuple, its Python function takes the
components. The names that begin with `_` are seen only by the standard library.
"""

import operator
from collections.abc import Callable
from typing import NoReturn

from aeff_cli.values.comparison import deciding, order
from aeff_cli.values.data import Panic, Value
from aeff_cli.values.primitives import containers, numbers, text
from aeff_cli.values.primitives.primitive import Primitive
from aeff_cli.values.printing import show_start

_MAX_SHOWN = 1000


def _assert(condition: bool) -> Value:
    if not condition:
        raise Panic("assertion-failed", "assertion failed")
    return ()


def refute(left: Value, right: Value) -> NoReturn:
    """What `assert (left = right)`, with any comparison, does if that is false."""
    first, second = show_start(left, _MAX_SHOWN), show_start(right, _MAX_SHOWN)
    message = f"assertion failed: the left side is {first}, and the right is {second}"
    raise Panic("assertion-failed", message)


def _panic(message: str) -> NoReturn:
    raise Panic("panic", message)


def _comparison(test: Callable[[Value, Value], bool], doc: str) -> Primitive:
    def compare(left: Value, right: Value) -> bool:
        left, right = deciding(left, right)
        return test(left, right)

    return Primitive("'a * 'a -> bool", doc, compare)


_BOOLS = "bool * bool -> bool"

# These look through the references and promises in a value.
SHOWING = frozenset(["toString", "_text"])

PRIMITIVES = {
    "=": _comparison(operator.eq, "Structural equality."),
    "<>": _comparison(operator.ne, "Structural inequality."),
    "<": _comparison(operator.lt, "Structurally less."),
    ">": _comparison(operator.gt, "Structurally greater."),
    "<=": _comparison(operator.le, "Structurally less or equal."),
    ">=": _comparison(operator.ge, "Structurally greater or equal."),
    "_compare": Primitive("'a * 'a -> int", "The total order.", order),
    "_same": Primitive("'a * 'a -> bool", "Equal in that order.", lambda a, b: order(a, b) == 0),
    "_atMost": Primitive("'a * 'a -> bool", "Not later in it.", lambda a, b: order(a, b) <= 0),
    "not": Primitive("bool -> bool", "Negation.", operator.not_),
    "&&": Primitive(_BOOLS, "And. Written between its operands, it short-circuits.", operator.and_),
    "&": Primitive(_BOOLS, "The same as `&&`.", operator.and_),
    "||": Primitive(_BOOLS, "Or. Written between its operands, it short-circuits.", operator.or_),
    "or": Primitive(_BOOLS, "The same as `||`.", operator.or_),
    **numbers.PRIMITIVES,
    **text.PRIMITIVES,
    **containers.PRIMITIVES,
    "assert": Primitive("bool -> unit", "Panics if its argument is false.", _assert),
    "panic": Primitive("string -> 'a", "Panics with this message.", _panic),
    "ref": Primitive("'a -> 'a ref", "A new reference.", action="make a reference"),
    "!": Primitive("'a ref -> 'a", "What a reference holds."),
    ":=": Primitive("'a ref * 'a -> unit", "Replaces what a reference holds."),
    "print": Primitive("string -> unit", "Prints one line.", action="print"),
    "exitProcess": Primitive(
        "unit -> 'a", "Ends the calling process, handlers and all.", action="exit a process"
    ),
    "_postAtExit": Primitive(
        "'a channel * 'a -> unit",
        "Has the process post this as it exits, in place of what it was to post before.",
        action="exit a process",
    ),
    "channel": Primitive(
        "unit -> 'a channel", "A new, private operation.", action="make a channel", mobile=("'a",)
    ),
    "alarm": Primitive(
        "int -> unit channel",
        "A channel to which the clock posts once, that many milliseconds from now.",
        action="set an alarm",
    ),
    "sleep": Primitive("int -> unit", "Blocks for that many milliseconds.", action="sleep"),
    "now": Primitive("unit -> int", "Milliseconds since the run began.", action="read the clock"),
    "oneOf": Primitive(
        "'a list -> 'a", "Any item: the scheduler's choice. Panics on `[]`.", action="make a choice"
    ),
    "eventually": Primitive(
        "<<'a>> -> unit",
        "States that this promise must get fulfilled. It does not block.",
        action="state a property",
    ),
    "sometimes": Primitive(
        "bool -> unit",
        "States that on some schedule this place is reached with `true`.",
        action="state a property",
    ),
    "continuation": Primitive(
        "('a -> 'b ! 'e) -> ('a, 'b, 'e) continuation",
        "A one-shot continuation that applies this function.",
        action="make a one-shot continuation",
    ),
}
