"""The source line of a span, to show beside a message."""

from typing import NamedTuple

from aeff_cli.diagnostics import Span
from aeff_cli.syntax.literals import without_controls

# Of a longer line, only this much is shown around the start of the span.
_BEFORE = 80
_AFTER = 100


class Excerpt(NamedTuple):
    """The first line of the span, in three parts."""

    before: str
    marked: str
    after: str


def excerpt(span: Span) -> Excerpt:
    number, column = span.source.position(span.start)
    line = span.source.lines[number - span.source.first_line]
    start = column - 1
    left, right = max(0, start - _BEFORE), min(len(line), start + _AFTER)
    end = min(right, start + span.end - span.start)
    return Excerpt(
        "…" * (left > 0) + _visible(line[left:start]),
        _visible(line[start:end]),
        _visible(line[end:right]).rstrip() + "…" * (right < len(line)),
    )


def _visible(text: str) -> str:
    return without_controls(text.replace("\t", "    "))
