"""Checks a send, or the installing of a handler, against the program's habits."""

from aeff_cli.core import terms as t
from aeff_cli.explorer.keys import Keys, Walk
from aeff_cli.explorer.reduction.assumptions import Habits
from aeff_cli.explorer.reduction.declined_interrupts import declines, only_carries_on
from aeff_cli.semantics.rules import computations
from aeff_cli.semantics.rules.steps import AnyRule
from aeff_cli.semantics.state.contexts import Redex
from aeff_cli.semantics.state.spine import Interrupt, Process
from aeff_cli.semantics.state.values import ChannelName, Listener
from aeff_cli.values.data import Value

WATCHED = frozenset([computations.send, computations.promise, computations.reinstall])


def watch(keys: Keys, process: Process, rule: AnyRule) -> None:
    """It raises `Surprise` if the search has relied on the process not doing this."""
    assert isinstance(process.focus, Redex)
    habits, frame = keys.code.habits, process.focus.frame
    first, second = frame.values
    if isinstance(first, ChannelName):
        habits.see_use(first, process.number, listens=rule is computations.promise)
    if rule is computations.send:
        (walk := Walk(keys, process.store)).value(second)
        for channel in walk.channels:
            habits.see_in_payload(channel)
    elif isinstance(frame.term, t.Promise):
        _installing(habits, process, Listener(frame.term, first, frame.env, frame.place()), second)
    elif not only_carries_on(process.focus):
        _installing(habits, process, first, second)


def _installing(habits: Habits, process: Process, listener: Listener, state: Value) -> None:
    target = listener.target
    if isinstance(target, ChannelName) or target in habits.recalled:
        return
    waiting = [layer for layer in process.spine if isinstance(layer, Interrupt)]
    if not all(
        declines(process, listener, state, each)
        for each in waiting
        if each.message.target is target
    ):
        habits.see_recall(target)
