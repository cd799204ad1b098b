"""What many states share: which processes there are, and who may yet hear whom.

A state is a flat tuple. Its first item is its view, and its second is its clock. Each process has a
*slot* there for its local state, and the next for its inbox. A set of processes, or of the queues
between them, is an integer with a bit for each position.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from aeff_cli.explorer.processes.may_analysis import Prospect, Speech
from aeff_cli.explorer.processes.messages import Letter
from aeff_cli.explorer.spaces.names import Pid

State: TypeAlias = tuple[Any, ...]
Draft: TypeAlias = list[Any]  # A state while an action changes it.

VIEW, CLOCK, FIRST_SLOT = 0, 1, 2
INBOX = 1  # From a slot.
_CROWD = 64


class Alarm(NamedTuple):
    left: int
    letter: Letter


class Clock(NamedTuple):
    """`now` is 0 unless something can depend on it. `fed` counts the lines of input so far."""

    now: int = 0
    fed: int = 0
    alarms: tuple[Alarm, ...] = ()  # The soonest first.


class Layout:
    """The process in each slot. The monitors have the first ones."""

    def __init__(self, pids: Mapping[int, Pid], monitors: int) -> None:
        self.pids = pids
        self.slots = tuple(pids)
        self.slot_of = {pid: slot for slot, pid in pids.items()}
        self.monitors, self.others = self.slots[:monitors], self.slots[monitors:]
        self.monitor_bits = sum(1 << slot for slot in self.monitors)
        self.views: dict[tuple[Prospect, ...], View] = {}

    @cached_property
    def beyond(self) -> dict[int, int]:
        """Whom each queue leads to."""
        return {slot + INBOX: 1 << slot for slot in self.pids}

    def shed(self) -> None:
        """For when the search leaves it. The tables of a crowd are too large to keep them all."""
        if len(self.slots) > _CROWD:
            for name in [*vars(self)]:
                if isinstance(getattr(type(self), name, None), cached_property):
                    delattr(self, name)

    def view(self, prospects: tuple[Prospect, ...]) -> "View":
        return self.views.get(prospects) or self.views.setdefault(prospects, View(self, prospects))


class View:
    __slots__ = ("analysis", "audience", "is_loud", "layout", "prospects")

    def __init__(self, layout: Layout, prospects: tuple[Prospect, ...]) -> None:
        self.layout = layout
        self.prospects = prospects
        self.audience = _Audiences(layout.slots, prospects)
        self.is_loud = any(prospect.is_loud for prospect in prospects)
        self.analysis: Any = None  # Whatever else the network has worked out from these.

    def reached_by(self, speech: Speech) -> int:
        """The processes that may accept some of these letters.

        An empty speech is asked too, since the audit checks only the answers that were given.
        """
        hearers = zip(self.layout.slots, self.prospects, strict=True)
        return sum([1 << slot for slot, prospect in hearers if speech.reaches(prospect.hearing)])


class _Audiences(dict[Letter, int]):
    """The processes that may ever accept each letter."""

    __slots__ = ("_prospects", "_slots")

    def __init__(self, slots: Sequence[int], prospects: Sequence[Prospect]) -> None:
        self._slots = slots
        self._prospects = prospects

    def __missing__(self, letter: Letter) -> int:
        hearers, bit = zip(self._slots, self._prospects, strict=True), letter.bit
        audience = sum([1 << slot for slot, each in hearers if each.hearing.any_of(bit)])
        self[letter] = audience
        return audience


def members(bits: int) -> Iterator[int]:
    while bits:
        bit = bits & -bits
        bits ^= bit
        yield bit.bit_length() - 1
