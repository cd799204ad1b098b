"""What types tell the fast engine: which comparisons are simple, and what a process can handle."""

from collections.abc import Mapping

from aeff_cli.checker.action import at_any_depth, handles
from aeff_cli.checker.inclusion import Node
from aeff_cli.checker.signatures import Signatures
from aeff_cli.checker.types import GENERIC, Arrow, Con, Type, Var, arguments_of, find
from aeff_cli.core import builtins
from aeff_cli.core.names import Name, Operation, TypeName
from aeff_cli.core.program import Run
from aeff_cli.core.terms import Primitive, Spawn

_SIMPLE = (builtins.INT, builtins.STRING, builtins.BOOL, builtins.UNIT)

# Python compares a tuple by recursion in C, so only small types are left to it. A recursive
# variant never comes to an end within this many parts.
_MAX_FLAT = 64


def is_flat(signatures: Signatures, comparison: Primitive, type: Type) -> bool:
    assert isinstance(type, Arrow)
    pair = arguments_of(type.parameter, None)
    assert pair
    if arguments_of(pair[0], builtins.FLOAT) is not None:
        return True
    parts = [pair[0]]
    for part in parts:
        part = find(part)
        if isinstance(part, Var) and part.level == GENERIC:
            continue  # A variant's parameter. Its argument is among the parts.
        if not isinstance(part, Con) or len(parts) > _MAX_FLAT:
            return False
        parts += part.arguments
        if part.name is not None and part.name not in _SIMPLE:
            if comparison.name not in ("=", "<>") or not (fields := _fields(signatures, part.name)):
                return False
            parts += [field for case in fields for field in case]
    return True


def carries_code(signatures: Signatures, payload: Type) -> bool:
    """Whether an interrupt from outside, which is checked only later, can bring a function."""
    pending, seen = [payload], set()
    while pending:
        type = find(pending.pop())
        if isinstance(type, Arrow):
            return True
        if isinstance(type, Con) and type not in seen:
            seen.add(type)
            pending += type.arguments
            if type.name is builtins.CONTINUATION:
                return True
            if type.name:
                pending += [field for case in _fields(signatures, type.name) for field in case]
    return False


def handled(
    processes: Mapping[Run | Spawn, Node], open_to_code: bool
) -> dict[Run | Spawn, set[Operation]]:
    """Code from outside can reach any declared arrow, and through a function any `spawn`."""
    effects = list(processes.values())
    operations = at_any_depth(effects, handles)
    is_open = at_any_depth(effects, lambda n: [True] * (n.sort == "declared" or n.is_original))
    return {
        process: set(operations[effect])
        for process, effect in processes.items()
        if not (open_to_code and is_open[effect])
    }


def _fields(signatures: Signatures, name: Name) -> list[list[Type]]:
    constructors = name.constructors if isinstance(name, TypeName) else []
    schemes = [signatures.constructors[constructor] for constructor in constructors]
    return [list(arguments_of(scheme.type, None) or ())[1:] for scheme in schemes]
