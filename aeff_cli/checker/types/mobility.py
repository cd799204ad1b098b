"""Mobile types: those whose values can go to another process (section 5.3 of Ahman and Pretnar's
*Higher-Order Asynchronous Effects*).
"""

from collections.abc import Mapping, Sequence

from aeff_cli.checker.types.clashes import TooLarge
from aeff_cli.checker.types.representation import MAX_SIZE, Arrow, Con, Type, Var, find
from aeff_cli.core import builtins
from aeff_cli.core.names import Name, TypeName

_IMMOBILE = (builtins.REF, builtins.PROMISE, builtins.CONTINUATION)


class Mobility:
    """For each variant, what it can hold outside any box."""

    def __init__(self) -> None:
        self._culprits: dict[Name, Type] = {}  # Something immobile, whatever its arguments.
        self._held: dict[Name, list[int]] = {}  # The positions of the arguments that count.

    def contents(self, type: Type) -> list[Type]:
        """The variables and the immobile types that a value of this type can hold."""
        found: list[Type] = []
        pending, seen = [type], set()
        while pending:
            type = find(pending.pop())
            if type in seen:
                continue
            seen.add(type)
            if isinstance(type, Var | Arrow):
                found.append(type)
            elif not isinstance(type, Con):
                continue
            elif type.name is None:
                pending += reversed(type.arguments)
            elif type.name in _IMMOBILE:
                found.append(type)
            elif type.name in self._culprits:
                found.append(self._culprits[type.name])
            else:
                pending += [type.arguments[i] for i in self._held.get(type.name, ())]
        if len(seen) > MAX_SIZE:
            raise TooLarge
        return found

    def declare(self, variants: Mapping[TypeName, tuple[Sequence[Type], Sequence[Type]]]) -> None:
        """Takes each variant's parameters and its constructors' arguments, to a fixed point."""
        names, changed = list(variants), True
        while changed:
            changed = False
            for name in names:
                if name in self._culprits:
                    continue
                parameters, arguments = variants[name]
                contents = self.contents(Con(None, arguments))
                held = [i for i, parameter in enumerate(parameters) if parameter in contents]
                if culprits := [type for type in contents if not isinstance(type, Var)]:
                    self._culprits[name] = culprits[0]
                changed |= bool(culprits) or held != self._held.get(name, [])
                self._held[name] = held
            names.reverse()  # A long chain of variants then settles quickly, whichever way it runs.
