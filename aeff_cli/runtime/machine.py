"""Runs one thread of compiled code until it returns, blocks or is out of fuel.

It takes the frames that have unwound to the bottom of Python's stack, runs them one by one, and
serves the requests that they came with.
"""

from typing import Any, Protocol

from aeff_cli.core.builtins import COOP
from aeff_cli.cpython import fuel, fuel_left
from aeff_cli.runtime.cleanups import calming, protecting
from aeff_cli.runtime.continuations import entering, resuming, unfolded
from aeff_cli.runtime.delimiters import Activation, Clock
from aeff_cli.runtime.metacontinuation import (
    ACTIVATION,
    CLOCKS,
    EVIDENCE,
    NESTING,
    OUTER,
    ROOT,
    Link,
    Suspension,
    depth_of,
)
from aeff_cli.runtime.unwinding import (
    BELOW,
    PROCEED,
    RAISE,
    RESUMPTION,
    RUN_DRY,
    SAVED,
    STOP,
    Stack,
    calling,
    registers,
    stacked,
)
from aeff_cli.values.data import Panic, Value
from aeff_cli.values.panics import stack_overflow

# For counting frames. An overflow may go unseen until it is 1/_SLACK past the limit.
_SLACK = 32
_SOON = 1 << 16
_JITTER = 7

_MET_BY_PANICS = frozenset([*NESTING, calming, protecting])


class Suspended(Protocol):
    suspension: Suspension


class Machine:
    def __init__(self, namespace: dict[str, Any], max_depth: int) -> None:
        self._namespace = namespace  # Compiled code finds its `fuel` here.
        self._max_depth = max_depth
        self.stack: Stack = None
        self.chain = ROOT
        self.budget = 0  # The calls that the thread may still make, as of the last `_charge`.
        self._depth = 0  # Each call adds one. At the limit it is time to count the frames.
        self._issued = 0
        self._clocks: tuple[Clock, ...] = ()

    def run(self, thread: Suspended, budget: int) -> Value:
        """The thread's result, or None if it is suspended again."""
        self.stack, self._depth, self.chain, value = thread.suspension
        del thread.suspension  # Or it would keep alive all that the thread has done with.
        registers.evidence = self.chain[EVIDENCE]
        self.budget = budget
        self._refuel()
        while True:
            try:
                while value is not STOP:
                    if value is None:
                        value = self._serve()
                    elif (frame := self.stack) is not None:
                        self.stack = frame[BELOW]
                        value = frame[RESUMPTION](frame, value)
                    elif self.chain is not ROOT:
                        activation, _, environment = self._leave()
                        value = activation.delimiter.returned(environment, value)
                    else:
                        break
                self._charge()
                if value is not STOP:
                    return value
                thread.suspension = self.stack, self._depth, self.chain, ()
                return None
            except Panic as panic:
                if (value := self._catch(panic)) is None:
                    raise

    def _serve(self) -> Value:
        """Takes over from code that has unwound, and gives the value to go on with."""
        target = registers.target
        if registers.frames is not None:
            self.stack = stacked(self.stack)
        if type(target) is Activation:
            return self._capture(target)
        while self.stack is not None and self.stack[RESUMPTION] in NESTING:
            self._open()
        if target is STOP:
            return STOP
        if target is RUN_DRY:
            return self._run_dry()
        payload, registers.payload = registers.payload, None
        if target is RAISE:
            raise payload
        assert target is PROCEED
        return payload

    def _capture(self, handler: Activation) -> Value:
        stack = self.stack
        while True:
            activation, inner, environment = self._leave()
            if activation is handler:
                continuation = activation, inner, environment, stack
                return registers.code(environment, registers.payload, continuation)
            stack = entering, self.stack, activation.delimiter, environment, stack

    def _run_dry(self) -> Value:
        """The fuel ran out for the sake of the turn, of the limit on depth, or of a clock."""
        self._charge()
        if self._depth > self._max_depth:
            self._count_frames()
        for clock in reversed(self._clocks):
            if clock.left <= 0:
                return self._yield(clock)
        if self.budget <= 0:
            return STOP
        self._refuel()
        return ()

    def _count_frames(self) -> None:
        """Sets when to count again, so that it takes a small part of the time until then.

        A continuation that grows is on the stack only some of the time. So a low count is soon
        repeated, after a number of calls that varies lest it keep step with a loop.
        """
        limit = self._max_depth
        depth = depth_of(self.stack, self.chain, limit)
        calls = min(limit - depth, _SOON + _SLACK * depth) - self.budget % _JITTER
        self._depth = limit - max(calls, depth // _SLACK)
        if depth > limit:
            raise stack_overflow(limit)

    def _yield(self, clock: Clock) -> Value:
        """Performs `coop#yield ()` from where the clock stands."""
        link = self.chain
        while link[ACTIVATION].delimiter is not clock:
            link = link[OUTER]
        (clause,), handler, _ = link[OUTER][EVIDENCE][COOP.name]
        clock.left = clock.period
        if (answer := clause(handler, ())) is not None:
            self._charge()
            self._refuel()
        return answer

    def _catch(self, panic: Panic) -> Value:
        """Goes to the nearest `calm` or `finally`, if any, and gives the value to go on with."""
        panic.context = panic.context or (self.stack, self.chain)
        while True:
            frame = self.stack
            while frame is not None and frame[RESUMPTION] not in _MET_BY_PANICS:
                frame = frame[BELOW]
            self.stack = frame
            if frame is None:
                if self.chain is ROOT:
                    return None
                self._leave()
            elif frame[RESUMPTION] is protecting:
                return panic
            elif frame[RESUMPTION] is calming:
                self.stack = calling, frame[BELOW], frame[SAVED]
                return ()
            else:
                self._open()

    # The chain

    def _open(self) -> None:
        """Goes into a top frame that holds a stack."""
        if self.stack[RESUMPTION] is resuming:
            self.stack = unfolded(self.stack)
            return
        _, outside, delimiter, environment, self.stack = self.stack
        outer = self.chain
        activation, inner = delimiter.activate(outer[EVIDENCE])
        activation.environment = environment
        clocks = (*outer[CLOCKS], delimiter) if type(delimiter) is Clock else outer[CLOCKS]
        self._move_to((activation, inner, outside, outer, clocks))

    def _leave(self) -> tuple[Activation, Any, Value]:
        """Gives the innermost delimiter, with the evidence inside it and its environment."""
        activation, inner, self.stack, outer, _ = self.chain
        environment, activation.environment = activation.environment, None
        self._move_to(outer)
        return activation, inner, environment

    def _move_to(self, link: Link) -> None:
        self.chain = link
        registers.evidence = link[EVIDENCE]
        if link[CLOCKS] is not self._clocks:
            self._charge()
            self._refuel()

    # Fuel

    def _charge(self) -> None:
        left = fuel_left(registers.fuel)
        spent, self._issued = self._issued - left, left
        self.budget -= spent
        self._depth += spent
        for clock in self._clocks:
            clock.left -= spent

    def _refuel(self) -> None:
        """A call deepens the stack by about one at most, so the limit on depth is one on fuel."""
        amount = self._max_depth - self._depth + 2
        if self.budget < amount:
            amount = self.budget
        self._clocks = self.chain[CLOCKS]
        for clock in self._clocks:
            amount = min(amount, clock.left)
        self._issued = amount if amount > 0 else 0
        self._namespace["fuel"] = registers.fuel = fuel(None, self._issued)
