"""Gathers the statements of one Python function, and keeps operands in their order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from aeff_cli.compiler.analysis.clause_terms import Ending
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Unit
from aeff_cli.core.names import Variable

T = TypeVar("T")

# Python's compiler recurses on the C stack, so neither expressions nor blocks may nest far.
MAX_DEPTH = 16
MAX_NESTING = 24


class Builder:
    """`again`, in a handler's body, is the variable whose tail call reinstalls the handler."""

    def __init__(self, unit: Unit, name: str, again: Variable | None = None) -> None:
        self.unit = unit
        self.name = name
        self.again = again
        self.parameters: list[str] = []
        self.block: s.Block = []
        self.nesting = 0
        self.unwinds = False
        self.performs = False
        # In a clause that runs where its command is performed, what lowers its endings.
        self.in_place: Callable[[Ending], None] | None = None
        self.calls = 0  # The most calls that it can make without spending fuel.
        self._used: dict[str, None] = {}
        self._defined: set[str] = set()

    @property
    def free(self) -> list[str]:
        return [variable for variable in self._used if variable not in self._defined]

    @property
    def is_too_deep(self) -> bool:
        """For a choice in tail position. A clause in place must end here, and is never deep."""
        return self.nesting > MAX_NESTING and not self.in_place

    def variable(self, hint: str) -> str:
        name = self.unit.fresh(hint)
        self._defined.add(name)
        return name

    def parameter(self, hint: str) -> Expression:
        self.parameters.append(self.variable(hint))
        return x.local(self.parameters[-1])

    def emit(self, statement: s.Statement, *read: Expression) -> None:
        self.block.append(statement)
        self._note(read)

    def assign(self, target: str, value: Expression) -> None:
        self.emit(s.Assign(target, value), value)

    def do(self, value: Expression) -> None:
        if value.purity is not Purity.PURE:
            self.assign(s.IGNORED, value)

    def finish(self, value: Expression) -> None:
        self.emit(s.Return(value), value)

    def branch(self, test: Expression, then: s.Block, otherwise: s.Block) -> None:
        self.emit(s.Branch(test, then, otherwise), test)

    @contextmanager
    def nested(self) -> Iterator[s.Block]:
        outer, self.block = self.block, []
        self.nesting += 1
        yield self.block
        self.nesting -= 1
        self.block = outer

    def atom(self, value: Expression, hint: str = "t") -> Expression:
        """The value as a name or a literal, which can be used any number of times."""
        if value.depth == 0:
            return value
        target = self.variable(hint)
        self.assign(target, value)
        return x.local(target)

    def operand(self, value: Expression) -> Expression:
        """The value as something that can be a part of an expression."""
        fits = value.purity is not Purity.UNWINDS and value.depth < MAX_DEPTH
        return value if fits else self.atom(value)

    def in_order(self, items: Sequence[T], lower: Callable[[T], Expression]) -> list[Expression]:
        """Operands. If one needs statements, those before it that cannot wait go first."""
        values: list[Expression] = []
        waiting: list[int] = []
        for item in items:
            block, start = self.block, len(self.block)
            value = self.operand(lower(item))
            if len(block) > start and waiting:
                with self.nested() as first:
                    for position in waiting:
                        values[position] = self.atom(values[position])
                block[start:start] = first
                waiting.clear()
            if value.purity is not Purity.PURE:
                waiting.append(len(values))
            values.append(value)
        return values

    def _note(self, values: Sequence[Expression]) -> None:
        for value in values:
            self.unwinds |= value.purity is Purity.UNWINDS
            for variable in value.uses:
                self._used[variable] = None
