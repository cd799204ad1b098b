"""The primitives on integers and floats."""

import math
import operator
from collections.abc import Callable

from aeff_cli.values.data import Panic
from aeff_cli.values.primitives.primitive import Primitive, invalid

# No integer may be made to need more bits than this in a single step.
_MAX_BITS = 1 << 30


def _divide(dividend: int, divisor: int) -> int:
    if divisor == 0:
        raise Panic("division-by-zero", "division by zero")
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)


def _remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * _divide(dividend, divisor)


def _shift_left(number: int, bits: int) -> int:
    if number and bits > _MAX_BITS:
        invalid("`lsl` would make an integer that is too large")
    return number << bits if bits >= 0 else invalid("cannot shift by a negative count")


def _shift_right(number: int, bits: int) -> int:
    return number >> bits if bits >= 0 else invalid("cannot shift by a negative count")


def _shift_right_logical(number: int, bits: int) -> int:
    if number < 0:
        invalid("`lsr` of a negative number: integers have no top bit, so use `asr`")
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
    return int(number) if math.isfinite(number) else invalid(f"{number} has no integer part")


_INTS = "int * int -> int"
_FLOATS = "float * float -> float"
_REAL = "float -> float"

PRIMITIVES = {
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
}
