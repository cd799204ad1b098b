"""What a step does that someone watching would want to hear of."""

from collections.abc import Sequence

from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.semantics.rules import computations, models, pairs, processes
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import Panicking, Redex
from aeff_cli.semantics.state.spine import Handler, Interrupt, Signal, Spawning
from aeff_cli.semantics.state.store import Store, show_value
from aeff_cli.semantics.state.values import Location, Message
from aeff_cli.values.data import Panic, Value, from_list
from aeff_cli.values.naming import spelled, title_of


@record
class Event:
    """`span` is in the user's code wherever one of the user's calls led to it."""

    process: int
    span: Span


@record
class Sent(Event):
    """A signal, or a post to a channel, left its process."""

    message: Message


@record
class Triggered(Event):
    """An interrupt met a handler's pattern and guard, so that `handler` begins its body."""

    message: Message
    handler: t.InterruptHandler


@record
class Spawned(Event):
    """There is a new process for each of `names`, numbered on from `child`."""

    child: int
    names: Sequence[str | None]


@record
class Chose(Event):
    """A `oneOf` gave this item."""

    item: Value
    store: Store

    def shown(self) -> str:
        return show_value(self.item, self.store)


@record
class Witnessed(Event):
    """A `sometimes` was reached with true."""


@record
class Printed(Event):
    text: str


@record
class Exit(Event):
    """The process called `exitProcess`."""


@record
class PanicEvent(Event):
    """A panic that no `calm` caught."""

    panic: Panic


_EVENTFUL = frozenset(
    [
        processes.hoist,
        processes.fork,
        pairs.enqueue,
        pairs.branch,
        models.choose,
        models.sometimes,
        processes.panic,
        computations.trigger,
        computations.screen,
        computations.print_,
        computations.exit_,
    ]
)


def event_of(step: Step) -> Event | None:
    """What taking the step would emit."""
    if step.rule not in _EVENTFUL:
        return None
    number = step.process
    assert number
    match step.move.parts:
        case None, Signal(message):
            return Sent(number, message.span, message)
        case None, Spawning(_, _, span) as layer:
            names = [spelled(title_of(layer.term, env)) for env in layer.children]
            return Spawned(number, span, step.system.started + 1, names)
        case Interrupt(message), Handler(listener):
            code = listener.term.handler
            accepted = not code.guard and bind(code.payload, message.payload, {}) is not None
            return Triggered(number, listener.span, message, code) if accepted else None
    focus = step.system.process(number).focus
    if isinstance(focus, Panicking):
        return PanicEvent(number, focus.span, focus.panic)
    assert isinstance(focus, Redex)
    if step.rule is computations.screen:
        listener, _, message, holds = focus.frame.values
        return Triggered(number, listener.span, message, listener.term.handler) if holds else None
    if step.rule is computations.print_:
        return Printed(number, focus.frame.place(), focus.argument)
    if step.rule is models.choose:
        items = [*from_list(focus.argument)]
        place, store = focus.frame.place(), step.system.process(number).store
        return Chose(number, place, items[step.move.choice], store) if items else None
    if step.rule is models.sometimes:
        return Witnessed(number, focus.frame.place()) if focus.argument else None
    return Exit(number, focus.frame.place())


def read_or_written(step: Step) -> tuple[Location, Value]:
    """The reference and the value of a step by the rule `read` or `write`."""
    process = step.system.process_at(step.place)
    assert isinstance(process.focus, Redex)
    argument = process.focus.argument
    location, value = (
        argument if step.rule is computations.write else (argument, process.store[argument.index])
    )
    return location, value
