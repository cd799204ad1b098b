"""What a process can come to do. In Ahman and Pretnar's *Asynchronous Effects* an interrupt acts on
a process's type, `op ↓ (o, ι)`, by bringing the effect of its handlers to the top. So whatever an
effect has at any depth, some sequence of interrupts brings about.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from aeff_cli.checker.types.inclusion import Node, On
from aeff_cli.core.names import Operation

Fact = TypeVar("Fact", bound=Hashable)
Vertex = TypeVar("Vertex", bound=Hashable)


def sends(node: Node) -> list[Operation]:
    return [part for part in node.parts if isinstance(part, Operation)]


def handles(node: Node) -> list[Operation]:
    return [part.operation for part in node.parts if isinstance(part, On)]


class BitSets(Generic[Fact]):
    """Sets of facts as integers, since many processes share most of theirs."""

    def __init__(self) -> None:
        self._numbers: dict[Fact, int] = {}
        self._facts: list[Fact] = []

    def of(self, facts: Iterable[Fact]) -> int:
        bits = 0
        for fact in facts:
            if fact not in self._numbers:
                self._numbers[fact] = len(self._facts)
                self._facts.append(fact)
            bits |= 1 << self._numbers[fact]
        return bits

    def members(self, bits: int) -> list[Fact]:
        found = []
        while bits:
            lowest = bits & -bits
            found.append(self._facts[lowest.bit_length() - 1])
            bits ^= lowest
        return found

    def at_any_depth(
        self, effects: Iterable[Node], facts: Callable[[Node], Iterable[Fact]]
    ) -> dict[Node, int]:
        return self.gather(effects, Node.successors, facts)

    def gather(
        self,
        roots: Iterable[Vertex],
        successors: Callable[[Vertex], Sequence[Vertex]],
        facts: Callable[[Vertex], Iterable[Fact]],
    ) -> dict[Vertex, int]:
        """For each root, the facts of all the vertices that it reaches."""
        bits: dict[Vertex, int] = {}
        users: dict[Vertex, list[Vertex]] = {}

        def visit(vertex: Vertex) -> int:
            if vertex not in bits:
                bits[vertex] = self.of(facts(vertex))
                for successor in successors(vertex):
                    users.setdefault(successor, []).append(vertex)
                    bits[vertex] |= visit(successor)
            return bits[vertex]

        for root in roots:
            visit(root)
        pending = list(bits)  # Only a cycle can have left anything to spread.
        for vertex in pending:
            for user in users.get(vertex, ()):
                if bits[vertex] & ~bits[user]:
                    bits[user] |= bits[vertex]
                    pending.append(user)
        return bits
