"""Slow edges in the tree of `||`, so that a seeded run can hear two senders in two orders.

The rules carry a signal through that tree an edge at a time, and each edge keeps its signals in
order. A log stands for a tree whose edges take no time. Here a few edges are queues instead, and
cut the tree into *regions*. A signal is logged once for each region, when it gets there.

Only an edge above a `||` is worth slowing down: on the edge to a process, a delay is the same as
that process hearing late.
"""

from collections import deque

from aeff_cli.runtime.scheduling.logs import Log
from aeff_cli.values.data import Value


class Region:
    """It was cut out of `outer` when the next signal was to have the number `since`."""

    __slots__ = ("lanes", "outer", "since")

    def __init__(self, outer: "Region | None" = None, since: int = 0) -> None:
        self.outer = outer
        self.since = since
        self.lanes: list[Lane] = []  # Those that lead out of it.

    def cut(self, since: int, edge: int) -> "Region":
        """A region inside this one, beyond the slow edge with this number."""
        inner = Region(self, since)
        self.lanes.append(Lane(-edge, inner))
        inner.lanes.append(Lane(-edge, self))
        return inner

    def before(self, number: int) -> "Region":
        """Where a process that is here now was when that signal was logged."""
        region = self
        while region.outer and number < region.since:
            region = region.outer
        return region


class Lane:
    """One direction of a slow edge. A courier, whose id is the edge's, empties it."""

    __slots__ = ("courier", "destination", "signals")

    def __init__(self, courier: int, destination: Region) -> None:
        self.courier = courier
        self.destination = destination
        self.signals: deque[tuple[Log, Value]] = deque()
