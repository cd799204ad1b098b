"""The entries of a session whose input or output is not a terminal."""

import sys
from collections.abc import Iterator

from aeff_cli.diagnostics import Refused, Source
from aeff_cli.session.repl.phrases import entries
from aeff_cli.syntax.decoding import MAX_BYTES
from aeff_cli.terminal import file_io


def piped_entries() -> Iterator[Source | Refused]:
    return entries(file_io.STDIN, _lines(), at_once=True)


def _lines() -> Iterator[bytes]:
    """A line that is too long comes in pieces. The first is refused, and the rest are dropped."""
    is_rest = False
    for piece in file_io.lines("-", sys.stdin.buffer):
        if not is_rest:
            yield piece
        is_rest = len(piece.decode("utf-8", "surrogateescape")) > MAX_BYTES
