"""The way to a state. Trails share their beginnings, so extending one copies nothing."""

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Final, NamedTuple, TypeAlias

from aeff_cli.explorer.spaces.layouts import State
from aeff_cli.explorer.spaces.space import Action, Moved, Space

# The trail so far, an action from its end, whom that moved, and the state that it led to.
Trail: TypeAlias = tuple["Trail | None", Action, Moved, State]

MOVED: Final = 2
END: Final = 3


class Link(NamedTuple):
    before: State
    action: Action
    moved: Moved
    after: State


def begun(state: State) -> Trail:
    return None, (0, 0), (), state


def extended(space: Space, trail: Trail, action: Action) -> Trail:
    state, moved = space.after(trail[END], action)
    return trail, action, moved, state


def prefixes(trail: Trail) -> list[Trail]:
    """From the one that has no action yet, to the whole."""
    found = [trail]
    while earlier := found[-1][0]:
        found.append(earlier)
    return found[::-1]


def links(trail: Trail) -> list[Link]:
    steps = prefixes(trail)
    return [Link(before[END], *after[1:]) for before, after in pairwise(steps)]


def labels(space: Space, trail: Trail) -> list[Hashable]:
    return [space.label(link.before, link.action) for link in links(trail)]


def labelled(space: Space, state: State, label: Hashable) -> Action | None:
    return next((each for each in space.enabled(state) if space.label(state, each) == label), None)


def followed(space: Space, trail: Trail, wanted: Iterable[Hashable]) -> Trail:
    """Goes on by those of the actions that can be taken when their turn comes."""
    for label in wanted:
        if action := labelled(space, trail[END], label):
            trail = extended(space, trail, action)
    return trail
