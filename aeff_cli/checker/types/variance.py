"""The arguments of a type in which a function that does less can stand for one that does more."""

from collections.abc import Mapping, Sequence

from aeff_cli.checker.types.polarity import occurrences
from aeff_cli.checker.types.representation import COVARIANT, Arrow, Con, Type, find, is_ground
from aeff_cli.core.names import Name, TypeName


class Variance:
    def __init__(self) -> None:
        self._covariant: dict[Name | None, set[int]] = {}

    def is_covariant(self, type: Con, position: int) -> bool:
        return type.name in COVARIANT or position in self._covariant.get(type.name, ())

    def declare(self, variants: Mapping[TypeName, tuple[Sequence[Type], Sequence[Type]]]) -> None:
        """Takes each variant's parameters and its constructors' arguments, to a fixed point."""
        names = [name for name in variants if name.arity]
        self._covariant |= {name: set(range(name.arity)) for name in names}
        changed = True
        while changed:
            changed = False
            for name in names:
                parameters, arguments = variants[name]
                taken = self._taken_in(arguments)
                covariant = {i for i, parameter in enumerate(parameters) if parameter not in taken}
                changed |= covariant != self._covariant[name]
                self._covariant[name] = covariant
            names.reverse()  # A long chain of variants then settles quickly, whichever way it runs.

    def _taken_in(self, types: Sequence[Type]) -> set[Type]:
        """The parts that are anywhere else than on the way out of a value of these types."""
        pending, taken = list(types), []
        while pending:
            match find(pending.pop()):
                case Arrow(parameter=parameter, result=result, effect=effect):
                    pending.append(result)
                    taken += [parameter, effect]
                case Con(arguments=arguments) as con if not is_ground(con):
                    for position, argument in enumerate(arguments):
                        (pending if self.is_covariant(con, position) else taken).append(argument)
        return {part for part, _ in occurrences(taken)}
