"""What seeded schedules have to reach, and that each of them is fair."""

import pytest

from aeff_cli.diagnostics import Source, errors
from aeff_cli.pipeline import load
from aeff_cli.sampling.samples import sample
from aeff_cli.sampling.trials import Subject

# The question passes the first process on its way to the third, so in the tree it is heard first.
OVERTAKING = """
operation question : unit
operation answer : unit
run send question ()
run let seen = ref [] in
    promise (question () -> seen := "question" :: !seen; <<()>>);
    promise (answer () -> seen := "answer" :: !seen; <<()>>);
    seen
run promise (question () -> send answer (); <<()>>)
"""

# Two listeners, each of which is beside one of the two senders.
TWO_ORDERS = """
operation n : int
let first () = await (promise (n x -> <<x>>))
run send n 1
run first ()
run first ()
run send n 2
"""


def sampled(text, count, network):
    program = load([Source("main.aeff", text)])
    assert not errors(program.diagnostics)
    subject = Subject(program.declarations, program.checker.facts(), network=network)
    result = sample(subject, count, max_steps=2_000_000)
    assert (result.tried, result.cut_off) == (count, 0)
    return result


def values(text, *processes, network="tree"):
    outcomes = sampled(text, 300, network).outcomes
    return {tuple(outcome[number - 1][1] for number in processes) for outcome in outcomes}


def test_an_answer_overtakes_its_question_only_between_pairs():
    in_order, overtaken = ('ref ["answer"; "question"]',), ('ref ["question"; "answer"]',)
    assert values(OVERTAKING, 2) == {in_order}
    assert values(OVERTAKING, 2, network="pairs") >= {in_order, overtaken}


def test_two_listeners_hear_two_senders_in_the_orders_that_the_network_allows():
    alike = {("1", "1"), ("2", "2")}
    assert values(TWO_ORDERS, 2, 3) == {*alike, ("1", "2")}
    assert values(TWO_ORDERS, 2, 3, network="pairs") == {*alike, ("1", "2"), ("2", "1")}


@pytest.mark.parametrize("network", ["tree", "pairs"])
def test_busy_processes_starve_nobody(network):
    program = """
        operation noise : unit
        operation stop : unit
        let rec spin () = spin ()
        let rec chatter () = send noise (); chatter ()
        let stoppable f = promise (stop () -> exitProcess ()); f ()
        run stoppable spin
        run stoppable chatter
        run stoppable (fun () -> promise (noise () again -> again ()); spin ())
        run iter (fun _ -> await (promise (noise () -> <<()>>))) (range 1 5); send stop (); 0"""
    assert [*sampled(program, 60, network).outcomes] == [
        (*[("exited", None)] * 3, ("returned", "0"))
    ]
