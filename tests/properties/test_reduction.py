"""The explorer's reduction loses no outcome, and invents none."""

from hypothesis import assume, given
from hypothesis import strategies as st

from tests.properties.budget import IS_LONG, examples
from tests.properties.engines import checked, explored, reference
from tests.properties.generator.programs import concurrent, samples, tiny


@examples(20)
@given(samples(tiny))
def test_the_reduced_and_the_unreduced_search_find_the_same(sample):
    subject = checked(sample)
    plain = explored(subject, max_states=10_000 if IS_LONG else 1000, reduced=False)
    assume(plain.complete)
    reduced = explored(subject, max_states=plain.states)
    assert reduced.complete
    assert reduced.outcomes.keys() == plain.outcomes.keys()
    assert reduced.panics.keys() == plain.panics.keys()


@examples(20)
@given(samples(concurrent), st.integers(0, 999))
def test_no_random_walk_ends_where_the_reduced_search_did_not(sample, first):
    """For the programs that are too large for the unreduced search."""
    subject = checked(sample)
    search = explored(subject, max_states=300)
    assume(search.complete)
    for seed in range(first, first + 8):
        run = reference(subject, seed)
        assert run.outcome in search.outcomes or run.panic in search.panics, seed
