"""How compiled code leaves Python's stack.

A call that cannot go on sets a *target* and returns None. Each caller that has work left then
pushes a *frame* and returns None too, until the target has them all. That is a handler, or for a
`Request` the machine. This one mechanism gives pre-emption, deep recursion, tail calls, blocking
and continuations.

A frame is `[resumption, the frame below, *live variables]`, and is run by `resumption(frame, v)`.
Once it is on a stack it never changes, so any number of continuations can share it.
"""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Any, Final, NoReturn, TypeAlias

from aeff_cli.diagnostics import Span
from aeff_cli.values.data import Panic, Value
from aeff_cli.values.panics import no_match

Frame: TypeAlias = Any
Stack: TypeAlias = Any  # Its top frame, or None.

RESUMPTION: Final = 0
BELOW: Final = 1
SAVED: Final = 2  # The first of the variables.


class Request(Enum):
    STOP = auto()  # End the turn.
    RUN_DRY = auto()  # Fuel is wanted.
    RAISE = auto()  # The payload is an exception, for the frames to deal with.
    PROCEED = auto()  # Only take the frames, and give them the payload.


STOP, RUN_DRY, RAISE, PROCEED = Request


class Registers:
    """What the running thread holds besides its stack."""

    __slots__ = ("code", "evidence", "frames", "fuel", "payload", "target")

    def __init__(self) -> None:
        self.fuel: Iterator[None] = iter(())
        self.clear()

    def clear(self) -> None:
        self.evidence: dict[str, Any] = {}
        # The rest are for unwinding. Until they are `stacked`, frames link to the one *above*.
        self.frames: Frame = None
        self.target: Any = None
        self.code: Any = None  # For a handler: the clause to run.
        self.payload: Value = None


registers = Registers()


class Exited(Exception):
    """`exitProcess`, which no `calm` catches."""


# Whoever holds frames that are not on Python's stack turns these into a request, by `raising`.
ABRUPT = Panic, Exited


def push(resumption: Callable[[Frame, Value], Value], saved: Value) -> None:
    registers.frames = [resumption, registers.frames, saved]


def stacked(stack: Stack) -> Stack:
    """Moves the unwound frames, of which there must be some, onto a stack."""
    frame, registers.frames = registers.frames, None
    if frame[RESUMPTION] is marking and stack is not None and stack[RESUMPTION] is marking:
        stack = stack[BELOW]
    while frame is not None:
        frame[BELOW], stack, frame = stack, frame, frame[BELOW]
    return stack


# Requests


def stop() -> None:
    registers.target = STOP


def pause(function: Callable[..., Value], arguments: tuple[Value, ...]) -> None:
    registers.target = RUN_DRY
    registers.frames = [_restarting, None, function, arguments]


def raising(error: BaseException) -> None:
    registers.target, registers.payload = RAISE, error


def fail() -> NoReturn:
    raise no_match()


# Frames


def calling(frame: Frame, argument: Value) -> Value:
    """`f [ ]`"""
    return frame[SAVED](argument)


def applying(frame: Frame, function: Value) -> Value:
    """`[ ] v`"""
    return function(frame[SAVED])


def giving(frame: Frame, _: Value) -> Value:
    """`[ ]; v`"""
    return frame[SAVED]


def _restarting(frame: Frame, _: Value) -> Value:
    """A call that found no fuel when it began."""
    _, _, function, arguments = frame
    return function(*arguments)


def marking(frame: Frame, value: Value) -> Value:
    """Only remembers a user's tail call into the library, in case it panics or blocks."""
    return value


def mark(span: Span) -> None:
    """Of several marks in a row only the innermost is kept, so tail calls still take no space."""
    if (above := registers.frames) is None or above[RESUMPTION] is not marking:
        registers.frames = [marking, above, span]


def reopened(frame: Frame) -> list[Value]:
    """The variables of a function that keeps them in a list. A real frame may be resumed again."""
    slots: list[Value] = frame[SAVED]
    return slots.copy() if frame[RESUMPTION] else slots
