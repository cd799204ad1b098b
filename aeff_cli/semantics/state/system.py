"""The whole state: a tree of parallel processes, with signals and interrupts on its branches.

    P ::= run M | P || P | ↑op(V, P) | ↓op(V, P)

The nodes are kept in a table by their `place`, so that a step deep in the tree does not rebuild
the path to it. Process `n` is at place `2n`, and the `||` that came with it is at `2n + 1`.

A monitor stands apart from the tree, and on the network of pairs every process does. The flight of
such a process is its queue of interrupts.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.semantics.state.contexts import Globals, Panicking, Redex, Returned
from aeff_cli.semantics.state.spine import Awaiting, Body, Exited, Interrupt, Process, Signal
from aeff_cli.semantics.state.store import resolve
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import ChannelName
from aeff_cli.values.data import Promise
from aeff_cli.values.engine import DEFAULT_MAX_DEPTH, Network, State

Flight: TypeAlias = tuple[Signal | Interrupt, ...]

NOWHERE = 0  # The parent of the root, and the root of a system without processes.
APART = -1  # The parent of a process that is in no tree.


class Alarm(NamedTuple):
    """The clock posts to `channel` in `left` milliseconds."""

    left: int
    channel: ChannelName
    span: Span


@record
class Parallel:
    """`P || Q`, by their places."""

    left: int
    right: int


@record
class Node:
    """A process or a `||`, inside the signals and interrupts of `flight`, outermost first."""

    parent: int
    flight: Flight
    content: Process | Parallel


@record
class System:
    """`ready` and `in_flight` index the places that have a step. Each is an ordered set."""

    globals: Globals
    nodes: Table[Node | None]
    root: int
    runs: tuple[int, ...]  # The numbers of the processes that `run` commands started.
    started: int
    channels: int
    collected: Mapping[State, int]  # The spawned processes that have ended and left the tree.
    panicked: int | None
    ready: dict[int, None]
    in_flight: dict[int, None]
    apart: dict[int, None]  # The places outside the tree.
    network: Network = "tree"
    monitors: tuple[int, ...] = ()  # Those of `runs` that are monitors.
    now: int = 0
    alarms: tuple[Alarm, ...] = ()  # The soonest first.

    @property
    def is_at_rest(self) -> bool:
        """Whether nothing can move unless the clock does."""
        return not (self.ready or self.in_flight or (self.alarms and self.alarms[0].left <= 0))

    def node(self, place: int) -> Node:
        node = self.nodes[place]
        assert node
        return node

    def process(self, number: int) -> Process:
        return self.process_at(place_of(number))

    def process_at(self, place: int) -> Process:
        process = self.node(place).content
        assert isinstance(process, Process)
        return process

    def places(self) -> Iterator[int]:
        """Every place in the tree, parents first and from left to right, and then those apart."""
        pending = [self.root] if self.root else []
        while pending:
            yield (place := pending.pop())
            if isinstance(content := self.node(place).content, Parallel):
                pending += content.right, content.left
        yield from self.apart

    def processes(self) -> list[Process]:
        """By number."""
        contents = [self.node(place).content for place in sorted(self.places())]
        return [content for content in contents if isinstance(content, Process)]

    def put(self, place: int, node: Node | None) -> "System":
        ready = node is not None and type(node.content) is Process and can_move(node.content)
        return System(
            self.globals,
            self.nodes.set(place, node),
            place if node and node.parent == NOWHERE else self.root,
            self.runs,
            self.started,
            self.channels,
            self.collected,
            self.panicked,
            _including(self.ready, place, ready),
            _including(self.in_flight, place, bool(node and node.flight)),
            _including(self.apart, place, node is not None and node.parent == APART),
            self.network,
            self.monitors,
            self.now,
            self.alarms,
        )

    def with_process(self, process: Process) -> "System":
        place = place_of(process.number)
        node = self.node(place)
        return self.put(place, Node(node.parent, node.flight, process))

    def with_flight(self, place: int, flight: Flight) -> "System":
        node = self.node(place)
        return self.put(place, Node(node.parent, flight, node.content))

    def with_child(self, parent: int, old: int, new: int) -> "System":
        if parent == NOWHERE:
            return self
        node = self.node(parent)
        fork = node.content
        assert isinstance(fork, Parallel)
        fork = Parallel(new, fork.right) if fork.left == old else Parallel(fork.left, new)
        return self.put(parent, Node(node.parent, node.flight, fork))

    def sibling(self, place: int) -> int:
        fork = self.node(self.node(place).parent).content
        assert isinstance(fork, Parallel)
        return fork.right if fork.left == place else fork.left


def empty_system(max_depth: int = DEFAULT_MAX_DEPTH, network: Network = "tree") -> System:
    globals = Globals({}, {}, max_depth)
    return System(globals, Table(), NOWHERE, (), 0, 0, {}, None, {}, {}, {}, network)


def place_of(number: int) -> int:
    return 2 * number


def can_move(process: Process) -> bool:
    spine, focus = process.spine, process.focus
    if isinstance(focus, Redex | Panicking) or spine.sites:
        return True
    if isinstance(spine.innermost, Interrupt | Body):
        return True
    if isinstance(focus, Awaiting):
        return isinstance(resolve(process.store, focus.promise), Promise)
    return process.spawned and has_ended(process)


def has_ended(process: Process) -> bool:
    """Whether nothing is left of the process that could ever move again, and it owes nothing."""
    is_over = isinstance(process.focus, Returned | Exited) and not process.spine.length
    return is_over and not process.obligations


def _including(places: dict[int, None], place: int, wanted: bool) -> dict[int, None]:
    if (place in places) == wanted:
        return places
    places = places | {place: None}
    if not wanted:
        del places[place]
    return places
