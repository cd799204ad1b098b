"""Entering a handler, and resuming a continuation.

Both first try to stay on Python's stack. The frames are run from here, and a command for this
very handler is answered from here, so a search can resume `k` in a loop without ever unwinding the
loop. Any other request is passed on to the machine, together with the frames that were left.
"""

from collections.abc import Callable
from types import MethodType

from aeff_cli.diagnostics import Span
from aeff_cli.runtime.control import pause
from aeff_cli.runtime.delimiters import DISCARDS, Delimiter, Routes
from aeff_cli.runtime.machine import Continuation, Link, Machine
from aeff_cli.runtime.unwinding import Frame, calling, push, stacked, unwound
from aeff_cli.values.data import OneShot, Value
from aeff_cli.values.engine import continuation_reused, discontinued

# Up to this many frames are quicker to push again than to hand to the machine.
_FEW_FRAMES = 8


def handle(
    machine: Machine, routes: Routes, environment: Value, returned: Value, body: Value
) -> Value:
    handler = Delimiter(routes, environment, returned)
    return _resume_deep((machine, (calling, body, None), 1, (), handler, None, None), ())


def _resume_deep(continuation: Continuation, value: Value) -> Value:
    machine, stack, depth, inside, handler, _, _ = continuation
    if next(machine.fuel, True):  # A loop can be made of resumptions alone.
        return pause(_resume_deep, (continuation, value))
    if inside:
        return push((Machine.resume, continuation, handler, value))
    outer = machine.chain
    machine.chain = link = [handler, None, 0, outer, outer[4]]
    while stack is not None:
        value = stack[0](stack, value)
        stack = stack[-1]
        depth -= 1
        if value is None:
            break
    else:
        machine.chain = outer
        return handler.returned(handler.environment, value)
    machine.chain = outer
    request = unwound[0]
    if request[-1] is not link:
        return _escape(link, stack, depth)
    _, mode, code, address, argument, _ = request
    if mode == DISCARDS:
        unwound.clear()
        return code(handler.environment, argument, ())
    stack, depth = stacked(stack, depth)
    continuation = machine, stack, depth, (), handler, address, argument
    return code(handler.environment, argument, continuation)


def _resume_shallow(continuation: Continuation, value: Value) -> Value:
    machine, stack, depth, inside = continuation
    if next(machine.fuel, True):
        return pause(_resume_shallow, (continuation, value))
    if inside:
        return push((Machine.resume, continuation, None, value))
    while stack is not None and value is not None:
        value = stack[0](stack, value)
        stack = stack[-1]
        depth -= 1
    if stack is not None and depth > _FEW_FRAMES:
        return _escape(None, stack, depth)
    while stack is not None:
        push(stack[:-1])
        stack = stack[-1]
    return value


def _escape(link: Link | None, stack: Frame, depth: int) -> None:
    unwound[:] = [(Machine.reenter, link, stack, depth, unwound.copy())]


# What a clause binds. All but a deep continuation let go of the handler: its environment may hold
# an earlier continuation, and so on back through the whole run.


def deep(continuation: Continuation) -> Value:
    return MethodType(_resume_deep, continuation)


def shallow(continuation: Continuation) -> Value:
    return MethodType(_resume_shallow, continuation[:4])


def one_shot(continuation: Continuation) -> OneShot:
    return OneShot(continuation[:4])


def answering(clause: Callable[..., Value]) -> Callable[..., Value]:
    """The general form of a clause that only computes its answer, but may unwind to do so."""

    def general(environment: Value, argument: Value, continuation: Continuation) -> Value:
        if (answer := clause(environment, argument)) is None:
            return push((calling, deep(continuation)))
        return _resume_deep(continuation, answer)

    return general


def redoing(continuation: Continuation) -> Value:
    """What `any` binds for a command."""
    request = Machine.redo, continuation[:4], continuation[5], continuation[6]
    return lambda _: push(request)


def returning(value: Value) -> Value:
    """What `any` binds for a value."""
    return lambda _: value


def reporting(tag: int) -> Callable[..., Value]:
    """A clause for a column of a multihandler. It gives an outcome, whose tag for a value is 0."""
    return lambda _, argument, continuation=(): (tag, argument, continuation)


def repeating(outcome: tuple[int, Value, Continuation]) -> Value:
    tag, value, continuation = outcome
    return redoing(continuation) if tag else returning(value)


# One-shot continuations hold a captured one, or the function that `continuation` was given.


def continue_(one_shot: OneShot, value: Value) -> Value:
    resumption = _use(one_shot)
    return _resume_shallow(resumption, value) if type(resumption) is tuple else resumption(value)


def discontinue(one_shot: OneShot, span: Span) -> None:
    resumption, panic = _use(one_shot), discontinued()
    panic.span = span
    if type(resumption) is not tuple:
        raise panic
    push((Machine.discontinue, resumption, panic))


def _use(one_shot: OneShot) -> Value:
    resumption, one_shot.resumption = one_shot.resumption, None
    if resumption is None:
        raise continuation_reused()
    return resumption
