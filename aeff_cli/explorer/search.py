"""A breadth-first search of the states that a program can reach."""

from array import array
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias

from aeff_cli.diagnostics import Span
from aeff_cli.explorer.reduction.assumptions import Habits, Surprise
from aeff_cli.explorer.reduction.graph import Reduced, Stop, Unreduced
from aeff_cli.explorer.state_size import weight
from aeff_cli.semantics.events import PanicEvent, event_of
from aeff_cli.semantics.rules import processes
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.status import summary
from aeff_cli.semantics.state.system import System
from aeff_cli.values.engine import State, Summary

DEFAULT_MAX_STATES = 200_000

# Steps that are put off while a process computes are taken after this many states in a row, so
# that one that counts for ever does not hide what the others can do.
_PATIENCE = 1000

Outcome: TypeAlias = tuple[tuple[State, str | None], ...]

# Given a position and the steps from there, it gives the next position, or None to go no further.
Guide: TypeAlias = Callable[[int, Sequence[Step]], int | None]


def outcome_of(summary: Summary) -> Outcome:
    return tuple([(each.state, each.value) for each in summary.processes])


class Ending(NamedTuple):
    """The first state found to end in some way, and the choice that panics, if one does."""

    state: int
    summary: Summary
    panic: PanicEvent | None = None
    choice: int | None = None


class _Waiting(NamedTuple):
    state: int
    position: int  # The guide's.
    put_off: int  # For how many states in a row some steps have been.
    stop: Stop


class _Full(Exception):
    """There is no room for another state."""


class Search:
    """With a `guide`, it keeps to the schedules that the guide lets through."""

    def __init__(
        self,
        system: System,
        reduced: bool = True,
        max_states: int = DEFAULT_MAX_STATES,
        guide: Guide | None = None,
    ) -> None:
        self._system = system
        self._guide = guide
        self.max_states = max_states
        self._kind = Reduced if reduced else Unreduced
        self._habits = Habits()
        self._begin()

    def _begin(self) -> None:
        self._space = self._kind(self._system, self._habits)
        self._numbers: dict[Hashable, int] = {}
        self._origins: list[tuple[int, int]] = []  # The state before each, and the choice there.
        self._successors: dict[int, array[int]] = {}
        self._ends: list[int] = []
        self._frontier: deque[_Waiting] = deque()
        self._heirs: dict[int, int] = {}  # The later state that each has left some steps to.
        self._impatient = False
        self._weight = 0
        self.complete = False
        self.outcomes: dict[Outcome, Ending] = {}
        self.blocked: Ending | None = None  # The first outcome in which a `run` is.
        self.panics: dict[tuple[str, Span], Ending] = {}

    @property
    def states(self) -> int:
        return len(self._origins)

    @property
    def is_full(self) -> bool:
        return self._weight >= self.max_states

    def run(self, enough: Callable[[], bool] = lambda: False) -> None:
        """Until every state is visited, `max_states` are, or `enough` says so after one."""
        while True:
            try:
                return self._explore(enough)
            except _Full:
                return None
            except Surprise:
                self._begin()

    def _explore(self, enough: Callable[[], bool]) -> None:
        self._reach(self._system, None, (-1, 0), 0, 0)
        while self._frontier:
            self._expand(self._frontier.popleft())
            if enough() and self._frontier:
                return
        self.complete = True

    def _expand(self, waiting: _Waiting) -> None:
        state, position, put_off, stop = waiting
        tiers = [tier for tier in self._space.choices(stop) if tier]
        if not tiers:
            ending = Ending(state, summary(stop.system))
            self.outcomes.setdefault(outcome := outcome_of(ending.summary), ending)
            if not self.blocked and ("blocked", None) in outcome:
                self.blocked = ending
            self._ends.append(state)
        successors = self._successors[state] = array("l")
        put_off = put_off + 1 if len(tiers) > 1 else 0
        self._impatient |= put_off > min(_PATIENCE, self.max_states // 4)
        starts = [*accumulate(map(len, tiers))]
        for choice, step in enumerate(chain(*tiers)):
            if choice in starts and not self._impatient and self._defer(state, successors):
                break
            if step and step.rule is processes.panic:
                if not self._guide or self._guide(position, [step]) is not None:
                    self._panic(state, choice, step)
                continue
            successor = self._reach(stop.system, step, (state, choice), position, put_off)
            if successor is not None:
                successors.append(successor)

    def _defer(self, state: int, successors: Sequence[int]) -> bool:
        """Leaves the other steps of a state to a later one, unless each would hand them back.

        So a cycle cannot ignore a step: every state leads to one whose steps are all tried.
        """
        for successor in successors:
            passed = [state]
            while successor in self._heirs:
                passed.append(successor)
                successor = self._heirs[successor]
            if successor != state:
                self._heirs.update(dict.fromkeys(passed, successor))
                return True
        return False

    def _panic(self, state: int, choice: int, step: Step) -> None:
        event = event_of(step)
        assert isinstance(event, PanicEvent)
        if (where := (event.panic.code, event.span)) not in self.panics:
            self.panics[where] = Ending(state, summary(step.take()), event, choice)
        self._ends.append(state)

    def _reach(
        self,
        system: System,
        step: Step | None,
        origin: tuple[int, int],
        position: int,
        put_off: int,
    ) -> int | None:
        """The number of the state that the step leads to, unless the guide turns it away."""
        log: list[Step] | None = [] if self._guide else None
        stop = self._space.settle(self._space.take(step, log) if step else system, log)
        if (further := self._guide(position, log) if self._guide and log else position) is None:
            return None
        if (key := (stop.key, stop.busy, further)) not in self._numbers:
            if self.is_full:
                raise _Full
            self._weight += weight(stop.system)
            self._frontier.append(_Waiting(self.states, further, put_off, stop))
            self._numbers[key] = self.states
            self._origins.append(origin)
        return self._numbers[key]

    def abandon(self) -> None:
        """Frees what only going on would need. What was found can still be asked for."""
        self._frontier.clear()
        self._numbers.clear()
        self._space = self._kind(self._system, self._habits)

    def schedule(self, ending: Ending) -> Iterator[Step]:
        """Every step from the start to that ending."""
        state, choices = ending.state, [] if ending.choice is None else [ending.choice]
        while state:
            state, choice = self._origins[state]
            choices.append(choice)
        log: list[Step] = []
        stop = self._space.settle(self._system, log)
        for choice in reversed(choices):
            yield from log
            step = [*chain(*self._space.choices(stop))][choice]
            log = [step] if step else []
            if not step or step.rule is not processes.panic:
                stop = self._space.settle(step.take() if step else stop.system, log)
        yield from log

    @property
    def endless(self) -> bool:
        """Whether some schedule that was tried goes round in a circle."""
        left = {state: len(successors) for state, successors in self._successors.items()}
        finite = [state for state in range(self.states) if not left.get(state)]
        predecessors = self._predecessors()
        for state in finite:  # It grows meanwhile.
            for earlier in predecessors[state]:
                left[earlier] -= 1
                if not left[earlier]:
                    finite.append(earlier)
        return len(finite) < self.states

    @property
    def trapped(self) -> bool:
        """Whether the search was complete and found a state from which no schedule ends."""
        predecessors, can_end = self._predecessors(), set(self._ends)
        pending = list(self._ends)
        while pending:
            for earlier in predecessors[pending.pop()]:
                if earlier not in can_end:
                    can_end.add(earlier)
                    pending.append(earlier)
        return self.complete and len(can_end) < self.states

    def _predecessors(self) -> list[list[int]]:
        predecessors: list[list[int]] = [[] for _ in range(self.states)]
        for state, successors in self._successors.items():
            for successor in successors:
                predecessors[successor].append(state)
        return predecessors
