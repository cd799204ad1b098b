"""Runs one thread of compiled code until it returns, blocks or is out of fuel.

The thread's continuation is a linked `stack` of frames, and under it a `chain` of links, each of
which is a delimiter with the stack that lies outside it. Capturing or resuming a continuation
therefore takes time for each delimiter in it, and none for its frames.
"""

from collections.abc import Iterator
from itertools import repeat
from operator import length_hint
from typing import Any, Protocol, TypeAlias

from aeff_cli.core.builtins import COOP, YIELD
from aeff_cli.runtime.delimiters import (
    GENERAL,
    IN_PLACE,
    ONWARD,
    SEAM,
    Address,
    Clock,
    Delimiter,
    address_of,
)
from aeff_cli.runtime.unwinding import (
    Frame,
    Request,
    applying,
    calling,
    marking,
    push,
    stacked,
    unwound,
)
from aeff_cli.values.data import Panic, Value
from aeff_cli.values.engine import stack_overflow

# [delimiter, stack, depth, outer link, clocks of this link and of all outside it]
# While what lies outside it is still on Python's stack, it has no stack or depth.
Link: TypeAlias = list[Any]

# (stack, depth, chain, the value that the stack is waiting for)
Suspension: TypeAlias = tuple[Frame, int, Link, Value]

# (machine, stack, its depth, the links inside the handler from the innermost, the handler,
# and the address and argument of the command). A shallow one ends after the links.
Continuation: TypeAlias = tuple[Any, ...]

ROOT: Link = [SEAM, None, 0, None, ()]

_YIELD = address_of(COOP.name, 0, YIELD)

# What a request gives when the thread has to stop for now.
_STOP = object()


class Suspended(Protocol):
    suspension: Suspension


class Machine:
    """Its public methods, but for `run` and `perform`, serve requests."""

    def __init__(self, namespace: dict[str, Any], max_depth: int) -> None:
        self._namespace = namespace  # Compiled code finds its `fuel` here.
        self._max_depth = max_depth
        self.stack: Frame = None
        self.chain = ROOT
        self.depth = 0
        self.budget = 0  # The calls that the thread may still make, as of the last `_charge`.
        self.fuel: Iterator[None] = iter(())
        self._issued = 0
        self._clocks: tuple[Clock, ...] = ()

    def run(self, thread: Suspended, budget: int) -> Value:
        """The thread's result, or None if it is suspended again."""
        self.stack, self.depth, self.chain, value = thread.suspension
        del thread.suspension  # Or it would keep alive all that the thread has done with.
        self.budget = budget
        self._refuel()
        while True:
            try:
                while value is not _STOP:
                    if value is None:
                        request = unwound[0]
                        self.stack, self.depth = stacked(self.stack, self.depth)
                        value = request[0](self, request)
                    elif (frame := self.stack) is not None:
                        self.stack = frame[-1]
                        self.depth -= 1
                        value = frame[0](frame, value)
                    elif self.chain is not ROOT:
                        delimiter = self._leave(self.chain)
                        if delimiter.returned:
                            value = delimiter.returned(delimiter.environment, value)
                    else:
                        break
                self._charge()
                if value is not _STOP:
                    return value
                thread.suspension = self.stack, self.depth, self.chain, ()
                return None
            except Panic as panic:
                if (value := self._catch(panic)) is None:
                    raise

    def perform(self, address: Address, argument: Value, link: Any = None) -> Value:
        """Finds the handler. The checker has proved that there is one."""
        link = link or self.chain
        while True:
            delimiter = link[0]
            try:
                mode, code, other = delimiter.routes.known[address]
            except KeyError:
                mode, code, other = delimiter.routes.follow(address)
            if mode != ONWARD:
                break
            address, link = other, link[3]
        if mode < IN_PLACE:
            return push((Machine.capture, mode, code, address, argument, link))
        try:
            if mode == IN_PLACE:
                return code(delimiter.environment, argument)
            # In `(handle t with … -> fun s -> k v s') s`, the state is the frame outside.
            if (frame := link[1]) is not None and frame[0] is applying:
                answer, state = code(delimiter.environment, argument, frame[1])
                if state is not frame[1]:
                    link[1] = applying, state, frame[2]
                return answer
        except Panic:
            self._leave(link)  # No `calm` inside the handler may catch its clause's panic.
            raise
        return push((Machine.capture, GENERAL, other, address, argument, link))

    # Requests

    def delimit(self, request: Request) -> Value:
        _, delimiter, body = request
        self._enter(delimiter)
        return body(())

    def capture(self, request: Request) -> Value:
        _, _, code, address, argument, handler = request
        inside = []
        link = self.chain
        stack, depth = self.stack, self.depth - link[2] - 1
        while link is not handler:
            inside.append((link[0], link[1], link[2] - link[3][2] - 1))
            link = link[3]
        delimiter = self._leave(handler)
        continuation = self, stack, depth, inside, delimiter, address, argument
        return code(delimiter.environment, argument, continuation)

    def resume(self, request: Request) -> Value:
        _, continuation, handler, value = request
        self._reinstate(continuation, handler)
        return value

    def reenter(self, request: Request) -> None:
        """Takes over a continuation that was being run on Python's stack, and then its request."""
        _, link, stack, depth, unwound[:] = request
        if link is None:
            self._seam()
        else:
            link[1:4] = self.stack, self.depth, self.chain
            self.chain = link
            self.depth += 1
        self.stack = stack
        self.depth += depth

    def redo(self, request: Request) -> Value:
        """Performs a command again, as if from where its handler stood."""
        _, continuation, address, argument = request
        outside = self.chain
        self._reinstate(continuation, None)
        return self.perform(address, argument, outside)

    def discontinue(self, request: Request) -> Value:
        _, continuation, panic = request
        self._reinstate(continuation, None)
        raise panic

    def stop(self, request: Request) -> Value:
        return _STOP

    def run_dry(self, request: Request) -> Value:
        """The fuel ran out for the sake of the turn, of the limit on depth, or of a clock."""
        if self.depth > self._max_depth:
            raise stack_overflow(self._max_depth)
        self._charge()
        for clock in reversed(self._clocks):
            if clock.left <= 0:
                clock.left = clock.period
                self._refuel()
                link = self.chain
                while clock not in link[0].clocks:
                    link = link[3]
                return self.perform(_YIELD, (), link[3])
        if self.budget <= 0:
            return _STOP
        self._refuel()
        return ()

    # The chain

    def _enter(self, delimiter: Delimiter) -> None:
        outer = self.chain
        clocks = outer[4] + delimiter.clocks
        self.chain = [delimiter, self.stack, self.depth, outer, clocks]
        self.stack = None
        self.depth += 1
        if clocks is not self._clocks:
            self._charge()
            self._refuel()

    def _leave(self, link: Link) -> Delimiter:
        delimiter: Delimiter = link[0]
        _, self.stack, self.depth, self.chain, _ = link
        if self._clocks:
            self._charge()
            self._refuel()
        return delimiter

    def _reinstate(self, continuation: Continuation, handler: Delimiter | None) -> None:
        _, stack, depth, inside = continuation[:4]
        if handler:
            self._enter(handler)
        else:
            self._seam()
        if inside:
            for delimiter, self.stack, frames in reversed(inside):
                self.depth += frames
                self._enter(delimiter)
        self.stack = stack
        self.depth += depth

    def _seam(self) -> None:
        """Makes way for a shallow continuation's frames. After a tail call that takes no link."""
        if (below := self.stack) is not None:
            if below[0] is marking and below[-1] is None:
                self.depth -= 1
            else:
                self._enter(SEAM)

    def _catch(self, panic: Panic) -> Value:
        """Goes to the nearest `calm` or `finally`, if any, and gives the value to go on with."""
        unwound.clear()
        link = self.chain
        while link is not ROOT and link[0].fallback is None and not link[0].sees_panics:
            link = link[3]
        if link is ROOT:
            return None
        if link[0].sees_panics:
            panic.context = panic.context or (self.stack, self.chain)
            self.stack, self.chain = None, link
            return panic
        fallback = self._leave(link).fallback
        self.stack = calling, fallback, self.stack
        self.depth += 1
        return ()

    # Fuel

    def _charge(self) -> None:
        left = length_hint(self.fuel)
        spent, self._issued = self._issued - left, left
        self.budget -= spent
        for clock in self._clocks:
            clock.left -= spent

    def _refuel(self) -> None:
        """Each call deepens the stack by one at most, so the limit on depth is one on fuel."""
        amount = self._max_depth - self.depth + 2
        if self.budget < amount:
            amount = self.budget
        self._clocks = self.chain[4]
        for clock in self._clocks:
            amount = min(amount, clock.left)
        self._issued = amount if amount > 0 else 0
        self._namespace["fuel"] = self.fuel = repeat(None, self._issued)
