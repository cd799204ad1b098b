"""The choices that the rules leave open: who moves next, for how long, and how late it hears.

Time is counted in calls, never in seconds, so a run is the same on every machine.
"""

from collections import deque

from aeff_cli.runtime.scheduling.processes import Process


class RoundRobin:
    """The default: turns in order, interrupts heard at once, and short bodies left whole."""

    def __init__(self) -> None:
        self.queue: deque[Process] = deque()

    def next(self) -> Process:
        return self.queue.popleft()

    def length(self, usual: int) -> int:
        return usual

    def delays(self) -> bool:
        """Whether an interrupt that could trigger a handler is not there yet."""
        return False

    def preempts(self) -> bool:
        """Whether the turn ends before a step that another thread could observe."""
        return False


class Seeded(RoundRobin):
    """Every choice has a chance, so nobody starves. Each seed has its own leanings."""

    def __init__(self, seed: int) -> None:
        from random import Random

        super().__init__()
        # Of a `Random`'s methods, only this one is promised to be the same in every Python.
        self._random = Random(2 * seed if seed >= 0 else -2 * seed - 1).random
        self._lateness = 0.8 * self._random()
        self._restlessness = 0.6 * self._random()

    def next(self) -> Process:
        queue = self.queue
        chosen = int(self._random() * min(len(queue), 64))
        queue[0], queue[chosen] = queue[chosen], queue[0]
        return queue.popleft()

    def length(self, usual: int) -> int:
        return 1 + (usual >> int(self._random() * usual.bit_length()))

    def delays(self) -> bool:
        return self._random() < self._lateness

    def preempts(self) -> bool:
        return self._random() < self._restlessness
