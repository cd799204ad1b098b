"""The wall clock and the input of `aeff run --real-time`."""

import time
from collections.abc import Iterable
from queue import Empty, Queue
from threading import Thread

from aeff_cli.core.program import Interrupt

# In milliseconds. An alarm can be further off than the system will wait, and on Windows a wait
# for a queue is deaf to Ctrl-C.
_LONGEST_WAIT = 500
_READ_AHEAD = 64


class RealWorld:
    """Fits `session.driver.World`. A thread reads, since no portable read has a time limit."""

    def __init__(self, interrupts: Iterable[Interrupt]) -> None:
        self.has_input = True
        self._arrived: Queue[Interrupt | Exception | None] = Queue(_READ_AHEAD)
        Thread(target=self._read, args=[interrupts], daemon=True).start()

    def now(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def wait(self, deadline: int | None, for_input: bool) -> Interrupt | None:
        left = _LONGEST_WAIT if deadline is None else deadline - self.now()
        seconds = max(0, min(left, _LONGEST_WAIT)) / 1000
        if not for_input:
            time.sleep(seconds)
            return None
        try:
            arrived = self._arrived.get(timeout=seconds)
        except Empty:
            return None
        if isinstance(arrived, Exception):
            raise arrived
        self.has_input = arrived is not None
        return arrived

    def _read(self, interrupts: Iterable[Interrupt]) -> None:
        try:
            for interrupt in interrupts:
                self._arrived.put(interrupt)
            self._arrived.put(None)
        except Exception as error:  # It is raised in its turn, where the run can report it.
            self._arrived.put(error)
