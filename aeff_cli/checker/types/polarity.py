"""Finds where the effects in some types stand: what a user of a value gives, and what it gets."""

from collections.abc import Sequence
from typing import Literal

from aeff_cli.checker.types.clashes import TooLarge
from aeff_cli.checker.types.representation import (
    COVARIANT,
    GROUND,
    MAX_SIZE,
    Arrow,
    Con,
    Effect,
    Entry,
    Type,
    Var,
    find,
    front,
    unroll,
)

# The spine is the value's own arrows. Other outputs lie within results, or parameters' parameters.
Polarity = Literal["spine", "output", "input", "both"]

INPUTS = "input", "both"

_OPPOSITE: dict[Polarity, Polarity] = {
    "spine": "input",
    "output": "input",
    "input": "output",
    "both": "both",
}


def inside(type: Type, polarity: Polarity) -> list[tuple[Type, Polarity]]:
    """The types directly inside one, in the order in which they are written."""
    if isinstance(type, Arrow):
        parameter = (type.parameter, _OPPOSITE[polarity])
        return [parameter, (type.result, polarity), (type.effect, polarity)]
    if isinstance(type, Con):
        within: Polarity = "output" if polarity == "spine" else polarity
        return [(part, within if type.name in COVARIANT else "both") for part in type.arguments]
    if isinstance(type, Effect) and isinstance(front(type.row), Entry):
        return [(entry.type, "both") for entry in unroll(type.row)[0]]
    return []


def occurrences(types: Sequence[Type], above: int = GROUND) -> list[tuple[Type, Polarity]]:
    """The parts of the types that may have something deeper than `above`, in written order."""
    found: list[tuple[Type, Polarity]] = []
    for whole in types:
        room = MAX_SIZE
        pending: list[tuple[Type, Polarity]] = [(whole, "spine")]
        while pending:
            type, polarity = pending.pop()
            type = find(type)
            if isinstance(type, Con) and type.level <= above:
                room -= type.size
            else:
                room -= 1
                found.append((type, polarity))
                if not isinstance(type, Var):
                    pending += inside(type, polarity)[::-1]
            if room < 0:
                raise TooLarge
    return found


def effects(types: Sequence[Type], above: int = GROUND) -> list[tuple[Effect, Polarity]]:
    """Those of the `occurrences` that are effects. Every `let` asks, so it lists no other part."""
    found: list[tuple[Effect, Polarity]] = []
    for type in types:
        _gather(type, "spine", above, found, MAX_SIZE)
    return found


def _gather(
    type: Type, polarity: Polarity, above: int, found: list[tuple[Effect, Polarity]], room: int
) -> int:
    """Gives the room that is left."""
    type = find(type)
    if isinstance(type, Con) and type.level <= above:
        room -= type.size
    else:
        room -= 1
        if isinstance(type, Effect):
            found.append((type, polarity))
        for part, within in inside(type, polarity) if room >= 0 else ():
            room = _gather(part, within, above, found, room)
    if room < 0:
        raise TooLarge
    return room


def is_input(polarity: Polarity) -> bool:
    return polarity in INPUTS
