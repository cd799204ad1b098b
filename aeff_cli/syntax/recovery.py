"""Finds, in a file with syntax errors, the commands that can be checked all the same.

The file is cut before each command word in the first column. A piece is unsound if it does not
parse, or if it mentions a name that an unsound piece before it may have been declaring. Whatever
else is wrong with such a piece may follow from the syntax errors, and is not reported.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from aeff_cli.diagnostics import Diagnostic, Refused, errors
from aeff_cli.syntax import surface
from aeff_cli.syntax.lexer import Token
from aeff_cli.syntax.parser import parse_commands, parse_tokens, starts_command


class Piece(NamedTuple):
    tokens: list[Token]  # The last is the file's `END`.
    commands: list[surface.Tree] | None
    is_sound: bool


class Recovery:
    def __init__(self, tokens: list[Token]) -> None:
        self.pieces: list[Piece] = []
        self._doubtful: set[str] = set()
        starts = [i for i in range(1, len(tokens)) if starts_command(tokens[i])]
        lost, has_lost_import = set[str](), False
        for start, end in pairwise([0, *starts, len(tokens) - 1]):
            piece = [*tokens[start:end], tokens[-1]]
            commands = parse_commands(piece)
            is_sound = not (commands is None or _goes_on(piece) or has_lost_import)
            is_sound = is_sound and lost.isdisjoint(_words(piece))
            self.pieces.append(Piece(piece, commands, is_sound))
            if not is_sound:
                has_lost_import |= any(token.kind == "import" for token in piece)
                self._doubtful.update(_words(piece))
                lost.update(_declared(piece))

    def syntax_errors(self) -> tuple[Diagnostic, ...]:
        """Those of the whole file, whose tail need not be parsed again.

        An unfinished piece can take the next for a local `let`, but the one after that stops it.
        """
        last = max(
            (
                i
                for i, piece in enumerate(self.pieces)
                if piece.commands is None or _goes_on(piece.tokens)
            ),
            default=len(self.pieces),
        )
        head = [token for piece in self.pieces[: last + 3] for token in piece.tokens[:-1]]
        try:
            parse_tokens([*head, self.pieces[-1].tokens[-1]])
        except Refused as refusal:
            return refusal.diagnostics
        return ()

    def sound_commands(self) -> list[surface.Tree]:
        return [each for piece in self.pieces if piece.is_sound for each in piece.commands or ()]

    def independent(self, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
        """The errors, but for each unknown name that an unsound piece has in it."""
        return [
            error
            for error in errors(diagnostics)
            if not (error.is_of_unknown_name and error.span and error.span.text in self._doubtful)
        ]


def _goes_on(piece: Sequence[Token]) -> bool:
    """Whether it ends in `;`, and so leads into a `let` in the first column."""
    return len(piece) > 1 and piece[-2].kind == ";"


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
