"""The primitives on strings, and those that read and write other values as strings."""

import operator
import re

from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.syntax.literals import FLOAT, INTEGER, read_integer
from aeff_cli.values.data import Value, from_list, nullary, to_list
from aeff_cli.values.primitives.primitive import Primitive, invalid
from aeff_cli.values.printing import show

# No string may be made longer than this from a count.
_MAX_LENGTH = 1 << 30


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
        invalid(f"this substring lies outside a string of length {len(text)}")
    return text[start : start + length]


def _split(separator: str, text: str) -> Value:
    return to_list(text.split(separator) if separator else text)


def _code_point(text: str) -> int:
    return ord(text) if len(text) == 1 else invalid("expected a string of one character")


def _character(code: int) -> str:
    if not 0 <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        invalid(f"no character has the code {show(code)}")
    return chr(code)


def _find_last(text: str, part: str, last: int) -> int:
    return text.rfind(part, 0, last + len(part)) if last >= 0 else -1


def _repeat(text: str, times: int) -> str:
    if len(text) * times > _MAX_LENGTH:
        invalid("this would make a string that is too long")
    return text * times if text and times > 0 else ""


def _format_float(digits: int, number: float) -> str:
    if not 0 <= digits <= _MAX_LENGTH:
        invalid(f"formatFloat: cannot show {show(digits)} digits")
    return f"{number:.{digits}f}"


def _ascii_upper(text: str) -> str:
    return text.encode(errors="surrogatepass").upper().decode(errors="surrogatepass")


def _ascii_lower(text: str) -> str:
    return text.encode(errors="surrogatepass").lower().decode(errors="surrogatepass")


_SEARCH = "string * string * int -> int"

PRIMITIVES = {
    "parseInt": Primitive("string -> int option", "Reads a signed integer literal.", _parse_int),
    "parseFloat": Primitive("string -> float option", "Reads a signed number.", _parse_float),
    "toString": Primitive("'a -> string", "A value as it is written.", show),
    "_text": Primitive(
        "'a -> string",
        "A string as it is, and any other value as it is written.",
        lambda value: value if type(value) is str else show(value),
    ),
    "_concat": Primitive("'a -> string", "Joins the strings of a tuple.", "".join),
    "^": Primitive("string * string -> string", "Concatenation.", operator.add),
    "stringLength": Primitive("string -> int", "The number of characters.", len),
    "uppercase": Primitive("string -> string", "In capital letters.", str.upper),
    "lowercase": Primitive("string -> string", "In small letters.", str.lower),
    "trim": Primitive("string -> string", "Without white space at either end.", str.strip),
    "charCode": Primitive("string -> int", "The code point of one character.", _code_point),
    "fromCharCode": Primitive("int -> string", "The character at a code point.", _character),
    "_substring": Primitive("string * int * int -> string", "By start and length.", _substring),
    "_find": Primitive(_SEARCH, "The second in the first, from a position on, or -1.", str.find),
    "_findLast": Primitive(_SEARCH, "The same, going back from the position.", _find_last),
    "_split": Primitive("string * string -> string list", "At each separator.", _split),
    "_join": Primitive(
        "string * string list -> string",
        "With a separator between each two.",
        lambda separator, texts: separator.join(from_list(texts)),
    ),
    "_strip": Primitive("string * string -> string", "Without those at either end.", str.strip),
    "_repeat": Primitive("string * int -> string", "That many times over.", _repeat),
    "_asciiUpper": Primitive("string -> string", "With A to Z for a to z.", _ascii_upper),
    "_asciiLower": Primitive("string -> string", "With a to z for A to Z.", _ascii_lower),
    "_formatFloat": Primitive("int * float -> string", "With that many decimals.", _format_float),
}
