"""Breaks text into lines, after Wadler's *A Prettier Printer*.

A group stays on one line if it fits there. Otherwise each `LINE` directly in it is a new line.
Each group is measured as it is made, so the time to lay a document out is in proportion to it.
"""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import Literal, NamedTuple, TypeAlias

from aeff_cli.frozen import record

# The size of what cannot be on one line.
UNBOUNDED = 1 << 30


class Control(Enum):
    SPACE = auto()  # Several are one, and there is none at either end of a line.
    LINE = auto()  # A space, or a new line.
    SOFT_LINE = auto()  # Nothing, or a new line.
    BREAK = auto()  # A new line, unless one has just begun. It breaks every group around it.
    BLANK = auto()  # The same, with an empty line before it.
    MARK = auto()  # A place whose offset is wanted.


SPACE, LINE, SOFT_LINE, BREAK, BLANK, MARK = Control


@record
class Text:
    """Text that counts as `size` characters, and may hold line ends of its own."""

    text: str
    size: int


@record
class IfBroken:
    """Text that is left out where the group around it is on one line."""

    text: str


# What an indent counts from: the enclosing group's, that of the line, or the column itself.
Anchor: TypeAlias = Literal["group", "line", "column"]


@record
class Group:
    """The lines that it breaks into are `indent` further in than its anchor."""

    parts: Sequence["Doc"]
    size: int  # On one line.
    reach: int | None  # How far it goes before its first place to break, if it has one.
    indent: int
    anchor: Anchor
    separate: bool  # Whether it decides for itself, or breaks with the group around it.


Doc: TypeAlias = str | Text | IfBroken | Control | Group


class Layout(NamedTuple):
    text: str
    marks: Sequence[int]


def group(*parts: Doc, indent: int = 0, anchor: Anchor = "group", solid: int = 0) -> Group:
    """Up to the size `solid`, it would rather not be broken to make room for what precedes it."""
    size, reach = _measure(parts)
    return Group(parts, size, None if size <= solid else reach, indent, anchor, True)


def concat(*parts: Doc, indent: int = 0, anchor: Anchor = "group") -> Group:
    size, reach = _measure(parts)
    return Group(parts, size, reach, indent, anchor, False)


def hang(head: Doc, *rest: Doc) -> Group:
    """`head`, and then the rest beside it or under it."""
    return group(head, concat(LINE, *rest, indent=2))


def join(separator: Doc, parts: Iterable[Doc]) -> Group:
    return concat(*[doc for part in parts for doc in (separator, part)][1:])


def marked(doc: Doc) -> Group:
    return concat(MARK, doc, MARK)


def size_of(doc: Doc) -> int:
    return _measure([doc])[0]


def _measure(parts: Sequence[Doc]) -> tuple[int, int | None]:
    size, reach = 0, None
    for part in parts:
        if type(part) is str:
            size += len(part)
        elif isinstance(part, Group):
            if reach is None and part.reach is not None:
                reach = size + part.reach
            size += part.size
        elif part is SPACE:
            size += 1
        elif isinstance(part, Text):
            size += part.size
        elif isinstance(part, Control) and part is not MARK:
            reach = size if reach is None else reach
            size += 1 if part is LINE else 0 if part is SOFT_LINE else UNBOUNDED
    return size, reach


def lay_out(doc: Doc, width: int | None) -> Layout:
    """Without a `width`, no group is broken."""
    page = _Page(width or UNBOUNDED)
    # Each with its indent, whether its group is flat, and how much has to follow it on its line.
    pending: list[tuple[Doc, int, bool, int]] = [(doc, 0, width is None, 0)]
    while pending:
        doc, indent, flat, following = pending.pop()
        if isinstance(doc, str):
            page.write(doc)
        elif isinstance(doc, Group):
            if flat or (doc.separate and page.column + doc.size + following <= page.width):
                pending += [(part, indent, True, 0) for part in reversed(doc.parts)]
                continue
            if doc.anchor != "group":
                indent = page.column if doc.anchor == "column" else max(indent, page.indent)
            for part in reversed(doc.parts):
                pending.append((part, indent + doc.indent, False, following))
                size, reach = _measure([part])
                following = following + size if reach is None else reach
        elif isinstance(doc, Text):
            page.write_lines(doc.text)
        elif isinstance(doc, IfBroken):
            page.write("" if flat else doc.text)
        else:
            page.obey(doc, indent, flat)
    return Layout("".join(page.pieces), page.marks)


class _Page:
    """White space is only owed until some text follows it."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.pieces: list[str] = []
        self.marks: list[int] = []
        self.indent = 0  # Of this line.
        self.column = 0
        self._offset = 0
        self._owed = ""  # A space, or one or two line ends.

    def obey(self, control: Control, indent: int, flat: bool) -> None:
        is_fresh = self._owed.startswith("\n")
        if control is SPACE or (control is LINE and flat):
            if not self._owed:
                self._owed = " "
                self.column += 1
        elif control is MARK:
            self._settle()
            self.marks.append(self._offset)
        elif control is LINE or (control is SOFT_LINE and not flat):
            self._new_line(indent)
        elif control is not SOFT_LINE:
            self._new_line(self.indent if is_fresh else indent)
            self._owed = "\n\n" if control is BLANK else self._owed

    def write(self, text: str) -> None:
        if text:
            if self._owed:
                self._settle()
            self.pieces.append(text)
            self._offset += len(text)
            self.column += len(text)

    def write_lines(self, text: str) -> None:
        self.write(text)
        if "\n" in text:
            self.column = len(text) - text.rindex("\n") - 1

    def _new_line(self, indent: int) -> None:
        # Deep nesting stops moving right half way, so that some room is always left.
        self.indent = self.column = min(indent, self.width // 2)
        self._owed = self._owed.strip(" ") or "\n"

    def _settle(self) -> None:
        if self._owed and self.pieces:
            space = " " if self._owed == " " else self._owed + " " * self.indent
            self.pieces.append(space)
            self._offset += len(space)
        self._owed = ""
