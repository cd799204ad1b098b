"""Tokens that touch each other, unless they would then be read as something else."""

from aeff_cli.document import LINE, SPACE, Doc, Group, concat, group
from aeff_cli.formatter.cursor import Cursor
from aeff_cli.syntax import surface as s

_PREFIXES = frozenset(["PREFIX", "!", "-", "-."])


def word(tokens: Cursor, node: s.Tree) -> Doc:
    """A name, a constant or a string: `x`, `List.map`, `( * )`, `-1`, `begin end`."""
    parts: list[Doc] = []
    while tokens.span.start < node.span.end:
        text = tokens.span.text
        if tokens.previous == "(" and parts and "*" in (text[0], text[-1]):
            parts += SPACE, tokens.take(), SPACE
        elif tokens.kind == "begin":
            parts += tokens.take(), SPACE
        else:
            parts.append(prefix(tokens) if tokens.kind in _PREFIXES else tokens.take())
    return parts[0] if len(parts) == 1 else concat(*parts)


def prefix(tokens: Cursor) -> Doc:
    operator = tokens.take()
    return concat(operator, SPACE) if tokens.kind in _PREFIXES else operator


def dot(tokens: Cursor) -> Doc:
    """`None.x` would be a module's name, and `1.x` a number."""
    is_ambiguous = tokens.previous in ("CONSTRUCTOR", "CONSTANT")
    return concat(SPACE if is_ambiguous else "", tokens.take())


def adaptor(tokens: Cursor) -> Group:
    """`mask l in`, or `rename [l:x, l:_ <- l:x] in`."""
    parts: list[Doc] = [tokens.take(), SPACE]
    while tokens.kind != "in":
        if tokens.previous == "," or (tokens.kind == "<-" and tokens.previous != "["):
            parts.append(group(LINE, indent=4))
        elif tokens.previous == "<-" and tokens.kind != "]":
            parts.append(SPACE)
        parts.append(tokens.take())
    return concat(*parts, SPACE, tokens.take())
