"""What a process can come to do. In Ahman and Pretnar's *Asynchronous Effects* an interrupt acts on
a process's type, `op ↓ (o, ι)`, by bringing the effect of its handlers to the top. So whatever an
effect has at any depth, some sequence of interrupts brings about.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from aeff_cli.checker.inclusion import Node, On
from aeff_cli.core.names import Operation

Fact = TypeVar("Fact", bound=Hashable)


def sends(node: Node) -> list[Operation]:
    return [part for part in node.parts if isinstance(part, Operation)]


def handles(node: Node) -> list[Operation]:
    return [part.operation for part in node.parts if isinstance(part, On)]


def at_any_depth(
    effects: Sequence[Node], facts: Callable[[Node], list[Fact]]
) -> dict[Node, list[Fact]]:
    """The facts of all the nodes within each effect. Many processes share most of their nodes, so
    they are gathered for all at once, as sets of bits that spread outward.
    """
    numbers: dict[Fact, int] = {}
    bits: dict[Node, int] = {}
    users: dict[Node, list[Node]] = {}

    def visit(node: Node) -> int:
        if node not in bits:
            bits[node] = 0
            for fact in facts(node):
                bits[node] |= 1 << numbers.setdefault(fact, len(numbers))
            for successor in node.successors():
                users.setdefault(successor, []).append(node)
                bits[node] |= visit(successor)
        return bits[node]

    for effect in effects:
        visit(effect)
    pending = list(bits)  # Only a cycle can have left anything to spread.
    for node in pending:
        for user in users.get(node, ()):
            if bits[node] & ~bits[user]:
                bits[user] |= bits[node]
                pending.append(user)
    in_order = list(numbers)
    return {effect: [in_order[number] for number in _ones(bits[effect])] for effect in effects}


def _ones(bits: int) -> list[int]:
    numbers = []
    while bits:
        lowest = bits & -bits
        numbers.append(lowest.bit_length() - 1)
        bits ^= lowest
    return numbers
