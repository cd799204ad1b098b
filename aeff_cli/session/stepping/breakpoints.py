"""Where `:continue` stops: at a message that is sent or handled, or before a redex on a line."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Source, Span
from aeff_cli.semantics.events import Sent, Triggered
from aeff_cli.semantics.rules import computations
from aeff_cli.semantics.rules.processes import FlightRule
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import Redex
from aeff_cli.semantics.state.values import target_title
from aeff_cli.session.stepping.journal import Entry
from aeff_cli.session.stepping.source_spans import source_of
from aeff_cli.values.naming import channel_name

# The forms that are values, or become values without a step.
_INERT = (
    *(t.Constant, t.Local, t.Global, t.Primitive, t.OperationName, t.Label, t.Perform, t.Lambda),
    *(t.Tuple, t.Construct, t.Fulfilled, t.Box, t.Annotated),
)


class OnMessage(NamedTuple):
    """By the name of an operation or a channel, so that it outlasts `:reload`."""

    name: str

    def __str__(self) -> str:
        return f"when {self.name} is sent or handled"


class OnLine(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"at {self.file}:{self.line}"


Breakpoint: TypeAlias = OnMessage | OnLine


class Breakpoints:
    """Each keeps its number, whichever others are deleted."""

    def __init__(self) -> None:
        self.numbered: dict[int, Breakpoint] = {}
        self._count = 0

    def add(self, point: Breakpoint) -> int:
        if (number := self.number_of(point)) is None:
            number = self._count = self._count + 1
            self.numbered[number] = point
        return number

    def number_of(self, point: Breakpoint) -> int | None:
        return next((n for n, each in self.numbered.items() if each == point), None)


class Watch:
    """Looks out for breakpoints during one `:continue`, and gives the number of one that is hit.

    A line has many redexes. It is hit when a process comes to it, by a trigger too, or comes round
    to the same redex.
    """

    def __init__(self, breakpoints: Breakpoints) -> None:
        self._breakpoints = breakpoints
        self._has_lines = any(isinstance(each, OnLine) for each in breakpoints.numbered.values())
        self._visits: dict[int, tuple[int, object]] = {}  # By process: where, and how it came.

    def before(self, step: Step) -> int | None:
        if not (self._has_lines and (process := step.process) and _computes(step)):
            return None
        span = source_of(step)
        number = span and self._breakpoints.number_of(OnLine(span.source.name, span.line))
        if not number:
            self._visits.pop(process, None)
            return None
        redex = _identity(step)
        line, first = self._visits.get(process, (None, None))
        if line == number and first != redex and step.rule is not computations.trigger:
            return None
        self._visits[process] = number, redex
        return number

    def after(self, entry: Entry | None) -> int | None:
        if entry and isinstance(event := entry.what, Sent | Triggered):
            return self._breakpoints.number_of(OnMessage(target_title(event.message.target)))
        return None


def _computes(step: Step) -> bool:
    """The steps that only carry a message or a handler along have no line of their own."""
    if step.move.parts:
        return step.rule is computations.trigger
    return not isinstance(step.rule, FlightRule)


def _identity(step: Step) -> object:
    """The user's redex. One in the library is like no other, so a loop there hits only once."""
    assert step.process
    focus = step.system.process(step.process).focus
    if step.move.parts or not isinstance(focus, Redex):
        return step.rule, source_of(step)
    return object() if focus.frame.term.span.source.library else (step.rule, focus.frame.term)


def lines_with_redexes(declarations: Sequence[p.Declaration], source: Source) -> list[int]:
    steps = (each for each in _terms(declarations) if not isinstance(each, _INERT))
    return sorted({each.span.line for each in steps if each.span.source is source})


def channel_names(declarations: Sequence[p.Declaration]) -> set[str]:
    return {channel_name(span) for span in _channel_makers(declarations)}


def _channel_makers(declarations: Sequence[p.Declaration]) -> Iterator[Span]:
    for term in _terms(declarations):
        match term:
            case t.Apply(span, t.Primitive(_, "channel" | "alarm")):
                yield span


def _terms(declarations: Sequence[p.Declaration]) -> Iterator[t.Term]:
    return (node for node in p.nodes_of(declarations) if isinstance(node, t.Term))
