"""Whether a handler declines an interrupt: it only computes, and reinstalls itself as it was.

Old replies wait in a process for as long as it may install a handler. If every handler will decline
them, then the order in which they came does not have to tell two states apart.
"""

from functools import cache

from aeff_cli.core import terms as t
from aeff_cli.semantics.rules import computations, sequential
from aeff_cli.semantics.rules.steps import moves
from aeff_cli.semantics.state.contexts import APPLY, Redex
from aeff_cli.semantics.state.spine import Handler, Interrupt, Process, Spine
from aeff_cli.semantics.state.store import Snapshot
from aeff_cli.semantics.state.values import Listener, PromiseName
from aeff_cli.values.data import Value

_STEPS = 100
_PURE = frozenset(
    [
        *(sequential.apply, sequential.let, sequential.if_, sequential.short_circuit),
        *(sequential.match, sequential.guard, computations.screen, computations.primitive),
    ]
)


def declines(process: Process, listener: Listener, state: Value, interrupt: Interrupt) -> bool:
    handler = Handler(listener, state, PromiseName(process.store.size))
    trial = process.but(Spine().splice(0, 0, [interrupt, handler]))
    trial = computations.trigger.rewrite(trial, 0, interrupt, handler)
    for _ in range(_STEPS):
        if not isinstance(focus := trial.focus, Redex):
            return False
        (move,) = moves(trial)
        if move.rule is computations.reinstall:
            return focus.frame.values[0] is listener and only_carries_on(focus)
        if move.rule not in _PURE or (move.rule is computations.primitive and _has_names(trial)):
            return False
        trial = move.within(trial)
    return False


def only_carries_on(reinstalling: Redex) -> bool:
    """Whether a handler is put back by the end of its own body, and with the state that it had."""
    term, handler = reinstalling.frame.term, reinstalling.frame.values[0].term.handler
    refused = term is APPLY and not reinstalling.stack.top  # Under a handler it is a `continue`.
    return refused or term in _last_calls_of_again(handler)


@cache
def _last_calls_of_again(handler: t.InterruptHandler) -> list[t.Term]:
    found: list[t.Term] = []
    pending = [] if handler.state else [handler.body]
    while pending:
        match term := pending.pop():
            case t.If(_, _, then, otherwise):
                pending += then, otherwise
            case t.Let(_, _, _, body):
                pending.append(body)
            case t.Match(_, _, arms):
                pending += [arm.body for arm in arms]
            case t.Apply(_, t.Local(_, called)) if (
                handler.again and called is handler.again.variable
            ):
                found.append(term)
    return found


def _has_names(process: Process) -> bool:
    """Whether the primitive at the focus could see the store, which may be different later."""
    assert isinstance(process.focus, Redex)
    (snapshot := Snapshot(process.store)).of(process.focus.frame.values[1])
    return bool(snapshot.seen)
