"""How much each process has computed, since a limit on the work allows for each by itself."""

from aeff_cli.explorer.processes.states import Transition
from aeff_cli.explorer.spaces.names import Pid


class Effort:
    """A transition is charged once, to the first process that takes it."""

    def __init__(self) -> None:
        self.most = 0  # The steps of the rules that the busiest process has taken.
        self.computing = 0  # The work that all of them have spent on computing.
        self._total = 0
        self._steps: dict[Pid, int] = {}

    @property
    def parallelism(self) -> float:
        """How many processes as busy as the busiest would have done it all."""
        return self._total / self.most if self.most else 1

    def charge(self, pid: Pid, transition: Transition) -> None:
        steps = self._steps[pid] = self._steps.get(pid, 0) + transition.steps
        self._total += transition.steps
        self.most = max(self.most, steps)
        self.computing += transition.computing
