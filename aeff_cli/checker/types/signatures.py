"""What the declarations so far have established. This is all that outlives a declaration."""

from typing import NamedTuple

from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.mobility import Mobility
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Scheme, Type
from aeff_cli.checker.types.variance import Variance
from aeff_cli.core import builtins
from aeff_cli.core.names import Command, Constructor, Name, Operation, TypeName, Variable
from aeff_cli.core.program import TypeDefinition
from aeff_cli.core.terms import Spawn


class Operator(NamedTuple):
    """A pure primitive of type `operand * operand -> result`. A comparison has no one `operand`."""

    operand: Type | None
    result: Type
    reason: Reason


class Signatures:
    def __init__(self) -> None:
        self.variables: dict[Variable, Scheme] = {}
        self.waiting: dict[Variable, None] = {}  # Functions with parameters after their labels.
        self.primitives: dict[str, Scheme] = {}
        self.operators: dict[str, Operator] = {}
        self.payloads: dict[Operation, Scheme] = {}
        # A tuple of the variant and, if it takes one, the argument.
        self.constructors: dict[Constructor, Scheme] = {}
        self.fields: dict[Name, list[Type]] = {}  # The arguments of all a variant's constructors.
        self.stateless: set[Name] = set()  # Variants whose values need not hold any state.
        # A tuple of the effect, the argument and the result.
        self.commands: dict[Command, Scheme] = {}
        # The variables of each command that are not its effect's parameters.
        self.polymorphic: dict[Command, list[Type]] = {}
        self.aliases: dict[TypeName, TypeDefinition] = {}
        self.expansions: dict[TypeName, Type] = {}  # Of the aliases that are the same at each use.
        # For each type and effect, the positions at which it takes an effect.
        self.effect_positions: dict[Name, set[int]] = {builtins.CONTINUATION: {2}}
        self.mobility = Mobility()
        self.variance = Variance()
        self.spawns: dict[Spawn, Node] = {}  # The effect of every process that each one starts.
