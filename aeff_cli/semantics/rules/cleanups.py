"""`finally`, and what it asks of panics and exits: our rules, not the papers'.

An exit with cleanups to run unwinds one thread at a time: the one that called `exitProcess`, and
then each that it had frozen. Installed handlers stay meanwhile, so a cleanup may wait for them.
"""

from collections.abc import Iterator
from functools import cache

from aeff_cli.core import terms as t
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.computations import FocusRule, LayerRule, fulfil
from aeff_cli.semantics.rules.sequential import SequentialRule
from aeff_cli.semantics.state.contexts import (
    HOLE,
    Call,
    Cleaning,
    Focus,
    Frame,
    Panicking,
    Protected,
    Redex,
    Returned,
    Stack,
    advance,
    plug,
)
from aeff_cli.semantics.state.spine import Awaiting, Body, Computation, Process
from aeff_cli.semantics.state.values import CleanupName
from aeff_cli.values.data import Value

# `·; exitProcess ()`
_THEN_EXIT = t.Let(
    BUILT_IN,
    t.Wildcard(BUILT_IN),
    HOLE,
    t.Apply(BUILT_IN, t.Primitive(BUILT_IN, "exitProcess"), t.Constant(BUILT_IN, ())),
)


@FocusRule
def protect(process: Process, redex: Redex, term: t.Finally) -> Process:
    """finally M N  ⇝  finallyφ M N,  where φ is a new name whose cleanup is still to run"""
    frame, name = redex.frame, CleanupName(process.store.size)
    focus = advance(_stages(term)[0], frame.env, frame.call, (name,), frame.outer, redex.stack)
    return process.but(focus=focus, store=process.store.set(name.index, True))


@FocusRule
def clean_up(process: Process, redex: Redex, _: Protected, __: CleanupName, v: Value) -> Process:
    """finallyφ V N  ⇝  N; V,  or just V if the cleanup of φ has run before"""
    return _cleaning(process, redex, Returned(v))


@FocusRule
def clean_up_panic(process: Process, focus: Panicking) -> Process:
    """finallyφ K[panic] N  ⇝  N; panic,  if K has no calm"""
    frame, stack = focus.stack.pop()
    while not isinstance(frame.term, Protected):
        frame, stack = stack.pop()
    return _cleaning(process, Redex(frame, stack), replace(focus, outer=None, stack=Stack()))


def _cleaning(process: Process, redex: Redex, ending: Focus) -> Process:
    frame, name = redex.frame, redex.frame.values[0]
    assert isinstance(frame.term, Protected)
    if not process.store[name.index]:
        return process.but(focus=_ending(redex, ending))
    cleaning = _stages(frame.term.whole)[1]
    focus = advance(cleaning, frame.env, frame.call, (ending,), frame.outer, redex.stack)
    return process.but(focus=focus, store=process.store.set(name.index, False))


@cache  # The explorer tells terms apart by identity.
def _stages(term: t.Finally) -> tuple[Protected, Cleaning]:
    return Protected(term.span, term), Cleaning(term.span, term)


@SequentialRule
def carry_on(redex: Redex, _: Cleaning, ending: Focus, __: Value) -> Focus:
    """(); V  ⇝  V,    (); panic  ⇝  panic,    after a cleanup"""
    return _ending(redex, ending)


def _ending(redex: Redex, ending: Focus) -> Focus:
    if isinstance(ending, Panicking):
        return replace(ending, outer=redex.frame.outer, stack=redex.stack)
    assert isinstance(ending, Returned)
    return redex.gives(ending.value)


@SequentialRule
def unwind(redex: Redex, *_: object) -> Focus:
    """K[exitProcess ()]  ⇝  F[()]; exitProcess (),  where F is the finallys of K, if it has any"""
    return plug((), None, _exiting(redex, _delimiters(redex)))


@LayerRule
def abandon(process: Process, depth: int, let: Body, exit: Redex) -> Process:
    """let p = K[exitProcess ()] in E[M]  ⇝  E[exit within M],  if a cleanup in E[M] is to end"""
    process = process.but(process.spine.outside(depth).around(let.frozen.spine), let.frozen.focus)
    while type(process.focus) is Returned and type(body := process.spine.innermost) is Body:
        process = fulfil.rewrite(process, process.spine.length - 1, body, process.focus)
    spine, focus = process.spine, process.focus
    frames = _delimiters(focus)
    for position, frame in enumerate(frames):
        if isinstance(frame.term, Cleaning):
            return process.but(spine, _exiting_after(exit, focus, frames, position))
    if isinstance(focus, Awaiting):
        sleeps = tuple([each for each in process.sleeps if each.promise is not focus.promise])
        spine, process = spine.around(focus.layers), replace(process, sleeps=sleeps)
    return process.but(spine, plug((), None, _exiting(exit, frames)))


@FocusRule
def farewell(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, pair: Value) -> Process:
    """_postAtExit (c, V)  ⇝  (),  and `exit` is to give ↑c(V, exited) in place of exited"""
    return replace(process.but(focus=redex.gives(())), farewell=pair)


def _exiting(exit: Redex, frames: list[Frame]) -> Stack:
    """Only the `finally`s stay, so no `calm` or effect handler can undo the exit."""
    call = Call(exit.frame.call.globals, exit.frame.place(), 0)
    stack = Stack().push(Frame(_THEN_EXIT, {}, call, (), None))
    for frame in frames:
        if isinstance(frame.term, Protected):
            stack = stack.push(replace(frame, outer=None))
    return stack


def _exiting_after(exit: Redex, focus: Focus, frames: list[Frame], position: int) -> Focus:
    """The cleanup at `position` goes on to its end, and the exit after it."""
    if isinstance(focus, Awaiting):
        return replace(focus, redex=_exiting_after(exit, focus.redex, frames, position))
    assert isinstance(focus, Redex | Panicking)
    outside, cleaning = frames[:position], frames[position]
    is_calmed = any(isinstance(frame.term, t.Calm) for frame in outside)
    if isinstance(cleaning.values[0], Panicking) and not is_calmed:
        return focus  # The panic is on its way to end the run.
    stack = _exiting(exit, outside).push(replace(cleaning, values=(Returned(()),), outer=None))
    for frame in list(focus.stack)[::-1][position + 1 :]:
        stack = stack.push(frame)
    ended = sum(isinstance(frame.term, t.Preemptible) for frame in outside)
    return replace(focus, stack=Stack(stack.top, focus.stack.timers[ended:]))


def _delimiters(focus: Focus) -> list[Frame]:
    """Those of one thread, outermost first."""
    return list(_outwards(focus))[::-1]


def _outwards(focus: Focus) -> Iterator[Frame]:
    if isinstance(focus, Awaiting):
        focus = focus.redex
    if isinstance(focus, Redex) and isinstance(focus.frame.term, Protected):
        yield replace(focus.frame, values=focus.frame.values[:1])  # Its body has just returned.
    if isinstance(focus, Redex | Panicking):
        yield from focus.stack


def is_protected(focus: Focus) -> bool:
    return any(isinstance(frame.term, Protected) for frame in _outwards(focus))


def unfinished(focus: Focus) -> int:
    """How many cleanups one thread has yet to begin or to end."""
    return sum(isinstance(frame.term, Protected | Cleaning) for frame in _outwards(focus))


def has_frozen_cleanups(process: Process) -> bool:
    """Whether a thread that waits for the running one has a cleanup to begin or to end."""
    return are_within(Computation(process.spine, Focus()))


def are_within(computation: Computation) -> bool:
    pending = [computation]
    for each in pending:
        spine, focus = each.spine, each.focus
        if unfinished(focus):
            return True
        layers = [*spine, *(focus.layers if isinstance(focus, Awaiting) else ())]
        pending += [layer.frozen for layer in layers if isinstance(layer, Body)]
    return False
