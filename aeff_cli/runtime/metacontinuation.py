"""A thread's whole continuation: a stack, and under it a *chain* of the delimiters around it.

A delimiter joins the chain when unwinding takes it as far as the machine. It then stays there, so
a thread is suspended and resumed in constant time however deep inside handlers it is.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Final, TypeAlias

from aeff_cli.runtime.continuations import entering, resuming
from aeff_cli.runtime.unwinding import BELOW, RESUMPTION, Frame, Stack
from aeff_cli.values.data import Value

# (activation, the evidence inside it, the stack outside it, the next link, the running clocks)
Link: TypeAlias = tuple[Any, ...]
ACTIVATION: Final = 0
EVIDENCE: Final = 1
OUTER: Final = 3
CLOCKS: Final = 4

NESTING = frozenset([entering, resuming])  # The frames that hold a stack,
_INSIDE: Final = -1  # and where.

ROOT: Link = None, {}, None, None, ()

# (stack, a bound on its depth, chain, the value that the stack is waiting for)
Suspension: TypeAlias = tuple[Stack, int, Link, Value]


def frames(stack: Stack, chain: Link) -> Iterator[Frame]:
    """All of them, from the innermost. A delimiter comes after its inside, as an empty frame."""
    pending: list[tuple[Frame, Stack]] = []
    while True:
        while stack is not None:
            if stack[RESUMPTION] in NESTING:
                pending.append((stack, stack[BELOW]))
                stack = stack[_INSIDE]
            else:
                yield stack
                stack = stack[BELOW]
        if pending:
            holder, stack = pending.pop()
            if holder[RESUMPTION] is entering:
                yield *holder[:_INSIDE], None
        elif chain is ROOT:
            return
        else:
            activation, _, stack, chain, _ = chain
            yield entering, None, activation.delimiter, activation.environment, None


def depth_of(stack: Stack, chain: Link, limit: int) -> int:
    """The number of `frames`, or some number above the limit."""
    depth, pending = 0, [stack]
    while chain is not ROOT:
        _, _, stack, chain, _ = chain
        pending.append(stack)
        depth += 1
    while pending and depth <= limit:
        stack = pending.pop()
        while stack is not None:
            if stack[RESUMPTION] in NESTING:
                pending.append(stack[_INSIDE])
            stack = stack[BELOW]
            depth += 1
    return depth


def rebuilt(listed: Iterable[Frame]) -> Stack:
    """A stack that has these `frames`."""
    inside: list[Frame] = []
    for frame in listed:
        if frame[RESUMPTION] is entering:
            inside = [(*frame[:_INSIDE], _linked(inside))]
        else:
            inside.append(frame)
    return _linked(inside)


def _linked(listed: list[Frame]) -> Stack:
    stack = None
    for resumption, _, *saved in reversed(listed):
        stack = resumption, stack, *saved
    return stack
