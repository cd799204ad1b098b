"""Finds, in a file with syntax errors, the commands that can be checked all the same.

The file is cut before each command word in the first column. A piece is given up if it does not
parse, or if it mentions a name that a piece given up before it may have been declaring.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from aeff_cli.diagnostics import Source
from aeff_cli.syntax import surface
from aeff_cli.syntax.lexer import Token, tokenize
from aeff_cli.syntax.parser import parse_commands, starts_command


class Salvage(NamedTuple):
    """If a word of `doubtful` is unknown, that may be for the syntax errors too."""

    commands: list[surface.Tree]
    doubtful: set[str]


def salvage(source: Source) -> Salvage:
    tokens = tokenize(source)
    cuts = [0, *(i for i in range(1, len(tokens)) if starts_command(tokens[i])), len(tokens) - 1]
    found, lost = Salvage([], set()), set[str]()
    for start, end in pairwise(cuts):
        piece = tokens[start:end]
        goes_on = bool(piece) and piece[-1].kind == ";"  # Into a `let`, in the first column.
        is_sound = not goes_on and lost.isdisjoint(_words(piece))
        if is_sound and (commands := parse_commands([*piece, tokens[-1]])) is not None:
            found.commands.extend(commands)
        elif any(token.kind == "import" for token in piece):
            break
        else:
            found.doubtful.update(_words(piece))
            lost.update(_declared(piece))
    return found


def _words(tokens: Sequence[Token]) -> Iterator[str]:
    for token in tokens:
        if token.kind == "COMMAND":
            yield token.value.partition("#")[2]
        if token.kind in ("NAME", "CONSTRUCTOR", "COMMAND", "INFIX", "PREFIX", "*", "-", "@", "!"):
            yield token.value


def _declared(piece: Sequence[Token]) -> Iterator[str]:
    """Rather too many names than too few."""
    for position, token in enumerate(piece):
        if token.kind in ("type", "operation", "effect"):
            yield from _words(piece[position:])
            return
        if token.kind in ("let", "rec", "and"):
            head = list(takewhile(lambda t: t.kind != "=", piece[position + 1 : position + 40]))
            is_function = len(head) > 1 and head[0].kind == "NAME" and head[1].kind != ","
            yield from _words(head[:1] if is_function else head)
