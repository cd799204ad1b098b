"""The other properties are only as good as their programs, which must really use each form.

`pytest -s` shows the percentage of programs in which each one runs.
"""

from collections import Counter
from random import Random

import pytest

from tests.properties.budget import seeds_for
from tests.properties.census import census
from tests.properties.engines import checked
from tests.properties.generator.programs import concurrent, sequential, timed, watched
from tests.properties.generator.scopes import Dice

_SYNCHRONOUS = [
    *["deep", "shallow", "multi-shot", "one-shot", "multihandler", "any", "adaptor", "selector"],
    *["label parameter", "calm", "preemptible", "closure made in a loop", "assignment"],
    *["field", "update"],
]
_ASYNCHRONOUS = [
    *["trigger by another process", "guard", "handler with state", "reinstalling", "await"],
    *["nested handler", "blocking handler", "spawn", "channel", "exitProcess"],
    *["main computation interrupted", "body interrupted"],
]
_TIMED = [
    *["clock", "alarm", "oneOf", "spawnEach", "cleanup", "cleanup after a panic"],
    *["cleanup after an exit", "frozen cleanup"],
]
_FORMS = {
    sequential: [*_SYNCHRONOUS, "cleanup"],
    concurrent: _ASYNCHRONOUS,
    timed: _TIMED,
    watched: ["monitor", "eventually", "sometimes"],
}


@pytest.mark.parametrize(("kind", "forms"), _FORMS.items(), ids=[each.__name__ for each in _FORMS])
def test_each_form_runs_and_few_programs_are_cut_off(kind, forms):
    seeds, counts = seeds_for(50), Counter()
    for seed in seeds:
        counts.update(census(checked(kind(Dice(Random(seed).randrange))), seed))
    shares = {form: 100 * counts[form] / len(seeds) for form in [*forms, "cut off"]}
    print(f"{kind.__name__}:", ", ".join(f"{form} {share:.1f}%" for form, share in shares.items()))
    assert shares["cut off"] <= 5
    assert [form for form in forms if shares[form] < 2] == []
