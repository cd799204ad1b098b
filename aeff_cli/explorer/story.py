"""A schedule told as what its processes did to each other, without the steps in between."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Span
from aeff_cli.explorer.reduction.abilities import Code, listens
from aeff_cli.semantics.events import Exit, PanicEvent, Sent, Spawned, Triggered, event_of
from aeff_cli.semantics.rules import computations, processes
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import Redex
from aeff_cli.semantics.state.spine import Body, Spawning
from aeff_cli.semantics.state.store import Snapshot, show_value
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import Location, Message, PromiseName, Target, target_name
from aeff_cli.values.printing import show_atom

Kind = Literal["send", "trigger", "spawn", "read", "write", "exit", "panic"]


class Access(NamedTuple):
    """`thread` is the promise of the handler's body that uses the reference, if one does."""

    location: Location
    thread: PromiseName | None


class Deed(NamedTuple):
    """`own` says that the user wrote the very code that did it, rather than a call to the library.

    `detail` gives the message, the value, the new process's number, or the reason for a panic. It
    is put off because a value can be large, and most deeds are never told.
    """

    kind: Kind
    process: int
    span: Span
    own: bool
    detail: Callable[[], str]
    access: Access | None = None
    missed: Message | None = None  # What a new process listens for, but its parent already had.


def story(schedule: Iterable[Step]) -> list[Deed]:
    """Of the reads and writes, it has those at places that use a reference which a body shares."""
    every = list(_with_what_children_missed(schedule))
    accesses = [(deed.span, deed.access) for deed in every if deed.access]
    threads: dict[Location, set[PromiseName | None]] = {}
    for _, (location, thread) in accesses:
        threads.setdefault(location, set()).add(thread)
    shared = {_start(span) for span, access in accesses if len(threads[access.location]) > 1}
    return [deed for deed in every if not deed.access or _start(deed.span) in shared]


def _with_what_children_missed(schedule: Iterable[Step]) -> Iterator[Deed]:
    delivered: dict[int | None, dict[Target, Message]] = {}
    code: Code | None = None
    for step in schedule:
        if step.rule is processes.deliver:
            message = step.system.node(step.place).flight[-1].message
            delivered.setdefault(step.process, {})[message.target] = message
        elif deed := _deed(step):
            if deed.kind == "spawn" and isinstance(child := step.move.parts[1], Spawning):
                code = code or Code(step.system.globals)
                heard = listens(code.of(child.term).abilities)
                earlier = delivered.get(step.process, {}).values()
                deed = deed._replace(
                    missed=next((m for m in earlier if heard & code.bit(m.target)), None)
                )
            yield deed


def _start(span: Span) -> Span:
    """A trace has only where a span starts."""
    return span._replace(end=span.start)


def deeds(schedule: Iterable[Step]) -> Iterator[Deed]:
    return filter(None, map(_deed, schedule))


def _deed(step: Step) -> Deed | None:
    if step.rule is computations.read or step.rule is computations.write:
        return _use_of_reference(step)
    match event_of(step):
        case Sent(process, span, message):
            own = isinstance(message.target, Operation) and _is_own(message.target.span)
            return Deed("send", process, span, own, lambda: as_written(message))
        case Triggered(process, span, message, handler):
            return Deed(
                "trigger", process, span, _is_own(handler.span), lambda: as_written(message)
            )
        case Spawned(process, span, child):
            layer = step.move.parts[1]
            assert isinstance(layer, Spawning)
            return Deed("spawn", process, span, _is_own(layer.term.span), lambda: str(child))
        case Exit(process, span):
            return Deed("exit", process, span, False, lambda: "")
        case PanicEvent(process, span, panic):
            return Deed("panic", process, span, True, lambda: panic.message)
    return None


def _use_of_reference(step: Step) -> Deed:
    assert step.process
    process = step.system.process(step.process)
    assert isinstance(process.focus, Redex)
    frame, store, reads = process.focus.frame, process.store, step.rule is computations.read
    argument = frame.values[1]
    location, value = (argument, store[argument.index]) if reads else argument
    bodies = [layer.promise for layer in process.spine if isinstance(layer, Body)]
    return Deed(
        "read" if reads else "write",
        process.number,
        frame.place(),
        _is_own(frame.term.span),
        lambda: show_value(value, store),
        Access(location, bodies[-1] if bodies else None),
    )


def _is_own(span: Span) -> bool:
    return not span.source.library


def as_written(message: Message) -> str:
    return f"{target_name(message.target)} {show_atom(Snapshot(Table()).of(message.payload))}"
