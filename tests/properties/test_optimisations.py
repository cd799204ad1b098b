"""The comparison of the engines says nothing of an optimisation that its programs never reach.

`pytest -s` shows the percentage of programs in which each is applied, or each rare path is taken.
"""

import sys
from collections import Counter
from random import Random

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.runtime import clauses, continuations
from aeff_cli.runtime.delimiters import Delimiter
from aeff_cli.values.engine import Settings
from tests.properties.budget import seeds_for
from tests.properties.engines import MAX_STEPS, Run, checked
from tests.properties.generator.programs import towering
from tests.properties.generator.scopes import Dice

_OPTIMISATIONS = ["IN_PLACE", "RENEWING", "THREADING", "SPECIALISING", "REUSING", "HOISTING"]
_PATHS = {
    "a clause in place unwinds": lambda frame: (
        frame.f_code is clauses.defer.__code__ and not frame.f_locals["error"]
    ),
    "a clause in place panics": lambda frame: (
        frame.f_code is clauses.defer.__code__ and frame.f_locals["error"]
    ),
    "a clause in place needs k": lambda frame: frame.f_code is clauses._branch.__code__,
    "a deferred clause renews": lambda frame: (
        frame.f_code is clauses.answering.__code__ and frame.f_locals["outcome"][1] is not None
    ),
    "a captured handler is entered": lambda frame: frame.f_code is continuations.entering.__code__,
    "k is resumed elsewhere": lambda frame: (
        frame.f_code is Delimiter.activate.__code__
        and frame.f_back.f_code is continuations.resume.__code__
    ),
}


def reached(sample):
    subject, run, seen = checked(sample), Run(), set()
    program = subject.program
    engine = FastEngine(
        program.declarations, program.checker.facts(), Settings(None, MAX_STEPS), run
    )
    engine.load()

    def watch(frame, event, _):
        if event == "call":
            seen.update(name for name, is_taken in _PATHS.items() if is_taken(frame))

    sys.setprofile(watch)
    try:
        run.watch(engine, subject)
    finally:
        sys.setprofile(None)
    return seen | {each.name for each in Optimisation if engine._unit.applied[each]}


def test_the_towers_reach_each_optimisation_of_handlers():
    seeds, counts = seeds_for(50), Counter()
    for seed in seeds:
        counts.update(reached(towering(Dice(Random(seed).randrange))))
    shares = {name: 100 * counts[name] / len(seeds) for name in [*_OPTIMISATIONS, *_PATHS]}
    print(", ".join(f"{name} {share:.0f}%" for name, share in shares.items()))
    assert [name for name, share in shares.items() if share < 3] == []
