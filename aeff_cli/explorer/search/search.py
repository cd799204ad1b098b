"""The way in to the search, and how its work is shared out."""

from collections.abc import Iterator, Sequence

from aeff_cli.explorer.processes.states import main_focus
from aeff_cli.explorer.search.exploration import Exploration
from aeff_cli.explorer.search.findings import Demands, Fault
from aeff_cli.explorer.search.limits import DEFAULT_LIMITS, Limits
from aeff_cli.explorer.spaces.space import Input
from aeff_cli.semantics.state.contexts import Returned
from aeff_cli.semantics.state.system import System

# A fault settles the verdict. This much more work lets a small search list all that there is.
_AFTER_FAULT = 15_000
# Only a panic cannot be outranked. After any other fault, a search of few states has this much.
_AFTER_LESSER_FAULT, _FEW_STATES = 250_000, 1500

# The scout has a part of the work that goes on new transitions, which never ends if a process has
# infinitely many states, and a smaller part of all. It has more before the search gives up.
_SHARE_OF_NEW, _SHARE_OF_ALL, _SHARE_AT_LAST = 6, 60, 6
_LEAST_SCOUTING = 8000


class Search:
    """It can be asked what it has found at any time, after a Ctrl-C too."""

    def __init__(
        self,
        system: System,
        limits: Limits = DEFAULT_LIMITS,
        demands: Demands = Demands(),  # noqa: B008
        feed: Sequence[Input] = (),
    ) -> None:
        self.limits = limits
        self.is_full = False
        self._exploration = Exploration(system, feed, demands, limits.states)
        self.findings = self._exploration.findings
        # It has automata of its own, since what it taught the others would cost them a pass.
        self._scout = Exploration(system, feed, demands, limits.states)
        self._scouting = self._scout.scout()

    def run(self, thorough: bool = False) -> Iterator[None]:
        """It pauses often, until it is complete or full. If `thorough`, no fault ends it."""
        exploration = self._exploration
        worst, found = None, 0
        for _ in exploration.run():
            if exploration.is_complete:
                return
            work = exploration.work
            share = exploration.automata.work // _SHARE_OF_NEW + work // _SHARE_OF_ALL
            if share > self._scout.work + _LEAST_SCOUTING:
                yield from self._scout_until(share)
            if exploration.worst is not worst:
                worst, found = exploration.worst, work
            is_spent = self.limits.are_passed(work, exploration.effort)
            self.is_full = exploration.traversal.is_full or is_spent
            if self.is_full or (not thorough and self._is_settled(work - found)):
                exploration.conclude()
                yield from self._scout_until(_LEAST_SCOUTING + work // _SHARE_AT_LAST)
                return
            yield

    def _is_settled(self, since: int) -> bool:
        """Whether there is a fault, and enough work has gone on looking for a worse one."""
        if not self.worst:
            return False
        is_patient = self.worst.kind != "panic" and self.states < _FEW_STATES
        return since > (_AFTER_LESSER_FAULT if is_patient else _AFTER_FAULT)

    def _scout_until(self, work: int) -> Iterator[None]:
        if self.worst and self.worst.kind == "panic":
            return
        for _ in self._scouting:
            self._exploration.adopt(self._scout)
            if self._scout.work >= work:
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
