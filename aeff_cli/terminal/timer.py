"""The chores that are done every so often, whatever the command is in the middle of."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from aeff_cli import cpython
from aeff_cli.terminal import memory

_SECONDS = 0.02  # Of processor time, so a process that waits is never woken.


@contextmanager
def ticking() -> Iterator[None]:
    """The timer stops with the block: its signal would kill a Python that is shutting down."""
    collector = cpython.Collector()
    if sys.platform == "win32":  # It has no such timer.
        yield
        return
    dropped, gauge = cpython.Dropped(), memory.gauge()

    def tick(_: int, frame: FrameType | None) -> None:
        """It runs between any two bytecodes, so it must take no lock: no import, and no stream."""
        dropped.raise_again(frame)
        collector.pace()
        if gauge:
            gauge.look()

    signal.signal(signal.SIGPROF, tick)
    signal.setitimer(signal.ITIMER_PROF, _SECONDS, _SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
