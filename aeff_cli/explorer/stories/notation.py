"""A schedule as words, each for a step or for a run of like steps: `2r0*40 2f0 t10 a0 i`."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from aeff_cli.explorer.spaces.space import Input
from aeff_cli.explorer.stories.schedules import Moment
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules import clock
from aeff_cli.semantics.rules.processes import FlightRule, arrive_everywhere
from aeff_cli.semantics.rules.steps import (
    Move,
    Step,
    clock_steps,
    flight_steps,
    monitor_steps,
    run_steps,
)
from aeff_cli.semantics.state.spine import Interrupt
from aeff_cli.semantics.state.system import NOWHERE, System
from aeff_cli.syntax.literals import read_integer, show_integer

_WORD = re.compile(r"([0-9]{0,9})([rftai])([0-9]*)(?:\*([0-9]{1,9}))?")
_MAX_STEPS = 5_000_000


def spelled(moments: Iterable[Moment]) -> str:
    runs = [(word, sum(1 for _ in like)) for word, like in groupby(map(_word, moments))]
    return " ".join(word if count == 1 else f"{word}*{count}" for word, count in runs)


def _word(moment: Moment) -> str:
    if not isinstance(moment, Step):
        return "i"
    system, place, move = moment
    if place == NOWHERE:
        return f"{'t' if move.rule is clock.tick else 'a'}{show_integer(move.depth)}"
    kind = "f" if isinstance(move.rule, FlightRule) else "r"
    others = [(each.move.depth, each.move.choice) for each in _steps_at(system, place, kind)]
    return f"{place}{kind}{others.index((move.depth, move.choice))}"


def _steps_at(system: System, place: int, kind: str) -> list[Step]:
    """From the inside out, so that a process that only computes takes the same one each time."""
    if place not in (system.in_flight if kind == "f" else system.ready) or system.panicked:
        return []
    return (flight_steps if kind == "f" else run_steps)(system, place)[::-1]


def followed(text: str, system: System, feed: Sequence[Input]) -> list[Step] | None:
    """None unless the rules allow every one of these steps."""
    schedule: list[Step] = []
    inputs = iter(feed)
    for word in text.split():
        if not (parts := _WORD.fullmatch(word)):
            return None
        place, kind, number, count = (
            int(parts[1] or 0),
            parts[2],
            read_integer(parts[3] or "0"),
            int(parts[4] or 1),
        )
        if len(schedule) + count > _MAX_STEPS:
            return None
        for _ in range(count):
            if kind == "i" and system.is_at_rest and (line := next(inputs, None)):
                system = arrive_everywhere(system, Interrupt(replace(line.message)))
            elif step := _step(system, place, kind, number):
                schedule.append(step)
                system = step.take()
            else:
                return None
    return schedule


def _step(system: System, place: int, kind: str, number: int) -> Step | None:
    if kind == "t":
        is_allowed = system.is_at_rest and 0 < number <= (clock.time_to_tick(system) or number)
        return Step(system, NOWHERE, Move(clock.tick, number)) if is_allowed else None
    if (first := monitor_steps(system)) and first[0].place != place:
        return None
    if kind == "a":
        found = [step for step in clock_steps(system) if step.rule is clock.ring]
    else:
        found = [] if kind == "i" else _steps_at(system, place, kind)
    return found[number] if number < len(found) else None
