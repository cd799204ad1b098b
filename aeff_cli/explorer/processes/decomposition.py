"""Takes any piece of a process apart, into what can still make a difference."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from aeff_cli.core import terms as t
from aeff_cli.explorer.processes.variables import FreeVariables, Needs
from aeff_cli.semantics.rules.handlers import Again, Resumption, Suspended
from aeff_cli.semantics.state.contexts import Delimiter, Frame, Panicking, Redex, Returned, Stack
from aeff_cli.semantics.state.spine import (
    Body,
    Exited,
    Handler,
    Obligation,
    Signal,
    Sleep,
    Spawning,
)
from aeff_cli.semantics.state.store import Pending
from aeff_cli.semantics.state.values import Closure, Env, Listener, Message, Performer
from aeff_cli.values.data import Box, Map, Promise, Value

# A tag, and parts. Two pieces are alike if their tags are equal and their parts are alike.
Parts: TypeAlias = tuple[object, Sequence[Value]]


def _code(tag: object, needs: Needs, env: Env, *others: Value) -> Parts:
    return tag, [*map(env.get, needs.listed()), *others]


def _frame(frame: Frame, free: FreeVariables, begun: int, *stack: Stack) -> Parts:
    site = frame.call.site if frame.term.span.source.library else None
    tag, needs = (frame.term, begun, site, bool(stack)), free.of_remainder(frame.term, begun)
    return _code(tag, needs, frame.env, *frame.values, frame.outer, *stack)


def _closure(closure: Closure, free: FreeVariables) -> Parts:
    term, group = closure.term, closure.group
    return _code((term, group), free.of_group(group) if group else free.of(term), closure.env)


def _listener(listener: Listener, free: FreeVariables) -> Parts:
    handler = listener.term.handler
    return _code((handler, listener.span), free.of(handler), listener.env, listener.target)


def _spawning(layer: Spawning, free: FreeVariables) -> Parts:
    return _code((layer.term, layer.span), free.of(layer.term.body), layer.env, layer.items)


PARTS_OF: dict[type, Callable[[Any, FreeVariables], Parts]] = {
    tuple: lambda items, _: (tuple, items),
    float: lambda x, _: ((float, repr(x)), ()),  # Python has `0.0 == -0.0` and `nan != nan`.
    Map: lambda map, _: (Map, [part for binding in map.bindings() for part in binding]),
    Box: lambda box, _: (Box, [box.content]),
    Promise: lambda promise, _: (Promise, [promise.content]),
    Pending: lambda *_: (Pending, ()),
    Closure: _closure,
    Listener: _listener,
    t.Primitive: lambda term, _: ((t.Primitive, term.name), ()),
    t.Label: lambda term, _: ((t.Label, term.name), ()),
    Performer: lambda p, _: ((p.label, p.index, p.command), ()),
    Resumption: lambda k, _: ((Resumption, k.timers), [k.fiber, k.delimiters, k.handler]),
    Suspended: lambda s, _: (Suspended, [s.performer, s.argument, s.resumption]),
    Again: lambda again, _: (Again, [again.column]),
    Frame: lambda frame, free: _frame(frame, free, len(frame.values) + 1),
    Delimiter: lambda delimiter, _: (Delimiter, [delimiter.frame, delimiter.outer]),
    Stack: lambda stack, _: ((Stack, stack.timers), [stack.top]),
    Redex: lambda redex, free: _frame(redex.frame, free, len(redex.frame.values), redex.stack),
    Returned: lambda returned, _: (Returned, [returned.value]),
    Panicking: lambda p, _: ((p.panic.code, p.panic.message, p.span), [p.outer, p.stack]),
    Exited: lambda *_: (Exited, ()),
    Message: lambda message, _: (Message, [message.target, message.payload]),
    Signal: lambda signal, _: (Signal, [signal.message]),
    Spawning: _spawning,
    Handler: lambda handler, _: (Handler, [handler.listener, handler.state, handler.promise]),
    Body: lambda body, _: (Body, [body.promise]),
    Sleep: lambda sleep, _: ((Sleep, sleep.left), [sleep.promise]),
    Obligation: lambda owed, _: ((Obligation, owed.span), [owed.promise]),
}
