"""The compiler against the rules, with each optimisation on and off, and with its limits shrunk."""

from hypothesis import assume
from hypothesis import strategies as st

from tests.properties.budget import IS_LONG, for_all
from tests.properties.engines import (
    AS_SHIPPED,
    VARIANTS,
    checked,
    endings,
    explored,
    fast,
    is_found,
    reference,
    resampled,
)
from tests.properties.generator.programs import (
    concurrent,
    crowded,
    gossiping,
    racy,
    reactive,
    samples,
    sequential,
    timed,
    towering,
    watched,
)

# Compiling takes most of the time, so a program gets a third of the variants.
thirds = st.sampled_from([[AS_SHIPPED, *VARIANTS[start::3]] for start in range(3)])
networks = st.sampled_from(["tree", "tree", "pairs"])
seeds = st.integers(0, 999)


def assert_alike(sample, variants, seed):
    subject = checked(sample)
    expected = reference(subject)
    assume(expected.ending)
    assert reference(subject, seed).behaviour == expected.behaviour
    assert fast(subject, seed=seed).behaviour == expected.behaviour
    for variant in variants:
        assert fast(subject, variant).behaviour == expected.behaviour, variant


@for_all(70, samples(sequential), thirds, seeds)
def test_one_process_prints_returns_and_panics_alike_on_both_engines(sample, variants, seed):
    assert_alike(sample, variants, seed)


@for_all(30, samples(towering), thirds, seeds)
def test_handlers_in_handlers_run_alike_on_both_engines(sample, variants, seed):
    assert_alike(sample, variants, seed)


@for_all(30, samples(reactive), thirds, seeds)
def test_one_process_answers_interrupts_alike_on_both_engines(sample, variants, seed):
    assert_alike(sample, variants, seed)


def assert_allowed(subject, runs, seed, network="tree"):
    """A few walks through the rules explain most runs, and are much quicker than a search."""
    doubted = [run for run in runs if run.ending]
    for walk in [None, *range(seed, seed + 10)]:
        if doubted:
            allowed = reference(subject, walk, network=network).verdict
            doubted = [run for run in doubted if run.verdict != allowed]
    if doubted:
        search = explored(subject, 600 if IS_LONG else 200, network)
        doubted = [run for run in doubted if not is_found(run, search)]
        assume(search.complete or not doubted)
    assert not doubted, doubted[0].behaviour
    assume(all(run.ending for run in runs))


@for_all(50, samples(racy, racy, concurrent), thirds, seeds)
def test_every_run_ends_in_a_way_that_the_rules_allow(sample, variants, seed):
    subject = checked(sample)
    runs = [fast(subject, variant) for variant in variants]
    runs += [fast(subject, variant, seed + n) for n, variant in enumerate(variants)]
    assert_allowed(subject, runs, seed)


@for_all(60, samples(timed, timed, watched), st.sampled_from(VARIANTS), networks, seeds)
def test_time_cleanups_and_monitors_go_as_the_rules_allow(sample, variant, network, seed):
    subject = checked(sample)
    runs = [fast(subject, variant, None, network), fast(subject, variant, seed, network)]
    later = resampled(subject, range(seed, seed + 12), network)
    assert later[-1].behaviour == fast(subject, seed=seed + 11, network=network).behaviour
    assert_allowed(subject, runs + later, seed, network)


@for_all(30, samples(gossiping), st.sampled_from(["tree", "pairs"]), seeds)
def test_slow_signals_arrive_only_as_the_network_allows(sample, network, seed):
    subject = checked(sample)
    search = explored(subject, 3000, network)
    assume(search.complete)
    assert {run.ending for run in resampled(subject, range(seed, seed + 60), network)} <= endings(
        search
    )


@for_all(10, samples(crowded), st.sampled_from(VARIANTS), seeds)
def test_a_run_stops_only_when_each_process_has_returned_blocked_or_exited(sample, variant, seed):
    subject = checked(sample)
    runs = reference(subject), reference(subject, seed), fast(subject, variant, seed)
    assume(any(run.summary for run in runs))
    for summary in [run.summary for run in runs if run.summary]:
        states = {each.state for each in summary.processes} | {*summary.spawned}
        assert states <= {"returned", "blocked", "exited"}
