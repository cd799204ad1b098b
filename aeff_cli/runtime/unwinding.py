"""How compiled code leaves Python's stack.

A call that cannot go on pushes a *request* and returns None. Each caller that has work left then
pushes a *frame* and returns None too, until the machine has them all. This one mechanism gives
pre-emption, deep recursion, tail calls, blocking and continuations.

A frame is `(resumption, *live variables)`. The machine adds the frame below it as a last item, and
later calls `resumption(frame, value)`. Frames never change, so a continuation can share them.
A request is `(method of the machine, *arguments)`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from aeff_cli.diagnostics import Span
from aeff_cli.values.data import Value

Frame: TypeAlias = Any
Request: TypeAlias = tuple[Any, ...]

# The request and then the frames, innermost first. It is empty except while code unwinds.
unwound: list[tuple[Any, ...]] = []
push: Callable[[tuple[Any, ...]], None] = unwound.append


def stacked(stack: Frame, depth: int) -> tuple[Frame, int]:
    """Moves the unwound frames onto a stack, and drops the request."""
    if unwound[-1][0] is marking and stack is not None and stack[0] is marking:
        stack = stack[-1]
        depth -= 1
    for frame in unwound[:0:-1]:
        stack = frame + (stack,)  # noqa: RUF005 (twice as fast as unpacking)
    depth += len(unwound) - 1
    unwound.clear()
    return stack, depth


def calling(frame: Frame, argument: Value) -> Value:
    """`f [ ]`"""
    return frame[1](argument)


def applying(frame: Frame, function: Value) -> Value:
    """`[ ] v`"""
    return function(frame[1])


def restarting(frame: Frame, _: Value) -> Value:
    """A call that found no fuel when it began."""
    return frame[1](*frame[2])


def marking(frame: Frame, value: Value) -> Value:
    """Only remembers a user's tail call into the library, in case it panics or blocks."""
    return value


def mark(span: Span) -> None:
    """Of several marks in a row only the innermost is kept, so tail calls still take no space."""
    if unwound[-1][0] is not marking:
        push((marking, span))


def reopened(frame: Frame) -> list[Value]:
    """The variables of a function that keeps them in a list. A real frame may be resumed again."""
    slots: list[Value] = frame[1]
    return slots.copy() if frame[0] else slots
