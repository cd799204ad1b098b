"""Signals that take time, so that a seeded run can hear two senders in two orders.

A log gives all signals one order, which stands for a network that takes no time. Here some of its
ways are *lanes* instead: queues that a courier empties when the schedule lets it. A signal is then
logged once for each audience, when it gets there. A monitor hears only the original.
"""

from collections import deque
from collections.abc import Callable
from typing import Protocol

from aeff_cli.runtime.scheduling.logs import Audience, Log
from aeff_cli.runtime.scheduling.processes import OUTSIDE, Process
from aeff_cli.runtime.scheduling.schedules import Schedule
from aeff_cli.values.data import Value

# Each adds to what every signal costs.
_MAX_SLOW_EDGES = 8
_MAX_SLOW_LISTENERS = 64


class Host(Protocol):
    schedule: Schedule[Process]
    number: int  # That of the next signal.

    def errand(self, body: Callable[[Value], Value], courier: int) -> None: ...

    def send(self, log: Log, payload: Value) -> Value: ...


class Lane:
    """Its courier is an errand of the scheduler's, and has an id below those of the processes."""

    __slots__ = ("courier", "host", "signals")

    def __init__(self, host: Host, courier: int) -> None:
        self.host = host
        self.courier = courier
        self.signals: deque[tuple[Log, Value]] = deque()

    def add(self, log: Log, payload: Value) -> None:
        if not self.signals:
            self.host.errand(self._carry, self.courier)
        self.signals.append((log, payload))

    def _carry(self, _: Value) -> Value:
        host, signals = self.host, self.signals
        for _ in range(host.schedule.load(len(signals))):
            host.send(*signals.popleft())
        if signals:
            host.errand(self._carry, self.courier)
        return ()


class Network(Protocol):
    def start(self, run: Process) -> None: ...

    def fork(self, parent: Process, child: Process) -> None: ...

    def route(self, sender: Process, log: Log, payload: Value) -> Audience | None:
        """Puts a signal into the lanes that it has to take, and says who hears it now."""


class Region:
    """It was cut out of `outer` when the next signal was to have the number `since`."""

    __slots__ = ("exits", "outer", "since")

    def __init__(self, outer: "Region | None" = None, since: int = 0) -> None:
        self.outer = outer
        self.since = since
        self.exits: dict[Region, Lane] = {}  # By the region to which each leads.

    def before(self, number: int) -> "Region":
        """Where a process that is here now was when that signal was logged."""
        region = self
        while region.outer and number < region.since:
            region = region.outer
        return region


class Tree:
    """The papers' tree of `||`, in which a few slow edges cut out regions.

    Only an edge above a `||` is worth slowing down: on the edge to a process, a delay is the same
    as that process hearing late.
    """

    def __init__(self, host: Host) -> None:
        self._host = host
        self._root = Region()
        self._last_run: Process | None = None
        self._ways: dict[int, tuple[Region, Region]] = {}  # From where to where each courier goes.

    def start(self, run: Process) -> None:
        """The `run`s make `P1 || (P2 || …)`."""
        if self._last_run:
            self.fork(self._last_run, run)
        else:
            run.region = self._root
        self._last_run = run

    def fork(self, parent: Process, child: Process) -> None:
        """A `||` takes the parent's place."""
        if len(self._ways) < 2 * _MAX_SLOW_EDGES and self._host.schedule.is_slow():
            outer = parent.region
            inner = parent.region = Region(outer, self._host.number)
            for origin, destination in ((outer, inner), (inner, outer)):
                courier = -1 - len(self._ways)
                self._ways[courier] = origin, destination
                origin.exits[destination] = Lane(self._host, courier)
        child.region = parent.region

    def route(self, sender: Process, log: Log, payload: Value) -> Audience | None:
        if not self._ways:
            return None
        origin, region = self._ways.get(sender.id) or (None, sender.region or self._root)
        for destination, lane in region.exits.items():
            if destination is not origin:
                lane.add(log, payload)
        number, is_original = self._host.number, origin is None
        return lambda p: p.region.before(number) is region if p.region else is_original


class Pairs:
    """A queue for each sender and listener. A signal may skip one that is empty."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._lanes: dict[Process, dict[int, Lane]] = {}  # By listener, and then by sender.
        self._ways: dict[int, Process] = {}  # To whom each courier goes.
        self._couriers = 0

    def start(self, run: Process) -> None:
        if len(self._lanes) < _MAX_SLOW_LISTENERS:
            self._lanes[run] = {}

    def fork(self, parent: Process, child: Process) -> None:
        """The child has a copy of what is still on its way to its parent."""
        self._forget_ended()
        self.start(child)
        for sender, lane in self._lanes.get(parent, {}).items():
            for signal in lane.signals:
                self._lane(sender, child).add(*signal)

    def route(self, sender: Process, log: Log, payload: Value) -> Audience | None:
        if sender.id < OUTSIDE:
            only = self._ways.get(sender.id)
            return lambda process: process is only
        late = set()
        for listener, lanes in self._lanes.items():
            is_behind = sender.id in lanes and lanes[sender.id].signals
            if is_behind or (listener is not sender and self._host.schedule.is_slow()):
                self._lane(sender.id, listener).add(log, payload)
                late.add(listener)
        return (lambda process: process not in late) if late else None

    def _lane(self, sender: int, listener: Process) -> Lane:
        lanes = self._lanes.setdefault(listener, {})
        if sender not in lanes:
            if len(lanes) > 2 * _MAX_SLOW_LISTENERS:  # Most are from senders that have ended.
                for idle in [each for each, lane in lanes.items() if not lane.signals]:
                    del self._ways[lanes.pop(idle).courier]
            self._couriers += 1
            lanes[sender] = Lane(self._host, -self._couriers)
            self._ways[-self._couriers] = listener
        return lanes[sender]

    def _forget_ended(self) -> None:
        for listener in [each for each in self._lanes if each.has_ended()]:
            for lane in self._lanes.pop(listener).values():
                del self._ways[lane.courier]
