"""What types tell the fast engine: which comparisons are simple, and what a process can handle."""

from collections.abc import Mapping

from aeff_cli.checker.types.action import BitSets, handles
from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.representation import (
    GENERIC,
    INT,
    Arrow,
    Con,
    Type,
    Var,
    arguments_of,
    find,
)
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.core import builtins
from aeff_cli.core.names import Name, Operation
from aeff_cli.core.program import Run
from aeff_cli.core.terms import Primitive, Spawn

_SIMPLE = (builtins.INT, builtins.STRING, builtins.BOOL, builtins.UNIT)

# Python compares a tuple by recursion in C, so only small types are left to it. A recursive
# variant never comes to an end within this many parts.
_MAX_FLAT = 64


def is_flat(signatures: Signatures, comparison: Primitive, compared: Type) -> bool:
    compared = find(compared)
    if compared is INT or arguments_of(compared, builtins.FLOAT) is not None:
        return True
    parts = [compared]
    for part in parts:
        part = find(part)
        if isinstance(part, Var) and part.level == GENERIC:
            continue  # A variant's parameter. Its argument is among the parts.
        if not isinstance(part, Con) or len(parts) > _MAX_FLAT:
            return False
        parts += part.arguments
        if part.name is not None and part.name not in _SIMPLE:
            if comparison.name not in ("=", "<>") or part.name not in signatures.fields:
                return False
            parts += signatures.fields[part.name][:_MAX_FLAT]
    return True


def handled(
    signatures: Signatures, processes: Mapping[Run | Spawn, Node]
) -> dict[Run | Spawn, set[Operation]]:
    """Code from outside can reach any declared arrow, and through a function any `spawn`."""
    if _payloads_carry_code(signatures):
        is_open = BitSets[bool]().at_any_depth(
            processes.values(), lambda node: [True] * (node.sort == "declared" or node.is_original)
        )
        processes = {process: node for process, node in processes.items() if not is_open[node]}
    sets = BitSets[Operation]()
    operations = sets.at_any_depth(processes.values(), handles)
    return {process: set(sets.members(operations[node])) for process, node in processes.items()}


def _payloads_carry_code(signatures: Signatures) -> bool:
    """Whether an interrupt from outside, which is checked only later, can bring a function."""
    pending = [payload.type for payload in signatures.payloads.values()]
    seen: set[Con | Name] = set()
    while pending:
        type = find(pending.pop())
        if isinstance(type, Arrow) or arguments_of(type, builtins.CONTINUATION):
            return True
        if isinstance(type, Con) and type not in seen:
            seen.add(type)
            pending += type.arguments
            if type.name and type.name not in seen:
                seen.add(type.name)
                pending += signatures.fields.get(type.name, ())
    return False
