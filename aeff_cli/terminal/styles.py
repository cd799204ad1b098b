"""How a terminal shows each role that a piece of text can have."""

from collections.abc import Iterator

from aeff_cli.session.text import Line, Role
from aeff_cli.terminal.streams import Styled

_STYLES: dict[Role, str] = {
    "strong": "bold",
    "faint": "dim",
    "redex": "color(16) on color(222)",  # Both are fixed, so as to be read on any background.
    "source": "bold underline",
    "rule": "magenta",
    "next": "bold magenta",
    "returned": "green",
    "blocked": "yellow",
    "exited": "dim",
    "panicked": "red",
    "running": "cyan",
}


def styled(line: Line) -> list[Styled]:
    pieces: list[Styled] = []
    for text, role in line.pieces:
        pieces += _coloured(text) if role == "code" else [(text, _STYLES.get(role, ""))]
    return pieces


def _coloured(code: str) -> Iterator[Styled]:
    from aeff_cli.terminal.highlighting import PALETTE, AeffLexer  # `aeff run` shows no code.

    for _, token, word in AeffLexer().get_tokens_unprocessed(code):
        yield word, PALETTE.get(token) or PALETTE.get(token.parent or token) or ""
