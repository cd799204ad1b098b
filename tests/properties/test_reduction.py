"""The explorer's reductions lose nothing, and invent nothing."""

from contextlib import ExitStack
from unittest.mock import patch

from hypothesis import assume
from hypothesis import strategies as st

from aeff_cli.explorer.processes.assumptions import Assumptions, Claim
from aeff_cli.explorer.processes.automata import EVERY_INTERRUPT, Automata
from aeff_cli.explorer.search import exploration
from aeff_cli.explorer.spaces.space import Space
from tests.explorer.oracle import assert_playable, found_by, no_walk, unreduced
from tests.properties.budget import IS_LONG, for_all
from tests.properties.engines import checked, endings, explored, question, reference
from tests.properties.generator.programs import (
    concurrent,
    racy,
    samples,
    timed,
    tiny,
    tiny_model,
    watched,
)
from tests.properties.generator.protocols import overheard, protocol, tiny_protocol

networks = st.sampled_from(["tree", "pairs"])
walks = st.sampled_from([False, False, False, True])
_revise, _trust = Automata.revise, Assumptions.trust
_OF_SILENCE = (Claim.SILENT, Claim.UNSHARED, Claim.BLIND)

OFF = {
    "silence": (
        Assumptions,
        "trust",
        lambda self, fact: fact[0] not in _OF_SILENCE and _trust(self, fact),
    ),
    "persistent sets": (Space, "persistent", Space.enabled),
    "dropping": (Automata, "revise", lambda self, spared=0: _revise(self, spared=EVERY_INTERRUPT)),
}


def comparable(found, subject):
    """A monitor's panic stops all else at once, so it can hide another that a reduction put off."""
    has_monitor = question(subject).start()[0].monitors
    return found._replace(panics=bool(found.panics)) if has_monitor else found


def searched(subject, max_states, network, has_walks=False, without=()):
    """Walks and the scout would make up for much in a small program, so most go without."""
    with ExitStack() as stack:
        if not has_walks:
            stack.enter_context(patch.multiple(exploration, walk=no_walk, _SWEEPS=()))
        for reduction in without:
            stack.enter_context(patch.object(*OFF[reduction]))
        return explored(subject, max_states, network)


@for_all(25, samples(tiny, tiny_model, tiny_protocol), networks, walks)
def test_the_search_finds_what_the_unreduced_one_does(sample, network, has_walks):
    subject = checked(sample)
    system, _ = question(subject, network).start()
    plain = unreduced(system, 6000 if IS_LONG else 1000, is_timeless="now ()" not in sample.text)
    assume(plain)
    search = searched(subject, 10_000, network, has_walks)
    assert search.complete
    assert comparable(found_by(search), subject) == comparable(plain, subject)


@for_all(
    60,
    samples(racy, timed, watched, protocol, protocol, overheard, overheard),
    networks,
    st.sampled_from([*OFF, "persistent sets"]),
    walks,
)
def test_it_finds_the_same_with_a_reduction_off(sample, network, reduction, has_walks):
    """For the programs that are too large for the unreduced search."""
    subject = checked(sample)
    plain = searched(subject, 1000 if IS_LONG else 200, network, without=[reduction])
    assume(plain.complete)
    search = searched(subject, 10_000, network, has_walks)
    assert search.complete
    assert comparable(found_by(search), subject) == comparable(found_by(plain), subject)
    for fault in filter(None, [search.worst, *search.findings.faults.values()]):
        assert_playable(fault)


@for_all(15, samples(racy, timed, watched, concurrent, overheard), st.integers(0, 999))
def test_a_run_ends_as_the_tree_allows_and_the_tree_as_pairs_allow(sample, first):
    subject = checked(sample)
    tree, pairs = (searched(subject, 400 if IS_LONG else 150, each) for each in ("tree", "pairs"))
    assume(tree.complete and pairs.complete)
    assert tree.findings.outcomes.keys() <= pairs.findings.outcomes.keys()
    for seed in range(first, first + 5):
        run = reference(subject, seed)
        assert run.ending in endings(tree) or (run.panic and tree.worst.kind == "panic"), seed
