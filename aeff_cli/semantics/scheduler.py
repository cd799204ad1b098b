"""Chooses the next step: fairly and always the same way, or as a seed dictates.

A schedule is a value, like a state, so that taking a step back takes the choice back too. It can
be asked about any state, also one that was reached by steps that it did not choose.
"""

from collections.abc import Callable
from typing import NamedTuple

from aeff_cli.semantics.rules.computations import print_
from aeff_cli.semantics.rules.models import choose
from aeff_cli.semantics.rules.processes import RunRule
from aeff_cli.semantics.rules.steps import (
    Move,
    Step,
    clock_steps,
    flight_steps,
    monitor_steps,
    moves,
    run_steps,
)
from aeff_cli.semantics.state.spine import OUTGOING
from aeff_cli.semantics.state.system import NOWHERE, System

_TURN = 2000  # The steps that a process may take at its focus before the next one has a turn.
_SPELL = 2000  # The random steps of a seeded schedule between two fair rounds.
_WORD = (1 << 64) - 1


class Fair(NamedTuple):
    """Processes take turns, and between two steps of theirs every signal goes as far as it can.

    A process goes on with what it is doing before it attends to an interrupt. If that takes its
    whole turn, then in the next one interrupts come first, so that neither can starve the other.
    """

    waiting: tuple[int, ...] = ()  # The places whose turn is still to come in this round.
    place: int = 0
    left: int = 0
    overdue: frozenset[int] = frozenset()  # The places where interrupts come first.
    luck: int = 0  # For `oneOf`: taking items in turn could fall into step with a loop.

    def choose(self, system: System) -> tuple[Step, "Fair"] | None:
        if system.panicked:
            return None
        if watching := monitor_steps(system):
            return self._any_of(watching)
        if timed := clock_steps(system):
            return timed[0], self
        if system.in_flight:
            return flight_steps(system, next(reversed(system.in_flight)))[0], self
        if not system.ready:
            return None
        turn = self if self._goes_on(system) else self._next_turn(system)
        waiting, place, left, overdue, luck = turn
        options = run_steps(system, place)
        step = options[-1]
        if len(options) > 1:
            layered = [option for option in options if option.move.parts]
            outgoing = [option for option in layered if type(option.move.parts[1]) in OUTGOING]
            step = (outgoing or (layered if place in overdue else options))[-1]
        turn = Fair(waiting, place, left - (not step.move.parts), overdue, luck)
        if step.rule is choose:
            return turn._any_of([option for option in options if option.rule is choose])
        return step, turn

    def _any_of(self, options: list[Step]) -> tuple[Step, "Fair"]:
        if len(options) == 1:
            return options[0], self
        luck, position = _draw(self.luck, len(options))
        return options[position], self._replace(luck=luck)

    def hurry(self, system: System, spend: Callable[[], None]) -> tuple[System, "Fair"]:
        """Takes the steps that `choose` would, for as long as one process only computes.

        It builds no state in between, which is half of what such a step costs.
        """
        if self.place not in system.ready or system.in_flight:
            return system, self
        if monitor_steps(system) or clock_steps(system):
            return system, self
        process, left = system.process_at(self.place), self.left
        while left > 0 and len(found := moves(process)) == 1 and _only_computes(found[0]):
            spend()
            process, left = found[0].within(process), left - 1
        if left == self.left:
            return system, self
        return system.with_process(process), self._replace(left=left)

    def ends_round(self, system: System) -> bool:
        """Whether each process has had its turn."""
        return not self._goes_on(system) and not any(each in system.ready for each in self.waiting)

    def _goes_on(self, system: System) -> bool:
        if self.place not in system.ready:
            return False
        return self.left > 0 or system.process_at(self.place).spine.is_sending

    def _next_turn(self, system: System) -> "Fair":
        last = {self.place}
        overdue = self.overdue ^ last if self.place in system.ready else self.overdue - last
        waiting = self.waiting
        while waiting and waiting[0] not in system.ready:
            waiting = waiting[1:]
        waiting = waiting or tuple(sorted(system.ready))
        return Fair(waiting[1:], waiting[0], _TURN, overdue, self.luck)


def _only_computes(move: Move) -> bool:
    return not (move.parts or isinstance(move.rule, RunRule) or move.rule is print_)


class Seeded(NamedTuple):
    """A place chosen at random takes a random number of random steps.

    Chance alone is not fair: interrupts can freeze a computation faster than it is thawed. So each
    spell of random steps is followed by a round of `Fair`.
    """

    state: int
    place: int = 0
    left: int = 0
    spell: int = _SPELL  # What is left of it. At 0 a round is due, and below 0 it has begun.
    fair: Fair = Fair()

    def choose(self, system: System) -> tuple[Step, "Seeded"] | None:
        if system.panicked:
            return None
        state, place, left, spell, fair = self
        if watching := monitor_steps(system):
            state, position = _draw(state, len(watching))
            return watching[position], self._replace(state=state)
        timed = clock_steps(system)
        if not (timed or system.in_flight or system.ready):
            return None
        if spell < 0 and fair.ends_round(system):
            spell = _SPELL
        if spell <= 0 and (chosen := fair.choose(system)):
            has_begun = spell < 0 or not (timed or system.in_flight)
            return chosen[0], Seeded(state, spell=-has_begun, fair=chosen[1])
        if left <= 0 or not (place in system.ready or place in system.in_flight):
            places = [*system.in_flight, *system.ready, *[NOWHERE] * bool(timed)]
            state, position = _draw(state, len(places))
            state, scale = _draw(state, 8)
            place, left = places[position], 1 << scale
        options = timed if place == NOWHERE else flight_steps(system, place)
        if place in system.ready:
            options += run_steps(system, place)
        state, position = _draw(state, len(options))
        return options[position], Seeded(state, place, left - 1, spell - 1, fair)


Schedule = Fair | Seeded


def schedule(seed: int | None = None) -> Schedule:
    return Fair() if seed is None else Seeded(seed * 0x9E3779B97F4A7C15 & _WORD)


def _draw(state: int, choices: int) -> tuple[int, int]:
    """Knuth's MMIX generator, whose high bits are the good ones."""
    state = state * 6364136223846793005 + 1442695040888963407 & _WORD
    return state, state * choices >> 64
