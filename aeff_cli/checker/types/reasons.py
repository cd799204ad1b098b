"""What the checker remembers of the source, so that an error can say why as well as what."""

from typing import Literal, NamedTuple

from aeff_cli.diagnostics import Span

Kind = Literal[
    # What ends a row of labels, or bounds an effect.
    "run",
    "spawn",
    "handler",
    "finally",
    "top-level",
    "interrupt",
    "declaration",
    "annotation",
    "inferred",
    "answer",
    "label parameter",
    # What else asks for a mobile type.
    "box",
    "boxed result",
    "payload",
    "primitive",
    # What else expects a type.
    "argument",
    "operand",
    "branch",
    "no else",
    "item",
    "constructor",
    "field",
    "condition",
    "scrutinee",
    "await",
    "unbox",
    "continue",
]


class Reason(NamedTuple):
    """The construct at `span` that makes a demand, and the name that it concerns, if any."""

    kind: Kind
    span: Span
    name: str = ""


# The calls that lead to a signal, a handler or a command, outermost first, and then its own place.
Trail = tuple[Span, ...]

# A long trail keeps this many steps at either end.
_ENDS = 4


def step(span: Span) -> Trail:
    """Library code leaves no steps, so that an error stays in the user's files."""
    return () if span.source.library else (span,)


def contains(outer: Span, inner: Span) -> bool:
    return outer.source is inner.source and outer.start <= inner.start and inner.end <= outer.end


def join(outer: Trail, inner: Trail) -> Trail:
    trail = outer + inner
    return trail if len(trail) <= 2 * _ENDS else trail[:_ENDS] + trail[-_ENDS:]
