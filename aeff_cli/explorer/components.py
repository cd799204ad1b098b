"""Takes any piece of a state apart, into what can still make a difference."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.explorer.reduction.abilities import Code, Needs
from aeff_cli.semantics.rules.handlers import Again, Resumption, Suspended
from aeff_cli.semantics.state.contexts import (
    Delimiter,
    Focus,
    Frame,
    Panicking,
    Redex,
    Returned,
    Stack,
)
from aeff_cli.semantics.state.spine import Body, Handler, Signal, Spawning
from aeff_cli.semantics.state.store import Pending
from aeff_cli.semantics.state.values import Closure, Env, Listener, Message, Performer
from aeff_cli.values.data import Box, Map, Promise, Value


class Anatomy(NamedTuple):
    """Two pieces are alike if their tags are equal and their parts are alike."""

    tag: object
    parts: Sequence[Value] = ()
    abilities: int = 0  # Besides those of its parts.


def anatomy(piece: Any, code: Code) -> Anatomy:
    match piece:
        case tuple():
            return Anatomy(tuple, piece)
        case Frame():
            return _frame(piece, len(piece.values) + 1, code)
        case Redex(frame, stack):
            return _frame(frame, len(frame.values), code, stack)
        case Closure(term, env, _, _, None):
            return _closure(term, code.of(term), env)
        case Closure(term, env, _, _, t.LetRec() as group):
            return _closure((term, group), code.group(group), env)
        case Message(target, payload):
            return Anatomy(Message, (target, payload))
        case Listener():
            return _listener(piece, code, again=True)
        case Handler(listener, state, promise):
            return _listener(listener, code, bool(listener.term.handler.again), state, promise)
        case Spawning(term, env, span):
            return _closure((term, span), code.of(term), env)
        case Signal(part) | Body(part) | Returned(part) | Again(part):
            return Anatomy(type(piece), (part,))
        case Map():
            return Anatomy(Map, [part for binding in piece.bindings() for part in binding])
        case Promise() | Box():
            return Anatomy(type(piece), (piece.content,))
        case Panicking(panic, span, outer, stack):
            return Anatomy((panic.code, panic.message, span), (outer, stack))
        case Stack(top, timers):
            return Anatomy((Stack, timers), (top,))
        case Delimiter(frame, outer):
            return Anatomy(Delimiter, (frame, outer))
        case Resumption(fiber, delimiters, timers, handler):
            return Anatomy((Resumption, timers), (fiber, delimiters, handler))
        case Suspended(performer, argument, resumption):
            return Anatomy(Suspended, (performer, argument, resumption))
        case Performer(label, index, command):
            return Anatomy((label, index, command))
        case t.Primitive(_, name):
            return Anatomy((t.Primitive, name), (), code.of(piece).abilities)
        case t.Label(_, name):
            return Anatomy((t.Label, name))
        case float():
            return Anatomy((float, repr(piece)))  # Python has `0.0 == -0.0` and `nan != nan`.
    assert isinstance(piece, Focus | Pending), piece
    return Anatomy(type(piece))


def _closure(tag: object, needs: Needs, env: Env, *others: Value) -> Anatomy:
    """Only the variables that the code uses are parts of it."""
    return Anatomy(tag, [*map(env.get, needs.all_variables()), *others], needs.abilities)


def _frame(frame: Frame, begun: int, code: Code, *stack: Stack) -> Anatomy:
    site = frame.call.site if frame.term.span.source.library else None
    tag, needs = (frame.term, begun, site, bool(stack)), code.remainder(frame.term, begun)
    return _closure(tag, needs, frame.env, *frame.values, frame.outer, *stack)


def _listener(listener: Listener, code: Code, again: bool, *others: Value) -> Anatomy:
    """It has the ability to listen only if it can be installed `again`."""
    handler = listener.term.handler
    needs = code.of(handler)
    if again:
        needs = needs._replace(abilities=needs.abilities | code.listening(listener.target))
    return _closure((handler, listener.span), needs, listener.env, listener.target, *others)
