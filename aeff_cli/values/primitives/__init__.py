"""Every primitive, once, with its type. The checker and both engines read this table.

A primitive is a function of one argument. Where that is a tuple, its Python function takes the
components. The names that begin with `_` are seen only by the standard library.
"""

import math
import operator
import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.syntax.literals import FLOAT, INTEGER, read_integer
from aeff_cli.values.comparison import deciding, order
from aeff_cli.values.data import Panic, Value, from_list, nullary, to_list
from aeff_cli.values.printing import show

# No integer may be made to need more bits than this in a single step.
_MAX_BITS = 1 << 30


class Primitive(NamedTuple):
    """One without a `function` touches a process or its store, so each engine gives it a rule.

    Those with an `action` may not be used by a top-level `let`, which "cannot {action}".
    """

    type: str
    doc: str
    function: Callable[..., Value] | None = None
    action: str | None = None
    mobile: tuple[str, ...] = ()

    @property
    def arity(self) -> int:
        """How many components the argument has."""
        return self.type.split("->")[0].count("*") + 1


def _divide(dividend: int, divisor: int) -> int:
    if divisor == 0:
        raise Panic("division-by-zero", "division by zero")
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)


def _remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * _divide(dividend, divisor)


def _invalid(message: str) -> NoReturn:
    raise Panic("invalid-argument", message)


def _shift_left(number: int, bits: int) -> int:
    if number and bits > _MAX_BITS:
        _invalid("`lsl` would make an integer that is too large")
    return number << bits if bits >= 0 else _invalid("cannot shift by a negative count")


def _shift_right(number: int, bits: int) -> int:
    return number >> bits if bits >= 0 else _invalid("cannot shift by a negative count")


def _shift_right_logical(number: int, bits: int) -> int:
    if number < 0:
        _invalid("`lsr` of a negative number: integers have no top bit, so use `asr`")
    return _shift_right(number, bits)


def _divide_floats(dividend: float, divisor: float) -> float:
    return dividend / divisor if divisor else dividend * math.copysign(math.inf, divisor)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):  # Python raises where IEEE 754 has an answer.
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _total(function: Callable[[float], float]) -> Callable[[float], float]:
    def ieee(argument: float) -> float:
        try:
            return function(argument)
        except OverflowError:
            return math.inf
        except ValueError:
            return -math.inf if argument == 0 else math.nan

    return ieee


def _rounding(function: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(function(x), x) if math.isfinite(x) else x


def _float_of_int(number: int) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _int_of_float(number: float) -> int:
    return int(number) if math.isfinite(number) else _invalid(f"{number} has no integer part")


def _parse_int(text: str) -> Value:
    if not (match := re.fullmatch(f"([-+]?)({INTEGER})", text)):
        return nullary(NONE)
    return SOME, -read_integer(match[2]) if match[1] == "-" else read_integer(match[2])


def _parse_float(text: str) -> Value:
    if not re.fullmatch(f"[-+]?(?:{FLOAT}|inf|nan)", text):
        return nullary(NONE)
    return SOME, float(text.replace("_", ""))


def _substring(text: str, start: int, length: int) -> str:
    if start < 0 or length < 0 or start + length > len(text):
        _invalid(f"this substring lies outside a string of length {len(text)}")
    return text[start : start + length]


def _split(separator: str, text: str) -> Value:
    return to_list(text.split(separator) if separator else text)


def _code_point(text: str) -> int:
    return ord(text) if len(text) == 1 else _invalid("expected a string of one character")


def _character(code: int) -> str:
    if not 0 <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        _invalid(f"no character has the code {show(code)}")
    return chr(code)


def _assert(condition: bool) -> Value:
    if not condition:
        raise Panic("assertion-failed", "assertion failed")
    return ()


def _panic(message: str) -> NoReturn:
    raise Panic("panic", message)


def _comparison(test: Callable[[Value, Value], bool], doc: str) -> Primitive:
    def compare(left: Value, right: Value) -> bool:
        left, right = deciding(left, right)
        return test(left, right)

    return Primitive("'a * 'a -> bool", doc, compare)


_INTS = "int * int -> int"
_FLOATS = "float * float -> float"
_BOOLS = "bool * bool -> bool"
_REAL = "float -> float"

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
    "+": Primitive(_INTS, "Addition. Integers are unbounded.", operator.add),
    "-": Primitive(_INTS, "Subtraction.", operator.sub),
    "*": Primitive(_INTS, "Multiplication.", operator.mul),
    "/": Primitive(_INTS, "Division, rounding toward zero.", _divide),
    "mod": Primitive(_INTS, "The remainder, with the sign of the left side.", _remainder),
    "~-": Primitive("int -> int", "Negation, as in `-x`.", operator.neg),
    "land": Primitive(_INTS, "Bitwise and.", operator.and_),
    "lor": Primitive(_INTS, "Bitwise or.", operator.or_),
    "lxor": Primitive(_INTS, "Bitwise exclusive or.", operator.xor),
    "lsl": Primitive(_INTS, "Shifts left.", _shift_left),
    "lsr": Primitive(_INTS, "Shifts right. Panics on a negative number.", _shift_right_logical),
    "asr": Primitive(_INTS, "Shifts right, keeping the sign.", _shift_right),
    "+.": Primitive(_FLOATS, "Float addition.", operator.add),
    "-.": Primitive(_FLOATS, "Float subtraction.", operator.sub),
    "*.": Primitive(_FLOATS, "Float multiplication.", operator.mul),
    "/.": Primitive(_FLOATS, "Float division. By zero it gives `inf` or `nan`.", _divide_floats),
    "**": Primitive(_FLOATS, "Raises a float to a power.", _power),
    "~-.": Primitive(_REAL, "Float negation, as in `-.x`.", operator.neg),
    "sqrt": Primitive(_REAL, "The square root.", _total(math.sqrt)),
    "exp": Primitive(_REAL, "The exponential.", _total(math.exp)),
    "log": Primitive(_REAL, "The natural logarithm.", _total(math.log)),
    "sin": Primitive(_REAL, "The sine, of radians.", _total(math.sin)),
    "cos": Primitive(_REAL, "The cosine, of radians.", _total(math.cos)),
    "tan": Primitive(_REAL, "The tangent, of radians.", _total(math.tan)),
    "atan": Primitive(_REAL, "The arc tangent, in radians.", math.atan),
    "floor": Primitive(_REAL, "Rounds down.", _rounding(math.floor)),
    "ceil": Primitive(_REAL, "Rounds up.", _rounding(math.ceil)),
    "floatOfInt": Primitive("int -> float", "The nearest float.", _float_of_int),
    "intOfFloat": Primitive("float -> int", "Drops the fraction.", _int_of_float),
    "parseInt": Primitive("string -> int option", "Reads a signed integer literal.", _parse_int),
    "parseFloat": Primitive("string -> float option", "Reads a signed number.", _parse_float),
    "toString": Primitive("'a -> string", "A value as it is written.", show),
    "^": Primitive("string * string -> string", "Concatenation.", operator.add),
    "stringLength": Primitive("string -> int", "The number of characters.", len),
    "uppercase": Primitive("string -> string", "In capital letters.", str.upper),
    "lowercase": Primitive("string -> string", "In small letters.", str.lower),
    "trim": Primitive("string -> string", "Without white space at either end.", str.strip),
    "charCode": Primitive("string -> int", "The code point of one character.", _code_point),
    "fromCharCode": Primitive("int -> string", "The character at a code point.", _character),
    "_substring": Primitive("string * int * int -> string", "By start and length.", _substring),
    "_find": Primitive("string * string -> int", "The second in the first, or -1.", str.find),
    "_split": Primitive("string * string -> string list", "At each separator.", _split),
    "_join": Primitive(
        "string * string list -> string",
        "With a separator between each two.",
        lambda separator, texts: separator.join(from_list(texts)),
    ),
    "assert": Primitive("bool -> unit", "Panics if its argument is false.", _assert),
    "panic": Primitive("string -> 'a", "Panics with this message.", _panic),
    "ref": Primitive("'a -> 'a ref", "A new reference.", action="make a reference"),
    "!": Primitive("'a ref -> 'a", "What a reference holds."),
    ":=": Primitive("'a ref * 'a -> unit", "Replaces what a reference holds."),
    "print": Primitive("string -> unit", "Prints one line.", action="print"),
    "exitProcess": Primitive(
        "unit -> 'a", "Ends the calling process, handlers and all.", action="exit a process"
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
