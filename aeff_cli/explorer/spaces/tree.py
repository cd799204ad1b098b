"""The papers' network. Each branch of the tree is a queue down and a queue up.

A `||` takes the head of one of the three queues into it, and adds that to the two that lead away
in the other directions. The nodes are in the state from the root down and from left to right, each
as its process if it is one, its queue down, and its queue up.
"""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from aeff_cli.explorer.processes.messages import Letter
from aeff_cli.explorer.processes.states import LocalState
from aeff_cli.explorer.spaces.layouts import (
    FIRST_SLOT,
    INBOX,
    VIEW,
    Draft,
    Layout,
    State,
    View,
    members,
)
from aeff_cli.explorer.spaces.names import Pid
from aeff_cli.explorer.spaces.persistent_sets import smallest_closed_set
from aeff_cli.explorer.spaces.space import Action, Children, Space

DOWN, UP, WIDTH = INBOX, 2, 3


class Turn(NamedTuple):
    """A way through a `||`, which the messages of the `rival` queue take too."""

    onto: int
    beyond: int
    rival: int


class Tree(Layout):
    """`nodes` has None for each `||`."""

    def __init__(self, monitors: Sequence[Pid], nodes: tuple[Pid | None, ...]) -> None:
        self.nodes = nodes
        self.root = root = FIRST_SLOT + 2 * len(monitors)
        places = range(root, root + WIDTH * len(nodes), WIDTH)
        pids = dict(zip(range(FIRST_SLOT, root, 2), monitors, strict=True))
        pids |= {at: node for at, node in zip(places, nodes, strict=True) if node}
        super().__init__(pids, len(monitors))
        self.size = places.stop

    @cached_property
    def wiring(self) -> "_Wiring":
        return _Wiring(self)

    @cached_property
    def beyond(self) -> dict[int, int]:
        return self.wiring.beyond

    @cached_property
    def turns(self) -> dict[int, tuple[Turn, Turn]]:
        return self.wiring.turns

    def spread(self, flows: list[int], queue: int, audience: int) -> None:
        """Notes, for this queue and those after it, that a message for that audience may come."""
        flows[queue] |= audience
        for onto, beyond, _ in self.turns.get(queue, ()):
            if audience & beyond & ~flows[onto]:
                self.spread(flows, onto, audience & beyond)


class _Wiring:
    def __init__(self, tree: Tree) -> None:
        root, nodes, places = tree.root, tree.nodes, range(tree.root, tree.size, WIDTH)
        self.beyond = {slot + INBOX: 1 << slot for slot in tree.pids}
        self.turns: dict[int, tuple[Turn, Turn]] = {}  # For the queues into a `||`.
        self.sources: dict[int, tuple[int, ...]] = {root + DOWN: ()}  # For those out of one.
        self.parents: dict[int, tuple[int, int]] = {}  # The `||` of a node, and its other side.
        everyone, below = sum(1 << slot for slot in tree.others), list[int]()
        for at, node in zip(places[::-1], nodes[::-1], strict=True):
            left, right = (at, at) if node else (below.pop(), below.pop())
            inside = 1 << at if node else self.beyond[left + DOWN] | self.beyond[right + DOWN]
            self.beyond[at + DOWN], self.beyond[at + UP] = inside, everyone & ~inside
            below.append(at)
            if not node:
                self.parents |= {left: (at, right), right: (at, left)}
                self._join(
                    [(at + DOWN, at + UP), (left + UP, left + DOWN), (right + UP, right + DOWN)]
                )

    def _join(self, ports: list[tuple[int, int]]) -> None:
        """Each port of a `||` is its queue in and its queue out."""
        for turn in range(3):
            (into, out), (second, second_out), (third, third_out) = ports[turn:] + ports[:turn]
            self.sources[out] = second, third
            self.turns[into] = (
                Turn(second_out, self.beyond[second_out], third),
                Turn(third_out, self.beyond[third_out], second),
            )


class TreeSpace(Space):
    def _layout(self, nodes: tuple[Pid | None, ...]) -> Layout:
        if nodes not in self._layouts:
            monitors = [self.names.runs[number] for number in self.system.monitors]
            self._layouts[nodes] = Tree(monitors, nodes)
        return self._layouts[nodes]

    def _arrange(self, draft: Draft, runs: Sequence[tuple[Pid, LocalState]]) -> Layout:
        nodes: list[Pid | None] = []
        for pid, local in runs:
            if pid is not runs[-1][0]:
                nodes.append(None)
                draft += None, (), ()
            nodes.append(pid)
            draft += local, (), ()
        return self._layout(tuple(nodes))

    def _fork(self, draft: Draft, layout: Layout, slot: int, children: Children) -> Layout:
        assert isinstance(layout, Tree)
        parent, *queues = draft[slot : slot + WIDTH]
        grown = [part for child in children.values() for part in (None, (), (), child, (), ())]
        draft[slot : slot + WIDTH] = None, *queues, *grown[WIDTH:], parent, (), ()
        at, new = (slot - layout.root) // WIDTH, [each for pid in children for each in (None, pid)]
        return self._layout((*layout.nodes[:at], *new, *layout.nodes[at:]))

    def _collect(self, draft: Draft, layout: Layout, slot: int) -> Layout:
        assert isinstance(layout, Tree)
        if draft[slot + UP]:
            return layout
        above, other = layout.wiring.parents[slot]
        draft[other + DOWN] += draft[above + DOWN]
        draft[other + UP] = draft[above + UP] + draft[other + UP] if above != layout.root else ()
        nodes = list(layout.nodes)
        for at in (slot, above):
            del draft[at : at + WIDTH], nodes[(at - layout.root) // WIDTH]
        return self._layout(tuple(nodes))

    def _queue_name(self, layout: Any, queue: int) -> Hashable:
        if queue - INBOX in layout.pids:
            return super()._queue_name(layout, queue)
        node, way = divmod(queue - layout.root, WIDTH)
        return next(filter(None, layout.nodes[node:])), layout.nodes[node], way

    def _heads(self, inbox: tuple[Any, ...]) -> Sequence[int]:
        return (0,)

    def _send(self, draft: Draft, slot: int | None, sender: Pid, letter: Letter, to: int) -> int:
        tree: Tree = draft[VIEW].layout
        queue = tree.root + DOWN if slot is None else slot + UP
        if not to & tree.beyond.get(queue, 0):
            return 0
        draft[queue] += (letter,)
        return len(draft[queue])

    def _carrying(self, state: State) -> list[Action]:
        return [(queue, 0) for queue in state[VIEW].layout.turns if state[queue]]

    def _carry(self, draft: Draft, queue: int) -> None:
        view: View = draft[VIEW]
        tree: Any = view.layout
        letter, draft[queue] = draft[queue][0], draft[queue][1:]
        audience = -1 if self.automata.spared else view.audience[letter]
        for onto, beyond, _ in tree.turns[queue]:
            if audience & beyond:
                draft[onto] += (letter,)
        if not draft[queue] and queue - UP in tree.pids and draft[queue - UP].listens is not None:
            self._collect_inert(draft)

    def _closed_set(self, state: State) -> list[Action]:
        view: View = state[VIEW]
        tree: Any = view.layout
        active = busy = 0
        for slot in tree.others:
            local: LocalState = state[slot]
            if local.moves:
                active |= 1 << slot
                busy |= bool(local.enough) << slot
            elif local.is_open and state[slot + INBOX]:
                return [(slot + INBOX, 0)]
        audience, turns, sources = view.audience, tree.turns, tree.wiring.sources
        flows = (view.analysis or self._analyse(view))[:]
        for queue in turns:
            if state[queue]:
                active |= 1 << queue
                heard = 0
                for letter in state[queue]:
                    heard |= audience[letter]
                if (heard := heard & tree.beyond[queue]) & ~flows[queue]:
                    tree.spread(flows, queue, heard)

        def feeders(queue: int, hearers: int) -> int:
            """Who must act before a message for one of these can be at the head of the queue."""
            if state[queue]:
                return 1 << queue
            if queue not in sources:
                return 1 << queue - UP
            found = 0
            for source in sources[queue]:
                if flows[source] & hearers:
                    found |= feeders(source, hearers)
            return found

        def needs(actor: int) -> int:
            found = 0
            if actor in turns:
                heard = audience[state[actor][0]]
                for _, beyond, rival in turns[actor]:
                    if heard & beyond and flows[rival] & beyond:
                        found |= feeders(rival, beyond)
                return found
            if state[actor].is_open and not state[actor + INBOX] and flows[actor + INBOX]:
                return feeders(actor + INBOX, 1 << actor)
            return self._rivals_for_monitors(state, actor)

        actions: list[Action] = []
        for actor in members(smallest_closed_set(active, needs, busy)):
            actions += [(actor, 0)] if actor in turns else self._process_actions(state, actor)
        return actions

    def _analyse(self, view: View) -> list[int]:
        """For each queue, who may hear what has yet to be sent and can come through it."""
        tree: Any = view.layout
        view.analysis = flows = [0] * tree.size
        for slot, prospect in zip(tree.slots, view.prospects, strict=True):
            if slot >= tree.root:
                heard = view.reached_by(prospect.sends) & tree.beyond[slot + UP]
                tree.spread(flows, slot + UP, heard)
        self._actions += len(tree.slots) ** 2 // 32
        return flows
