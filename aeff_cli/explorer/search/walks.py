"""Seeded walks, which come upon most failures long before a complete search would."""

from collections.abc import Generator
from random import Random

from aeff_cli.explorer.processes.states import LocalState
from aeff_cli.explorer.search.findings import PANICS, Judge
from aeff_cli.explorer.search.paths import END, begun, extended
from aeff_cli.explorer.spaces.layouts import INBOX, VIEW, State
from aeff_cli.explorer.spaces.space import Action, Space

PAUSE = 256  # The work between two chances for the caller to stop.
_PATIENCE = 50  # An unreduced walk holds an interrupt back for at most this many actions in a row.
_CHANGE = 0.05  # How often the actor with the highest priority loses it.


def walk(
    space: Space, judge: Judge, seed: int, work: int, may_stray: bool = True
) -> Generator[None, None, bool]:
    """Until the run ends or has taken that much work. It says whether it ever had a choice.

    Picking evenly seldom keeps anything back for long. So most walks go by priorities that
    change now and then, as in Burckhardt and others' PCT: those of actors, or of messages.
    Unless it `may_stray`, it keeps to the states that the complete search will come to.
    """
    random = Random(seed).random  # The one method whose results no version of Python changes.
    trail, end, had_choice = begun(space.start()), space.work + work, False
    rank, is_reduced = _MANNERS[seed % len(_MANNERS)]
    priorities: dict[object, float] = {}
    held, pause = 0, space.work + PAUSE
    while space.work <= end:
        if space.work >= pause:
            pause = space.work + PAUSE
            yield
        state = trail[END]
        if is_reduced or not may_stray:
            actions = space.persistent(state)
        else:
            actions = space.enabled(state)
            gentle = _undisturbed(state, actions)
            held = held + 1 if len(gentle) < len(actions) else 0
            actions = gentle if held < _PATIENCE else actions
        if not actions:
            judge.ends(trail)
            break
        had_choice = had_choice or len(actions) > 1
        if rank and len(actions) > 1:
            keys = [rank(state, action) for action in actions]
            for key in keys:
                if key not in priorities:
                    priorities[key] = random()
            first = max(keys, key=priorities.__getitem__)
            actions = [each for each, key in zip(actions, keys, strict=True) if key == first]
            if random() < _CHANGE:
                priorities[first] *= random()
        trail = extended(space, trail, actions[int(random() * len(actions))])
        if judge.marks(trail) & PANICS and judge.new.faults:
            break
    return had_choice


def _undisturbed(state: State, actions: list[Action]) -> list[Action]:
    """An interrupt just before a choice or a new channel would only make states for nothing."""
    barred = set[Action]()
    for slot in state[VIEW].layout.others:
        local: LocalState = state[slot]
        if local.enough and local.moves[-1]:
            barred.update(each for each in actions if each[0] in (slot, slot + INBOX))
            barred -= {(slot, position) for position in local.enough}
    return [action for action in actions if action not in barred]


def _actor(state: State, action: Action) -> object:
    """A process, or a queue. On the network of pairs an inbox is a queue for each sender."""
    position, which = action
    is_queue = type(state[position]) is tuple
    return position, getattr(state[position][which], "sender", None) if is_queue else None


def _subject(state: State, action: Action) -> object:
    """The message that the action moves, wherever that is, or else the process."""
    position, which = action
    return state[position][which].letter if type(state[position]) is tuple else position


# What a walk ranks, and whether it keeps to persistent sets, which may put an action off for ever.
_MANNERS = (
    *((None, True), (None, False), (_subject, True), (_actor, True)),
    *((_subject, True), (_subject, False), (_actor, False)),
)
