"""The messages, alarms and processes of a state that can make no difference any more."""

from collections.abc import Iterator, Sequence
from typing import Any

from aeff_cli.explorer.processes.automata import Automata
from aeff_cli.explorer.processes.messages import Letter
from aeff_cli.explorer.spaces.layouts import CLOCK, VIEW, Draft, Layout
from aeff_cli.explorer.spaces.names import Pid


def drop_unheard(draft: Draft) -> None:
    audience = draft[VIEW].audience
    for position, beyond in draft[VIEW].layout.beyond.items():
        for item in draft[position]:
            if not audience[item.letter] & beyond:
                draft[position] = tuple([each for each in draft[position] if each is not item])


def channels_held(draft: Draft) -> int:
    layout: Layout = draft[VIEW].layout
    held = 0
    for slot in layout.slots:
        held |= draft[slot].holds
    for letter in in_flight(draft):
        held |= letter.carries
    return held


def in_flight(draft: Sequence[Any]) -> Iterator[Letter]:
    return (each.letter for at in draft[VIEW].layout.beyond for each in draft[at])


def drop_dead_channels(draft: Draft, automata: Automata) -> None:
    """Nobody can listen to a channel that nobody holds, and its name may be used again."""
    layout: Layout = draft[VIEW].layout
    dead, time = ~channels_held(draft), draft[CLOCK]
    for slot in layout.slots:
        if draft[slot].awaits & dead:
            draft[slot] = automata.without(draft[slot], dead)
    for at in layout.beyond:
        for item in draft[at]:
            if item.letter.channel & dead:
                draft[at] = tuple([each for each in draft[at] if each is not item])
    if time.alarms:
        alarms = [alarm for alarm in time.alarms if not alarm.letter.channel & dead]
        draft[CLOCK] = time._replace(alarms=tuple(alarms))


def inert(draft: Draft) -> list[Pid]:
    """The spawned processes that have ended, or that listen only where nobody else can post."""
    layout: Layout = draft[VIEW].layout
    if not (quiet := [slot for slot in layout.others if draft[slot].listens is not None]):
        return []
    held = shared = 0
    for slot in layout.slots:
        shared |= held & draft[slot].holds
        held |= draft[slot].holds
    for letter in (*in_flight(draft), *(each.letter for each in draft[CLOCK].alarms)):
        shared |= letter.carries | letter.channel
    return [layout.pids[slot] for slot in quiet if not draft[slot].listens & shared]
