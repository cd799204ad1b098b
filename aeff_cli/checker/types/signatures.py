"""What the declarations so far have established. This is all that outlives a declaration."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.mobility import Mobility
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Scheme, Type
from aeff_cli.checker.types.variance import Variance
from aeff_cli.core import builtins
from aeff_cli.core.names import Command, Constructor, Name, Operation, TypeName, Variable
from aeff_cli.core.program import DeclareEffectAlias, Run, TypeDefinition
from aeff_cli.core.terms import Spawn


class Operator(NamedTuple):
    """A pure primitive of type `operand * operand -> result`. A comparison has no one `operand`."""

    operand: Type | None
    result: Type
    reason: Reason


class Signatures:
    """Every table is a dict that declarations only add to. So its size marks a point in time."""

    def __init__(self) -> None:
        self.variables: dict[Variable, Scheme] = {}
        self.waiting: dict[Variable, None] = {}  # Functions with parameters after their labels.
        self.primitives: dict[str, Scheme] = {}
        self.operators: dict[str, Operator] = {}
        self.payloads: dict[Operation, Scheme] = {}
        # A tuple of the variant and, if it takes one, the argument.
        self.constructors: dict[Constructor, Scheme] = {}
        self.fields: dict[Name, list[Type]] = {}  # The arguments of all a variant's constructors.
        self.stateless: dict[Name, None] = {}  # Variants whose values need not hold any state.
        # A tuple of the effect, the argument and the result.
        self.commands: dict[Command, Scheme] = {}
        # The variables of each command that are not its effect's parameters.
        self.polymorphic: dict[Command, list[Type]] = {}
        self.aliases: dict[TypeName, TypeDefinition] = {}
        self.expansions: dict[TypeName, Type] = {}  # Of the aliases that are the same at each use.
        self.effect_aliases: dict[Name, DeclareEffectAlias | None] = {}  # None after an error.
        # For each type and effect, the positions at which it takes an effect.
        self.effect_positions: dict[Name, set[int]] = {builtins.CONTINUATION: {2}}
        self.mobility = Mobility()
        self.variance = Variance()
        self.spawns: dict[Spawn, Node] = {}  # The effect of every process that each one starts.
        self.runs: dict[Run, tuple[Type, Node]] = {}

    def tables(self) -> list[dict[Any, Any]]:
        parts = [*vars(self).values(), *vars(self.mobility).values(), *vars(self.variance).values()]
        return [part for part in parts if not isinstance(part, Mobility | Variance)]

    def before(self, variables: Iterable[Variable]) -> "Signatures":
        """A copy to scribble on, in which these have not been defined yet."""
        copy = Signatures()
        for table, original in zip(copy.tables(), self.tables(), strict=True):
            table.update(original)
        for variable in variables:
            copy.variables.pop(variable, None)
        return copy
