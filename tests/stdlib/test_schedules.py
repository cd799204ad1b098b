"""The async library loses no reply and leaves no task running, whatever the schedule."""

from functools import cache

import pytest

from tests.support import ROOT, aeff

CASES = sorted((ROOT / "tests" / "cases" / "library").glob("async_*.aeff"))

# A pool has too many schedules to try them all.
SMALL = [case for case in CASES if not case.stem.startswith("async_pool")]


@cache
def ending(case, *flags):
    """How the `run` processes end. The step limit is reached if a cancelled task goes on."""
    result = aeff("run", "--json", "--max-steps", 1_000_000, *flags, case)
    assert result.code == 0, (flags, result.stdout)
    return result.events[-1]["processes"]


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_seeds_end_alike(case):
    seeds = range(2 if case in SMALL else 6)
    assert [ending(case, "--seed", seed) for seed in seeds] == [ending(case)] * len(seeds)


@pytest.mark.parametrize("case", SMALL, ids=lambda path: path.stem)
def test_every_schedule_ends_alike(case):
    result = aeff("explore", "--json", case)
    outcomes = [event["processes"] for event in result.events if event["event"] == "outcome"]
    assert (result.code, outcomes) == (0, [ending(case)])
