"""One program, compiled once, and run under one seed after another."""

from collections.abc import Sequence
from typing import Literal

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.core.program import Declaration, Facts, Interrupt
from aeff_cli.diagnostics import Diagnostic
from aeff_cli.frozen import record, replace
from aeff_cli.session.driver import drive
from aeff_cli.values.data import Value
from aeff_cli.values.engine import (
    Network,
    Outcome,
    OutOfSteps,
    Panicked,
    Settings,
    Standing,
    Summary,
    blocked_diagnostic,
    outcome_of,
    unmet_diagnostics,
)

MAX_OUTCOMES = 1000
_LOADING_STEPS = 100_000_000  # For the top-level definitions, which all samples share.
ENDLESS_DEFINITIONS = Diagnostic(
    "step-limit", "the top-level definitions were still being computed", None
)


@record
class Subject:
    """A program and all that `aeff run` would be told about it, but for the seed."""

    declarations: Sequence[Declaration]
    facts: Facts
    first: Sequence[Interrupt] = ()
    later: Sequence[Interrupt] = ()
    network: Network = "tree"
    fail_on_blocked: bool = False
    must_return: int | None = None  # The process of a test.


@record
class Failure:
    seed: int
    kind: Literal["panic", "blocked", "unmet"]
    diagnostics: Sequence[Diagnostic]
    summary: Summary


class Tally:
    """What some seeds in a row gave, up to the first that failed. It holds no part of a program."""

    def __init__(self) -> None:
        self.tried = 0
        self.cut_off = 0  # These reached the limit on steps, so only a panic could have shown.
        self.has_returned = False  # Whether a test had returned in one of those.
        self.outcomes: dict[Outcome, list[Standing]] = {}  # The first few that differ.
        self.failing_seed: int | None = None

    def extend(self, following: "Tally") -> None:
        self.tried += following.tried
        self.cut_off += following.cut_off
        self.has_returned |= following.has_returned
        self.failing_seed = following.failing_seed
        for processes in following.outcomes.values():
            self.record(processes)

    def record(self, processes: Sequence[Standing]) -> None:
        outcome = outcome_of(processes)
        if outcome not in self.outcomes and len(self.outcomes) < MAX_OUTCOMES:
            self.outcomes[outcome] = [replace(each, blocked_at=None) for each in processes]


class _Unobserved:
    hears_signals = False

    def signal(self, process: int, operation: str, payload: Value) -> None:
        pass

    def printed(self, process: int, text: str) -> None:
        pass


class Trials:
    """Making one raises what computing the top-level definitions can."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        settings = Settings(0, _LOADING_STEPS, network=subject.network)
        self._engine = FastEngine(subject.declarations, subject.facts, settings, _Unobserved())
        self._engine.load()

    @property
    def steps(self) -> int:
        """Those of the last run."""
        return self._engine.steps

    def tally(self, seeds: range, max_steps: int) -> Tally:
        tally = Tally()
        for seed in seeds:
            tally.tried += 1
            match self.run(seed, max_steps):
                case None:
                    tally.cut_off += 1
                    tally.has_returned = tally.has_returned or self._has_returned()
                case Summary(processes):
                    tally.record(processes)
                case Failure():
                    tally.failing_seed = seed
                    break
        return tally

    def _has_returned(self) -> bool:
        if (test := self._subject.must_return) is None:
            return False
        processes = self._engine.summary().processes
        return any(each.id == test and each.state == "returned" for each in processes)

    def run(self, seed: int, max_steps: int) -> Failure | Summary | None:
        """As `aeff run --seed` would go. None if it was cut off."""
        engine, subject = self._engine, self._subject
        engine.reset(seed, max_steps)
        try:
            drive(engine, subject.first, subject.later)
        except Panicked as panicked:
            return Failure(seed, "panic", [panicked.diagnostic], engine.summary())
        except OutOfSteps:
            return None
        summary = engine.summary()
        stuck = summary.blocked if subject.fail_on_blocked else []
        tests = [each for each in summary.processes if each.id == subject.must_return]
        if stuck := stuck or [each for each in tests if each.state != "returned"]:
            return Failure(seed, "blocked", [*map(_not_returned, stuck)], summary)
        if summary.unmet:
            return Failure(seed, "unmet", unmet_diagnostics(summary.unmet), summary)
        return summary


def _not_returned(process: Standing) -> Diagnostic:
    if process.state == "blocked":
        return blocked_diagnostic(process, "can be left")
    return Diagnostic("blocked-process", f"process {process.id} can exit before it returns", None)
