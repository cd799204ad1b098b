"""Whole programs, and the strategies that give them."""

from typing import NamedTuple

from hypothesis import strategies as st

from tests.properties.generator import asynchrony, data, functions, handlers, types
from tests.properties.generator.scopes import Dice, Scope
from tests.properties.generator.types import INT, Effects

_PLAIN = data.FORMS | functions.FORMS


class Sample(NamedTuple):
    text: str
    interrupts: tuple[str, ...] = ()

    def __repr__(self):
        return "\n".join(["", self.text, *[f"--interrupt '{each}'" for each in self.interrupts]])


def sequential(dice):
    """One process that sends nothing, so it has one outcome."""
    lines, forms = [types.DECLARATIONS], _PLAIN
    if dice.chance(70):
        lines, forms = [*lines, handlers.DECLARATIONS], forms | handlers.FORMS
    scope = Scope(dice, forms, data.leaf, dice.pick([10, 20, 35, 60]), risk=dice.pick([0, 0, 5]))
    scope = _define(scope, lines, dice.below(3))
    return Sample("\n".join([*lines, f"run {scope.term(scope.any_type())}\n"]))


def tiny(dice):
    """So few steps that every order of them can be tried."""
    return _system(dice, sizes=[1, 2], steps=[0, 1], definitions=[0], runs=[1, 2, 2])


def concurrent(dice):
    """Small enough for the reduced search."""
    return _system(
        dice, sizes=[4, 8, 14], steps=[1, 2, 3], definitions=[0, 0, 1], runs=[1, 2, 2, 3]
    )


def crowded(dice):
    """With too many schedules to try them all."""
    return _system(dice, sizes=[15, 30], steps=[2, 3], definitions=[1, 2, 3], runs=[2, 3])


def _system(dice, sizes, steps, definitions, runs):
    """Each process returns its journal, and the promises and references that it holds."""
    operations = dice.shuffled(asynchrony.OPERATIONS[:2] + asynchrony.OPERATIONS)
    operations = tuple(dict.fromkeys(operations[: dice.pick([1, 2, 2, 3])]))
    lines = [types.DECLARATIONS]
    lines += [f"operation {each.name} : {each.annotation}" for each in operations]
    forms = _PLAIN | asynchrony.FORMS
    if dice.chance(30):
        lines, forms = [*lines, handlers.DECLARATIONS], forms | handlers.FORMS
    scope = Scope(
        dice, forms, data.leaf, sizes[-1], operations=operations, risk=dice.pick([0, 0, 5])
    )
    scope = _define(scope, lines, dice.pick(definitions))
    for number in range(dice.pick(runs)):
        process = scope.but(journal="journal", size=dice.pick(sizes))
        first = asynchrony.sending if number % 2 else asynchrony.installing
        body = _process(
            process, [first, *[dice.weighted(asynchrony.STEPS) for _ in range(dice.pick(steps))]]
        )
        lines.append(f"run let journal = ref [] in\n({body}, journal)\n")
    outside = [f"{each.name} {example}" for each in operations for example in each.examples]
    count = dice.pick([0, 1, 2] if number else [1, 2, 3]) if outside else 0
    return Sample("\n".join(lines), tuple(dice.pick(outside) for _ in range(count)))


def _process(scope, steps):
    if not steps:
        held = [name.text for name in scope.holding("promise") + scope.holding("ref")]
        return f"({scope.note()}; ({', '.join([scope.term(INT), *held])}))"
    step, *rest = steps
    size = scope.size
    return step(scope, lambda after: _process(after.but(size=size), rest)) or _process(scope, rest)


def _define(scope, lines, count):
    for _ in range(count):
        effects = Effects(floor=scope.dice.pick([0, 2, 5]))
        if handlers.deep in scope.forms and scope.dice.chance(50):
            effects = effects.adding("a", "cell")
        text, name = functions.definition(scope.share(2).but(effects=effects), is_global=True)
        lines.append(f"let {text}\n")
        scope = scope.adding(name)
    return scope


def samples(*kinds):
    @st.composite
    def strategy(draw):
        dice = Dice(lambda bound: draw(st.integers(0, bound - 1)) if bound > 1 else 0)
        return dice.pick(kinds)(dice)

    return strategy()
