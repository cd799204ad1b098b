"""What happens between a command and its clause.

Most clauses end by resuming, and so only compute the command's answer. Such a clause runs *in
place*, where the command is performed, with the evidence of its handler's outside. It has its
continuation captured only if it turns out to need that: by `capture` on a branch that does
something else with `k`, or by `defer` if it has to unwind or panics.
"""

from collections.abc import Callable, Sequence
from typing import Final, TypeAlias

from aeff_cli.runtime.continuations import Continuation, resume, shallow
from aeff_cli.runtime.delimiters import Activation
from aeff_cli.runtime.unwinding import SAVED, Frame, calling, push, raising, registers
from aeff_cli.values.data import Value

# (code, what it has captured), to be called with the continuation in the handler's place.
Branch: TypeAlias = tuple[Callable[[Value, Continuation], Value], Value]


def general(code: Callable[[Value, Value, Continuation], Value]) -> Callable[..., None]:
    """A clause that always runs in its handler's place, as `code(environment, argument, k)`."""

    def perform(activation: Activation, argument: Value) -> None:
        registers.target = activation
        registers.code = code
        registers.payload = argument

    return perform


def _branch(_: Value, branch: Branch, continuation: Continuation) -> Value:
    code, captured = branch
    return code(captured, continuation)


capture = general(_branch)


def defer(activation: Activation, error: BaseException | None = None) -> None:
    """Moves a clause that is unwinding to its handler's place, from where it unwinds on."""
    if error:
        raising(error)
    registers.payload = registers.target, registers.code, registers.payload, registers.frames
    registers.target, registers.code, registers.frames = activation, _unwind_on, None


def _unwind_on(_: Value, unwinding: tuple[Value, ...], continuation: Continuation) -> None:
    registers.target, registers.code, registers.payload, registers.frames = unwinding
    push(_ending, continuation)


def _ending(frame: Frame, branch: Branch) -> Value:
    """What is left of a deferred clause gives the branch with which it ends."""
    code, captured = branch
    return code(captured, frame[SAVED])


def answering(outcome: tuple[Value, Value], continuation: Continuation) -> Value:
    """The branch that resumes. It has an answer, and the handler's next environment or None."""
    (answer, renewed), (activation, inner, environment, stack) = outcome, continuation
    return resume((activation, inner, environment if renewed is None else renewed, stack), answer)


# What `any` binds


def redoing(perform: Value, argument: Value, continuation: Continuation) -> Value:
    """`fun _ -> k (perform argument)`, where `k` is shallow."""
    k = shallow(continuation)

    def again(_: Value) -> Value:
        return push(calling, k) if (answer := perform(argument)) is None else k(answer)

    return again


def returning(value: Value) -> Value:
    return lambda _: value


# A column of a multihandler has an outcome: (tag, argument, continuation). A value's tag is 0.
CONTINUATION: Final = 2


def reporting(tag: int) -> Callable[..., Value]:
    return lambda _, argument, continuation=(): (tag, argument, continuation)


def repeating(outcome: tuple[int, Value, Continuation], performers: Sequence[Value]) -> Value:
    tag, value, continuation = outcome
    return redoing(performers[tag - 1], value, continuation) if tag else returning(value)
