"""Constants to text and back, for the lexer and for everything that prints a value."""

import re

INTEGER = r"0[xX][0-9A-Fa-f][0-9A-Fa-f_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*|[0-9][0-9_]*"
FLOAT = r"[0-9][0-9_]*(?:\.[0-9_]*)?(?:[eE][-+]?[0-9][0-9_]*)?"
_ESCAPES = {'"': '"', "\\": "\\", "'": "'", "n": "\n", "t": "\t", "b": "\b", "r": "\r", " ": " "}
_ESCAPED = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t", "\b": "\\b", "\r": "\\r"}
_ESCAPE = r"""(?xs)
        \\u\{(?P<braced>[0-9A-Fa-f]{1,6})\}
      | \\u(?P<high>[Dd][89ABab][0-9A-Fa-f]{2})\\u(?P<low>[Dd][C-Fc-f][0-9A-Fa-f]{2})
      | \\u(?P<unit>[0-9A-Fa-f]{4})
      | \\."""

# Control characters, line separators, and the marks that reorder text on a screen.
_CONTROL = "\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069"
_NEEDS_ESCAPE = f'["\\\\\t\n{_CONTROL}]'

# Python converts integers in quadratic time, and refuses long ones, so those go by halves.
_SHORT_DIGITS = 600
_SHORT_BITS = 1900


class InvalidEscape(Exception):
    def __init__(self, escape: re.Match[str]) -> None:
        self.start, self.end = escape.span()
        self.hint = (
            "it is half of a pair of surrogates, and the other half has to be beside it"
            if escape["unit"]
            else r"""the escapes are \" \\ \' \n \t \b \r, backslash-space, \u00e9 and \u{1f600}"""
        )
        if escape[0] == r"\{":
            self.hint = r"a term goes into a string in round brackets, as in `\(n)`"


def unescape(text: str) -> str:
    return re.sub(_ESCAPE, _character, text) if "\\" in text else text


def _character(escape: re.Match[str]) -> str:
    if escape["high"]:
        return bytes.fromhex(escape["high"] + escape["low"]).decode("utf-16-be")
    if digits := escape["braced"] or escape["unit"]:
        code = int(digits, 16)
        if code < 0xD800 or 0xDFFF < code <= 0x10FFFF:
            return chr(code)
    elif character := _ESCAPES.get(escape[0][1]):
        return character
    raise InvalidEscape(escape)


def show_literal(value: int | float | str | bool | tuple[()]) -> str:
    match value:
        case bool():
            return "true" if value else "false"
        case int():
            return show_integer(value)
        case str():
            is_plain = value.isprintable() and '"' not in value and "\\" not in value
            return f'"{value if is_plain else re.sub(_NEEDS_ESCAPE, _escape, value)}"'
    return repr(value)


def without_controls(text: str) -> str:
    """The text with everything escaped that a terminal would obey instead of showing."""
    return text if text.isprintable() else re.sub(f"[{_CONTROL}]", _escape, text)


def on_one_line(text: str) -> str:
    return without_controls(text).replace("\n", "\\n")


def _escape(match: re.Match[str]) -> str:
    return _ESCAPED.get(match[0]) or f"\\u{{{ord(match[0]):x}}}"


def read_integer(text: str) -> int:
    digits = text.replace("_", "")
    return _read_decimal(digits) if digits.isdigit() else int(digits, 0)


def _read_decimal(digits: str) -> int:
    if len(digits) <= _SHORT_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 5**half << half
    return _read_decimal(digits[:-half]) * scale + _read_decimal(digits[-half:])


def show_integer(number: int) -> str:
    if number.bit_length() <= _SHORT_BITS:
        return str(number)
    import decimal  # Slow to load, and rarely needed.

    def convert(part: int, bits: int) -> decimal.Decimal:
        if bits <= _SHORT_BITS:
            return decimal.Decimal(part)
        half = bits // 2
        high = part >> half
        low = convert(part - (high << half), half)
        return convert(high, bits - half) * decimal.Decimal(2) ** half + low

    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return f"{convert(number, number.bit_length()):f}"
