"""What a schedule's processes did to each other, without the steps in between."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.explorer.stories.schedules import Moment
from aeff_cli.semantics.events import (
    Chose,
    Exit,
    PanicEvent,
    Sent,
    Spawned,
    Triggered,
    event_of,
    read_or_written,
)
from aeff_cli.semantics.rules import clock, computations
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import Redex
from aeff_cli.semantics.state.spine import Body, Handler, Process, Spawning
from aeff_cli.semantics.state.store import Snapshot, show_value
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import (
    CLOCK,
    Location,
    Message,
    PromiseName,
    Target,
    target_name,
)
from aeff_cli.values.printing import show_atom
from aeff_cli.wording import time_text

Kind = Literal[
    "send", "trigger", "spawn", "choose", "read", "write", "exit", "panic", "clock", "input"
]


class Deed(NamedTuple):
    """`own` says that the user wrote the very code that did it, rather than a call to the library.

    `detail` gives the message, the value, the first new process's number, the reason for a panic,
    or the time. It is put off because a value can be large, and most deeds are never told.
    """

    kind: Kind
    process: int
    span: Span
    own: bool
    detail: Callable[[], str]
    message: Message | None = None
    handler: Handler | None = None  # The one that is triggered, and its process, as they stood.
    owner: Process | None = None
    children: range = range(0)
    location: Location | None = None
    thread: PromiseName | None = None  # The promise of the body that uses it, if a body does.


def deed_of(moment: Moment) -> Deed | None:
    if isinstance(moment, Message):
        return Deed("input", CLOCK, moment.span, False, lambda: as_written(moment), moment)
    if moment.rule is computations.read or moment.rule is computations.write:
        return _use_of_reference(moment)
    if moment.rule is clock.tick:
        time = moment.system.now + moment.move.depth
        return Deed("clock", CLOCK, BUILT_IN, False, lambda: time_text(time))
    match event := event_of(moment):
        case Sent(process, span, message):
            own = isinstance(message.target, Operation) and _is_own(message.target.span)
            return Deed("send", process, span, own, lambda: as_written(message), message)
        case Triggered(process, span, message, code):
            deed = Deed("trigger", process, span, _is_own(code.span), lambda: as_written(message))
            owner = moment.system.process(process)
            return deed._replace(message=message, handler=_triggered(moment), owner=owner)
        case Spawned(process, span, child, names):
            layer = moment.move.parts[1]
            assert isinstance(layer, Spawning)
            own, children = _is_own(layer.term.span), range(child, child + len(names))
            return Deed("spawn", process, span, own, lambda: str(child), children=children)
        case Chose(process, span):
            focus = moment.system.process(process).focus
            own = isinstance(focus, Redex) and _is_own(focus.frame.term.span)
            return Deed("choose", process, span, own, event.shown)
        case Exit(process, span):
            return Deed("exit", process, span, False, lambda: "")
        case PanicEvent(process, span, panic):
            return Deed("panic", process, span, True, lambda: panic.message)
    return None


def without_private_work(deeds: list[Deed]) -> list[Deed]:
    """Of the reads and writes, those at places that use a reference which a body shares."""
    threads: dict[Location, set[PromiseName | None]] = {}
    for deed in deeds:
        if deed.location:
            threads.setdefault(deed.location, set()).add(deed.thread)
    shared = {_start(d.span) for d in deeds if d.location and len(threads[d.location]) > 1}
    return [deed for deed in deeds if not deed.location or _start(deed.span) in shared]


def deeds_of(moments: Iterable[Moment]) -> list[Deed]:
    return without_private_work([*filter(None, map(deed_of, moments))])


def as_written(message: Message, name: Callable[[Target], str] = target_name) -> str:
    return f"{name(message.target)} {show_atom(Snapshot(Table()).of(message.payload))}"


def _start(span: Span) -> Span:
    """A trace has only where a span starts."""
    return span._replace(end=span.start)


def _triggered(step: Step) -> Handler:
    """By the trigger itself, or by the step after it that finds its guard true."""
    if step.move.parts and isinstance(handler := step.move.parts[1], Handler):
        return handler
    assert step.process
    focus = step.system.process(step.process).focus
    assert isinstance(focus, Redex)
    listener, state, *_ = focus.frame.values
    return Handler(listener, state, PromiseName(0))


def _use_of_reference(step: Step) -> Deed:
    assert step.process
    process = step.system.process(step.process)
    assert isinstance(process.focus, Redex)
    frame, store, reads = process.focus.frame, process.store, step.rule is computations.read
    location, value = read_or_written(step)
    bodies = [layer.promise for layer in process.spine if isinstance(layer, Body)]
    return Deed(
        "read" if reads else "write",
        process.number,
        frame.place(),
        _is_own(frame.term.span),
        lambda: show_value(value, store),
        location=location,
        thread=bodies[-1] if bodies else None,
    )


def _is_own(span: Span) -> bool:
    return not span.source.library
