"""Lines for people to read. Each piece has a role, and a front end chooses how that looks."""

from collections.abc import Iterator
from typing import Literal, TypeAlias
from unicodedata import category, east_asian_width

from aeff_cli.values.engine import State

Role: TypeAlias = (
    Literal["plain", "strong", "faint", "code", "redex", "source", "rule", "next"] | State
)
Piece: TypeAlias = tuple[str, Role]


class Line:
    """A piece's text is never parsed, so it cannot be taken for markup."""

    __slots__ = ("pieces",)

    def __init__(self, *parts: "str | Piece | Line") -> None:
        self.pieces: list[Piece] = []
        for part in parts:
            if isinstance(part, Line):
                self.pieces += part.pieces
            else:
                self.pieces.append((part, "plain") if isinstance(part, str) else part)

    @property
    def plain(self) -> str:
        return "".join([text for text, _ in self.pieces])

    @property
    def width(self) -> int:
        return cells(self.plain)

    def rows(self) -> Iterator["Line"]:
        """Its parts between line ends. No indent is part of a redex."""
        row = Line()
        for text, role in self.pieces:
            first, *others = text.split("\n")
            row.pieces.append((first, role))
            for other in others:
                yield row
                rest = other.lstrip(" ")
                row = Line(other[: len(other) - len(rest)], (rest, role))
        yield row

    def cropped(self, width: int, ellipsis: str = "…") -> "Line":
        if self.width <= width:
            return self
        kept, room = Line(), width - len(ellipsis)
        for text, role in self.pieces:
            kept.pieces.append((part := _start_of(text, room), role))
            if part != text:
                break
            room -= cells(part)
        return Line(kept, faint(ellipsis))


def strong(text: str) -> Piece:
    return text, "strong"


def faint(text: str) -> Piece:
    return text, "faint"


def code(text: str) -> Piece:
    return text, "code"


def redex(text: str) -> Piece:
    """The brackets show where it is when there is no colour."""
    return f"«{text}»", "redex"


def marked(text: str, start: int, end: int) -> Line:
    """Code, with its redex if there is one."""
    if start == end:
        return Line(code(text))
    return Line(code(text[:start]), redex(text[start:end]), code(text[end:]))


def cells(text: str) -> int:
    """How many columns the text takes in a fixed-width font."""
    return len(text) if text.isascii() else sum(map(_cells, text))


def shortened(text: str, width: int) -> str:
    return Line(text).cropped(width).plain


def _cells(character: str) -> int:
    if category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if east_asian_width(character) in "WF" else 1


def _start_of(text: str, width: int) -> str:
    for position, character in enumerate(text):
        if (width := width - _cells(character)) < 0:
            return text[:position]
    return text
