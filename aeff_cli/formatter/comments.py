"""What lies between two tokens. Of its white space, only line ends and empty lines count."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aeff_cli.syntax.lexer import Token, comment_end

_EMPTY_LINE = re.compile(r"\n[^\S\n]*\n")


class Gap(NamedTuple):
    """A comment ends the line of the token before, has a line of its own, or precedes the next."""

    trailing: Sequence[str] = ()
    lines: Sequence[Sequence[str]] = ()  # The comments of each line between. One may have none.
    inline: Sequence[str] = ()


_NOTHING = Gap()


def read_gap(text: str) -> Gap:
    if "(*" not in text:
        return Gap(lines=[()]) if _EMPTY_LINE.search(text) else _NOTHING
    lines: list[list[str]] = [[]]
    for space, comment in _split(text):
        if "\n" in space:
            lines += [[], []] if _EMPTY_LINE.search(space) else [[]]
        if comment:
            lines[-1].append(comment)
    return Gap(lines[0] if len(lines) > 1 else (), lines[1:-1], lines[-1])


def shebang_of(text: str) -> str:
    return text.partition("\n")[0] if text.startswith("#!") else ""


def comments_of(tokens: Sequence[Token]) -> list[str]:
    text = tokens[-1].span.source.text
    found, position = [], len(shebang_of(text))
    for kind, _, (_, start, end) in tokens:
        # `|| run` is one token, whatever is between its words.
        gap = text[position : end if kind == "PARALLEL" else start]
        if "(*" in gap:
            found += [comment for _, comment in _split(gap) if comment]
        position = end
    return found


def _split(text: str) -> Iterator[tuple[str, str]]:
    """Each comment with what precedes it, and then what is left with no comment."""
    position = 0
    while (start := text.find("(*", position)) >= 0:
        end = comment_end(text, start)
        yield text[position:start], text[start:end]
        position = end
    yield text[position:], ""
