"""An effect as a deterministic automaton, whose transitions are its interrupt handlers.

The least solution of some inclusions is a regular tree. Its minimal automaton is what a type
scheme keeps, so that effects do not grow along a chain of definitions, and it is what is printed.
"""

from collections.abc import Callable, Hashable, Sequence
from math import inf

from aeff_cli.checker.types.clashes import TooLarge
from aeff_cli.checker.types.inclusion import Node, On, Part
from aeff_cli.checker.types.reasons import Trail, join
from aeff_cli.core.names import Operation

# The nodes of a cycle differ only in their trails, which those of a longer one than this share.
_LONG = 32


class State:
    """The union of some nodes. `unknowns` are the ones within it that may yet grow."""

    __slots__ = ("bodies", "handles", "next", "sends", "unknowns")

    def __init__(self) -> None:
        self.sends: dict[Operation, Trail] = {}
        self.handles: dict[Operation, Trail] = {}
        self.unknowns: dict[Node, Trail] = {}
        self.bodies: dict[Operation, dict[Node, None]] = {}
        self.next: dict[Operation, State] = {}

    @property
    def size(self) -> int:
        return len(self.sends) + len(self.handles) + len(self.unknowns)

    def absorb(self, other: "State", trail: Trail) -> None:
        for operation, inner in other.sends.items():
            self.sends.setdefault(operation, join(trail, inner))
        for node, inner in other.unknowns.items():
            self.unknowns.setdefault(node, join(trail, inner))
        for operation, inner in other.handles.items():
            self.handles.setdefault(operation, join(trail, inner))
            self.bodies.setdefault(operation, {}).update(other.bodies[operation])


class Automaton:
    """The subset construction. It looks into a node's `parts`, which are None if it is opaque.

    Opaque nodes are unknowns, and so are `inputs`. It raises `TooLarge` once its states have more
    parts than there is `room` for.
    """

    def __init__(
        self,
        parts: Callable[[Node], dict[Part, Trail] | None],
        inputs: set[Node],
        room: float = inf,
    ) -> None:
        self._room = room
        self._parts = parts
        self._inputs = inputs
        self._made: dict[frozenset[Node], State] = {}
        self._alone: dict[Node, State] = {}
        self.states: list[State] = []

    def build(self, roots: Sequence[Node], limit: int) -> dict[Node, State]:
        """Each root's state."""
        if len(roots) == 1:
            self._alone[roots[0]] = self.union(roots)
        else:
            self._unite_innermost_first(roots)
        limit += len(self.states)
        for state in self.states:
            for operation, bodies in state.bodies.items():
                state.next[operation] = self.union(list(bodies))
            if len(self.states) > limit:
                raise TooLarge
        return self._alone

    def _unite_innermost_first(self, roots: Sequence[Node]) -> None:
        """So functions that call each other share work."""
        wanted = set(roots)
        stack: list[Node] = []
        depths: dict[Node, float] = {}

        def visit(node: Node) -> float:
            """Tarjan's search for cycles. Gives the least depth on the stack that it reaches."""
            depth = len(stack)
            depths[node] = least = float(depth)
            stack.append(node)
            for part in self._parts(node) or ():
                if isinstance(part, Node):
                    least = min(least, depths[part] if part in depths else visit(part))
            if least == depth:
                cycle, stack[depth:] = stack[depth:], []
                depths.update(dict.fromkeys(cycle, inf))
                for member in reversed(cycle):
                    if member in wanted:
                        self._alone[member] = self.union([node if len(cycle) > _LONG else member])
            return least

        for root in roots:
            if root not in depths:
                visit(root)

    def union(self, nodes: Sequence[Node]) -> State:
        key = frozenset(nodes)
        if key not in self._made:
            state = self._made[key] = State()
            self.states.append(state)
            seen: set[Node] = set()
            for node in nodes:
                self._gather(state, node, (), seen)
            self._room -= state.size
            if self._room < 0:
                raise TooLarge
        return self._made[key]

    def _gather(self, state: State, node: Node, trail: Trail, seen: set[Node]) -> None:
        if node in seen:
            return
        seen.add(node)
        if node in self._alone:
            state.absorb(self._alone[node], trail)
            return
        parts = self._parts(node)
        if parts is None or node in self._inputs:
            state.unknowns.setdefault(node, trail)
        for part, inner in (parts or {}).items():
            if isinstance(part, Node):
                self._gather(state, part, join(trail, inner), seen)
            elif isinstance(part, On):
                state.handles.setdefault(part.operation, join(trail, inner))
                state.bodies.setdefault(part.operation, {})[part.body] = None
            else:
                state.sends.setdefault(part, join(trail, inner))


def predecessors(states: Sequence[State]) -> dict[State, list[State]]:
    found: dict[State, list[State]] = {state: [] for state in states}
    for state in states:
        for successor in state.next.values():
            found[successor].append(state)
    return found


def minimise(states: Sequence[State], unknowns: Callable[[State], Hashable]) -> dict[State, State]:
    """Maps each state to the first that is bisimilar to it.

    As in Hopcroft's algorithm, the largest piece of a split block stays where it is, and only the
    predecessors of the states that moved are looked at again.
    """
    looks = {(frozenset(s.sends), unknowns(s), frozenset(s.next)): s for s in states}
    if len(looks) == len(states):
        return {state: state for state in states}
    block = dict.fromkeys(states, 0)
    members = [set(states)]
    before = predecessors(states)
    dirty = set(states)
    while dirty:
        pieces: dict[int, dict[Hashable, set[State]]] = {}
        for state in dirty:
            moves = frozenset([(op, block[successor]) for op, successor in state.next.items()])
            signature = frozenset(state.sends), unknowns(state), moves
            pieces.setdefault(block[state], {}).setdefault(signature, set()).add(state)
        dirty = set()
        for number, split in pieces.items():
            moving = sorted(split.values(), key=len)
            for piece in moving:
                members[number] -= piece
            if len(members[number]) < len(moving[-1]):
                members[number], moving[-1] = moving[-1], members[number]
            for piece in moving:
                members.append(piece)
                for state in piece:
                    block[state] = len(members) - 1
                    dirty.update(before[state])
    first: dict[int, State] = {}
    return {state: first.setdefault(block[state], state) for state in states}
