"""Breaks text into lines, after Wadler's *A Prettier Printer*.

A group stays on one line if it fits there. Otherwise each `LINE` directly in it is a new line.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from aeff_cli.frozen import record


@record
class Line:
    """A place to break, which is `flat` when it is not broken."""

    flat: str


@record
class Group:
    """`size` is its length on one line. The lines that it breaks into are `indent` further in."""

    parts: tuple["Doc", ...]
    size: int
    indent: int = 0
    separate: bool = True  # Whether it decides for itself, or breaks with the group around it.


class _Mark:
    """The start or the end of the marked part."""


Doc: TypeAlias = str | Line | Group | _Mark

LINE = Line(" ")
_MARK = _Mark()


class Laid(NamedTuple):
    """`text[start:end]` is the marked part."""

    text: str
    start: int
    end: int


def group(*parts: Doc, indent: int = 0) -> Group:
    return Group(parts, _size(parts), indent)


def concat(*parts: Doc, indent: int = 0) -> Group:
    return Group(parts, _size(parts), indent, separate=False)


def hang(head: Doc, *rest: Doc) -> Group:
    """`head`, and then the rest beside it or under it."""
    return group(head, concat(LINE, *rest, indent=2))


def join(separator: Doc, parts: Iterable[Doc]) -> Group:
    return concat(*[doc for part in parts for doc in (separator, part)][1:])


def marked(doc: Doc) -> Group:
    return concat(_MARK, doc, _MARK)


def _size(parts: tuple[Doc, ...]) -> int:
    size = 0
    for part in parts:
        if isinstance(part, Group):
            size += part.size
        elif not isinstance(part, _Mark):
            size += len(part if isinstance(part, str) else part.flat)
    return size


def lay_out(doc: Doc, width: int | None) -> Laid:
    pieces: list[str] = []
    marks: list[int] = []
    offset = line_start = 0
    pending: list[tuple[Doc, int, bool]] = [(doc, 0, width is None)]
    while pending:
        doc, indent, flat = pending.pop()
        match doc:
            case Group(parts, size, further, separate):
                if separate and not flat and width is not None:
                    flat = _fits(width - (offset - line_start) - size, pending)
                pending += [(part, indent + further, flat) for part in reversed(parts)]
                continue
            case _Mark():
                marks.append(offset)
                continue
            case Line(text) if not flat and width is not None:
                # Deep nesting stops moving right half way, so that some room is always left.
                text, line_start = "\n" + " " * min(indent, width // 2), offset + 1
            case Line(text) | str(text):
                pass
        pieces.append(text)
        offset += len(text)
    return Laid("".join(pieces), *(marks[:2] or (0, 0)))


def _fits(room: int, pending: list[tuple[Doc, int, bool]]) -> bool:
    """Whether there is room too for what has to follow on the same line."""
    for follower, _, _ in reversed(pending):
        rest = [follower]
        while rest and room >= 0:
            match rest.pop():
                case Line():
                    return True
                case Group(parts):
                    rest += reversed(parts)
                case str(text):
                    room -= len(text)
        if room < 0:
            return False
    return room >= 0
