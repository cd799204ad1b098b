"""Entering a delimiter, and resuming a continuation. Both stay on Python's stack.

A continuation is a stack of frames. When unwinding passes a delimiter, all that was inside it
becomes one frame, `entering`. So capturing or resuming takes a step for each delimiter that is
passed, and none for the frames that were already on a stack.
"""

from typing import Final, TypeAlias

from aeff_cli.cpython import closure
from aeff_cli.diagnostics import Span
from aeff_cli.runtime.delimiters import Activation, Clock, Delimiter, Evidence
from aeff_cli.runtime.unwinding import (
    ABRUPT,
    BELOW,
    PROCEED,
    RESUMPTION,
    RUN_DRY,
    SAVED,
    Frame,
    Stack,
    calling,
    giving,
    mark,
    marking,
    push,
    raising,
    registers,
    stacked,
)
from aeff_cli.values.data import OneShot, Value
from aeff_cli.values.panics import continuation_reused, discontinued

# (the handler's last activation, the evidence inside that, the handler's environment, the stack)
Continuation: TypeAlias = tuple[Activation, Evidence, Value, Stack]
STACK: Final = 3


def delimit(delimiter: Delimiter, environment: Value, body: Value, argument: Value) -> Value:
    """`body argument` inside a handler or a renaming, and then the clause for however it ended."""
    outer = registers.evidence
    activation, inner = delimiter.activate(outer)
    activation.environment = environment
    registers.evidence = inner
    try:
        value = body(argument)
    except ABRUPT as error:
        raising(error)
        value = None
    registers.evidence = outer
    environment = activation.environment
    activation.environment = None
    if value is not None:
        return delimiter.returned(environment, value)
    stack = None if registers.frames is None else stacked(None)
    if registers.target is activation:
        return registers.code(
            environment, registers.payload, (activation, inner, environment, stack)
        )
    registers.frames = [entering, None, delimiter, environment, stack]
    return None


def resume(continuation: Continuation, value: Value) -> Value:
    """The same for the frames of a continuation. Sharing code would cost a third of its time."""
    activation, inner, environment, stack = continuation
    outer = registers.evidence
    if activation.outer is not outer or activation.environment is not None:
        activation, inner = activation.delimiter.activate(outer)
    activation.environment = environment
    registers.evidence = inner
    for _ in registers.fuel:  # A loop can be made of resumptions alone.
        try:
            while stack is not None:
                value = stack[RESUMPTION](stack, value)
                stack = stack[BELOW]
                if value is None:
                    break
        except ABRUPT as error:
            raising(error)
            stack, value = stack[BELOW], None
        break
    else:
        registers.target = RUN_DRY
        stack, value = [giving, stack, value], None
    registers.evidence = outer
    environment = activation.environment
    activation.environment = None
    if value is not None:
        return activation.delimiter.returned(environment, value)
    if registers.frames is not None:
        stack = stacked(stack)
    if registers.target is activation:
        return registers.code(
            environment, registers.payload, (activation, inner, environment, stack)
        )
    registers.frames = [entering, None, activation.delimiter, environment, stack]
    return None


def preempt(period: int, body: Value) -> Value:
    return entering((entering, None, Clock(period), (), (calling, None, body)), ())


def entering(frame: Frame, value: Value) -> Value:
    """A delimiter, with its environment and the stack inside it."""
    _, _, delimiter, environment, stack = frame
    if type(delimiter) is Clock:
        registers.target, registers.payload = PROCEED, value
        registers.frames = [entering, None, delimiter, environment, stack]
        return None
    activation, inner = delimiter.activate(registers.evidence)
    return resume((activation, inner, environment, stack), value)


def resuming(frame: Frame, value: Value) -> Value:
    """A stack with no delimiter of its own. Such a frame is also what a shallow `k` is."""
    stack = frame[SAVED]
    for _ in registers.fuel:
        try:
            while stack is not None:
                value = stack[RESUMPTION](stack, value)
                stack = stack[BELOW]
                if value is None:
                    break
            else:
                return value
        except ABRUPT as error:
            raising(error)
            stack = stack[BELOW]
        break
    else:
        registers.target = RUN_DRY
        push(giving, value)
    if stack is not None:
        _push_all(stack)
    return None


def _push_all(stack: Stack) -> None:
    """In constant time. The last two frames are copied, or a loop of tail calls would nest them."""
    while stack is not None:
        below = stack[BELOW]
        if stack[RESUMPTION] is marking:
            mark(stack[SAVED])
        elif below is None or below[BELOW] is None:
            registers.frames = [stack[RESUMPTION], registers.frames, *stack[SAVED:]]
        else:
            push(resuming, stack)
            return
        stack = below


def unfolded(frame: Frame) -> Stack:
    """A stack that begins with `resuming`, with the first frame of that taken out."""
    _, below, inside = frame
    if inside is None:
        return below
    resumption, rest, *saved = inside
    return resumption, below if rest is None else (resuming, below, rest), *saved


def shallow(continuation: Continuation) -> Value:
    return closure(resuming, (resuming, None, continuation[STACK]))


def unplaced(continuation: Continuation) -> Continuation:
    """The same continuation, with nothing kept of the place where it was captured."""
    activation, _, environment, stack = continuation
    return *activation.delimiter.activate({}), environment, stack


# A one-shot continuation holds a function, or the `resuming` frame that a clause has captured.


def continuing(one_shot: OneShot, value: Value) -> Value:
    resumption = _use(one_shot)
    return resuming(resumption, value) if type(resumption) is tuple else resumption(value)


def discontinuing(one_shot: OneShot, span: Span) -> None:
    resumption, panic = _use(one_shot), discontinued()
    panic.span = span
    raising(panic)
    if type(resumption) is tuple:
        push(resuming, resumption[SAVED])


def _use(one_shot: OneShot) -> Value:
    resumption, one_shot.resumption = one_shot.resumption, None
    if resumption is None:
        raise continuation_reused()
    return resumption
