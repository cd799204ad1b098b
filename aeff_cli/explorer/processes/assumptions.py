"""What the automata take for granted about a program, until they see it do otherwise.

Then they are built again, so those of the search that ends have checked it all at every step.
"""

from typing import TypeAlias

from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Span
from aeff_cli.semantics.state.values import Target

# The number of a `run`, or the place of a `spawn`.
Kind: TypeAlias = int | Span

# The handlers that the processes of one kind have for an operation, or for a `channel ()`.
Family: TypeAlias = tuple[Kind, Operation | Span]


class Surprise(Exception):
    def __init__(self, weaker: "Assumptions") -> None:
        self.weaker = weaker


class Assumptions:
    """A handler is *silent* if its body runs straight through, and at most uses the store.

    It does not send, spawn, block, choose, exit or panic, or install a handler for another target.
    """

    def __init__(
        self,
        noisy: frozenset[Family] = frozenset(),
        orders_channels: bool = False,
        reads_clock: bool = False,
    ) -> None:
        self.orders_channels = orders_channels
        self.reads_clock = reads_clock
        self._noisy = noisy
        self._trusted: set[Family] = set()

    def is_silent(self, kind: Kind, target: Target) -> bool:
        if (family := _family(kind, target)) in self._noisy:
            return False
        self._trusted.add(family)
        return True

    def see_noise(self, kind: Kind, target: Target) -> None:
        if (family := _family(kind, target)) in self._trusted:
            raise Surprise(self._but(self._noisy | {family}))
        if family not in self._noisy:
            self._noisy |= {family}

    def see_channels_ordered(self) -> None:
        if not self.orders_channels:
            raise Surprise(Assumptions(self._noisy, True, self.reads_clock))

    def see_clock_read(self) -> None:
        if not self.reads_clock:
            raise Surprise(Assumptions(self._noisy, self.orders_channels, True))

    def fresh(self) -> "Assumptions":
        """The same, for other automata."""
        return self._but(self._noisy)

    def _but(self, noisy: frozenset[Family]) -> "Assumptions":
        return Assumptions(noisy, self.orders_channels, self.reads_clock)


def _family(kind: Kind, target: Target) -> Family:
    return kind, target if isinstance(target, Operation) else target.site
