"""Seeded walks, which come upon most failures long before a complete search would."""

from random import Random

from aeff_cli.explorer.search.findings import PANICS, Judge
from aeff_cli.explorer.search.trails import END, Trail, begun, extended
from aeff_cli.explorer.spaces.space import Action, Space
from aeff_cli.explorer.spaces.views import State

_CHANGE = 0.05  # How often the actor with the highest priority loses it.


def walk(space: Space, judge: Judge, seed: int, work: int) -> tuple[Trail, bool]:
    """Until the run ends or has taken that much work. It says too whether it ever had a choice.

    A walk with an even seed picks evenly. That seldom keeps one message back for long, so the
    others go by priorities that change now and then, as in Burckhardt and others' PCT.
    """
    random = Random(seed).random  # The one method whose results no version of Python changes.
    trail, end, had_choice = begun(space.start()), space.work + work, False
    priorities: dict[object, float] = {}
    while actions := space.enabled(state := trail[END]):
        had_choice = had_choice or len(actions) > 1
        if space.work > end:
            break
        if seed % 2 and len(actions) > 1:
            actors = [_actor(state, action) for action in actions]
            for actor in actors:
                if actor not in priorities:
                    priorities[actor] = random()
            first = max(actors, key=priorities.__getitem__)
            actions = [each for each, actor in zip(actions, actors, strict=True) if actor == first]
            if random() < _CHANGE:
                priorities[first] *= random()
        trail = extended(space, trail, actions[int(random() * len(actions))])
        if judge.marks(trail) & PANICS and judge.new.faults:
            break
    else:
        judge.ends(trail)
    return trail, had_choice


def _actor(state: State, action: Action) -> object:
    """A process, or a queue. On the network of pairs an inbox is a queue for each sender."""
    position, which = action
    is_queue = type(state[position]) is tuple
    return position, getattr(state[position][which], "sender", None) if is_queue else None
