"""Gives the processes turns, and does for them what section 2 of *Asynchronous Effects* describes:
signals, promises, awaiting and spawning."""

import sys
from collections.abc import Callable, Iterator
from heapq import heappush
from typing import NoReturn

from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.runtime.control import STOP
from aeff_cli.runtime.machine import ROOT, Machine
from aeff_cli.runtime.scheduling.logs import Entry, Log, Mailbox
from aeff_cli.runtime.scheduling.processes import (
    LONGEST_TURN,
    Handler,
    Origin,
    Process,
    Site,
    handling,
)
from aeff_cli.runtime.scheduling.schedules import RoundRobin, Seeded
from aeff_cli.runtime.unwinding import push
from aeff_cli.values.data import Promise, Value
from aeff_cli.values.engine import MAX_PROCESSES, Observer, OutOfSteps, Settings, too_many_processes

# The sender of an interrupt from outside, and the process that computes top-level definitions.
OUTSIDE = 0


class _Exited(Exception):
    """`exitProcess`, which no `calm` catches."""


class Scheduler:
    def __init__(self, machine: Machine, settings: Settings, observer: Observer) -> None:
        self._machine = machine
        self._observer = observer
        self._schedule = RoundRobin() if settings.seed is None else Seeded(settings.seed)
        self._queue = self._schedule.queue
        self._steps = 0
        self._max_steps = sys.maxsize if settings.max_steps is None else settings.max_steps
        self._now = 0  # The number that the next signal will have.
        self._channels = 0
        self.current = Process(OUTSIDE, Origin(BUILT_IN, None), (), 0)
        self.started = 0
        self.exited = 0
        # A process that only listens is held by its logs alone, and goes when they do.
        self._unfinished: dict[Process, None] = {}

    def run(self) -> None:
        """Until nothing can move."""
        queue, unfinished, choose = self._queue, self._unfinished, self._schedule.next
        while queue:
            process = self.current = choose()
            try:
                process.queued = self._turn(process)
            except _Exited:
                process.exit()
                process.queued = False
                self.exited += 1
                self._steps += 1
            if process.queued:
                queue.append(process)
            if process.threads:
                unfinished[process] = None
            elif process in unfinished:
                del unfinished[process]

    def compute(self, span: Span, body: Value) -> Value:
        """Runs a top-level definition, or an interrupt's payload, with nothing beside it."""
        process = self.current = Process(OUTSIDE, Origin(span, None), body, self._now)
        while self._turn(process):
            pass
        return process.value

    def start(self, origin: Origin, body: Value) -> Process:
        self.spawn(origin, body)
        return self._queue[-1]

    def unsettled(self) -> Iterator[Process]:
        """Once each, the processes that have a thread or are due a turn."""
        if self.current.queued and self.current.id != OUTSIDE:
            yield self.current
        yield from (process for process in self._queue if process is not self.current)
        yield from (process for process in self._unfinished if not process.queued)

    def _turn(self, process: Process) -> bool:
        """Whether the process has more to do. Its handlers come first, or it could starve them."""
        machine, schedule, threads = self._machine, self._schedule, process.threads
        activity, left = self._now + self.started, schedule.length(process.quantum)
        while True:
            if triggered := process.ready and not schedule.delays() and process.trigger():
                _, handler, payload = triggered
                if (site := handler.site).is_brief and self._steps < self._max_steps:
                    machine.stack, machine.chain = None, ROOT  # Where a panic would be looked for.
                    self._steps += 1
                    process.finish(site.body(handler.environment, payload, handler.state, handler))
                    continue
                handler.suspension = (handling, handler, None), 1, ROOT, payload
                budget = schedule.length(LONGEST_TURN)
            elif not threads or not threads[-1].can_move():
                return bool(process.ready)
            elif left > 0:
                budget = left
            else:
                return True
            if self._steps + budget > self._max_steps:
                budget = self._max_steps - self._steps
                if budget <= 0:
                    raise OutOfSteps
            thread = threads[-1]
            result = machine.run(thread, budget)
            spent = budget - machine.budget or 1
            self._steps += spent
            if not triggered:
                left -= spent
            if result is not None:
                process.finish(result)
            elif thread.awaited is None:
                process.pace(activity == self._now + self.started, self._steps)
                return True

    # What compiled code calls

    def send(self, log: Log, payload: Value, from_outside: bool = False) -> Value:
        sender = OUTSIDE if from_outside else self.current.id
        if self._observer.hears_signals and sender != OUTSIDE and log.operation is not ANY_CHANNEL:
            self._observer.signal(sender, log.operation.name, payload)
        entry = self._now, sender, payload
        self._now += 1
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
        return push(STOP)

    def spawn(self, origin: Origin, body: Value) -> Value:
        if len(self._queue) > MAX_PROCESSES or len(self._unfinished) > MAX_PROCESSES:
            raise too_many_processes()
        self.started += 1
        self._queue.append(Process(self.started, origin, body, self._now))
        return ()

    def exit_process(self, _: Value) -> NoReturn:
        raise _Exited

    def channel(self, _: Value) -> Log:
        self._channels += 1
        return Log(ANY_CHANNEL, self._channels)

    def print(self, text: str) -> Value:
        self._observer.printed(self.current.id, text)
        return ()

    def interleave(self) -> Value:
        """A place where a seeded run may end the turn."""
        return push(STOP) if self._schedule.preempts() else ()

    def _wake(self, mailbox: Mailbox, entry: Entry) -> None:
        waiting, mailbox.waiting = mailbox.waiting, {}
        number, sender, payload = entry
        for process, handlers in waiting.items():
            if process.id == sender:
                mailbox.waiting[process] = handlers
                continue
            for handler in handlers:
                heappush(process.ready, (number, handler, payload))
            if not process.queued:
                process.queued = True
                self._queue.append(process)

    def _trim(self, log: Log) -> None:
        horizons = [process.horizon(log.operation, self._now) for process in self.unsettled()]
        log.trim(min(horizons, default=self._now), len(horizons))
