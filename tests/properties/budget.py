"""Which examples a property gets: the same few every time, or many new ones under `make fuzz`.

    AEFF_FUZZ=long   thirty times as many, from a fresh seed, each with a limit on its CPU time
    AEFF_SEED=N      start from seed N; a failure says which seed repeats it, and is shrunk then

Hypothesis's own generation will not do. It mixes in constants from whichever modules have been
imported, so even derandomised it depends on the tests that ran before, and a quarter of its
programs are repeats. Each example is therefore made from the bytes of one seed, through
`fuzz_one_input`, and Hypothesis takes over to shrink one that fails.
"""

import inspect
import os
import signal
from contextlib import contextmanager
from random import Random

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.database import InMemoryExampleDatabase

IS_LONG = os.environ.get("AEFF_FUZZ") == "long"
FIRST_SEED = int(os.environ.get("AEFF_SEED") or (Random().getrandbits(40) if IS_LONG else 0))

_BYTES = 1 << 16
_CPU_SECONDS = 60


def seeds_for(count):
    return range(FIRST_SEED, FIRST_SEED + count * (30 if IS_LONG else 1))


def for_all(count, *strategies):
    """Makes a test of a property. Its last parameters are drawn, and any others are fixtures."""

    def decorate(property):
        def test(**fixtures):
            _check(property, fixtures.values(), strategies, seeds_for(count))

        parameters = list(inspect.signature(property).parameters.values())
        test.__signature__ = inspect.Signature(parameters[: -len(strategies)])
        return test

    return decorate


def _check(property, fixtures, strategies, seeds):
    @settings(
        database=InMemoryExampleDatabase(),
        derandomize=False,
        phases=[Phase.reuse, Phase.shrink],
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    @given(st.tuples(*strategies))
    def holds(example):
        with _watched():
            property(*fixtures, *example)

    discarded = 0
    for seed in seeds:
        data = Random(f"{property.__name__} {seed}").randbytes(_BYTES)
        try:
            discarded += holds.hypothesis.fuzz_one_input(data) is None
        except Exception as failure:
            variables = f"{'AEFF_FUZZ=long ' * IS_LONG}AEFF_SEED={seed}"
            print(f"To repeat: {variables} pytest tests/properties -k {property.__name__}")
            if "AEFF_SEED" in os.environ:  # Shrinking can take minutes.
                holds()  # It finds the example in the database, and fails with a smaller one.
            raise failure
    print(f"{property.__name__}: {len(seeds)} examples, of which {discarded} were discarded")
    assert discarded <= len(seeds) * 2 / 3


@contextmanager
def _watched():
    """A quick run is never timed, so that a slow machine cannot fail it."""

    def expire(*_):
        raise TimeoutError(f"one example took {_CPU_SECONDS} seconds")

    if not IS_LONG:
        yield
        return
    signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, _CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
