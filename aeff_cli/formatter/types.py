"""Types and effects. The tree keeps none of their brackets, so these go by the tokens."""

from aeff_cli.document import LINE, SPACE, Doc, concat, group
from aeff_cli.formatter.cursor import Cursor
from aeff_cli.formatter.shapes import SHORT
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.lexer import CLOSERS

# What separates the parts of a type, loosest first.
_SEPARATORS = [(";",), (",", "|"), ("->",), ("!",), ("*",)]
_ENDINGS = frozenset([*CLOSERS.values(), *(kind for level in _SEPARATORS for kind in level)])
_NO_END = 1 << 62


def type_(tokens: Cursor, type: s.Tree | s.Result) -> Doc:
    last = (type.effects or type.type) if isinstance(type, s.Result) else type
    return type_until(tokens, last.span.end)


def type_until(tokens: Cursor, end: int) -> Doc:
    return concat(tokens.lead(), _separated(tokens, end), anchor="column")


def type_head(tokens: Cursor, name: s.Name) -> Doc:
    """The parameters of a type or an effect, and its name."""
    return _applied(tokens, name.span.end)


def _separated(tokens: Cursor, end: int, level: int = 0) -> Doc:
    if level == len(_SEPARATORS):
        return _applied(tokens, end)
    lead, parts = tokens.lead(), [_separated(tokens, end, level + 1)]
    while tokens.kind in _SEPARATORS[level] and tokens.span.start < end:
        if tokens.kind in (";", ","):
            parts += tokens.take(), group(LINE, _separated(tokens, end, level + 1))
        else:
            link = concat(LINE, tokens.take(), SPACE, _separated(tokens, end, level + 1))
            parts.append(link if _SEPARATORS[level] == ("->",) else group(link))
    doc = group(*parts, solid=SHORT) if len(parts) > 1 else parts[0]
    return concat(lead, doc) if lead else doc


def _applied(tokens: Cursor, end: int) -> Doc:
    parts: list[Doc] = []
    while tokens.kind not in _ENDINGS and tokens.span.start < end:
        if parts and tokens.previous != "MODULE":
            parts.append(SPACE)
        parts.append(_bracketed(tokens) if tokens.kind in CLOSERS else tokens.take())
    return parts[0] if len(parts) == 1 else concat(*parts)


def _bracketed(tokens: Cursor) -> Doc:
    padding = SPACE if tokens.kind == "[|" else ""
    opener = tokens.take()
    if tokens.kind == "|":  # `{| 'e}`
        opener = concat(opener, tokens.take(), SPACE)
    inner = _separated(tokens, _NO_END)
    return concat(opener, padding, concat(inner, padding, tokens.take(), anchor="column"))
