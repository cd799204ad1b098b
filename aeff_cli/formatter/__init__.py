"""Lays source out in the one style.

The tree says where lines may break, and a cursor over the tokens supplies the text, so spellings
and comments come through as they were written.
"""

from aeff_cli.diagnostics import Source
from aeff_cli.document import LINE, concat, group, lay_out
from aeff_cli.formatter.alignment import align_comments
from aeff_cli.formatter.commands import commands
from aeff_cli.formatter.cursor import Cursor
from aeff_cli.formatter.equivalence import is_equivalent, read
from aeff_cli.formatter.types import type_until
from aeff_cli.syntax.lexer import tokenize

WIDTH = 100


class Unfaithful(Exception):
    """The formatter would have changed the program or its comments, which is a bug."""


def format_source(source: Source, width: int = WIDTH) -> str:
    """Raises `Refused` if there is a syntax error."""
    original = read(source)
    laid = lay_out(commands(Cursor(original.tokens), original.commands), width)
    text = align_comments(laid, width) + "\n" if laid.text else ""
    if text != source.text and not is_equivalent(original, Source(source.name, text)):
        raise Unfaithful(source.name)
    return text


def format_signature(name: str, scheme: str, width: int) -> str:
    """`name : scheme`, for a type as the checker prints it, broken as an annotation would be."""
    annotation, _, constraints = scheme.partition(" where ")
    tokens = tokenize(Source("type", annotation))
    if any(token.kind == "ERROR" for token in tokens):  # It is nested past the limit.
        return f"{name} : {scheme}"
    type = group(name, " :", LINE, type_until(Cursor(tokens), len(annotation)), indent=2)
    where = group(LINE, f"where {constraints}", indent=2) if constraints else ""
    return lay_out(concat(type, where), width).text
