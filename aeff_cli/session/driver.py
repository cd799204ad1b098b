"""Takes an engine through time and input, to the end of its run. It does no I/O of its own."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from aeff_cli.core.names import Operation
from aeff_cli.core.program import Interrupt
from aeff_cli.values.engine import Engine

# The `burst` for real time: the steps between two looks at the wall clock and the input.
BURST = 4096


def drive(
    engine: Engine,
    first: Sequence[Interrupt] = (),
    later: Iterable[Interrupt] = (),
    only: Operation | None = None,
) -> None:
    """In virtual time. Each of `later` is asked for when nothing can move, before the clock does.

    If they are `only` of one operation, they are left unread once no process can come to hear it.
    """
    engine.start(first)
    interrupts = iter(later)
    while _wants_input(engine, only) and (interrupt := next(interrupts, None)):
        while interrupt.time is not None and engine.now < interrupt.time:
            alarm = engine.next_alarm()
            engine.advance(interrupt.time if alarm is None else min(alarm, interrupt.time))
        engine.interrupt(interrupt)
    while (alarm := engine.next_alarm()) is not None:
        engine.advance(alarm)


class World(Protocol):
    """A wall clock in milliseconds, and interrupts that come when they will."""

    has_input: bool  # Whether more may come.

    def now(self) -> int: ...

    def wait(self, deadline: int | None, for_input: bool) -> Interrupt | None:
        """Until the deadline at the latest, or until an interrupt comes."""


def drive_in_real_time(
    engine: Engine, first: Sequence[Interrupt], world: World, only: Operation | None = None
) -> None:
    """The engine, which needs a `burst`, follows the wall clock, but stops it at each alarm.

    So the next alarm is set from the time at which the last was due, however late the host woke,
    and a ticker does not drift.
    """
    engine.start(first)
    began = world.now()
    held: Interrupt | None = None  # It has come, but its time may not have.
    while True:
        alarm = engine.next_alarm()
        reads = held is None and world.has_input and _wants_input(engine, only)
        stop = engine.now if engine.is_busy else _earliest(alarm, held.time if held else None)
        if stop is None and not reads:
            return
        held = world.wait(None if stop is None else began + stop, reads) or held
        time = _earliest(world.now() - began, alarm, held.time if held else None)
        engine.advance(max(time or 0, engine.now))
        if held and (held.time or 0) <= engine.now:
            engine.interrupt(held)
            held = None


def _wants_input(engine: Engine, only: Operation | None) -> bool:
    if only is None or engine.is_busy or engine.listens(only):
        return True
    return engine.next_alarm() is not None


def _earliest(*times: int | None) -> int | None:
    return min((time for time in times if time is not None), default=None)
