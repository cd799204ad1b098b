"""A process: its main computation, its interrupt handlers, and the bodies that they have started.

A body freezes all that lies inside it, and only a handler outside it can start another. So the
threads of a process are a stack, of which only the top can run.
"""

from collections.abc import Callable, Iterator, Set
from heapq import heappop, heappush
from typing import Any, NamedTuple

from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.runtime import cleanups
from aeff_cli.runtime.metacontinuation import ROOT, Link, Suspension
from aeff_cli.runtime.scheduling.logs import NUMBER, PAYLOAD, Log, Mailbox, Path, key_of
from aeff_cli.runtime.scheduling.order_maintenance import INNERMOST, Place
from aeff_cli.runtime.scheduling.schedules import Schedule
from aeff_cli.runtime.unwinding import Frame, Stack, calling
from aeff_cli.values.data import Promise, Value
from aeff_cli.values.naming import Title

# The sender of an interrupt from outside, and the process that computes top-level definitions.
# The processes of the program have higher ids, and the runtime's couriers lower ones.
OUTSIDE = 0

# A process begins with short turns, so that small programs interleave as their authors expect.
# While it keeps to itself they grow, so that long computations are rarely unwound.
SHORTEST_TURN = 16
LONGEST_TURN = 8192


class Origin(NamedTuple):
    """A `run` or a `spawn`, and the operations that its process can handle, if they are known."""

    span: Span
    handled: Set[Operation] | None


@record
class Site:
    """A `promise` in the source.

    `body(environment, payload, state, handler)` gives a promise, or `[state]` to reinstall the
    handler where it stands. It would do only that unless the payload has, at `paths`, what
    `key(environment, state)` gives. A brief body cannot unwind.
    """

    span: Span
    body: Callable[..., Value]
    is_brief: bool
    paths: tuple[Path, ...] = ()
    key: Callable[[Value, Value], Value] | None = None


class Thread(Place):
    """A main computation or a body. What it installs hears the signals from number `start` on."""

    __slots__ = ("awaited", "awaited_at", "frozen", "start", "suspension")

    start: int
    suspension: Suspension
    awaited: Promise | None
    awaited_at: Span
    frozen: "list[Trigger] | None"

    def can_move(self) -> bool:
        if (awaited := self.awaited) is None:
            return True
        content = awaited.content if awaited.follows is None else awaited.leader().content
        if content is None:
            return False
        stack, depth, chain, _ = self.suspension
        self.suspension, self.awaited = (stack, depth, chain, content), None
        return True


class Handler(Thread):
    """An installed handler. While its body runs it is that thread, in the same place."""

    __slots__ = ("environment", "log", "mailbox", "promise", "site", "state")

    def __init__(self, log: Log, site: Site, environment: Value, state: Value) -> None:
        self.log = log
        self.site = site
        self.environment = environment
        self.state = state
        self.promise = promise = Promise()
        promise.source = self
        self.mailbox: Mailbox = log.everything
        self.awaited = self.frozen = None

    def settle(self, result: Promise) -> None:
        """The handler's promise takes the place of the one that its body gave.

        The newer follows the older, and not the other way round, so that a handler which is
        reinstalled for ever leaves no chain behind it.
        """
        promise = self.promise
        promise.source = None
        if result.follows is not None:
            result = result.leader()
        if result.content is not None:
            promise.content = result.content
        elif result is not promise:
            if (source := result.source) is not None:
                source.promise = promise
            promise.source, result.source, result.follows = source, None, promise


# (the number of a signal, a handler that has to see it, its payload)
Trigger = tuple[int, Handler, Value]


class Process:
    __slots__ = (
        "farewell",
        "id",
        "main",
        "origin",
        "paced_at",
        "quantum",
        "queued",
        "ready",
        "region",
        "schedule",
        "threads",
        "title",
        "value",
    )

    def __init__(
        self,
        id: int,
        origin: Origin,
        schedule: "Schedule[Process]",
        start: int,
        body: Value,
        argument: Value = (),
        title: Title | None = None,
    ) -> None:
        self.id = id
        self.origin = origin
        self.title = title
        self.schedule = schedule
        self.region: Any = None  # Its part of the tree, where the tree has slow edges.
        self.main = main = Thread()
        main.number, main.outer, main.start = INNERMOST, None, start
        main.suspension = (calling, None, body), 1, ROOT, argument
        main.awaited = main.frozen = None
        self.threads = [main]
        self.ready: list[Trigger] = []  # A heap: the oldest interrupt, then the outermost handler.
        self.value: Value = None  # With no value and no threads, the process has exited.
        self.farewell: tuple[Log, Value] | None = None  # What it is to post as it exits.
        self.queued = True
        self.quantum = SHORTEST_TURN
        self.paced_at = 0

    def is_busy(self) -> bool:
        """Whether it can move without a handler being triggered."""
        return bool(self.threads) and self.threads[-1].can_move()

    def has_ended(self) -> bool:
        return not self.threads and self.main.outer is None

    def freezes(self, handler: Handler) -> bool:
        return bool(self.threads) and self.threads[-1] < handler

    def pace(self, quiet: bool, steps: int) -> None:
        """A talkative process gets a short turn for each long one that the others have had."""
        long_turns, self.paced_at = (steps - self.paced_at) // LONGEST_TURN, steps
        wanted = 2 * self.quantum if quiet else SHORTEST_TURN * max(1, long_turns)
        self.quantum = min(wanted, LONGEST_TURN)

    def listen(self, handler: Handler, start: int) -> None:
        """Lets a handler that is in its place read its log from `start` on."""
        site = handler.site
        if site.key is not None:
            log, key = handler.log, site.key(handler.environment, handler.state)
            if (index := log.indexes.get(site.paths)) is None:
                index = log.index(site.paths)
            handler.mailbox = index[key if type(key) is int else key_of(key)]
            log.room -= 1
        mailbox = handler.mailbox
        entries = mailbox.entries
        if entries and entries[-1][NUMBER] >= start and (entry := mailbox.first(start, self)):
            heappush(self.ready, (entry[NUMBER], handler, entry[PAYLOAD]))
        elif self in mailbox.waiting:
            mailbox.waiting[self].append(handler)
        else:
            mailbox.waiting[self] = [handler]

    def trigger(self) -> Trigger | None:
        """Puts the first ready handler that is not frozen on top, if there is one."""
        ready, threads = self.ready, self.threads
        while ready:
            number, handler, _ = trigger = heappop(ready)
            if not threads or handler.number < (top := threads[-1]).number:
                handler.start = number + 1
                threads.append(handler)
                return trigger
            if top.frozen is None:
                top.frozen = []
            top.frozen.append(trigger)
        return None

    def finish(self, result: Value) -> None:
        """The top thread has returned."""
        thread = self.threads.pop()
        if not isinstance(thread, Handler):
            self.value = result
            return
        if thread.frozen:
            self._thaw(thread)
        if type(result) is list:
            (thread.state,) = result
            self.listen(thread, thread.start)
        else:
            thread.remove()
            thread.settle(result)

    def exit(self, stack: Stack, chain: Link, again: Value) -> bool:
        """Whether it is gone. If not, a thread has cleanups to run first, and then calls `again`.

        `stack` and `chain` are those of the top thread, which has asked to exit.
        """
        threads = self.threads
        rest = cleanups.abandoned(stack, chain, again)
        while rest is None:
            self._drop_top()
            if not threads:
                self._free()
                return True
            if rest := cleanups.finishing(threads[-1].suspension, again):
                threads[-1].suspension = rest
                return False
            stack, _, chain, _ = threads[-1].suspension
            rest = cleanups.abandoned(stack, chain, again)
        threads[-1].suspension, threads[-1].awaited = rest, None
        return False

    def _drop_top(self) -> None:
        thread = self.threads.pop()
        thread.awaited = None
        if isinstance(thread, Handler):
            self._thaw(thread)
            thread.promise.source = None
            thread.remove()

    def _thaw(self, thread: Thread) -> None:
        for trigger in thread.frozen or ():
            heappush(self.ready, trigger)
        thread.frozen = None

    def _free(self) -> None:
        for handler in list(self.handlers_outside(self.main)):
            handler.mailbox.waiting.pop(self, None)
            handler.promise.source = None
            handler.remove()
        self.ready.clear()
        self.value = None

    def handlers_outside(self, thread: Thread) -> Iterator[Handler]:
        place = thread.outer
        while isinstance(place, Handler):
            yield place
            place = place.outer

    def horizon(self, operation: Operation, now: int) -> int:
        """The number of the oldest signal of this operation that the process may yet read."""
        handled = self.origin.handled
        if handled is not None and operation not in handled:
            return now
        oldest = self.threads[0].start if self.threads else now
        return min(oldest, self.ready[0][NUMBER]) if self.ready else oldest


def handling(frame: Frame, payload: Value) -> Value:
    _, _, handler = frame
    return handler.site.body(handler.environment, payload, handler.state, handler)
