"""The compiler against the rules, with each optimisation on and off, and with its limits shrunk."""

from hypothesis import assume, given
from hypothesis import strategies as st

from tests.properties.budget import examples
from tests.properties.engines import AS_SHIPPED, VARIANTS, checked, explored, fast, reference
from tests.properties.generator.programs import concurrent, crowded, samples, sequential

# Compiling takes most of the time, so a program gets a third of the variants.
thirds = st.sampled_from([[AS_SHIPPED, *VARIANTS[start::3]] for start in range(3)])
seeds = st.integers(0, 999)


@examples(60)
@given(samples(sequential), thirds, seeds)
def test_one_process_prints_returns_and_panics_alike_on_both_engines(sample, variants, seed):
    subject = checked(sample)
    expected = reference(subject)
    assume(expected.ended)
    assert fast(subject, seed=seed).behaviour == expected.behaviour
    for variant in variants:
        assert fast(subject, variant).behaviour == expected.behaviour, variant


@examples(40)
@given(samples(concurrent), thirds, seeds)
def test_every_run_ends_in_a_way_that_the_rules_allow(sample, variants, seed):
    subject = checked(sample)
    search = explored(subject, max_states=300)
    assume(search.complete)
    assert not search.endless
    runs = [reference(subject), reference(subject, seed)]
    runs += [fast(subject, variant) for variant in variants]
    runs += [fast(subject, variant, seed + n) for n, variant in enumerate(variants)]
    for run in runs:
        assert run.outcome in search.outcomes or run.panic in search.panics, run.behaviour


@examples(20)
@given(samples(crowded), st.sampled_from(VARIANTS), seeds)
def test_a_run_stops_only_when_each_process_has_returned_blocked_or_exited(sample, variant, seed):
    subject = checked(sample)
    for run in (reference(subject), reference(subject, seed), fast(subject, variant, seed)):
        assume(run.summary)
        states = {each.state for each in run.summary.processes} | {*run.summary.spawned}
        assert states <= {"returned", "blocked", "exited"}
