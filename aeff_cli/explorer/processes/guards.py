"""Whether a handler declines an interrupt: it only computes, and installs itself again as it was.

A false guard does so, and so does a body that ends in `| _ -> again state`.
"""

from collections.abc import Hashable
from contextlib import suppress
from functools import cache
from typing import TypeAlias

from aeff_cli.compiler.analysis.guards import Key, key_of
from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor
from aeff_cli.explorer.processes.interning import Shapes, Walk
from aeff_cli.runtime.scheduling.logs import Path
from aeff_cli.semantics.rules import computations
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.rules.sequential import SequentialRule
from aeff_cli.semantics.rules.steps import moves
from aeff_cli.semantics.state.contexts import Redex, Returned, start
from aeff_cli.semantics.state.spine import Handler, Interrupt, Process, Spine
from aeff_cli.semantics.state.store import Snapshot
from aeff_cli.semantics.state.values import Cell, ChannelName, Listener, Message
from aeff_cli.values.data import Panic, Promise, Value
from aeff_cli.values.primitives import PRIMITIVES, SHOWING

_STEPS = 60  # A handler that computes for longer is taken to accept.
_KEY_PARTS = 32

_EQUALITIES = frozenset(["=", "<>", "_same"])
_ORDERINGS = frozenset(
    ["<", ">", "<=", ">=", "_compare", "_atMost", *(n for n, p in PRIMITIVES.items() if p.orders)]
)
_LOOKING = _EQUALITIES | _ORDERINGS | frozenset(SHOWING)
_FLAT = frozenset([int, bool, str, Constructor, ChannelName])

Paths: TypeAlias = tuple[Path, ...]


def declines(shapes: Shapes, process: Process, handler: Handler, message: Message) -> bool:
    """The answer holds wherever the handler is, since it reads nothing of the process's store."""
    interrupt = Interrupt(message)
    trial = process.but(Spine().splice(0, 0, [interrupt, handler]))
    trial = _computed(computations.trigger.rewrite(trial, 0, interrupt, handler))
    shapes.work += 10
    if not isinstance(focus := trial.focus, Redex) or focus.frame.outer or focus.stack.top:
        return False
    match focus.frame.term, focus.frame.values:
        case t.Apply(), (Listener() as listener, state):
            pass
        case t.Promise() as term, (target, state):
            listener = Listener(term, target, focus.frame.env, focus.frame.place())
        case _:
            return False
    walk = Walk(shapes, process.store)
    same = listener is handler.listener or walk.value(listener) == walk.value(handler.listener)
    return same and (state is handler.state or walk.value(state) == walk.value(handler.state))


def _computed(process: Process) -> Process:
    """The process after the steps that depend on nothing and do nothing."""
    for _ in range(_STEPS):
        if not isinstance(process.focus, Redex):
            break
        move = moves(process)[-1]
        is_pure = move.rule is computations.primitive and not any(looks_at(process))
        if not (is_pure or isinstance(move.rule, SequentialRule)):
            break
        process = move.within(process)
    return process


def looks_at(process: Process) -> tuple[bool, bool]:
    """Whether the primitive at the focus sees into the store, and whether it orders channels."""
    assert isinstance(process.focus, Redex)
    primitive, argument = process.focus.frame.values
    if primitive.name not in _LOOKING:
        return False, False
    snapshot = Snapshot(process.store)
    with suppress(Panic):
        computations.compute(primitive.name, argument, snapshot)
    if not (seen := snapshot.seen):
        return False, False
    orders = primitive.name in _ORDERINGS and sum(type(each) is ChannelName for each in seen) > 1
    return any(isinstance(each, Cell | Promise) for each in seen), orders


# A guard such as `id = id'` is an index, which spares trying each handler on each message.

_key_of = cache(key_of)


def wanted(process: Process, handler: Handler) -> tuple[Paths, Hashable] | None:
    """Some places in a payload, and what must be there if the handler is not to decline it."""
    listener, code = handler.listener, handler.listener.term.handler
    key: Key | None = _key_of(code)
    env = bind(code.state, handler.state, listener.env) if code.state else listener.env
    if key is None or env is None:
        return None
    focus = start(key.term, env, process.globals, listener.span)
    result = _computed(process.but(Spine(), focus)).focus
    if not isinstance(result, Returned) or not _is_flat(result.value):
        return None
    return key.paths, result.value if len(key.paths) > 1 else (result.value,)


def offered(payload: Value, paths: Paths) -> Hashable | None:
    """What a payload has in those places, if that could equal anything that is `wanted`."""
    parts = []
    for path in paths:
        part = payload
        for constructor, position in path:
            if constructor and part[0] is not constructor:
                return None
            part = part[position]
        parts.append(part)
    return tuple(parts) if _is_flat(tuple(parts), 2 * _KEY_PARTS) else None


def _is_flat(value: Value, most: int = _KEY_PARTS) -> bool:
    """Whether Python's `==` and `hash` are right for it, and stay shallow."""
    parts = [value]
    for part in parts:  # It grows meanwhile.
        if type(part) is tuple:
            parts += part
        if len(parts) > most or (type(part) is not tuple and type(part) not in _FLAT):
            return False
    return True
