"""Makes the trail to a fault shorter, within a limit on the work."""

from collections import deque
from collections.abc import Callable, Hashable

from aeff_cli.explorer.search.findings import Fault, Judge
from aeff_cli.explorer.search.paths import (
    END,
    Trail,
    begun,
    extended,
    followed,
    labelled,
    labels,
    prefixes,
)
from aeff_cli.explorer.spaces.space import Space

_WORK = 8000  # For each of the two ways.


def shortened(fault: Fault, judge: Judge) -> Fault:
    """The space may have been revised since the fault was found. A fault like it will do."""
    space = fault.space

    def like(trail: Trail) -> Fault | None:
        if fault.kind == "panic":
            found = judge.panics(trail)
        elif fault.is_endless or space.enabled(trail[END]) or judge.panics(trail):
            return None
        else:
            found = judge.stuck(trail, 0, is_endless=False)
        return next(
            (each for each in found if each.place == fault.place and judge.counts(each)), None
        )

    trail = followed(space, begun(space.start()), labels(space, fault.trail))
    trail = _by_shortcuts(space, trail, like)
    if fault.kind == "panic":
        trail = _without_asides(space, trail, like)
    if fault.is_endless:
        return fault._replace(trail=trail) if trail[END][1:] == fault.trail[END][1:] else fault
    return like(trail) or fault


def _by_shortcuts(space: Space, trail: Trail, fails: Callable[[Trail], object]) -> Trail:
    """Searches breadth first for another failure, or else for the best way onto the trail."""
    way, wanted = prefixes(trail), labels(space, trail)
    positions = {each[END]: position for position, each in enumerate(way)}
    best, gain, end = way[0], 0, space.work + _WORK
    pending, seen = deque([(way[0], 0)]), {way[0][END]}
    while pending and space.work < end and pending[0][1] < len(wanted):
        trail, length = pending.popleft()
        if fails(trail):
            return trail
        if positions.get(trail[END], 0) - length > gain:
            best, gain = trail, positions[trail[END]] - length
        for action in space.persistent(trail[END]):
            if (further := extended(space, trail, action))[END] not in seen:
                seen.add(further[END])
                pending.append((further, length + 1))
    position = positions[best[END]]
    while position < len(wanted):  # It skips to the last visit of each state.
        best = extended(space, best, way[position + 1][1])
        position = positions[best[END]]
    return best


def _without_asides(space: Space, trail: Trail, fails: Callable[[Trail], object]) -> Trail:
    """Leaves out each action, from the last back, without which the rest still get there."""
    way, wanted = prefixes(trail), labels(space, trail)
    needed: list[Hashable] = []
    position, end = len(wanted), space.work + 2 * _WORK
    while position and space.work < end:
        position -= 1
        attempt = way[position]
        for label in reversed(needed):
            if not (action := labelled(space, attempt[END], label)):
                break
            attempt = extended(space, attempt, action)
        if fails(attempt):
            trail = attempt
        else:
            needed.append(wanted[position])
    return trail
