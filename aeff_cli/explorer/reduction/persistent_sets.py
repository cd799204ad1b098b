"""Which steps between processes are safe, and which sets of steps can be tried on their own.

Each `||` merges three queues, from its two sides and from above. The order in which it takes two
messages matters only if both can reach someone who listens for them.
"""

from aeff_cli.explorer.keys import Keys
from aeff_cli.explorer.reduction.abilities import BEQUEATHS, LISTENS, POSTS, SPAWNS, listens, sends
from aeff_cli.semantics.rules import processes
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.spine import Interrupt, Process, Signal, Spawning
from aeff_cli.semantics.state.system import NOWHERE, Parallel, System


def _can_tell_a_fork_from_a_delivery(abilities: int) -> bool:
    """A child that leaves first may hear the interrupt, or have its own signal overtake it."""
    if abilities & BEQUEATHS:
        return True
    by_channel = abilities & POSTS and abilities & LISTENS
    return bool(abilities & SPAWNS and (by_channel or sends(abilities) & listens(abilities)))


class Traffic:
    """For each place, the targets that may yet come up from it or down to it, and that matter.

    All four sets only shrink as steps are taken, so they hold until the tree changes its shape.
    """

    def __init__(self, system: System, keys: Keys) -> None:
        self._keys = keys
        self.rising: dict[int, int] = {}
        self.falling: dict[int, int] = {}
        self.heard_within: dict[int, int] = {}
        self.heard_outside: dict[int, int] = {}
        self._dividing: set[int] = set()
        self.places = list(system.places())
        for place in reversed(self.places):
            self._gather(system, place)
        for place in self.places:
            self._scatter(system, place)

    def _gather(self, system: System, place: int) -> None:
        node = system.node(place)
        if isinstance(pair := node.content, Parallel):
            rising = self.rising[pair.left] | self.rising[pair.right]
            heard = self.heard_within[pair.left] | self.heard_within[pair.right]
        else:
            abilities = self._keys.of(pair).abilities
            rising, heard = sends(abilities), listens(abilities)
            if _can_tell_a_fork_from_a_delivery(abilities):
                self._dividing.add(place)
        self.rising[place] = rising | self._in_flight(system, place, Signal)
        self.heard_within[place] = heard

    def _scatter(self, system: System, place: int) -> None:
        parent, falling, heard = system.node(place).parent, 0, 0
        if parent != NOWHERE:
            sibling = system.sibling(place)
            falling = self.falling[parent] | self.rising[sibling]
            heard = self.heard_outside[parent] | self.heard_within[sibling]
        self.falling[place] = falling | self._in_flight(system, place, Interrupt)
        self.heard_outside[place] = heard

    def _in_flight(self, system: System, place: int, direction: type[Signal | Interrupt]) -> int:
        targets = 0
        for layer in system.node(place).flight:
            if type(layer) is direction:
                targets |= self._keys.code.bit(layer.message.target)
        return targets

    def matters(self, place: int, layer: Signal | Interrupt) -> bool:
        heard = self.heard_outside if isinstance(layer, Signal) else self.heard_within
        return bool(heard[place] & self._keys.code.bit(layer.message.target))

    def is_safe(self, step: Step) -> bool:
        """For a step that moves a message in flight, or that starts a spawned process."""
        system, place, move = step
        node, code = system.node(place), self._keys.code
        if move.rule is processes.fork:
            child = move.parts[1]
            assert isinstance(child, Spawning)
            return not listens(self._keys.of(child).abilities) & self.falling[place]
        if move.rule is processes.cross or move.rule is processes.escape:
            return True
        target = code.bit(node.flight[move.depth].message.target)
        if isinstance(node.content, Process) and move.rule is processes.deliver:
            races = place in self._dividing and target & self.heard_within[place]
            return not races or place not in system.ready
        if isinstance(pair := node.content, Parallel) and move.rule is processes.distribute:
            rivals = [
                (self.heard_within[pair.left], self.rising[pair.right]),
                (self.heard_within[pair.right], self.rising[pair.left]),
            ]
        else:
            sibling = system.sibling(place)
            rivals = [
                (self.heard_within[sibling], self.falling[node.parent]),
                (self.heard_outside[node.parent], self.rising[sibling]),
            ]
        return not any(heard & target and heard & other for heard, other in rivals)

    def persistent(self, system: System, racing: list[Step]) -> list[Step]:
        """Steps that race only with each other: those of a closed part with no smaller one in it.

        It is the leftmost, so that unrelated races are tried in turn and do not multiply.
        """
        groups: dict[int, list[Step]] = {}
        queued: set[tuple[int, int]] = set()  # From where to where a message is ready to go.
        for step in racing:
            place, parent = step.place, system.node(step.place).parent
            rises = step.rule in (processes.broadcast_left, processes.broadcast_right)
            groups.setdefault(parent if rises else place, []).append(step)
            if rises or step.rule in (processes.deliver, processes.distribute):
                queued.add((place, parent) if rises else (parent, place))
        chosen = set(groups)
        for start in self.places:
            if start in chosen:
                chosen = self._closed_part(system, start, queued) & groups.keys()
        return [step for place, steps in groups.items() if place in chosen for step in steps]

    def _closed_part(self, system: System, start: int, queued: set[tuple[int, int]]) -> set[int]:
        """Places that nothing which matters can enter, except behind a message that is ready."""
        part, seen = [start], {start}
        for place in part:  # It grows meanwhile.
            node = system.node(place)
            awaited = {node.parent: self.falling[place] & self.heard_within[place]}
            if isinstance(pair := node.content, Parallel):
                for side in (pair.left, pair.right):
                    awaited[side] = self.rising[side] & self.heard_outside[side]
            for source, targets in awaited.items():
                if targets and (source, place) not in queued and source not in seen:
                    part.append(source)
                    seen.add(source)
        return seen
