"""The system being stepped, and its past.

A state and a schedule are values, and together they decide every later step. So only a few moments
are kept, fewer the older they are, and `back` finds any other by stepping on from the one before.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from aeff_cli.core.program import Run
from aeff_cli.frozen import record, replace
from aeff_cli.semantics.events import Event, event_of
from aeff_cli.semantics.rules.steps import AnyRule, Step, steps
from aeff_cli.semantics.scheduler import Schedule, schedule
from aeff_cli.semantics.state.system import System

LOG_LENGTH = 1000

_MARK_EVERY = 256


class Entry(NamedTuple):
    """What happened at a step, or in words, what the user did after it."""

    step: int
    what: Event | str


_Entries: TypeAlias = "tuple[Entry, _Entries] | None"


class Log(NamedTuple):
    """Of `length` entries in all, at least the last `LOG_LENGTH`, newest first."""

    entries: _Entries = None
    length: int = 0

    def add(self, entry: Entry) -> "Log":
        entries = self.entries
        if self.length % LOG_LENGTH == 0:
            entries = None
            for kept in self.recent():
                entries = kept, entries
        return Log((entry, entries), self.length + 1)

    def recent(self) -> list[Entry]:
        found: list[Entry] = []
        entries = self.entries
        while entries and len(found) < LOG_LENGTH:
            entry, entries = entries
            found.append(entry)
        return found[::-1]


class Replay(NamedTuple):
    """The schedule of a saved trace."""

    script: Sequence[Step]
    position: int = 0

    def choose(self, system: System) -> "tuple[Step, Replay] | None":
        if self.position == len(self.script):
            return None
        return self.script[self.position], Replay(self.script, self.position + 1)


@record
class Moment:
    """`moves` counts all that `back` can undo: the steps, and what the user put in between."""

    system: System
    order: Schedule | Replay
    seed: int | None = None
    runs: tuple[Run, ...] = ()  # Those that were added after the first moment.
    steps: int = 0
    moves: int = 0
    log: Log = Log()
    rule: AnyRule | None = None  # That of the step that led here, if one did.


class Timeline:
    def __init__(self, system: System, seed: int | None, script: Sequence[Step] = ()) -> None:
        self.now = Moment(system, Replay(script) if script else schedule(seed), seed)
        self._chosen = [self.now]  # The first moment, and those that the user brought about.
        self._marks: list[Moment] = []  # Some of those that a schedule led to.

    @property
    def next_step(self) -> Step | None:
        chosen = self.now.order.choose(self.now.system)
        return chosen[0] if chosen else None

    def redexes(self) -> list[Step]:
        """Every enabled step, with the schedule's choice first."""
        if (chosen := self.next_step) is None:
            return []
        return [chosen, *(step for step in steps(chosen.system) if step != chosen)]

    def advance(self) -> tuple[Step, Event | None] | None:
        """Takes the step that the schedule chooses, if there is one."""
        if (chosen := self.now.order.choose(self.now.system)) is None:
            return None
        self.now, event = self._after(*chosen)
        if (moves := self.now.moves) % _MARK_EVERY == 0:
            # The rounder the number of a mark, the longer it is kept.
            kept = [m for m in self._marks if moves - m.moves < 4 * (m.moves & -m.moves)]
            self._marks = [*kept, self.now]
        return chosen[0], event

    def pick(self, step: Step) -> Event | None:
        if step == self.next_step:
            taken = self.advance()
            return taken[1] if taken else None
        moment, event = self._after(step, self._free_order())
        self._go_to(moment)
        return event

    def intervene(self, system: System, what: str, runs: Sequence[Run] = ()) -> None:
        """Goes on from a state that no rule led to: one with an interrupt or a process more."""
        now = self.now
        log, order = now.log.add(Entry(now.steps, what)), self._free_order()
        self._go_to(
            Moment(system, order, now.seed, (*now.runs, *runs), now.steps, now.moves + 1, log)
        )

    def reseed(self, seed: int | None) -> None:
        self._go_to(replace(self.now, order=schedule(seed), seed=seed))

    def back(self, count: int) -> None:
        """The seed is a setting and not a move, so it stays."""
        target, seed = max(0, self.now.moves - count), self.now.seed
        self._marks = [mark for mark in self._marks if mark.moves <= target]
        self._chosen = [moment for moment in self._chosen if moment.moves <= target]
        self.now = max([self._chosen[-1], *self._marks], key=lambda moment: moment.moves)
        while self.now.moves < target:
            self.advance()
        if self.now.seed != seed:
            self.reseed(seed)

    def _go_to(self, moment: Moment) -> None:
        self._chosen.append(moment)
        self.now = moment

    def _free_order(self) -> Schedule:
        """A trace says nothing about a state that is not on it."""
        order = self.now.order
        return schedule(self.now.seed) if isinstance(order, Replay) else order

    def _after(self, step: Step, order: Schedule | Replay) -> tuple[Moment, Event | None]:
        now, event = self.now, event_of(step)
        log = now.log.add(Entry(now.steps + 1, event)) if event else now.log
        count, moves = now.steps + 1, now.moves + 1
        return Moment(step.take(), order, now.seed, now.runs, count, moves, log, step.rule), event
