"""What can stand between frames and change where a command goes: a handler, a renaming, a clock.

A command does not search for its handler. The *evidence* has, for each label, a list of the
handlers that its occurrences lead to, as in Xie and Leijen's *Generalized Evidence Passing for
Effect Handlers*. Each delimiter makes the evidence for its inside from that of its outside. No
frame holds any, so a continuation has the handlers of the place where it is resumed.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from aeff_cli.runtime.unwinding import registers
from aeff_cli.values.data import Value

# One for each command of an effect. `clause(activation, argument)` gives the answer, or unwinds.
Clauses: TypeAlias = Sequence[Callable[["Activation", Value], Value]]

# (clauses, their activation, the label's next occurrence)
Occurrence: TypeAlias = Any
Evidence: TypeAlias = dict[str, Occurrence]

# Where nothing handles a label. No command comes here, but a renaming may pass through.
_UNHANDLED: list[Any] = [(), None]
_UNHANDLED.append(_UNHANDLED)


class Activation:
    """A delimiter in one place, which has the evidence `outer`.

    The `environment` is None except while it is on a stack. A continuation may still point here,
    and must not keep alive what the clauses once held.
    """

    __slots__ = ("delimiter", "environment", "outer")

    delimiter: "Delimiter"
    environment: Value
    outer: Evidence


def _unchanged(_: Value, value: Value) -> Value:
    return value


class Delimiter:
    """`handled` has a label, an index and clauses for each occurrence that it takes, in order.

    `returned(environment, value)` is its `return` clause.
    """

    __slots__ = ("handled", "returned")

    def __init__(
        self,
        handled: Sequence[tuple[str, int, Clauses]] = (),
        returned: Callable[[Value, Value], Value] = _unchanged,
    ) -> None:
        self.handled = handled
        self.returned = returned

    def activate(self, outer: Evidence) -> tuple[Activation, Evidence]:
        activation = Activation()  # An `__init__` would double its cost.
        activation.delimiter = self
        activation.environment = None
        activation.outer = outer
        inner = outer.copy()
        for label, index, clauses in self.handled:
            if index:
                skipped, rest = _split(inner, label, index)
                inner[label] = _joined([*skipped, (clauses, activation)], rest)
            else:
                inner[label] = clauses, activation, inner.get(label, _UNHANDLED)
        return activation, inner


class Renaming(Delimiter):
    """A command under the label `inner[i]` leaves under `outer[targets[i]]`."""

    __slots__ = ("_inner", "_outer")

    def __init__(self, outer: Sequence[str], inner: Sequence[str], targets: Sequence[int]) -> None:
        super().__init__()
        self._outer = outer
        self._inner = list(zip(inner, targets, strict=True))[::-1]

    def activate(self, outer: Evidence) -> tuple[Activation, Evidence]:
        activation, inner = Delimiter.activate(self, outer)
        taken = []
        for label in self._outer:
            clauses, handler, inner[label] = inner.get(label, _UNHANDLED)
            taken.append((clauses, handler))
        for label, target in self._inner:
            inner[label] = *taken[target], inner.get(label, _UNHANDLED)
        return activation, inner


class Clock(Delimiter):
    """The counter of one use of `preemptible`. Only the machine can start or stop it."""

    __slots__ = ("left", "period")

    def __init__(self, period: int) -> None:
        super().__init__()
        self.left = self.period = max(1, period)


def occurrence(label: str, index: int) -> Occurrence:
    """What `l.l#command` goes to."""
    _, found = _split(registers.evidence, label, index)
    return found


def _split(evidence: Evidence, label: str, count: int) -> tuple[list[Any], Occurrence]:
    first, rest = [], evidence.get(label, _UNHANDLED)
    for _ in range(count):
        clauses, activation, rest = rest
        first.append((clauses, activation))
    return first, rest


def _joined(first: Sequence[tuple[Clauses, Activation]], rest: Occurrence) -> Occurrence:
    for clauses, activation in reversed(first):
        rest = clauses, activation, rest
    return rest
