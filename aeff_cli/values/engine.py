"""What `aeff run` asks of an engine, and what it hears back. Both engines fit it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Protocol

from aeff_cli.core.names import Operation
from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.frozen import record
from aeff_cli.values.data import Panic, Value
from aeff_cli.wording import process_title

State = Literal["returned", "blocked", "exited", "panicked", "running"]
Network = Literal["tree", "pairs"]
Outcome = tuple[tuple[State, str | None], ...]  # How each `run` ended, and with what value.

DEFAULT_MAX_DEPTH = 10_000_000


@record
class Settings:
    """The flags that shape a run."""

    seed: int | None = None
    max_steps: int | None = None
    max_depth: int = DEFAULT_MAX_DEPTH
    network: Network = "tree"
    burst: int | None = None  # An engine hands back control after about this many steps.


class Observer(Protocol):
    """Hears what a run does as it happens. Spawned processes are numbered on from the `run`s."""

    hears_signals: bool  # If not, an engine may save itself the calls to `signal`.

    def signal(self, process: int, operation: str, payload: Value) -> None:
        """A process sent a signal. Posts to channels and outside interrupts are not reported."""

    def printed(self, process: int, text: str) -> None: ...


@record
class Standing:
    """Where a process stands."""

    id: int
    state: State
    value: str | None = None  # What it returned, in Æff syntax.
    listening: Sequence[str] = ()  # What its unfrozen handlers are for, sorted, once each.
    blocked_at: Span | None = None  # The `await`, or the user's call that led to it.
    blocked_on: str | None = None  # What the handler that owes the awaited promise is for.
    is_monitor: bool = False
    titles: Sequence[str] = ()  # As `listening`, but a channel has its name from the source.


@record
class Unmet:
    """An `eventually` whose promise is not fulfilled."""

    process: int
    span: Span
    name: str | None = None  # That of a spawned process.


@record
class Summary:
    """Each `run` process, the spawned ones counted by state, and what any of them still owes."""

    processes: Sequence[Standing]
    spawned: Mapping[State, int]
    unmet: Sequence[Unmet] = ()

    @property
    def blocked(self) -> list[Standing]:
        """What `--fail-on-blocked` fails for."""
        return [each for each in self.processes if each.state == "blocked" and not each.is_monitor]


def outcome_of(runs: Iterable[Standing]) -> Outcome:
    return tuple([(each.state, each.value) for each in runs])


def sorted_outcomes(outcomes: Iterable[Outcome]) -> list[Outcome]:
    return sorted(outcomes, key=lambda each: [(state, value or "") for state, value in each])


class Engine(Protocol):
    """`start`, `interrupt` and `advance` run until nothing can move, or for one burst.

    They raise `Panicked`, `OutOfSteps`, or `Refused` for a top-level `let` that does more than
    compute. `summary` can be asked for at any time, after those and after Ctrl-C too. An engine
    never moves its own clock: `session.driver` does.
    """

    @property
    def now(self) -> int: ...

    @property
    def is_busy(self) -> bool:
        """Whether something can still move, because a burst has ended."""

    def start(self, interrupts: Sequence[Interrupt]) -> None:
        """Computes the definitions, then starts each `run` with these interrupts inside it."""

    def interrupt(self, interrupt: Interrupt) -> None:
        """Delivers an interrupt to every process that exists."""

    def listens(self, operation: Operation) -> bool:
        """Whether some process has a handler for it."""

    def next_alarm(self) -> int | None:
        """The time to which the clock may move, if some process sleeps or can hear an alarm."""

    def advance(self, time: int) -> None:
        """Sets the clock, no later than the next alarm. All that is due by then goes off."""

    def summary(self) -> Summary: ...


class OutOfSteps(Exception):
    """`max_steps` was reached."""


class Panicked(Exception):
    """A panic that no `calm` caught ended the run.

    `process` is None in a top-level `let`, and in the payload of an interrupt from outside.
    """

    def __init__(
        self, panic: Panic, span: Span, process: int | None, name: str | None = None
    ) -> None:
        where = "this is outside any process"
        if process is not None:
            where = f"{process_title(process, name)} panicked"
        notes = [Note(note) for note in (where, panic.hint) if note]
        self.diagnostic = Diagnostic(panic.code, panic.message, span, notes)


def blocked_diagnostic(standing: Standing, verb: str) -> Diagnostic:
    """What `--fail-on-blocked` says. `verb` tells a fact from a possibility."""
    message = f"process {standing.id} {verb} waiting for {standing.blocked_on or 'a promise'}"
    return Diagnostic("blocked-process", message, standing.blocked_at)


def unmet_diagnostics(unmet: Sequence[Unmet]) -> list[Diagnostic]:
    """At the end of a run: one for each place, however often it was reached."""
    by_place: dict[Span, list[Unmet]] = {}
    for each in unmet:
        by_place.setdefault(each.span, []).append(each)
    diagnostics = []
    for span, (first, *others) in by_place.items():
        title = process_title(first.process, first.name)
        message = f"the run ended, and this promise of {title} was never fulfilled"
        notes = [Note(f"in all, {len(others) + 1:,} promises from this place are unfulfilled")]
        diagnostics.append(Diagnostic("unmet-eventually", message, span, notes if others else []))
    return diagnostics
