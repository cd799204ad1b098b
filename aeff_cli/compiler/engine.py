"""The fast engine: compiles a program, and runs it on the runtime's scheduler."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from types import MethodType

from aeff_cli.compiler.definitions import Definitions, constant_value
from aeff_cli.compiler.unit import Optimisation, Unit
from aeff_cli.core.program import Declaration, Facts, Interrupt, Run
from aeff_cli.diagnostics import Refused, Span
from aeff_cli.runtime import continuations, control, unwinding
from aeff_cli.runtime.locating import Locator
from aeff_cli.runtime.machine import Machine
from aeff_cli.runtime.scheduling.processes import Handler, Origin, Process
from aeff_cli.runtime.scheduling.scheduler import Scheduler
from aeff_cli.values.data import OneShot, Panic, Ref, Value
from aeff_cli.values.engine import (
    Observer,
    Outside,
    Panicked,
    Settings,
    Standing,
    State,
    Summary,
    out_of_memory,
    top_level_effect,
)
from aeff_cli.values.primitives import PRIMITIVES
from aeff_cli.values.printing import show

# What a top-level `let` "cannot …", under the names by which compiled code does it.
_ACTIONS = {name: primitive.action for name, primitive in PRIMITIVES.items() if primitive.action}
_ACTIONS |= {"send": "send a signal", "promise": "install a handler", "spawn": "spawn a process"}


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
    ) -> None:
        self._declarations = declarations
        self._unit = unit = Unit(facts, settings.seed is not None, without)
        self._definitions = Definitions(unit, declarations)
        self._machine = Machine(unit.namespace, settings.max_depth)
        self._scheduler = scheduler = Scheduler(self._machine, settings, observer)
        self._locator = Locator(unit.spans, unit.namespace)
        self._runs: list[Process] = []
        self._panicked: Process | None = None
        self._actions: dict[str, Value] = {
            "ref": Ref,
            "continuation": OneShot,
            "print": scheduler.print,
            "channel": scheduler.channel,
            "exitProcess": scheduler.exit_process,
            "send": scheduler.send,
            "promise": scheduler.promise,
            "spawn": scheduler.spawn,
        }
        unit.namespace.update(
            closure=MethodType,
            push=unwinding.push,
            reopened=unwinding.reopened,
            pause=control.pause,
            perform=self._machine.perform,
            handle=MethodType(continuations.handle, self._machine),
            wait=scheduler.wait,
            reinstaller=scheduler.reinstaller,
            interleave=scheduler.interleave,
        )

    def start(self, interrupts: Sequence[Interrupt]) -> None:
        unit, scheduler = self._unit, self._scheduler
        computed = self._definitions.compile_values()
        runs = [each for each in self._declarations if isinstance(each, Run)]
        mains = [self._definitions.compile_term(run.term) for run in runs]
        unit.link()
        for span, code, names in computed:
            unit.namespace.update(zip(names, self._compute("top-level", span, code), strict=True))
        payloads = [self._payload(interrupt) for interrupt in interrupts]
        for run, main in zip(runs, mains, strict=True):
            origin = Origin(run.span, unit.facts.handled.get(run))
            self._runs.append(scheduler.start(origin, unit.namespace[main]))
        for interrupt, payload in zip(interrupts, payloads, strict=True):
            scheduler.send(unit.log(interrupt.operation), payload, from_outside=True)
        self._run()

    def interrupt(self, interrupt: Interrupt) -> None:
        payload = self._payload(interrupt)
        self._scheduler.send(self._unit.log(interrupt.operation), payload, from_outside=True)
        self._run()

    def summary(self) -> Summary:
        scheduler, runs = self._scheduler, len(self._runs)
        spawned = Counter(self._state(each) for each in scheduler.unsettled() if each.id > runs)
        spawned["exited"] = scheduler.exited - sum(self._state(p) == "exited" for p in self._runs)
        spawned["returned"] = 0
        spawned["returned"] = scheduler.started - runs - spawned.total()
        return Summary([self._standing(process) for process in self._runs], +spawned)

    def _run(self) -> None:
        self._unit.namespace.update(self._actions)
        with self._reporting():
            self._scheduler.run()

    def _payload(self, interrupt: Interrupt) -> Value:
        if (value := constant_value(interrupt.payload)) is not None:
            return value
        code = self._definitions.compile_term(interrupt.payload)
        self._unit.link()
        return self._compute("interrupt", interrupt.span, code)

    def _compute(self, where: Outside, span: Span, code: str) -> Value:
        self._unit.namespace.update(_FORBIDDEN)
        with self._reporting():
            try:
                return self._scheduler.compute(span, self._unit.namespace[code])
            except _Forbidden as error:
                raise Refused(top_level_effect(where, str(error), self._place(error))) from None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Panic as panic:
            raise self._panic(panic, panic) from None
        except MemoryError as error:
            raise self._panic(out_of_memory(), error) from None
        finally:
            unwinding.unwound.clear()

    def _panic(self, panic: Panic, cause: Exception) -> Panicked:
        self._panicked = process = self._scheduler.current
        return Panicked(panic, self._place(cause, panic.span), process.id or None)

    def _place(self, error: Exception, span: Span | None = None) -> Span:
        machine, process = self._machine, self._scheduler.current
        return self._locator.locate(
            process, span, error.__traceback__, machine.stack, machine.chain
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
        listening = sorted({each.log.operation.name for each in process.handlers_outside(top)})
        if state != "blocked":
            value = show(process.value) if state == "returned" else None
            return Standing(process.id, state, value, listening)
        assert top.awaited
        stack, _, chain, _ = top.suspension
        place = self._locator.locate(process, top.awaited_at, None, stack, chain)
        source: Handler | None = top.awaited.leader().source
        owed = source.log.operation.name if source else None
        return Standing(process.id, state, None, listening, place, owed)


def _forbid(action: str) -> Value:
    def forbidden(*_: Value) -> None:
        raise _Forbidden(action)

    return forbidden


_FORBIDDEN = {name: _forbid(action) for name, action in _ACTIONS.items()}
