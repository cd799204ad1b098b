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
            if isinstance(type, Var) and type.link:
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
    if len(types) == 1 and (spine := _first_order(types[0], above)) is not None:
        return spine
    return [
        (type, polarity) for type, polarity in occurrences(types, above) if isinstance(type, Effect)
    ]


def _first_order(type: Type, above: int) -> list[tuple[Effect, Polarity]] | None:
    """The same, for a type that plainly has no effect but on its own arrows, and no label there."""
    spine: list[tuple[Effect, Polarity]] = []
    room = MAX_SIZE
    while True:
        type = find(type)
        part = find(type.parameter) if isinstance(type, Arrow) else type
        if isinstance(part, Con) and part.level <= above:
            room -= part.size
        elif not isinstance(part, Var):
            return None
        if not isinstance(type, Arrow):
            return spine[::-1] if room > 3 * len(spine) else None
        if isinstance(front(type.effect.row), Entry):
            return None
        spine.append((type.effect, "spine"))
        type = type.result


def is_input(polarity: Polarity) -> bool:
    return polarity in INPUTS
