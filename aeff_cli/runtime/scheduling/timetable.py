"""The virtual clock, with its pending sleeps and alarms in the order in which they are due."""

from heapq import heapify, heappop, heappush
from itertools import count
from typing import Final
from weakref import ref

from aeff_cli.diagnostics import Span
from aeff_cli.runtime.scheduling.logs import Log
from aeff_cli.runtime.scheduling.processes import Process
from aeff_cli.runtime.scheduling.scheduler import Scheduler
from aeff_cli.values.data import Promise, Value

_MIN_ROOM = 256
_DUE: Final = 0
_EVENT: Final = 2


class Sleep(Promise):
    """What a sleeping thread awaits. It lapses if an exit ends the thread."""

    __slots__ = ("process", "thread")

    def __init__(self, process: Process) -> None:
        super().__init__()
        self.process = process
        self.thread = process.threads[-1]

    def is_heard(self) -> bool:
        return self.thread.awaited is self

    def has_lapsed(self) -> bool:
        return self.thread.awaited is not self


class Alarm:
    """It holds its channel only through the listeners, so it lapses once no process has that."""

    __slots__ = ("channel", "mailbox")

    def __init__(self, channel: Log) -> None:
        self.channel = ref(channel)
        self.mailbox = channel.everything

    def is_heard(self) -> bool:
        return any(
            not process.freezes(handler)
            for process, handlers in self.mailbox.waiting.items()
            for handler in handlers
        )

    def has_lapsed(self) -> bool:
        return self.channel() is None


class Timetable:
    def __init__(self, scheduler: Scheduler) -> None:
        self.time = 0
        self._scheduler = scheduler
        self._pending: list[tuple[int, int, Sleep | Alarm]] = []  # A heap, by time and then age.
        self._ages = count()
        self._room = _MIN_ROOM

    def next_heard(self) -> int | None:
        """When the first event that wakes something is due."""
        pending, unheard = self._pending, []
        while pending and not pending[0][_EVENT].is_heard():
            if not (entry := heappop(pending))[_EVENT].has_lapsed():
                unheard.append(entry)
        time = pending[0][_DUE] if pending else None
        for entry in unheard:
            heappush(pending, entry)
        return time

    def advance(self, time: int) -> None:
        """Sets the clock. All that is due by then goes off."""
        self.time = time
        pending, scheduler = self._pending, self._scheduler
        while pending and pending[0][_DUE] <= time:
            _, _, event = heappop(pending)
            if isinstance(event, Sleep):
                if event.is_heard():
                    event.content = ()
                    scheduler.rouse(event.process)
            elif channel := event.channel():
                if scheduler.schedule.is_seeded and event.is_heard():
                    self._ring_soon(channel)
                else:
                    scheduler.inject(channel, ())

    def _add(self, delay: int, event: Sleep | Alarm) -> None:
        if len(self._pending) > self._room:
            self._pending = [entry for entry in self._pending if not entry[_EVENT].has_lapsed()]
            heapify(self._pending)
            self._room = _MIN_ROOM + 2 * len(self._pending)
        heappush(self._pending, (self.time + delay, next(self._ages), event))

    def _ring_soon(self, channel: Log) -> None:
        self._scheduler.errand(lambda _: self._scheduler.send(channel, ()))

    # What compiled code calls

    def now(self, _: Value) -> int:
        return self.time

    def sleep(self, delay: int, span: Span) -> Value:
        if delay <= 0:
            return ()
        self._add(delay, sleep := Sleep(self._scheduler.current))
        return self._scheduler.wait(sleep, span)

    def alarm(self, delay: int, site: Span) -> Log:
        channel = self._scheduler.channel((), site)
        if delay <= 0:  # Not at once, or a handler that sets one each time would keep its turn.
            self._ring_soon(channel)
        else:
            self._add(delay, Alarm(channel))
        return channel
