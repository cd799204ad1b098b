"""Gives the processes turns, and does for them what section 2 of *Asynchronous Effects* describes:
signals, promises, awaiting and spawning."""

import sys
from collections.abc import Callable, Iterable, Iterator
from heapq import heappush
from typing import NoReturn

from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.runtime.machine import Machine
from aeff_cli.runtime.metacontinuation import ROOT
from aeff_cli.runtime.scheduling.logs import Entry, Log, Mailbox
from aeff_cli.runtime.scheduling.networks import Network, Pairs, Tree
from aeff_cli.runtime.scheduling.obligations import Obligations
from aeff_cli.runtime.scheduling.processes import (
    LONGEST_TURN,
    OUTSIDE,
    Handler,
    Origin,
    Process,
    Site,
    handling,
)
from aeff_cli.runtime.scheduling.schedules import MonitorSchedule, Schedule, schedule
from aeff_cli.runtime.unwinding import Exited, stop
from aeff_cli.values.data import Box, Promise, Value, from_list
from aeff_cli.values.engine import Observer, OutOfSteps, Settings
from aeff_cli.values.naming import Title, title_of_each
from aeff_cli.values.panics import MAX_PROCESSES, nothing_to_choose, too_many_processes

_DEAF = Origin(BUILT_IN, frozenset())


class Scheduler:
    def __init__(self, machine: Machine, settings: Settings, observer: Observer) -> None:
        self._machine = machine
        self._observer = observer
        self.schedule: Schedule[Process] = schedule(settings.seed)
        self.monitors: Schedule[Process] = MonitorSchedule()  # They move first.
        self._queue = self.schedule.queue
        self.steps = 0
        self._max_steps = sys.maxsize if settings.max_steps is None else settings.max_steps
        self._burst = settings.burst or sys.maxsize
        self.number = 0  # That of the next signal.
        self._channels = 0
        self.current = self._outside = Process(OUTSIDE, _DEAF, Schedule(), 0, ())
        self._network: Network | None = None
        if settings.network == "pairs" and self.schedule.is_seeded:
            self._network = Pairs(self)
        elif self.schedule.has_slow_edges:
            self._network = Tree(self)
        self.started = 0
        self.exited = 0
        self.obligations = Obligations()
        # A process that only listens is held by its logs alone, and goes when they do.
        self._unfinished: dict[Process, None] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._queue or self.monitors.queue)

    def run(self) -> None:
        """Until nothing can move, or the burst is over."""
        queue, monitors = self._queue, self.monitors.queue
        choose = queue.popleft if self.schedule.is_plain else self.schedule.next
        unfinished, end = self._unfinished, self.steps + self._burst
        while monitors or (queue and self.steps < end):
            process = self.current = monitors.popleft() if monitors else choose()
            try:
                process.queued = self._turn(process)
            except Exited:
                process.queued = not self._exit(process)
            if process.queued:
                process.schedule.queue.append(process)
            if process.threads:
                unfinished[process] = None
            elif process in unfinished:
                del unfinished[process]

    def compute(self, span: Span, body: Value) -> Value:
        """Runs a top-level definition, or an interrupt's payload, with nothing beside it.

        It counts against the limit on steps, but takes nothing from the seed and moves no pace.
        So a sample that skips it goes as the whole run would.
        """
        process = self.current = Process(OUTSIDE, Origin(span, None), Schedule(), self.number, body)
        before = self.steps
        while self._turn(process):
            pass
        self._max_steps, self.steps = self._max_steps - (self.steps - before), before
        return process.value

    def start(self, origin: Origin, body: Value, is_monitor: bool) -> Process:
        self.started += 1
        schedule = self.monitors if is_monitor else self.schedule
        process = Process(self.started, origin, schedule, self.number, body)
        schedule.queue.append(process)
        return process

    def connect(self, runs: Iterable[Process]) -> None:
        """Until now every interrupt has arrived at once. A monitor stays outside the network."""
        for run in runs:
            if self._network and run.schedule is not self.monitors:
                self._network.start(run)

    def inject(self, log: Log, payload: Value) -> None:
        """An interrupt from outside, or from the clock."""
        self.current = self._outside
        self.send(log, payload)

    def errand(self, body: Callable[[Value], Value], courier: int = OUTSIDE) -> None:
        """Something for the runtime to do when the schedule sees fit."""
        self._queue.append(Process(courier, _DEAF, self.schedule, self.number, body))

    def rouse(self, process: Process) -> None:
        if not process.queued:
            process.queued = True
            process.schedule.queue.append(process)

    def unsettled(self) -> Iterator[Process]:
        """Once each, the processes that have a thread or are due a turn."""
        if self.current.queued and self.current.id > OUTSIDE:
            yield self.current
        for queue in (self._queue, self.monitors.queue):
            yield from (process for process in queue if process is not self.current)
        yield from (process for process in self._unfinished if not process.queued)

    def _turn(self, process: Process) -> bool:
        """Whether the process has more to do. Its handlers come first, or it could starve them."""
        machine, schedule, threads = self._machine, process.schedule, process.threads
        activity, is_plain = self.number + self.started, schedule.is_plain
        left = process.quantum if is_plain else schedule.length(process.quantum)
        while True:
            hears = process.ready and (is_plain or not schedule.delays(process))
            if triggered := hears and process.trigger():
                _, handler, payload = triggered
                if (site := handler.site).is_brief and self.steps < self._max_steps:
                    machine.stack, machine.chain = None, ROOT  # Where a panic would be looked for.
                    self.steps += 1
                    process.finish(site.body(handler.environment, payload, handler.state, handler))
                    if threads or process.ready:
                        continue
                    return False
                handler.suspension = (handling, None, handler), 1, ROOT, payload
                budget = LONGEST_TURN if is_plain else schedule.length(LONGEST_TURN)
            elif not threads or not threads[-1].can_move():
                return bool(process.ready)
            elif left > 0:
                budget = left
            else:
                return True
            if self.steps + budget > self._max_steps:
                budget = self._max_steps - self.steps
                if budget <= 0:
                    raise OutOfSteps
            thread = threads[-1]
            result = machine.run(thread, budget)
            spent = budget - machine.budget or 1
            self.steps += spent
            if not triggered:
                left -= spent
            if result is not None:
                process.finish(result)
            elif thread.awaited is None:
                process.pace(activity == self.number + self.started, self.steps)
                return True
            elif not process.ready:
                return False

    def _exit(self, process: Process) -> bool:
        """Whether it is gone, and has no cleanup left to run."""
        self.steps += 1
        if is_gone := process.exit(self._machine.stack, self._machine.chain, self.exit_process):
            self.exited += 1
            self.obligations.forgive(process)
            if process.farewell:
                self.send(*process.farewell)
        return is_gone

    # What compiled code calls

    def send(self, log: Log, payload: Value) -> Value:
        sender = self.current.id
        if self._observer.hears_signals and sender > OUTSIDE and log.operation is not ANY_CHANNEL:
            self._observer.signal(sender, log.operation.name, payload)
        audience = self._network.route(self.current, log, payload) if self._network else None
        entry = self.number, sender, payload, audience
        self.number += 1
        log.everything.entries.append(entry)
        if log.everything.waiting:
            self._wake(log.everything, entry)
        if log.indexes:
            for index in log.indexes.values():
                if mailbox := index.mailbox_for(payload):
                    mailbox.entries.append(entry)
                    if mailbox.waiting:
                        self._wake(mailbox, entry)
        log.room -= 1
        if log.room < 0:
            self._trim(log)
        return ()

    def promise(self, log: Log, site: Site, environment: Value, state: Value) -> Promise:
        if log.room < 0:
            self._trim(log)
        process, handler = self.current, Handler(log, site, environment, state)
        thread = process.threads[-1]
        handler.insert_outside(thread)
        process.listen(handler, thread.start)
        return handler.promise

    def reinstaller(self, handler: Handler) -> Callable[[Value], Promise]:
        log, site, environment = handler.log, handler.site, handler.environment
        return lambda state: self.promise(log, site, environment, state)

    def wait(self, promise: Promise, span: Span) -> Value:
        if (content := promise.content) is not None:
            return content
        if promise.follows is not None and (content := promise.leader().content) is not None:
            return content
        thread = self.current.threads[-1]
        thread.awaited, thread.awaited_at = promise, span
        return stop()

    def spawn(self, origin: Origin, body: Value, title: Title | None, item: Value = ()) -> Value:
        if len(self._queue) > MAX_PROCESSES or len(self._unfinished) > MAX_PROCESSES:
            raise too_many_processes()
        self.started += 1
        child = Process(self.started, origin, self.schedule, self.number, body, item, title)
        if self._network:
            self._network.fork(self.current, child)
        self._queue.append(child)
        return ()

    def spawn_each(self, origin: Origin, body: Value, box: Box, items: Value) -> Value:
        """The form has no place in the source, so a child's is that of its parent."""
        origin = origin._replace(span=self.current.origin.span)
        for item in from_list(items):
            self.spawn(origin, body, title_of_each(box, item), item)
        return ()

    def one_of(self, items: Value) -> Value:
        if not (options := list(from_list(items))):
            raise nothing_to_choose()
        return options[self.schedule.below(len(options))]

    def eventually(self, promise: Promise, span: Span) -> Value:
        self.obligations.add(self.current, promise, span)
        return ()

    def post_at_exit(self, log: Log, payload: Value) -> Value:
        self.current.farewell = log, payload
        return ()

    def exit_process(self, _: Value) -> NoReturn:
        raise Exited

    def channel(self, _: Value, site: Span) -> Log:
        self._channels += 1
        return Log(ANY_CHANNEL, self._channels, site)

    def print(self, text: str) -> Value:
        self._observer.printed(self.current.id, text)
        return ()

    def interleave(self) -> Value:
        """A place where a seeded run may end the turn."""
        return stop() if self.current.schedule.preempts() else ()

    # Signals

    def _wake(self, mailbox: Mailbox, entry: Entry) -> None:
        waiting, mailbox.waiting = mailbox.waiting, {}
        number, sender, payload, audience = entry
        for process, handlers in waiting.items():
            if process.id == sender or (audience is not None and not audience(process)):
                mailbox.waiting[process] = handlers
                continue
            for handler in handlers:
                heappush(process.ready, (number, handler, payload))
            if not process.queued:
                process.queued = True
                process.schedule.queue.append(process)

    def _trim(self, log: Log) -> None:
        horizons = [process.horizon(log.operation, self.number) for process in self.unsettled()]
        log.trim(min(horizons, default=self.number), len(horizons))
