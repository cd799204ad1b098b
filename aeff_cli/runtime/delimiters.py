"""What can stand between two runs of frames: a handler, a renaming, `calm` or `preemptible`.

A command finds its handler by a label and an index, as in antalsz's *ocaml-algebraic-effects*.
Each delimiter that it passes may change both, so handlers and renamings are alike here: a table
of routes. Frank's adaptors are the routes that lead to no clause.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from aeff_cli.core.names import Command
from aeff_cli.runtime.values import Value

# How a clause is called. The last two end by resuming and never unwind, so they can run where the
# command is performed.
GENERAL = 0  # code(environment, argument, continuation), in the handler's place
DISCARDS = 1  # the same, but it makes no use of the continuation
IN_PLACE = 2  # code(environment, argument) gives the answer
THREADS = 3  # code(environment, argument, state) gives the answer and the next state

# The last item is the general form of a clause that `THREADS`, for when no state is at hand.
Clause: TypeAlias = tuple[int, Callable[..., Value], Any]
Selector: TypeAlias = tuple[str, int]

# For each label: where its first few occurrences lead, and how far the later ones shift.
Routes: TypeAlias = dict[str, tuple[Sequence[Any], int]]

_NO_ROUTES: Routes = {}


class Clock:
    """The counter of one use of `preemptible`."""

    __slots__ = ("left", "period")

    def __init__(self, period: int) -> None:
        self.left = self.period = max(1, period)


class Delimiter:
    __slots__ = ("clocks", "environment", "fallback", "returned", "routes")

    def __init__(
        self,
        routes: Routes = _NO_ROUTES,
        environment: Value = (),
        returned: Callable[[Value, Value], Value] | None = None,
        fallback: Value = None,
        clocks: tuple[Clock, ...] = (),
    ) -> None:
        self.routes = routes
        self.environment = environment
        self.returned = returned
        self.fallback = fallback
        self.clocks = clocks


# Stands where a shallow continuation meets the frames of whoever resumed it.
SEAM = Delimiter()


def handling(handled: Sequence[tuple[Selector, dict[Command, Clause]]]) -> Routes:
    """A handler takes the occurrences that it handles out of the row."""
    by_label: dict[str, dict[int, dict[Command, Clause]]] = {}
    for (label, index), clauses in handled:
        by_label.setdefault(label, {})[index] = clauses
    routes: Routes = {}
    for label, taken in by_label.items():
        ways = [
            taken.get(index) or (label, index - sum(other < index for other in taken))
            for index in range(max(taken) + 1)
        ]
        routes[label] = ways, -len(taken)
    return routes


def renaming(outer: Sequence[str], inner: Sequence[str], targets: Sequence[int]) -> Routes:
    selectors: list[Selector] = []
    seen: Counter[str] = Counter()
    for label in outer:
        selectors.append((label, seen[label]))
        seen[label] += 1
    ways: dict[str, list[Selector]] = {label: [] for label in (*outer, *inner)}
    for label, target in zip(inner, targets, strict=True):
        ways[label].append(selectors[target])
    return {label: (first, seen[label] - len(first)) for label, first in ways.items()}
