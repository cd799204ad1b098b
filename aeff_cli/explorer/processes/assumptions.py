"""What the automata take for granted about a program, until they see it do otherwise.

Then they are built again, so those of the search that ends have checked it all at every step.
"""

from enum import Enum
from typing import TypeAlias

from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Span
from aeff_cli.semantics.state.values import Target

# The number of a `run`, or the place of a `spawn`.
Kind: TypeAlias = int | Span


class Claim(Enum):
    SILENT = "these handlers' bodies run straight through, and at most use the store"
    UNSHARED = "only silent bodies read or change the references from this place"
    UNREAD = "those bodies do not read them"
    UNWRITTEN = "nothing else even writes to them what they already hold"
    BLIND = "processes of this kind show and compare no reference and no promise"
    UNORDERED = "the program does not order channels"
    TIMELESS = "the program does not read the clock"


# A claim, and what it is about.
Fact: TypeAlias = tuple[Claim, *tuple[Kind | Operation, ...]]

UNORDERED: Fact = (Claim.UNORDERED,)
TIMELESS: Fact = (Claim.TIMELESS,)


def silent(kind: Kind, target: Target) -> Fact:
    """Of the handlers that one kind of process has for an operation, or for a `channel ()`.

    Their bodies do not send, spawn, block, choose, exit or panic, or listen for anything else.
    """
    return Claim.SILENT, kind, target if isinstance(target, Operation) else target.site


class Surprise(Exception):
    def __init__(self, refuted: frozenset[Fact]) -> None:
        self.weaker = Assumptions(refuted)


class Assumptions:
    def __init__(self, refuted: frozenset[Fact] = frozenset()) -> None:
        self._refuted = refuted
        self._trusted: set[Fact] = set()
        self._doubted: set[Fact] = set()

    def trust(self, fact: Fact) -> bool:
        """Whether it holds so far. If it does, the caller may rely on it."""
        if fact in self._refuted:
            return False
        self._trusted.add(fact)
        return True

    def refute(self, fact: Fact) -> None:
        if fact not in self._refuted:
            if fact in self._trusted:
                raise Surprise(self._refuted | {fact})
            self._refuted |= {fact}

    def doubt(self, fact: Fact) -> None:
        """For what a panic refutes, which should be reported before all is begun again."""
        self._doubted.add(fact)

    def resolve_doubts(self) -> None:
        if self._doubted & self._trusted:
            raise Surprise(self._refuted | self._doubted)

    def fresh(self) -> "Assumptions":
        """The same, for other automata."""
        return Assumptions(self._refuted)
