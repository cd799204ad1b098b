"""Whole programs, and the strategies that give them."""

from functools import cache
from random import Random
from typing import NamedTuple

from hypothesis import strategies as st

from tests.properties.generator import (
    asynchrony,
    data,
    functions,
    handlers,
    hazards,
    models,
    races,
    relays,
    towers,
    types,
)
from tests.properties.generator.scopes import Dice, Scope
from tests.properties.generator.types import INT, Effects

_PLAIN = data.FORMS | functions.FORMS


class Sample(NamedTuple):
    text: str
    interrupts: tuple[str, ...] = ()
    feed: tuple[str, ...] = ()  # Each of these interrupts comes when nothing can move.

    def __repr__(self):
        flags = [f"--interrupt '{each}'" for each in self.interrupts]
        flags += ["--interrupts - <<END", *self.feed, "END"] * bool(self.feed)
        return "\n".join(["", self.text, *flags])


def sequential(dice):
    """One process that sends nothing, so it has one outcome."""
    lines, forms = [types.DECLARATIONS], _PLAIN | hazards.FORMS | relays.FORMS
    forms |= {models.protecting: 3}
    if dice.chance(70):
        lines.append(handlers.DECLARATIONS)
        forms |= handlers.FORMS | hazards.HANDLER_FORMS | relays.HANDLER_FORMS
    scope = Scope(dice, forms, data.leaf, dice.pick([10, 20, 35, 60]), risk=dice.pick([0, 0, 5]))
    scope = _define(scope, lines, dice.below(3))
    return Sample("\n".join([*lines, f"run {scope.term(scope.any_type())}\n"]))


def towering(dice):
    return Sample(towers.tower(dice))


def reactive(dice):
    """One process that hears nothing until it has returned, and never wakes. So nothing races."""
    audible = [each for each in asynchrony.OPERATIONS if each.examples]
    forms = asynchrony.FORMS_THAT_NEVER_WAIT | models.FORMS_WITHOUT_RACES
    scope, lines = _setting(dice, audible, forms, 15)
    scope = _define(scope.but(may_wait=False), lines, dice.below(2))
    steps = [asynchrony.installing] * dice.pick([1, 2, 3, 4]) + [asynchrony.storing] * dice.below(2)
    lines.append(f"run {_process(scope.but(size=dice.pick([4, 8, 16])), steps)}\n")
    return Sample("\n".join(lines), feed=_from_outside(scope, dice.pick([4, 8, 12])))


def relayed(dice):
    """Little but relays, each of which has its result used, so that a wrong one would show."""
    forms = dict.fromkeys(relays.FORMS | relays.HANDLER_FORMS | relays.PROCESS_FORMS, 4)
    forms |= {handlers.command: 4, data.as_form(asynchrony.sending): 2}
    operations = tuple(asynchrony.OPERATIONS[:1])
    lines = [types.DECLARATIONS, handlers.DECLARATIONS, "operation ping : int"]
    scope = Scope(dice, forms, data.leaf, dice.pick([1, 3, 4]), operations=operations, risk=0)
    body = scope.but(effects=Effects().adding("a", "cell")).term(INT)
    lines.append("effect everything = {send ping, on channel {everything}}")
    everything = dice.pick(["({send ping, on channel 'all} as 'all)", "{everything}"])
    bound = f" : int ! {{a : int cell, send ping, on channel {everything}}}" * dice.chance(30)
    lines.append(f"let main (){dice.slip('effect', bound, ' : int ! {a : int cell}')} =\n{body}")
    lines.append("run 1 + handle main () with a#get () k -> k 2 | a#swap v k -> k (v - 1)\n")
    return Sample("\n".join(lines))


def tiny(dice):
    """So few steps that every order of them can be tried."""
    return _race(dice, dice.pick([[2], [3], [3], [2, 1], [1, 2], [1, 1, 1]]))


def racy(dice):
    """As a rule it has several outcomes, and the reduced search finds them quickly."""
    return _race(dice, [dice.pick([2, 3, 4, 6]) for _ in range(dice.pick([2, 2, 3, 3]))])


def timed(dice):
    """A race with the clock, choices and cleanups."""
    return _race(dice, [dice.pick([2, 3, 4]) for _ in range(dice.pick([1, 2, 2, 3]))], models.TIMED)


def watched(dice):
    """A race with properties, and as a rule a monitor."""
    forms = dice.pick([races.STATEMENTS, races.STATEMENTS, models.TIMED]) | models.PROPERTIES
    sizes = [dice.pick([1, 2, 3]) for _ in range(dice.pick([2, 2, 3]))]
    return _race(dice, sizes, forms, has_monitor=dice.chance(75))


def gossiping(dice):
    """It shows which deliveries a network allows, to children too."""
    lines = [f"operation {name} : int" for name in races.OPERATIONS]
    return Sample(
        "\n".join(lines + [f"run {races.gossip(dice)}" for _ in range(dice.pick([2, 3, 3]))])
    )


def tiny_model(dice):
    """As `tiny`, with all that `timed` and `watched` have."""
    forms, sizes = models.TIMED | models.PROPERTIES, dice.pick([[2], [3], [2, 1], [1, 2], [1, 1]])
    return _race(dice, sizes, forms, has_monitor=dice.chance(40))


def _race(dice, sizes, forms=races.STATEMENTS, has_monitor=False):
    lines = [f"operation {name} : int" for name in races.OPERATIONS]
    for number, size in enumerate(sizes):
        scope = Scope(dice, forms, data.leaf, size)
        lines.append(f"run {races.process(scope, listens=number == 0 or dice.chance(30))}")
    if has_monitor:
        monitor = models.monitor(Scope(dice, forms, data.leaf, dice.pick([2, 3])))
        lines.insert(len(lines) - dice.below(len(sizes) + 1), f"run as monitor {monitor}")
    count = dice.pick([1, 2]) if len(sizes) == 1 else dice.pick([0, 0, 0, 1])
    outside = [f"{dice.pick(races.OPERATIONS[:2])} {number + 1}" for number in range(count)]
    return Sample("\n".join(lines), tuple(outside))


def concurrent(dice):
    """Small enough for the reduced search."""
    return _system(
        dice, sizes=[4, 8, 14], steps=[1, 2, 3], definitions=[0, 0, 1], runs=[1, 2, 2, 3]
    )


def crowded(dice):
    """With too many schedules to try them all."""
    return _system(
        dice, sizes=[10, 20], steps=[1, 2, 3], definitions=[1, 2], runs=[2, 3], more=models.FORMS
    )


def _system(dice, sizes, steps, definitions, runs, more=()):
    """Each process returns its journal, and the promises and references that it holds."""
    forms = asynchrony.FORMS | relays.FORMS | relays.PROCESS_FORMS | dict(more)
    scope, lines = _setting(dice, asynchrony.OPERATIONS, forms, sizes[-1])
    scope = _define(scope, lines, dice.pick(definitions))
    for number in range(dice.pick(runs)):
        process = scope.but(journal="journal", size=dice.pick(sizes))
        first = asynchrony.sending if number % 2 else asynchrony.installing
        body = _process(
            process, [first, *[dice.weighted(asynchrony.STEPS) for _ in range(dice.pick(steps))]]
        )
        lines.append(f"run let journal = ref [] in\n({body}, journal)\n")
    count = dice.pick([0, 1, 2] if number else [1, 2, 3])
    return Sample("\n".join(lines), _from_outside(scope, count))


def _setting(dice, operations, forms, size):
    """A scope with a few of the operations, and the lines that declare what is in it."""
    operations = dice.shuffled(operations[:2] + operations)
    operations = tuple(dict.fromkeys(operations[: dice.pick([1, 2, 2, 3])]))
    lines, forms = [types.DECLARATIONS], _PLAIN | forms
    lines += [f"operation {each.name} : {each.annotation}" for each in operations]
    if dice.chance(30):
        lines, forms = [*lines, handlers.DECLARATIONS], forms | handlers.FORMS
    risk = dice.pick([0, 0, 5])
    return Scope(dice, forms, data.leaf, size, operations=operations, risk=risk), lines


def _from_outside(scope, count):
    known = [f"{each.name} {example}" for each in scope.operations for example in each.examples]
    return tuple(scope.dice.pick(known) for _ in range(count if known else 0))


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


@cache
def _below(bound):
    return st.integers(0, bound - 1)


@st.composite
def samples(draw, *kinds):
    dice = Dice(lambda bound: draw(_below(bound)) if bound > 1 else 0)
    return dice.pick(kinds)(dice)


@st.composite
def near_misses(draw, count, *kinds):
    """A well-typed program, and then up to `count` that differ from it at one place each."""
    casts = []

    def below(bound):
        casts.append(draw(_below(bound)) if bound > 1 else 0)
        return casts[-1]

    def replay(mistake):
        again = iter(casts)
        dice = Dice(lambda _: next(again), mistake)
        return dice.pick(kinds)(dice)

    dice = Dice(below)
    original = dice.pick(kinds)(dice)
    by_kind = {}
    for place, (kind, wrong) in enumerate(dice.places):
        by_kind.setdefault(kind, []).extend((place, each) for each in wrong)
    # A kind with many places gets more of the slips, but does not crowd out the others.
    random, groups = Random(draw(_below(1000))), list(by_kind.values())
    weights = [len(group) ** 0.5 for group in groups]
    mistakes = (
        [random.choice(each) for each in random.choices(groups, weights, k=count)] if groups else []
    )
    return list(dict.fromkeys([original, *map(replay, dict.fromkeys(mistakes))]))
