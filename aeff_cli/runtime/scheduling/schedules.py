"""The choices that the rules leave open: who moves next, for how long, and how late it hears.

Time is counted in calls, never in seconds, so a run is the same on every machine.
"""

from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Generic, Protocol, TypeVar

_WINDOW = 64  # A seed chooses among this many, from the front of the queue.


class Runnable(Protocol):
    id: int

    def is_busy(self) -> bool: ...


P = TypeVar("P", bound=Runnable)


class Schedule(Generic[P]):
    """The default: turns in order, interrupts heard at once, and short bodies left whole."""

    is_seeded = False
    has_slow_edges = False

    def __init__(self) -> None:
        self.queue: deque[P] = deque()

    @cached_property
    def _random(self) -> Callable[[], float]:
        return _generator(0)

    def below(self, bound: int) -> int:
        """What `oneOf` goes by. Taking turns is not fair: two choices in a loop could keep step."""
        return int(self._random() * bound)

    def next(self) -> P:
        return self.queue.popleft()

    def length(self, usual: int) -> int:
        return usual

    def delays(self, process: P) -> bool:
        """Whether an interrupt that could trigger a handler is not there yet."""
        return False

    def preempts(self) -> bool:
        """Whether the turn ends before a step that another thread could observe."""
        return False

    def is_slow(self) -> bool:
        """Whether signals take time on a new edge of the tree, or this one to one listener."""
        return False

    def load(self, waiting: int) -> int:
        """How many of the signals in a lane leave it in one turn. Few are left for long."""
        return 1 if waiting < _WINDOW else 1 + self.below(waiting)


class Watchful(Schedule[P]):
    """For monitors, which do all that they can before they hear the next signal."""

    def delays(self, process: P) -> bool:
        return process.is_busy()


class Uniform(Schedule[P]):
    """Every choice has a chance, so nobody starves. Each seed has its own leanings."""

    is_seeded = True

    def __init__(self, random: Callable[[], float]) -> None:
        super().__init__()
        self._random = random
        self._lateness = 0.8 * random()
        self._restlessness = 0.6 * random()
        self._slowness = 0.5 ** self.below(4)
        self.has_slow_edges = random() < 0.5

    def next(self) -> P:
        return self._take(self.below(min(len(self.queue), _WINDOW)))

    def length(self, usual: int) -> int:
        return 1 + (usual >> self.below(usual.bit_length()))

    def delays(self, process: P) -> bool:
        return self._random() < self._lateness

    def preempts(self) -> bool:
        return self._random() < self._restlessness

    def is_slow(self) -> bool:
        return self._random() < self._slowness

    def _take(self, position: int) -> P:
        queue = self.queue
        queue[0], queue[position] = queue[position], queue[0]
        return queue.popleft()


class Prioritised(Uniform[P]):
    """The process of the highest priority moves, and at a few points drops below all the others.

    That is PCT, from Burckhardt, Kothari, Musuvathi and Nagarakatte, *A Randomized Scheduler with
    Probabilistic Guarantees of Finding Bugs*. It holds a process back for far longer than chance
    would. The length of the run is not known, so each spell of priorities guesses it, and to be
    fair is followed by as many uniform turns.
    """

    def __init__(self, random: Callable[[], float]) -> None:
        super().__init__(random)
        self._begin_spell()

    def _begin_spell(self) -> None:
        self._spell = self._left = 16 << self.below(8)
        self._change_points = {self.below(self._spell) for _ in range(self.below(4))}
        self._priorities: dict[int, float] = {}
        self._last: P | None = None  # Who has the turn, until it comes to an observable step.

    def next(self) -> P:
        self._left -= 1
        if self._left < -self._spell:
            self._begin_spell()
        if self._left < 0:
            return super().next()
        queue, priorities = self.queue, self._priorities
        if queue[-1] is self._last and self._last.is_busy():  # It may well compute for ever.
            self._demote(self._last)
        window = range(min(len(queue), _WINDOW))
        for position in window:
            if queue[position].id not in priorities:
                priorities[queue[position].id] = self._random()
        self._last = chosen = self._take(max(window, key=lambda at: priorities[queue[at].id]))
        if self._left in self._change_points:
            self._demote(chosen)
        return chosen

    def length(self, usual: int) -> int:
        return super().length(usual) if self._left < 0 else max(usual, 1024)

    def preempts(self) -> bool:
        self._last = None
        return self._left >= 0 or super().preempts()

    def _demote(self, process: P) -> None:
        self._priorities[process.id] = self._left - self._spell - 1


def schedule(seed: int | None) -> Schedule[P]:
    if seed is None:
        return Schedule()
    random = _generator(seed)
    return Prioritised(random) if random() < 0.5 else Uniform(random)


def _generator(seed: int) -> Callable[[], float]:
    """Of a `Random`'s methods, only this one is promised to be the same in every Python."""
    from random import Random

    return Random(2 * seed if seed >= 0 else -2 * seed - 1).random
