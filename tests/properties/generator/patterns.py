"""Patterns. Each comes with the names that it binds."""

from tests.properties.generator.scopes import Name, filled
from tests.properties.generator.types import CONSTANTS, INT, UNIT, constructors, fields


def irrefutable(dice, type):
    if type == UNIT:
        return "()", []
    if type.kind == "tuple" and dice.chance(75):
        return _joined(constructors(type)[0], lambda part: irrefutable(dice, part))
    if fields(type) and dice.chance(50):
        return _some_fields(dice, type, lambda part: irrefutable(dice, part))
    return ("_", []) if dice.chance(10) else _variable(dice, type)


def refutable(dice, type, depth=2):
    match dice.weighted({"plain": 2, "test": 8, "alias": 1, "either": 2}) if depth else "plain":
        case "test" if type in CONSTANTS:
            return dice.pick(CONSTANTS[type]), []
        case "test" if fields(type):
            return _some_fields(dice, type, lambda part: refutable(dice, part, depth - 1))
        case "test" if cases := constructors(type):
            return _joined(dice.pick(cases), lambda part: refutable(dice, part, depth - 1))
        case "alias":
            (inner, names), (whole, more) = refutable(dice, type, depth), _variable(dice, type)
            return f"({inner} as {whole})", names + more
        case "either":
            name, names = _variable(dice, INT)
            choices = dice.shuffled(_ways_to_an_integer(dice, type))[:3]
            if len(choices) > 1:
                return f"({' | '.join(choices)})".replace("?", name), names
            return f"({_test(dice, type)} | {_test(dice, type)})", []
    return irrefutable(dice, type)


def _variable(dice, type):
    name = dice.fresh("x")
    return name, [Name(name, type)]


def _joined(case, pattern):
    template, holes = case
    parts = [pattern(hole) for hole in holes]
    return filled(template, [text for text, _ in parts]), [n for _, names in parts for n in names]


def _some_fields(dice, type, pattern):
    chosen = dice.shuffled(fields(type).items())[: dice.pick([2, 2, 3])]
    template = "; ".join(f"{name} = {{}}" for name, _ in chosen) + dice.pick(["", "; _"])
    return _joined((f"{{ {template} }}", [part for _, part in chosen]), pattern)


def _test(dice, type):
    """A pattern that binds nothing."""
    if type in CONSTANTS:
        return dice.pick(CONSTANTS[type])
    template, holes = dice.pick(constructors(type) or [("_", [])])
    return filled(template, [_test(dice, hole) if dice.chance(30) else "_" for hole in holes])


def _ways_to_an_integer(dice, type, depth=3):
    """Patterns that each have one `?`, where an integer stands."""
    if type == INT or depth == 0:
        return ["?"] * (type == INT)
    ways = []
    for template, holes in constructors(type):
        for position, hole in enumerate(holes):
            others = [_test(dice, other) if dice.chance(30) else "_" for other in holes]
            for way in _ways_to_an_integer(dice, hole, depth - 1)[:2]:
                ways.append(filled(template, [*others[:position], way, *others[position + 1 :]]))
    return ways
