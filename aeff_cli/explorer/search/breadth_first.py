"""A search of the states near the start, where one that goes depth first may never come back to."""

from collections import deque
from collections.abc import Iterator

from aeff_cli.explorer.search.findings import PANICS, Judge
from aeff_cli.explorer.search.paths import END, begun, extended
from aeff_cli.explorer.search.walks import PAUSE
from aeff_cli.explorer.spaces.space import Space


def breadth_first(space: Space, judge: Judge, work: int, is_reduced: bool) -> Iterator[None]:
    """Until it has found a panic, has seen every state, or has taken that much work."""
    start, end, pause = begun(space.start()), space.work + work, 0
    pending, seen = deque([(start, 0)]), {start[END]}
    while pending and space.work < end:
        if space.work >= pause:
            pause = space.work + PAUSE
            yield
        trail, depth = pending.popleft()
        actions = space.in_turn(trail[END], depth) if is_reduced else space.enabled(trail[END])
        if not actions:
            judge.ends(trail)
        for action in actions:
            further = extended(space, trail, action)
            if judge.marks(further) & PANICS and judge.new.faults:
                return
            if further[END] not in seen:
                seen.add(further[END])
                pending.append((further, depth + 1))
