"""Sources, spans, and the one record in which every error and warning travels."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from aeff_cli.codes import Code
from aeff_cli.frozen import new_tuple, record


class Source:
    """A decoded text whose lines end in `\\n`. `library` marks the ones that ship with aeff.

    It begins at `first_line` of its file: a list of interrupts is read a line at a time.
    `module` is what its names need before them in the file that is being checked, if anything.
    """

    def __init__(self, name: str, text: str, library: bool = False, first_line: int = 1) -> None:
        self.name = name
        self.text = text
        self.library = library
        self.first_line = first_line
        self.module: str | None = None

    def revise(self, text: str) -> None:
        """For an editor. The spans before the first change keep their meaning."""
        self.text = text
        for derived in ("lines", "_line_starts"):
            vars(self).pop(derived, None)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of a character, both from 1."""
        index = bisect_right(self._line_starts, offset) - 1
        return self.first_line + index, offset - self._line_starts[index] + 1


class Span(NamedTuple):
    """The characters of `source` from `start` up to, but not including, `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    def to(self, last: "Span") -> "Span":
        """Most often it reaches that far already, and two nodes can share it."""
        end = last.end
        return self if end == self.end else new_tuple(Span, (self.source, self.start, end))

    @property
    def before(self) -> "Span":
        """The empty span where this one starts."""
        return Span(self.source, self.start, self.start)

    @property
    def after(self) -> "Span":
        return Span(self.source, self.end, self.end)

    def overlaps(self, other: "Span") -> bool:
        return self.source is other.source and self.start < other.end and other.start < self.end

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"


BUILT_IN = Span(Source("<built-in>", "", library=True), 0, 0)


class Edit(NamedTuple):
    """A repair that a tool can make: `text` goes in the place of `span`, which may be empty."""

    span: Span
    text: str

    def applied(self) -> str:
        """The whole source, repaired."""
        source, start, end = self.span
        return source.text[:start] + self.text + source.text[end:]


@record
class Note:
    """One more sentence of a diagnostic: a hint, or with a span, a second place.

    A hint that names one replacement carries it as `edit`, and the tests make that replacement.
    """

    message: str
    span: Span | None = None
    edit: Edit | None = None


def repair(hint: str, span: Span, text: str) -> Note:
    """A hint whose edit puts `text` in the place of `span`. A `{}` in the hint quotes that text."""
    quoted = text.strip()
    if len(quoted) > 60 or "\n" in quoted:
        words = quoted.split()
        quoted = f"{' '.join(words[:3])[:40]} … {words[-1][-12:]}"
    return Note(hint.replace("`{}`", f"`{quoted}`", 1), edit=Edit(span, text))


@record
class Diagnostic:
    """An error, a warning, or advice: a likely mistake that fails only a `--strict` check."""

    code: Code
    message: str
    span: Span | None
    notes: Sequence[Note] = ()
    severity: Literal["error", "warning", "advice"] = "error"

    @property
    def is_of_unknown_name(self) -> bool:
        return self.code.startswith("unknown")

    def with_notes(self, *more: Note) -> "Diagnostic":
        return Diagnostic(self.code, self.message, self.span, [*self.notes, *more], self.severity)


class Refused(Exception):
    """The program or an interrupt cannot be accepted, for these reasons."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        self.diagnostics = diagnostics


def errors(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]


def in_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Those of one file, from its top."""
    return sorted(diagnostics, key=lambda each: each.span.start if each.span else 0)
