"""The fast engine: compiles a program, and runs it on the runtime's scheduler."""

from collections import Counter, deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from aeff_cli import cpython
from aeff_cli.compiler.definitions import Computed, Definitions, constant_value
from aeff_cli.compiler.unit import Optimisation, Unit
from aeff_cli.core.names import Operation
from aeff_cli.core.program import Declaration, Facts, Interrupt, Run
from aeff_cli.diagnostics import Refused, Span
from aeff_cli.frozen import replace
from aeff_cli.runtime import cleanups, unwinding
from aeff_cli.runtime.locating import Locator
from aeff_cli.runtime.machine import Machine
from aeff_cli.runtime.scheduling import monitors
from aeff_cli.runtime.scheduling.processes import OUTSIDE, Handler, Origin, Process
from aeff_cli.runtime.scheduling.scheduler import Scheduler
from aeff_cli.runtime.scheduling.timetable import Sleep, Timetable
from aeff_cli.values.data import OneShot, Panic, Ref, Value
from aeff_cli.values.engine import Observer, Panicked, Settings, Standing, State, Summary
from aeff_cli.values.naming import spelled
from aeff_cli.values.panics import ACTIONS, Outside, out_of_memory, top_level_effect
from aeff_cli.values.printing import show

if TYPE_CHECKING:
    from aeff_cli.runtime.scheduling.tracing import TracingScheduler
    from aeff_cli.values.run_events import Witness


class _Forbidden(Exception):
    pass


class FastEngine:
    def __init__(
        self,
        declarations: Sequence[Declaration],
        facts: Facts,
        settings: Settings,
        observer: Observer,
        without: Collection[Optimisation] = (),
        witness: "Witness | None" = None,
    ) -> None:
        self._runs = [each for each in declarations if isinstance(each, Run)]
        is_watched = any(run.monitor for run in self._runs)
        self._unit = unit = Unit(facts, settings.seed is not None, is_watched, without)
        unit.is_recorded = witness is not None
        self._witness = witness
        self._tracer: TracingScheduler | None = None
        self._definitions = Definitions(unit, declarations)
        self._settings = settings
        self._observer = observer
        self._machine = Machine(unit.namespace, settings.max_depth)
        self._locator = Locator(unit.spans, unit.namespace)
        self._mains: list[str] = []  # The code of each `run`.
        self._uncomputed: deque[Computed] | None = None
        self._payloads: dict[Interrupt, str] = {}
        self.reset(settings.seed, settings.max_steps)

    def reset(self, seed: int | None, max_steps: int | None) -> None:
        """Makes ready to `start` again, with the code and the top-level values that it has.

        Whether there is a seed shapes the code, so that has to be as in the settings.
        """
        unit, settings = self._unit, replace(self._settings, seed=seed, max_steps=max_steps)
        for log in unit.logs.values():
            log.reset()
        self._scheduler = scheduler = self._new_scheduler(settings)
        self._timetable = timetable = Timetable(scheduler)
        self._processes: list[Process] = []
        self._panicked: Process | None = None
        actions: dict[str, Value] = {
            "ref": Ref,
            "continuation": OneShot,
            "print": scheduler.print,
            "channel": scheduler.channel,
            "exitProcess": scheduler.exit_process,
            "_postAtExit": scheduler.post_at_exit,
            "send": scheduler.send,
            "promise": scheduler.promise,
            "spawn": scheduler.spawn,
            "spawnEach": scheduler.spawn_each,
            "protect": cleanups.protect,
            "oneOf": scheduler.one_of,
            "eventually": scheduler.eventually,
            "sometimes": lambda _: (),  # Only a complete search can judge it.
            "alarm": timetable.alarm,
            "sleep": timetable.sleep,
            "now": timetable.now,
        }
        self._actions = monitors.watched(scheduler, actions) if unit.is_watched else actions
        unit.namespace.update(
            self._actions,
            wait=scheduler.wait,
            reinstaller=scheduler.reinstaller,
            interleave=scheduler.interleave,
        )

    @property
    def now(self) -> int:
        return self._timetable.time

    @property
    def steps(self) -> int:
        return self._scheduler.steps

    @property
    def is_busy(self) -> bool:
        return self._scheduler.is_busy

    def load(self) -> None:
        """Compiles the program and computes its top-level values, if that is still to do."""
        namespace = self._unit.namespace
        if self._uncomputed is None:
            self._uncomputed = deque(self._definitions.compile_values())
            self._mains = [self._definitions.compile_term(run.term) for run in self._runs]
            self._unit.link()
        while self._uncomputed:
            span, code, names = self._uncomputed.popleft()
            namespace.update(zip(names, self._compute("top-level", span, code), strict=True))

    def start(self, interrupts: Sequence[Interrupt]) -> None:
        unit, scheduler = self._unit, self._scheduler
        self.load()
        payloads = [self._payload(interrupt) for interrupt in interrupts]
        for run, main in zip(self._runs, self._mains, strict=True):
            origin = Origin(run.span, unit.facts.handled.get(run))
            self._processes.append(scheduler.start(origin, unit.namespace[main], run.monitor))
        for interrupt, payload in zip(interrupts, payloads, strict=True):
            scheduler.inject(unit.log(interrupt.operation), payload)
        scheduler.connect(self._processes)
        self._run()

    def interrupt(self, interrupt: Interrupt) -> None:
        payload = self._payload(interrupt)
        self._scheduler.inject(self._unit.log(interrupt.operation), payload)
        self._run()

    def listens(self, operation: Operation) -> bool:
        return self._unit.log(operation).has_listeners()

    def next_alarm(self) -> int | None:
        return self._timetable.next_heard()

    def advance(self, time: int) -> None:
        if self._tracer and time > self.now:
            self._tracer.tell_time(time)
        self._timetable.advance(time)
        self._run()

    def summary(self) -> Summary:
        scheduler, runs = self._scheduler, self._processes
        spawned = Counter(self._state(p) for p in scheduler.unsettled() if p.id > len(runs))
        spawned["exited"] = scheduler.exited - sum(self._state(p) == "exited" for p in runs)
        spawned["returned"] = 0
        spawned["returned"] = scheduler.started - len(runs) - spawned.total()
        standings = [
            replace(self._standing(process), is_monitor=process.schedule is scheduler.monitors)
            for process in runs
        ]
        return Summary(standings, +spawned, scheduler.obligations.unmet())

    def _new_scheduler(self, settings: Settings) -> Scheduler:
        if self._witness is None:
            return Scheduler(self._machine, settings, self._observer)
        from aeff_cli.runtime.scheduling.tracing import TracingScheduler

        self._tracer = TracingScheduler(self._machine, settings, self._observer, self._witness)
        self._unit.namespace["take"] = self._tracer.take
        return self._tracer

    def _run(self) -> None:
        with self._reporting():
            self._scheduler.run()

    def _payload(self, interrupt: Interrupt) -> Value:
        if interrupt.loaded and self._uncomputed is not None:
            self._definitions.add(interrupt.loaded)
            self._uncomputed += self._definitions.compile_values()
            self._unit.link()
            self.load()
        if (value := constant_value(interrupt.payload)) is not None:
            return value
        if interrupt not in self._payloads:
            self._payloads[interrupt] = self._definitions.compile_term(interrupt.payload)
            self._unit.link()
        return self._compute("interrupt", interrupt.span, self._payloads[interrupt])

    def _compute(self, where: Outside, span: Span, code: str) -> Value:
        namespace = self._unit.namespace
        namespace.update(_FORBIDDEN)
        with self._reporting():
            try:
                return self._scheduler.compute(span, namespace[code])
            except _Forbidden as error:
                raise Refused(top_level_effect(where, str(error), self._place(error))) from None
            finally:
                namespace.update(self._actions)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Panic as panic:
            raise self._panic(panic, panic) from None
        except cpython.EXHAUSTED as error:
            raise self._panic(out_of_memory(), error) from None
        finally:
            unwinding.registers.clear()

    def _panic(self, panic: Panic, cause: Exception) -> Panicked:
        self._panicked = process = self._scheduler.current
        place = self._place(cause, panic.span, panic.context)
        if process.id <= OUTSIDE:
            return Panicked(panic, place, None)
        if self._tracer:
            self._tracer.tell_panic(process)
        return Panicked(panic, place, process.id, spelled(process.title))

    def _place(self, error: Exception, span: Span | None = None, context: Value = None) -> Span:
        stack, chain = context or (self._machine.stack, self._machine.chain)
        return self._locator.locate(
            self._scheduler.current, span, error.__traceback__, stack, chain
        )

    def _state(self, process: Process) -> State:
        if process is self._panicked:
            return "panicked"
        if process.queued:
            return "running"
        if process.threads:
            return "blocked"
        return "exited" if process.value is None else "returned"

    def _standing(self, process: Process) -> Standing:
        state = self._state(process)
        if state in ("exited", "panicked"):
            return Standing(process.id, state)
        top = process.threads[-1] if process.threads else process.main
        logs = {each.log for each in process.handlers_outside(top)}
        listening = sorted({log.operation.name for log in logs})
        titles = sorted({log.title for log in logs})
        if state != "blocked":
            value = show(process.value) if state == "returned" else None
            return Standing(process.id, state, value, listening, titles=titles)
        assert top.awaited
        stack, _, chain, _ = top.suspension
        place = self._locator.locate(process, top.awaited_at, None, stack, chain)
        source: Handler | None = top.awaited.leader().source
        owed = source.log.title if source else None
        owed = "clock" if isinstance(top.awaited, Sleep) else owed
        return Standing(process.id, state, None, listening, place, owed, titles=titles)


def _forbid(action: str) -> Value:
    def forbidden(*_: Value) -> None:
        raise _Forbidden(action)

    return forbidden


_FORBIDDEN = {name: _forbid(action) for name, action in ACTIONS.items()}
