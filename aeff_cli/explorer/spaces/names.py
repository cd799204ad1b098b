"""Names for processes and channels that do not depend on the order in which others were made.

Each is the first of those for its place in the source that is not in use, so a loop that makes
them and lets them go comes back to the same state.
"""

from collections.abc import Container, Hashable
from itertools import count

from aeff_cli.explorer.processes.states import Unsifted
from aeff_cli.frozen import record
from aeff_cli.semantics.state.contexts import Frame
from aeff_cli.semantics.state.values import ChannelName


@record
class Pid:
    """A `run` has its own number, and the spawned processes have higher ones."""

    number: int


class Names:
    def __init__(self, runs: int) -> None:
        self.runs = {number: Pid(number) for number in range(1, runs + 1)}
        self._last = runs
        self._pids: dict[Hashable, list[Pid]] = {}
        self._channels: dict[Hashable, ChannelName] = {}

    def process(self, child: Unsifted, used: Container[Pid]) -> Pid:
        pids = self._pids.setdefault((child.kind, child.process.name), [])
        for pid in pids:
            if pid not in used:
                return pid
        self._last += 1
        pids.append(Pid(self._last))
        return pids[-1]

    def channel(self, maker: Pid, frame: Frame, used: int) -> ChannelName:
        """`used` has a bit for the number of each channel."""
        for attempt in count():
            key = maker, frame.term, frame.place(), attempt
            if key not in self._channels:
                self._channels[key] = ChannelName(len(self._channels), 0, frame.term.span)
            if not used >> self._channels[key].number & 1:
                break
        return self._channels[key]

    def next_channel(self, frame: Frame, used: int) -> ChannelName:
        """For a program that compares channels: one that comes after all that are in use."""
        number = used.bit_length()
        return self._channels.setdefault(number, ChannelName(number, 0, frame.term.span))
