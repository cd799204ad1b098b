"""What compiled code calls to pause, to enter a delimiter, and to use a continuation."""

from collections.abc import Callable
from types import MethodType
from typing import NoReturn

from aeff_cli.diagnostics import Span
from aeff_cli.runtime.delimiters import Clock, Delimiter, Routes
from aeff_cli.runtime.engine import continuation_reused, discontinued, no_match
from aeff_cli.runtime.machine import Continuation, Machine
from aeff_cli.runtime.unwinding import push, restarting
from aeff_cli.runtime.values import OneShot, Value

STOP = (Machine.stop,)
_RUN_DRY = (Machine.run_dry,)


def pause(function: Callable[..., Value], arguments: tuple[Value, ...]) -> None:
    push(_RUN_DRY)
    push((restarting, function, arguments))


def fail() -> NoReturn:
    raise no_match()


def handle(routes: Routes, environment: Value, returned: Value, body: Value) -> None:
    push((Machine.delimit, Delimiter(routes, environment, returned), body))


def rename(routes: Routes, body: Value) -> None:
    push((Machine.delimit, Delimiter(routes), body))


def calm(body: Value, fallback: Value) -> None:
    push((Machine.delimit, Delimiter(fallback=fallback), body))


def preempt(period: int, body: Value) -> None:
    push((Machine.delimit, Delimiter(clocks=(Clock(period),)), body))


def deep(continuation: Continuation) -> Value:
    return MethodType(_resume_deep, continuation)


def shallow(continuation: Continuation) -> Value:
    return MethodType(_resume_shallow, continuation)


def redoing(continuation: Continuation) -> Value:
    """What `any` binds for a command."""
    return lambda _: push((Machine.redo, continuation))


def returning(value: Value) -> Value:
    """What `any` binds for a value."""
    return lambda _: value


def reporting(tag: int) -> Callable[..., Value]:
    """A clause for a column of a multihandler. It gives an outcome, whose tag for a value is 0."""
    return lambda _, argument, continuation=(): (tag, argument, continuation)


def repeating(outcome: tuple[int, Value, Continuation]) -> Value:
    tag, value, continuation = outcome
    return redoing(continuation) if tag else returning(value)


def _resume_deep(continuation: Continuation, value: Value) -> None:
    push((Machine.resume, continuation, True, value))


def _resume_shallow(continuation: Continuation, value: Value) -> None:
    push((Machine.resume, continuation, False, value))


def continue_(one_shot: OneShot, value: Value) -> Value:
    """A one-shot holds a captured continuation, or the function that `continuation` was given."""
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
