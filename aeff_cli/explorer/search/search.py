"""The way in to the search, and its limits."""

from collections.abc import Iterator, Sequence

from aeff_cli.explorer.processes.states import main_focus
from aeff_cli.explorer.search.exploration import Exploration
from aeff_cli.explorer.search.findings import Demands, Fault
from aeff_cli.explorer.spaces.space import Input
from aeff_cli.semantics.state.contexts import Returned
from aeff_cli.semantics.state.system import System

DEFAULT_MAX_STATES = 500_000

# A state can stand for any amount of computing, so the work has a limit too. By default either
# is reached in about a minute.
_DEFAULT_WORK = 2_500_000
_LEAST_WORK = 20_000
_WORK_PER_STATE = 200
_WORK_PER_FURTHER_STATE = 50

# A fault settles the verdict. This much more work lets a small search list all that there is.
_AFTER_FAULT = 15_000


def work_allowed(max_states: int) -> int:
    further = _WORK_PER_FURTHER_STATE * max(0, max_states - DEFAULT_MAX_STATES)
    return max(_LEAST_WORK, min(_WORK_PER_STATE * max_states, _DEFAULT_WORK)) + further


class Search:
    """It can be asked what it has found at any time, after a Ctrl-C too."""

    def __init__(
        self,
        system: System,
        max_states: int = DEFAULT_MAX_STATES,
        demands: Demands = Demands(),  # noqa: B008
        feed: Sequence[Input] = (),
        max_work: int | None = None,
    ) -> None:
        self.max_states = max_states
        self._max_work = max_work or work_allowed(max_states)
        self.is_full = False
        self._exploration = Exploration(system, feed, demands, max_states)
        self.findings = self._exploration.findings

    def run(self, thorough: bool = False) -> Iterator[None]:
        """It pauses often, until it is complete or full. If `thorough`, no fault ends it."""
        exploration, allowed = self._exploration, self._max_work
        last: int | None = None
        for _ in exploration.run():
            if exploration.is_complete:
                return
            if exploration.worst and last is None and not thorough:
                last = exploration.work + _AFTER_FAULT
            self.is_full = exploration.traversal.is_full or exploration.work > allowed
            if self.is_full or (last is not None and exploration.work > last):
                exploration.conclude()
                return
            yield

    def abandon(self) -> None:
        self._exploration.traversal.abandon()

    def has_returned(self, run: int) -> bool:
        """Whether the computation of that `run` has been seen to, on any schedule."""
        states = self._exploration.automata.states_of(run)
        return any(isinstance(main_focus(each.process), Returned) for each in states)

    @property
    def worst(self) -> Fault | None:
        return self._exploration.worst

    @property
    def complete(self) -> bool:
        return self._exploration.is_complete

    @property
    def states(self) -> int:
        return self._exploration.traversal.states

    @property
    def work(self) -> int:
        """In actions, or what takes as long."""
        return self._exploration.work

    @property
    def depth(self) -> int:
        return self._exploration.traversal.depth

    @property
    def endless(self) -> bool:
        """Whether some schedule that was tried goes round in a circle."""
        return self._exploration.traversal.is_endless

    @property
    def trapped(self) -> bool:
        """Whether the search was complete and found a state from which no schedule ends."""
        return self.complete and self._exploration.traversal.is_trapped
