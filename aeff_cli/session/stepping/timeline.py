"""The system being stepped, its past, and the future that `back` has undone.

A state and a schedule are values, and together they decide every later step. So only a few moments
are kept, fewer the older they are, and any other is found by stepping on from the one before.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from aeff_cli.core.program import Run
from aeff_cli.diagnostics import Diagnostic
from aeff_cli.frozen import record, replace
from aeff_cli.semantics.events import PanicEvent, Sent, Spawned, Triggered
from aeff_cli.semantics.rules import models
from aeff_cli.semantics.rules.steps import AnyRule, Step, steps
from aeff_cli.semantics.scheduler import Schedule, schedule
from aeff_cli.semantics.state.status import summary
from aeff_cli.semantics.state.system import System
from aeff_cli.session.stepping.journal import Entry, Journal, arrival, entry_of
from aeff_cli.session.stepping.references import Access, access_of
from aeff_cli.values.engine import Panicked, unmet_diagnostics

_MARK_EVERY = 256


class Replay(NamedTuple):
    """The schedule of a saved trace. Where that ends, the fair one takes over."""

    script: Sequence[Step]
    position: int = 0

    @property
    def is_over(self) -> bool:
        return self.position == len(self.script)

    def choose(self, system: System) -> "tuple[Step, Replay | Schedule] | None":
        if self.is_over:
            return schedule().choose(system)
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
    journal: Journal = Journal()
    shared: frozenset[tuple[int, int]] = frozenset()  # The references that bodies have used.
    rule: AnyRule | None = None  # That of the step that led here, if one did.

    @property
    def ends_trace(self) -> bool:
        return isinstance(self.order, Replay) and self.order.is_over

    def shares(self, access: Access) -> bool:
        """Whether a handler's body has used that reference, or may yet."""
        return access.key in self.shared or access.is_in_reach_of_a_handler()


class Taken(NamedTuple):
    step: Step
    entry: Entry | None

    @property
    def is_communication(self) -> bool:
        return self.entry is not None and isinstance(self.entry.what, Sent | Triggered | Spawned)


class Timeline:
    def __init__(self, system: System, seed: int | None, script: Sequence[Step] = ()) -> None:
        self.now = Moment(system, Replay(script) if script else schedule(seed), seed)
        self._chosen = [self.now]  # The first moment, and those that the user brought about.
        self._marks: dict[int, Moment] = {}  # Some of those that a schedule led to, by moves.
        self._is_reseeded = False  # Whether `now` has a seed that it did not have the first time.

    @property
    def next_step(self) -> Step | None:
        chosen = self.now.order.choose(self.now.system)
        return chosen[0] if chosen else None

    def redexes(self) -> list[Step]:
        """Every enabled step. The schedule's choice is first, and then its `oneOf`'s others."""
        if (chosen := self.next_step) is None:
            return []
        others = [step for step in steps(chosen.system) if step != chosen]
        if chosen.rule is models.choose:
            others.sort(key=lambda step: (step.place, step.rule) != (chosen.place, chosen.rule))
        return [chosen, *others]

    def failures(self) -> list[Diagnostic]:
        """The panic that has ended the run, or else the `eventually`s that its end leaves unmet."""
        if self.now.system.panicked:
            entries = reversed(self.now.journal.recent())
            panics = ((e.what, e.name) for e in entries if isinstance(e.what, PanicEvent))
            return [Panicked(e.panic, e.span, e.process, name).diagnostic for e, name in panics]
        return [] if self.next_step else unmet_diagnostics(summary(self.now.system).unmet)

    def advance(self, unless: Callable[[Step], object] | None = None) -> Taken | None:
        """Takes the step that the schedule chooses, if there is one."""
        chosen = self.now.order.choose(self.now.system)
        if chosen is None or (unless and unless(chosen[0])):
            return None
        moves = self.now.moves + 1
        if self._is_reseeded:
            self._branch(self.now)
        elif self._chosen[-1].moves >= moves and any(m.moves == moves for m in self._chosen):
            self._forget_future()
        self.now, entry = self._after(*chosen)
        if moves % _MARK_EVERY == 0:
            # The rounder the number of a mark, the longer it is kept.
            kept = {n: mark for n, mark in self._marks.items() if moves - n < 4 * (n & -n)}
            self._marks = kept | {moves: self.now}
        return Taken(chosen[0], entry)

    def pick(self, step: Step) -> Entry | None:
        if step == self.next_step:
            taken = self.advance()
            return taken.entry if taken else None
        moment, entry = self._after(step, self._free_order())
        self._branch(moment)
        return entry

    def intervene(self, system: System, what: str, runs: Sequence[Run] = ()) -> None:
        """Goes on from a state that no rule led to: one with an interrupt or a process more."""
        now = replace(self.now, system=system, order=self._free_order(), rule=None)
        journal = now.journal.add(Entry(now.steps, what))
        self._branch(replace(now, runs=(*now.runs, *runs), moves=now.moves + 1, journal=journal))

    def reseed(self, seed: int | None) -> None:
        self._branch(replace(self.now, order=schedule(seed), seed=seed))

    def back(self, count: int) -> None:
        self._seek(max(0, self.now.moves - count), lambda moment: moment.moves)

    def go_to(self, step: int, patience: int | None = None) -> None:
        """To that step, or as near as it gets in `patience` new ones. It redoes what was undone."""
        self._seek(step, lambda moment: moment.steps, patience)

    def _seek(
        self, target: int, count: Callable[[Moment], int], patience: int | None = None
    ) -> None:
        """The seed is a setting and not a move, so it stays."""
        seed, here = self.now.seed, [] if self._is_reseeded else [self.now]
        known = [*reversed(self._chosen), *self._marks.values(), *here]
        self.now = max((m for m in known if count(m) <= target), key=lambda moment: moment.moves)
        self._is_reseeded = False
        if patience:
            target = min(target, count(self.now) + patience)
        try:
            while count(self.now) < target and self.advance():
                pass
        finally:
            if self.now.seed != seed:
                self.now = replace(self.now, order=schedule(seed), seed=seed)
                self._is_reseeded = True

    def _branch(self, moment: Moment) -> None:
        """Goes from `now` to a moment that no schedule would have led to."""
        self._forget_future()
        self._chosen.append(moment)
        self.now, self._is_reseeded = moment, False

    def _forget_future(self) -> None:
        moves = self.now.moves
        self._marks = {n: mark for n, mark in self._marks.items() if n <= moves}
        while self._chosen[-1].moves > moves:
            self._chosen.pop()

    def _free_order(self) -> Schedule:
        """A trace says nothing about a state that is not on it."""
        order = self.now.order
        return schedule(self.now.seed) if isinstance(order, Replay) else order

    def _after(self, step: Step, order: Schedule | Replay) -> tuple[Moment, Entry | None]:
        now = self.now
        count, moves, shared = now.steps + 1, now.moves + 1, now.shared
        entry = entry_of(count, step)
        journal = now.journal
        if now.system.is_at_rest and step.system.in_flight:  # A trace's next input has come.
            newest = step.system.node(next(iter(step.system.in_flight))).flight[0]
            journal = journal.add(Entry(now.steps, arrival(newest.message.span)))
        journal = journal.add(entry) if entry else journal
        if (access := access_of(step)) and access.key not in shared and access.is_by_a_body():
            shared |= {access.key}
        system, rule = step.take(), step.rule
        return Moment(system, order, now.seed, now.runs, count, moves, journal, shared, rule), entry
