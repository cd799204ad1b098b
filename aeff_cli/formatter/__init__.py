"""Lays source out in the one style.

The tree says where lines may break, and a cursor over the tokens supplies the text, so spellings
and comments come through as they were written.
"""

from aeff_cli.diagnostics import Source
from aeff_cli.document import lay_out
from aeff_cli.formatter.alignment import align_comments
from aeff_cli.formatter.commands import commands
from aeff_cli.formatter.cursor import Cursor
from aeff_cli.formatter.equivalence import is_equivalent, read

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
