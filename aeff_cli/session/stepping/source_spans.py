"""Where in the user's source a redex is."""

from aeff_cli.diagnostics import Span
from aeff_cli.semantics.rules import clock
from aeff_cli.semantics.rules.processes import FlightRule
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import Panicking, Redex
from aeff_cli.semantics.state.spine import Awaiting, Handler, Interrupt, Signal, Spawning


def source_of(step: Step) -> Span | None:
    """A step in the library is placed at the user's call, and one that moves a message at its
    `send`. A few, such as a process leaving the tree, have no place."""
    if step.rule is clock.tick:
        return None
    if step.rule is clock.ring:
        return _own(step.system.alarms[step.move.depth].span)
    if isinstance(step.rule, FlightRule):
        return _place(step.system.node(step.place).flight[step.move.flight][-1])
    assert step.process
    parts = step.move.parts or (step.system.process(step.process).focus,)
    return next(filter(None, map(_place, reversed(parts))), None)


def _place(part: object) -> Span | None:
    match part:
        case Redex(frame) | Awaiting(_, Redex(frame)):
            return _own(frame.place())
        case Signal(message) | Interrupt(message):
            return _own(message.span)
        case Handler(listener):
            return _own(listener.span)
        case Panicking(span=span) | Spawning(span=span):
            return _own(span)
    return None


def _own(span: Span) -> Span | None:
    return None if span.source.library else span
