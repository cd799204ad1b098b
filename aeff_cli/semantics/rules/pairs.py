"""The network of pairs: our rules, which take the place of the paper's for processes.

There is no tree. Each listener has a queue for each sender, as in Erlang or over TCP. All of a
listener's queues are kept in its flight, the newest interrupt first.
"""

from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.processes import FlightRule, RunRule, arrive, counted, offspring
from aeff_cli.semantics.state.spine import Interrupt, Process, Signal
from aeff_cli.semantics.state.system import APART, Flight, Node, System, place_of


@RunRule
def enqueue(system: System, process: Process) -> System:
    """run ↑op(V, M)  ⇝  run M,  and ↓op V joins its queue to each other process"""
    signal = process.spine.sites[0].inner
    assert isinstance(signal, Signal)
    system = system.with_process(process.but(process.spine.splice(0, 1)))
    interrupt = Interrupt(signal.message)
    for place in system.apart:
        if place != place_of(process.number):
            system = arrive(system, place, interrupt)
    return system


@FlightRule
def dequeue(system: System, place: int, position: int) -> System:
    """run M  ⇝  run ↓op(V, M),  where ↓op V was the first in one of the queues to it"""
    node = system.node(place)
    process, flight = node.content, node.flight
    assert isinstance(process, Process)
    process = process.but(process.spine.splice(0, 0, [flight[position]]))
    return system.put(place, Node(APART, flight[:position] + flight[position + 1 :], process))


def heads(flight: Flight) -> list[int]:
    """The position of the first interrupt in each sender's queue, the oldest first."""
    oldest = {layer.message.sender: position for position, layer in enumerate(flight)}
    return sorted(oldest.values(), reverse=True)


@RunRule
def branch(system: System, process: Process) -> System:
    """run spawn (M, N)  ⇝  run M,  run N,  each with all that was queued for the parent"""
    queued = system.node(place_of(process.number)).flight
    for child in offspring(process, system.started + 1):
        system = replace(system, started=child.number)
        system = system.put(place_of(child.number), Node(APART, queued, child))
    return system.with_process(process.but(process.spine.splice(0, 1)))


@RunRule
def retire(system: System, process: Process) -> System:
    """run (return V)  ⇝  nothing,  for a spawned process, and likewise for one that has exited"""
    return counted(system, process).put(place_of(process.number), None)
