"""The choices that the rules leave open: who moves next, for how long, and how late it hears.

Time is counted in calls, never in seconds, so a run is the same on every machine.
"""

from collections import deque
from collections.abc import Callable
from functools import cached_property
from itertools import count, islice
from typing import Generic, Protocol, TypeVar

_WINDOW = 64  # A seed chooses among this many, from the front of the queue.
_WHOLE_TURN = 256  # Under priorities, a turn is meant to last until an observable step.
_LONGEST_WAIT = 2048  # The turns after which even the lowest draw is made again.


class Runnable(Protocol):
    id: int

    def is_busy(self) -> bool: ...


P = TypeVar("P", bound=Runnable)


class Schedule(Generic[P]):
    """The default: turns in order, interrupts heard at once, and short bodies left whole."""

    is_plain = True  # If so, the scheduler saves itself the questions that come at each turn.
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


class MonitorSchedule(Schedule[P]):
    """For monitors, which do all that they can before they hear the next signal."""

    is_plain = False

    def delays(self, process: P) -> bool:
        return process.is_busy()


class Uniform(Schedule[P]):
    """Every choice has a chance, so nobody starves. Each seed has its own leanings."""

    is_plain = False
    is_seeded = True

    def __init__(self, random: Callable[[], float]) -> None:
        super().__init__()
        self._random = random
        self._lateness = max(0.0, 1.2 * random() - 0.4)
        self._restlessness = 0.6 * random()
        self._window = _WINDOW if self.below(3) else 2  # Some bugs need all to keep step.
        self._slowness = 0.5 ** self.below(4)
        self.has_slow_edges = random() < 0.75

    def next(self) -> P:
        return self._take(self.below(min(len(self.queue), self._window)))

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


class Lottery(Uniform[P]):
    """Each step that others could observe draws a priority, and the highest is taken.

    A low draw keeps its process waiting while the others draw again, so long delays are common.
    """

    def __init__(self, random: Callable[[], float]) -> None:
        super().__init__(random)
        self._priorities: dict[int, float] = {}
        self._turns = count()

    def next(self) -> P:
        if next(self._turns) % _LONGEST_WAIT == 0:
            self._priorities.clear()
        chosen = self._highest()
        del self._priorities[chosen.id]
        return chosen

    def length(self, usual: int) -> int:
        return _WHOLE_TURN

    def preempts(self) -> bool:
        return True

    def _highest(self) -> P:
        priorities, ids = self._priorities, [each.id for each in islice(self.queue, _WINDOW)]
        for id in ids:
            if id not in priorities:
                priorities[id] = self._random()
        return self._take(ids.index(max(ids, key=priorities.__getitem__)))


class Prioritised(Lottery[P]):
    """Each process keeps its priority, but at a few points the one that moves drops below all.

    That is PCT, from Burckhardt, Kothari, Musuvathi and Nagarakatte, *A Randomized Scheduler with
    Probabilistic Guarantees of Finding Bugs*. The length of the run is not known, so each spell of
    priorities guesses it, and to be fair is followed by as many uniform turns.
    """

    def __init__(self, random: Callable[[], float]) -> None:
        super().__init__(random)
        self._begin_spell()

    def _begin_spell(self) -> None:
        self._spell = self._left = 32 << self.below(7)
        self._change_points = {self.below(self._spell) for _ in range(self.below(4))}
        self._priorities.clear()
        self._last: P | None = None  # Who has the turn, until it comes to an observable step.

    def next(self) -> P:
        self._left -= 1
        if self._left < -self._spell:
            self._begin_spell()
        if self._left < 0:
            return Uniform.next(self)
        if self.queue[-1] is self._last and self._last.is_busy():  # It may well compute for ever.
            self._demote(self._last)
        self._last = chosen = self._highest()
        if self._left in self._change_points:
            self._demote(chosen)
        return chosen

    def length(self, usual: int) -> int:
        return Uniform.length(self, usual) if self._left < 0 else super().length(usual)

    def preempts(self) -> bool:
        self._last = None
        return self._left >= 0 or Uniform.preempts(self)

    def _demote(self, process: P) -> None:
        self._priorities[process.id] = self._left - self._spell - 1


def schedule(seed: int | None) -> Schedule[P]:
    if seed is None:
        return Schedule()
    random = _generator(seed)
    kinds: list[type[Uniform[P]]] = [Uniform, Lottery, Prioritised]
    return kinds[int(len(kinds) * random())](random)


def _generator(seed: int) -> Callable[[], float]:
    """Of a `Random`'s methods, only this one is promised to be the same in every Python."""
    from random import Random

    return Random(2 * seed if seed >= 0 else -2 * seed - 1).random
