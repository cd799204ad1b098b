"""What can stand between frames: a handler, a renaming, `calm`, `finally` or `preemptible`.

A command finds its handler by a label and an index, as in antalsz's *ocaml-algebraic-effects*.
Each delimiter that it passes may change both, so handlers and renamings are alike here: a table
of routes. Frank's adaptors are the routes that lead to no clause.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

from aeff_cli.core.names import Command
from aeff_cli.frozen import record
from aeff_cli.values.data import Value

# How a clause is called. `IN_PLACE` and `THREADS` end by resuming and never unwind, so they can
# run where the command is performed.
GENERAL = 0  # code(environment, argument, continuation), in the handler's place
DISCARDS = 1  # the same, but it makes no use of the continuation
IN_PLACE = 2  # code(environment, argument) gives the answer
THREADS = 3  # code(environment, argument, state) gives the answer and the next state
ONWARD = 4  # There is no clause here.

# The last item is the address further on, or for `THREADS`, the clause's general form.
Clause: TypeAlias = tuple[int, Any, Any]
Selector: TypeAlias = tuple[str, int]


@record
class Address:
    """A command, and the occurrence of a label that it is meant for."""

    label: str
    index: int
    command: Command


# There is one of each address, so that looking it up is quick.
address_of = cache(Address)


class Routes:
    """Where an address leads: to a clause, or `ONWARD` to the address that it has further out.

    `labels` has, for each label, where its first few occurrences lead, and how far the later ones
    shift. Each address is worked out from that once.
    """

    __slots__ = ("known", "labels")

    def __init__(self, labels: dict[str, tuple[Sequence[Any], int]]) -> None:
        self.labels = labels
        self.known: dict[Address, Clause] = {}

    def follow(self, address: Address) -> Clause:
        ways, shift = self.labels.get(address.label, ((), 0))
        index, command = address.index, address.command
        way: Any = ways[index] if index < len(ways) else (address.label, index + shift)
        passes = type(way) is tuple
        self.known[address] = (ONWARD, None, address_of(*way, command)) if passes else way[command]
        return self.known[address]


_NO_ROUTES = Routes({})


class Clock:
    """The counter of one use of `preemptible`."""

    __slots__ = ("left", "period")

    def __init__(self, period: int) -> None:
        self.left = self.period = max(1, period)


class Delimiter:
    __slots__ = ("clocks", "environment", "fallback", "returned", "routes", "sees_panics")

    def __init__(
        self,
        routes: Routes = _NO_ROUTES,
        environment: Value = (),
        returned: Callable[[Value, Value], Value] | None = None,
        fallback: Value = None,
        clocks: tuple[Clock, ...] = (),
        sees_panics: bool = False,
    ) -> None:
        self.routes = routes
        self.environment = environment
        self.returned = returned
        self.fallback = fallback
        self.clocks = clocks
        self.sees_panics = sees_panics  # If so, `returned` is given one in place of a value.


# Stands where a shallow continuation meets the frames of whoever resumed it.
SEAM = Delimiter()


def handling(handled: Sequence[tuple[Selector, dict[Command, Clause]]]) -> Routes:
    """A handler takes the occurrences that it handles out of the row."""
    by_label: dict[str, dict[int, dict[Command, Clause]]] = {}
    for (label, index), clauses in handled:
        by_label.setdefault(label, {})[index] = clauses
    routes = Routes({})
    for label, taken in by_label.items():
        ways = [
            taken.get(index) or (label, index - sum(other < index for other in taken))
            for index in range(max(taken) + 1)
        ]
        routes.labels[label] = ways, -len(taken)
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
    return Routes({label: (first, seen[label] - len(first)) for label, first in ways.items()})
