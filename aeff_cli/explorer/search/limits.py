"""When a search gives up. A state can stand for any amount of work, so that has a limit too.

Scripts rely on what a bound has been enough for: each process may compute for a hundred steps in
each state, and exchange a few messages.
"""

from typing import NamedTuple

from aeff_cli.explorer.spaces.effort import Effort

_STEPS_PER_STATE = 125  # Those hundred, and the rest of the way to the next call.
_WORK_PER_STATE = 200
_LEAST_STATES = 100
_MOST_SHARES = 32


class Limits(NamedTuple):
    """Until some process has taken more than `steps`, computing does not count as `work`."""

    states: int
    work: int
    steps: int = 0
    is_per_process: bool = False  # Whether `work` is for each of the processes that are busy.

    def are_passed(self, work: int, effort: Effort) -> bool:
        shares = min(effort.parallelism, _MOST_SHARES) if self.is_per_process else 1
        free = effort.computing if effort.most <= self.steps else 0
        return work - free > max(self.work * shares, _WORK_PER_STATE * _LEAST_STATES)

    @property
    def definitions(self) -> int:
        """The steps that the top-level definitions may take."""
        return max(self.steps, self.work, 1000 * _STEPS_PER_STATE)


# The states or the work are reached in about a minute. The steps take several.
DEFAULT_LIMITS = Limits(500_000, 2_500_000, 200_000 * _STEPS_PER_STATE)


def limits_for(max_states: int) -> Limits:
    return Limits(max_states, _WORK_PER_STATE * max_states, _STEPS_PER_STATE * max_states, True)
