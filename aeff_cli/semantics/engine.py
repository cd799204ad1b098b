"""`aeff run --engine reference`: takes the steps that a schedule chooses, and reports them."""

from collections.abc import Callable, Sequence
from math import inf

from aeff_cli.core.names import Operation
from aeff_cli.core.program import Declaration, Interrupt
from aeff_cli.semantics.events import PanicEvent, Printed, Sent, event_of
from aeff_cli.semantics.loading import Fuel, extend, inject
from aeff_cli.semantics.rules import clock
from aeff_cli.semantics.rules.steps import Move, Step
from aeff_cli.semantics.scheduler import Fair, schedule
from aeff_cli.semantics.state.status import listened_to, summary
from aeff_cli.semantics.state.store import Snapshot
from aeff_cli.semantics.state.system import NOWHERE, empty_system
from aeff_cli.semantics.state.table import Table
from aeff_cli.values.engine import Observer, Panicked, Settings, Summary


class ReferenceEngine:
    """Fits `values.engine.Engine`. `tracer` is shown each step before it is taken."""

    def __init__(
        self,
        declarations: Sequence[Declaration],
        settings: Settings,
        observer: Observer,
        tracer: Callable[[Step], None] | None = None,
    ) -> None:
        self._declarations = declarations
        self._observer = observer
        self._tracer = tracer
        self._fuel = Fuel(settings.max_steps)
        self._schedule = schedule(settings.seed)
        self._system = empty_system(settings.max_depth, settings.network)
        self._burst = settings.burst or inf

    def start(self, interrupts: Sequence[Interrupt]) -> None:
        self._system = extend(self._system, self._declarations, interrupts, self._fuel.spend)
        self._run()

    def interrupt(self, interrupt: Interrupt) -> None:
        self._system = inject(self._system, interrupt, self._fuel.spend)
        self._run()

    @property
    def now(self) -> int:
        return self._system.now

    @property
    def is_busy(self) -> bool:
        return not self._system.is_at_rest

    def listens(self, operation: Operation) -> bool:
        return operation in listened_to(self._system.processes())

    def next_alarm(self) -> int | None:
        jump = clock.time_to_tick(self._system)
        return None if jump is None else self.now + max(0, jump)

    def advance(self, time: int) -> None:
        while self.now < time:  # Alarms that nobody hears yet go off on the way.
            later = [each.left for each in self._system.alarms if each.left > 0]
            jump = min([time - self.now, *later[:1]])
            self._take(Step(self._system, NOWHERE, Move(clock.tick, jump)))
            self._run()
        self._run()

    def summary(self) -> Summary:
        return summary(self._system)

    def _run(self) -> None:
        end = self._fuel.spent + self._burst
        while self.is_busy and self._fuel.spent < end:
            if not (chosen := self._schedule.choose(self._system)):
                break
            step, self._schedule = chosen
            self._take(step)
            if isinstance(self._schedule, Fair) and not self._tracer and not step.move.parts:
                self._system, self._schedule = self._schedule.hurry(self._system, self._fuel.spend)

    def _take(self, step: Step) -> None:
        self._fuel.spend()
        if self._tracer:
            self._tracer(step)
        self._system = step.take()
        match event_of(step):
            case None:
                pass
            case Sent(process, _, message) if isinstance(message.target, Operation):
                payload = Snapshot(Table()).of(message.payload)
                self._observer.signal(process, message.target.name, payload)
            case Printed(process, _, text):
                self._observer.printed(process, text)
            case PanicEvent(process, span, panic):
                raise Panicked(panic, span, process, step.system.process(process).name)
