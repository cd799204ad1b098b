"""Top-level definitions. A value is computed once, in order, and a function is compiled only if
something uses it."""

import ast
from collections.abc import Sequence
from typing import NamedTuple

from aeff_cli.compiler.lowering import functions
from aeff_cli.compiler.lowering.terms import Group, Lowering
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.unit import Optimisation, Unit
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.program import Declaration, Define, DefineRec, Run
from aeff_cli.core.records import arranged, constructor_of
from aeff_cli.core.traversal import bound_by, unannotated, walk
from aeff_cli.diagnostics import Span
from aeff_cli.values.data import Value, construct, nullary


class Computed(NamedTuple):
    """The thunk `code` gives a tuple, whose items are the globals `names`."""

    span: Span
    code: str
    names: Sequence[str]


class Definitions:
    def __init__(self, unit: Unit, declarations: Sequence[Declaration]) -> None:
        self._unit = unit
        self._values: list[Define] = []
        self._functions: dict[Variable, tuple[Group, bool]] = {}
        self._known: set[Declaration] = set()
        self.add(declarations)
        roots = [each.term for each in declarations if isinstance(each, Run)]
        counts_every_call = Optimisation.TOTALITY not in unit.optimisations or self._preempts(
            roots + [value.term for value in self._values]
        )
        self._lowering = Lowering(unit, self._functions, counts_every_call)

    def add(self, declarations: Sequence[Declaration]) -> None:
        for declaration in [each for each in declarations if each not in self._known]:
            match declaration:
                case Define(_, t.Bind(_, name), term) if isinstance(unannotated(term), t.Lambda):
                    self._functions[name] = [(name, term)], False
                case Define():
                    self._values.append(declaration)
                case DefineRec(_, recursions):
                    group = [(each.binder.variable, each.function) for each in recursions]
                    self._functions |= {name: (group, True) for name, _ in group}
        self._known.update(declarations)

    def compile_values(self) -> list[Computed]:
        """Those that have been added since the last call."""
        computed = []
        definitions, self._values = self._values, []
        for definition in definitions:
            span, pattern = definition.span, definition.pattern
            if (
                isinstance(pattern, t.Bind)
                and (value := constant_value(definition.term)) is not None
            ):
                self._lowering.globals[pattern.variable] = self._unit.constant(value)
                continue
            variables = bound_by(pattern)
            bound = t.Tuple(span, tuple(t.Local(span, variable) for variable in variables))
            code = self.compile_term(t.Let(span, pattern, definition.term, bound))
            names = [self._unit.fresh(variable.name) for variable in variables]
            self._lowering.globals.update(zip(variables, map(x.name, names), strict=True))
            computed.append(Computed(span, code, names))
        return computed

    def compile_term(self, term: t.Term) -> str:
        """The name of a thunk for a term that has no free local variables."""
        thunk = functions.thunk(self._lowering, term).node
        assert isinstance(thunk, ast.Name)
        return thunk.id

    def _preempts(self, pending: list[t.Term]) -> bool:
        """If the program can reach `preemptible`, no call may go uncounted."""
        seen: set[Variable] = set()
        while pending:
            for part in walk(pending.pop()):
                if isinstance(part, t.Global) and part.variable not in seen:
                    group = self._functions.get(part.variable, ((), False))[0]
                    seen.update([name for name, _ in group])
                    pending += [term for _, term in group]
                elif isinstance(part, t.Preemptible):
                    return True
        return False


def constant_value(term: t.Term) -> Value:
    """The value of plain data, which needs no compiling, or None."""
    match unannotated(term):
        case t.Constant(_, value):
            return value
        case t.Construct(_, constructor, None):
            return nullary(constructor)
        case t.Construct(_, constructor, t.Term() as argument):
            inner = constant_value(argument)
            return None if inner is None else construct(constructor, inner)
        case t.Record(span, fields, items):
            parts = constant_value(t.Tuple(span, tuple(arranged(fields, items))))
            return parts and (constructor_of(fields), *parts)
        case t.Tuple(_, items):
            values = tuple([constant_value(item) for item in items])
            return None if any(value is None for value in values) else values
    return None
