"""The explorer's reduction loses no outcome, and invents none."""

from hypothesis import assume
from hypothesis import strategies as st

from tests.properties.budget import IS_LONG, for_all
from tests.properties.engines import checked, endings, explored, reference
from tests.properties.generator.programs import concurrent, racy, samples, tiny


@for_all(20, samples(tiny))
def test_the_reduced_and_the_unreduced_search_find_the_same(sample):
    subject = checked(sample)
    plain = explored(subject, max_states=5000 if IS_LONG else 1000, reduced=False)
    assume(plain.complete)
    reduced = explored(subject, max_states=plain.states)
    assert reduced.complete
    assert endings(reduced) == endings(plain)


@for_all(25, samples(racy, racy, racy, concurrent), st.integers(0, 999))
def test_no_random_walk_ends_where_the_reduced_search_did_not(sample, first):
    """For the programs that are too large for the unreduced search."""
    subject = checked(sample)
    search = explored(subject, max_states=400 if IS_LONG else 150)
    assume(search.complete)
    assert not search.endless
    for seed in range(first, first + 10):
        assert reference(subject, seed).ending in endings(search), seed
