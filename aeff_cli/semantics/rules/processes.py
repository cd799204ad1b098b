"""The rules for processes: figure 6 and section 5.4 of *Higher-Order Asynchronous Effects*.

`escape` and `collect` are not in the paper, which lets signals pile up around the system and
finished processes stay in it. They remove only what can have no further effect.
"""

from collections.abc import Callable

from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.rule import Rule
from aeff_cli.semantics.state.contexts import Redex, start
from aeff_cli.semantics.state.spine import Exited, Interrupt, Process, Signal, Spawning, Spine
from aeff_cli.semantics.state.system import NOWHERE, Flight, Node, Parallel, System, place_of
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import ChannelName
from aeff_cli.values.engine import State
from aeff_cli.values.naming import title_of


class RunRule(Rule[Callable[[System, Process], System]]):
    """Takes something out of a process, into the system."""


class FlightRule(Rule[Callable[[System, int, int], System]]):
    """Moves a signal or an interrupt. It is given a place, and a position in the flight there."""


# Leaving a process


@RunRule
def hoist(system: System, process: Process) -> System:
    """run ↑op(V, M)  ⇝  ↑op(V, run M)"""
    signal, place = process.spine.sites[0].inner, place_of(process.number)
    assert isinstance(signal, Signal)
    node, rest = system.node(place), process.but(process.spine.splice(0, 1))
    system = system.put(place, Node(node.parent, (*node.flight, signal), rest))
    for monitor in system.monitors:
        system = arrive(system, place_of(monitor), Interrupt(signal.message))
    return system


@RunRule
def fork(system: System, process: Process) -> System:
    """run spawn (M, N)  ⇝  run M || run N"""
    parent = process.but(process.spine.splice(0, 1))
    for child in offspring(process, system.started + 1):
        system = replace(system, started=child.number)
        system = split(system, place_of(process.number), child, parent)
    return system


def offspring(process: Process, first: int) -> list[Process]:
    """The processes that the outermost layer starts, numbered on from `first`."""
    layer, globals = process.spine.sites[0].inner, process.globals
    assert isinstance(layer, Spawning)
    children: list[Process] = []
    for number, env in enumerate(layer.children, first):
        focus, title = start(layer.term.body, env, globals, layer.span), title_of(layer.term, env)
        children.append(Process(number, True, globals, Spine(), focus, Table(), title=title))
    return children


def split(system: System, place: int, left: Process, right: Process) -> System:
    """Puts `left || right` where one of them was, inside all that was in flight there."""
    node, middle = system.node(place), place_of(max(left.number, right.number)) + 1
    pair = Parallel(place_of(left.number), place_of(right.number))
    system = system.put(middle, Node(node.parent, node.flight, pair))
    system = system.put(pair.left, Node(middle, (), left)).put(pair.right, Node(middle, (), right))
    return system.with_child(node.parent, place, middle)


@RunRule
def channel(system: System, process: Process) -> System:
    """channel ()  ⇝  c,  a new operation"""
    assert isinstance(process.focus, Redex)
    name = ChannelName(system.channels, process.number, process.focus.frame.term.span)
    process = process.but(focus=process.focus.gives(name))
    return replace(system, channels=system.channels + 1).with_process(process)


@RunRule
def panic(system: System, process: Process) -> System:
    """run E[panic]  ⇝  the end of the run,  once every signal and spawn in E has left"""
    return replace(system, panicked=process.number)


@RunRule
def collect(system: System, process: Process) -> System:
    """run (return V) || P  ⇝  P,  for a spawned process, and likewise for one that has exited"""
    place = place_of(process.number)
    middle, other = system.node(place).parent, system.sibling(place)
    above, kept = system.node(middle), system.node(other)
    system = counted(system, process)
    system = system.put(place, None).put(middle, None).with_child(above.parent, middle, other)
    return system.put(other, Node(above.parent, above.flight + kept.flight, kept.content))


def counted(system: System, process: Process) -> System:
    state: State = "exited" if isinstance(process.focus, Exited) else "returned"
    collected = {**system.collected, state: system.collected.get(state, 0) + 1}
    return replace(system, collected=collected)


# Broadcasting


@FlightRule
def broadcast_left(system: System, place: int, _: int) -> System:
    """↑op(V, P) || Q  ⇝  ↑op(V, P || ↓op(V, Q))"""
    return _broadcast(system, place)


@FlightRule
def broadcast_right(system: System, place: int, _: int) -> System:
    """P || ↑op(V, Q)  ⇝  ↑op(V, ↓op(V, P) || Q)"""
    return _broadcast(system, place)


def _broadcast(system: System, place: int) -> System:
    node = system.node(place)
    signal = node.flight[0]
    system = system.with_flight(place, node.flight[1:])
    system = system.with_flight(node.parent, (*system.node(node.parent).flight, signal))
    return arrive(system, system.sibling(place), Interrupt(signal.message))


def arrive(system: System, place: int, interrupt: Interrupt) -> System:
    return system.with_flight(place, (interrupt, *system.node(place).flight))


def arrive_everywhere(system: System, interrupt: Interrupt) -> System:
    """`↓op(V, P)`, around the whole system."""
    for place in [system.root, *system.apart]:
        system = arrive(system, place, interrupt) if place != NOWHERE else system
    return system


@FlightRule
def escape(system: System, place: int, _: int) -> System:
    """↑op(V, P)  ⇝  P,  around the whole system"""
    return system.with_flight(place, system.node(place).flight[1:])


# Interrupt propagation


@FlightRule
def deliver(system: System, place: int, _: int) -> System:
    """↓op(V, run M)  ⇝  run ↓op(V, M)"""
    node = system.node(place)
    process, flight = node.content, node.flight
    assert isinstance(process, Process)
    process = process.but(process.spine.splice(0, 0, flight[-1:]))
    return system.put(place, Node(node.parent, flight[:-1], process))


@FlightRule
def distribute(system: System, place: int, _: int) -> System:
    """↓op(V, P || Q)  ⇝  ↓op(V, P) || ↓op(V, Q)"""
    node = system.node(place)
    pair, interrupt = node.content, node.flight[-1]
    assert isinstance(pair, Parallel) and isinstance(interrupt, Interrupt)
    system = system.with_flight(place, node.flight[:-1])
    return arrive(arrive(system, pair.right, interrupt), pair.left, interrupt)


@FlightRule
def cross(system: System, place: int, position: int) -> System:
    """↓op(V, ↑op'(W, P))  ⇝  ↑op'(W, ↓op(V, P))"""
    flight = system.node(place).flight
    swapped: Flight = (flight[position + 1], flight[position])
    return system.with_flight(place, flight[:position] + swapped + flight[position + 2 :])
