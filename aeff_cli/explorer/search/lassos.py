"""For a fault that is no panic: where it became certain, and what goes on for ever after it."""

from bisect import bisect_left
from collections.abc import Hashable

from aeff_cli.explorer.search.findings import Fault
from aeff_cli.explorer.search.paths import END, Link, Trail, extended, links
from aeff_cli.explorer.spaces.layouts import State
from aeff_cli.explorer.spaces.names import Pid
from aeff_cli.explorer.spaces.space import Moved, Space

_WORK = 20_000
_LONGEST_ROUND = 2000


def explained(fault: Fault) -> Fault:
    if fault.kind == "unmet":
        fault = fault._replace(doomed_from=_point_of_no_return(fault))
    return _with_round(fault) if fault.is_endless else fault


def _with_round(fault: Fault) -> Fault:
    """Takes each action in its turn, until a state comes round again with none left waiting."""
    space, trail = fault.space, fault.trail
    seen: dict[State, tuple[int, Trail]] = {}
    taken: dict[Hashable, int] = {}
    offered: dict[Hashable, int] = {}
    for turn in range(_LONGEST_ROUND):
        state = trail[END]
        since, start = seen.setdefault(state, (turn, trail))
        is_fair = all(taken.get(each, -1) >= since for each, at in offered.items() if at >= since)
        if since < turn and is_fair:
            return fault._replace(trail=start, round=trail)
        actions = {space.label(state, action): action for action in space.enabled(state)}
        if not actions:
            break
        offered |= dict.fromkeys(actions, turn)
        label = min(actions, key=lambda each: taken.get(each, -1))
        taken[label], trail = turn, extended(space, trail, actions[label])
    return fault._replace(round=trail)


def _point_of_no_return(fault: Fault) -> int:
    """If that takes too long to find out, a later point."""
    way, doom = links(fault.trail), _Doom(fault.space, fault.pid)
    positions = _positions(way, fault.pid)
    first = len(way) + 1 - len(positions)
    return first + bisect_left(
        range(len(positions) - 1),
        True,
        key=lambda at: doom.holds(way[first + at].before, positions[at]),
    )


def _positions(way: list[Link], pid: Pid) -> list[int]:
    """Where the oldest obligation at the end is among its process's, in each state that has it."""
    positions = [0]
    for link in reversed(way):
        position = positions[-1]
        for mover, transition, _ in link.moved:
            if mover is pid:
                owed = range(len(transition.source.process.obligations))
                kept = [each for each in owed if each not in transition.meets]
                if position >= len(kept):
                    return positions[::-1]
                position = kept[position]
        positions.append(position)
    return positions[::-1]


class _Doom:
    """Searches for a schedule that meets one obligation, which it follows by its position."""

    def __init__(self, space: Space, pid: Pid) -> None:
        self._space = space
        self._pid = pid
        self._end = space.work + _WORK
        self._doomed: set[tuple[State, int]] = set()

    def holds(self, state: State, position: int) -> bool:
        space, seen, whole = self._space, {(state, position)}, set()
        stack = {(state, position): iter(space.persistent(state))}
        while stack:
            node, actions = next(reversed(stack.items()))
            if (action := next(actions, None)) is None:
                stack.popitem()
                continue
            state, moved = space.after(node[0], action)
            if (later := self._followed(node[1], moved)) is None or space.work > self._end:
                return False
            if (state, later) in stack and node not in whole:  # A cycle may put nothing off.
                whole.add(node)
                stack[node] = iter(space.enabled(node[0]))
            elif (state, later) not in seen and (state, later) not in self._doomed:
                seen.add((state, later))
                stack[state, later] = iter(space.persistent(state))
        self._doomed |= seen
        return True

    def _followed(self, position: int, moved: Moved) -> int | None:
        for pid, transition, _ in moved:
            if pid is self._pid:
                if position in transition.meets:
                    return None
                position -= sum(each < position for each in transition.meets)
        return position
