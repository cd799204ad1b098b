"""The rules for signals, interrupts, promises and `spawn` within one process: figure 2 and
section 5 of *Higher-Order Asynchronous Effects*. Then come those that use the store.

The paper's algebraicity rules take a construct out of one `let` at a time. Here `send`, `promise`,
`await` and `spawn` leave their whole sequential context `K` at once, since nothing can tell the
difference. The `let` that a trigger makes is left as the paper has it.
"""

from collections.abc import Callable
from functools import cache

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import asserted_comparison
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.rules.rule import Rule
from aeff_cli.semantics.rules.sequential import SequentialRule
from aeff_cli.semantics.state.contexts import (
    APPLY,
    Call,
    Focus,
    Frame,
    Panicking,
    Redex,
    Returned,
    Screening,
    Stack,
    advance,
    plug,
)
from aeff_cli.semantics.state.spine import (
    Awaiting,
    Body,
    Computation,
    Exited,
    Handler,
    Interrupt,
    Layer,
    Process,
    Signal,
    Spawning,
    Spine,
)
from aeff_cli.semantics.state.store import Pending, Snapshot, Store, resolve, substitute
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import Listener, Location, Message, PromiseName, Target
from aeff_cli.values.data import Panic, Promise, Value
from aeff_cli.values.panics import no_match
from aeff_cli.values.primitives import PRIMITIVES, SHOWING, refute


class FocusRule(Rule[Callable[..., Process]]):
    """Like a sequential rule, but it is given the process first, and rewrites that."""


class LayerRule(Rule[Callable[..., Process]]):
    """It is given the process, a depth, the layer there, and the layer or focus just inside."""


# Algebraicity


@FocusRule
def send(process: Process, redex: Redex, _: t.Send, target: Target, payload: Value) -> Process:
    """K[send op V]  ⇝  ↑op(V, K[()])"""
    message = Message(target, payload, redex.frame.place(), process.number)
    return process.but(process.wrapped(Signal(message)), redex.gives(()))


@FocusRule
def promise(process: Process, redex: Redex, term: t.Promise, op: Target, state: Value) -> Process:
    """K[promise (op x r s -> M) at W]  ⇝  promise (op x r s -> M) at W as p in K[p]"""
    return _install(process, redex, Listener(term, op, redex.frame.env, redex.frame.place()), state)


@FocusRule
def reinstall(process: Process, redex: Redex, _: t.Apply, again: Listener, state: Value) -> Process:
    """K[R W]  ⇝  promise (op x r s -> M) at W as p in K[p]"""
    return _install(process, redex, again, state)


def _install(process: Process, redex: Redex, listener: Listener, state: Value) -> Process:
    name = PromiseName(process.store.size)
    store = process.store.set(name.index, Pending(listener.target))
    return process.but(process.wrapped(Handler(listener, state, name)), redex.gives(name), store)


@FocusRule
def spawn(process: Process, redex: Redex, term: t.Spawn) -> Process:
    """K[spawn M]  ⇝  spawn (M, K[()])"""
    layer = Spawning(term, redex.frame.env, redex.frame.place())
    return process.but(process.wrapped(layer), redex.gives(()))


@FocusRule
def block(process: Process, redex: Redex, *_: object) -> Process:
    """K[await p]  ⇝  await p until <<x>> in K[x]"""
    return process.but(focus=Awaiting(Spine(), redex))


def _swap(process: Process, depth: int, outer: Layer, inner: Layer) -> Process:
    return process.but(process.spine.splice(depth, depth + 2, [inner, outer]))


def _under_await(process: Process, depth: int, outer: Layer, focus: Awaiting) -> Process:
    blocked = Awaiting(focus.layers.splice(0, 0, [outer]), focus.redex)
    return process.but(process.spine.outside(depth), blocked)


@LayerRule
def let_signal(process: Process, depth: int, let: Body, signal: Signal) -> Process:
    """let p = ↑op(V, M) in N  ⇝  ↑op(V, let p = M in N)"""
    return _swap(process, depth, let, signal)


@LayerRule
def let_promise(process: Process, depth: int, let: Body, handler: Handler) -> Process:
    """let p = (promise (…) as q in M) in N  ⇝  promise (…) as q in (let p = M in N)"""
    return _swap(process, depth, let, handler)


@LayerRule
def let_spawn(process: Process, depth: int, let: Body, child: Spawning) -> Process:
    """let p = spawn (L, M) in N  ⇝  spawn (L, let p = M in N)"""
    return _swap(process, depth, let, child)


@LayerRule
def let_await(process: Process, depth: int, let: Body, focus: Awaiting) -> Process:
    """let p = (await q until <<x>> in M) in N  ⇝  await q until <<x>> in (let p = M in N)"""
    return _under_await(process, depth, let, focus)


# Commutativity with interrupt handlers


@LayerRule
def promise_signal(process: Process, depth: int, handler: Handler, signal: Signal) -> Process:
    """promise (…) as p in ↑op(V, N)  ⇝  ↑op(V, promise (…) as p in N)"""
    return _swap(process, depth, handler, signal)


@LayerRule
def promise_spawn(process: Process, depth: int, handler: Handler, child: Spawning) -> Process:
    """promise (…) as p in spawn (M, N)  ⇝  spawn (M, promise (…) as p in N)"""
    return _swap(process, depth, handler, child)


# Interrupt propagation


@LayerRule
def discard(process: Process, depth: int, *_: object) -> Process:
    """↓op(V, return W)  ⇝  return W"""
    return process.but(process.spine.outside(depth))


@LayerRule
def interrupt_signal(process: Process, depth: int, interrupt: Interrupt, signal: Signal) -> Process:
    """↓op(V, ↑op'(W, M))  ⇝  ↑op'(W, ↓op(V, M))"""
    return _swap(process, depth, interrupt, signal)


@LayerRule
def interrupt_spawn(process: Process, depth: int, interrupt: Interrupt, child: Spawning) -> Process:
    """↓op(V, spawn (M, N))  ⇝  spawn (M, ↓op(V, N))"""
    return _swap(process, depth, interrupt, child)


@LayerRule
def interrupt_await(process: Process, depth: int, interrupt: Interrupt, focus: Awaiting) -> Process:
    """↓op(V, await p until <<x>> in M)  ⇝  await p until <<x>> in ↓op(V, M)"""
    return _under_await(process, depth, interrupt, focus)


@LayerRule
def interrupt_promise(
    process: Process, depth: int, interrupt: Interrupt, other: Handler
) -> Process:
    """↓op(V, promise (op' …) as p in N)  ⇝  promise (op' …) as p in ↓op(V, N)"""
    return _swap(process, depth, interrupt, other)


@LayerRule
def trigger(process: Process, depth: int, interrupt: Interrupt, handler: Handler) -> Process:
    """↓op(V, promise (op x r s -> M) at W as p in N)  ⇝  let p = M[V/x, R/r, W/s] in ↓op(V, N)"""
    spine = process.spine.splice(depth, depth + 2, [interrupt])
    let = Body(handler.promise, Computation(spine.inside(depth), process.focus))
    body = _body(Call(process.globals, handler.listener.span, 0), handler, interrupt.message)
    return process.but(spine.outside(depth).splice(depth, depth, [let]), body)


def _body(call: Call, handler: Handler, message: Message) -> Focus:
    """The paper's `if guard then M else r s`, where a payload that does not fit fails the guard."""
    listener, state = handler.listener, handler.state
    code = listener.term.handler
    if (env := bind(code.payload, message.payload, listener.env)) is None:
        return advance(APPLY, {}, call, (listener, state), None, Stack())
    if code.state and (env := bind(code.state, state, env)) is None:
        span = call.site if code.span.source.library else code.state.span
        return Panicking(no_match(), span, None, Stack())
    if code.again:
        env = {**env, code.again.variable: listener}
    if code.guard:
        return advance(_screening(code), env, call, (listener, state, message), None, Stack())
    return advance(code.body, env, call, (), None, Stack())


@cache  # The explorer tells terms apart by identity.
def _screening(handler: t.InterruptHandler) -> Screening:
    return Screening(handler.span, handler)


@SequentialRule
def screen(
    redex: Redex, term: Screening, again: Listener, state: Value, _: Message, holds: bool
) -> Focus:
    """if true then M else R W  ⇝  M,    and a guard that is false reinstalls:  ⇝  R W"""
    if holds:
        return redex.becomes(term.handler.body, redex.frame.env)
    return Redex(Frame(APPLY, {}, redex.frame.call, (again, state), None), redex.stack)


# Fulfilling and awaiting


@LayerRule
def fulfil(process: Process, depth: int, let: Body, focus: Returned) -> Process:
    """let p = return V in N  ⇝  N[V/p],  in the store too"""
    store = substitute(process.store, focus.value, let.promise)
    spine = process.spine.outside(depth).around(let.frozen.spine)
    process = process.but(spine, let.frozen.focus, store)
    if process.obligations:
        owed = [o for o in process.obligations if type(resolve(store, o.promise)) is PromiseName]
        return replace(process, obligations=tuple(owed))
    return process


@FocusRule
def await_(process: Process, redex: Redex, _: t.Await, promise: Value) -> Process:
    """await <<V>> until <<x>> in M  ⇝  M[V/x]"""
    fulfilled, spine = resolve(process.store, promise), process.spine
    assert isinstance(fulfilled, Promise)
    if isinstance(process.focus, Awaiting):
        spine = spine.around(process.focus.layers)
    return process.but(spine, redex.gives(fulfilled.content))


# Primitives


@FocusRule
def primitive(process: Process, redex: Redex, _: t.Apply, f: t.Primitive, value: Value) -> Process:
    """f V  ⇝  the result of the primitive f, or a panic"""
    frame, snapshot = redex.frame, Snapshot(process.store)
    try:
        if f.name == "assert" and _COMPARED in frame.env:
            refute(*snapshot.of(frame.env[_COMPARED]))
        result = compute(f.name, value, snapshot)
    except Panic as panic:
        return process.but(focus=redex.panics(panic))
    if result is False and frame.outer and asserted_comparison(frame.outer.term) is frame.term:
        informed = replace(frame.outer, env={_COMPARED: value})
        return process.but(focus=plug(result, informed, redex.stack))
    return process.but(focus=redex.gives(result))


# What a false comparison leaves for the `assert` around it, which needs no other variable by then.
_COMPARED = Variable("compared")


_ARITIES = {name: primitive.arity for name, primitive in PRIMITIVES.items()}


def compute(name: str, argument: Value, snapshot: Snapshot) -> Value:
    function = PRIMITIVES[name].function
    assert function
    if name in SHOWING:
        return function(snapshot.of(argument))
    if PRIMITIVES[name].orders:
        return function(*argument, order=lambda *pair: compute("_compare", pair, snapshot))
    if _ARITIES[name] == 1:
        return function(argument)
    try:
        return function(*argument)
    except Panic as panic:
        if panic.code != "incomparable":
            raise
    # The comparison came to a name. Copying only then lets `xs = []` take no time for a long list.
    return function(*snapshot.of(argument))


@FocusRule
def ref(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, value: Value) -> Process:
    """ref V  ⇝  ℓ,  a new location that holds V"""
    location = Location(process.store.size, redex.frame.term.span)
    return process.but(focus=redex.gives(location), store=_holding(process, location, value))


@FocusRule
def read(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, cell: Location) -> Process:
    """!ℓ  ⇝  V,  which ℓ holds"""
    return process.but(focus=redex.gives(process.store[cell.index]))


@FocusRule
def write(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, pair: Value) -> Process:
    """ℓ := V  ⇝  (),  and ℓ holds V"""
    return process.but(focus=redex.gives(()), store=_holding(process, *pair))


def _holding(process: Process, location: Location, value: Value) -> Store:
    return process.store.set(location.index, value)


@FocusRule
def print_(process: Process, redex: Redex, *_: object) -> Process:
    """print V  ⇝  (),  and V is printed"""
    return process.but(focus=redex.gives(()))


@FocusRule
def exit_(process: Process, redex: Redex, *_: object) -> Process:
    """E[exitProcess ()]  ⇝  exited,  once every signal and spawn in E has left"""
    spine = Spine()
    if process.farewell:
        channel, payload = process.farewell
        message = Message(channel, payload, redex.frame.place(), process.number)
        spine = spine.splice(0, 0, [Signal(message)])
    return replace(process.but(spine, Exited(), Table()), sleeps=(), farewell=(), obligations=())
