"""Top-level definitions. A value is computed once, in order, and a function is compiled only if
something uses it."""

import ast
from collections.abc import Container, Sequence
from typing import NamedTuple

from aeff_cli.compiler.lowering import functions
from aeff_cli.compiler.lowering.terms import Group, Lowering
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.unit import Optimisation, Unit
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.program import Declaration, Define, DefineRec, Run
from aeff_cli.core.records import arranged, constructor_of
from aeff_cli.core.traversal import bound_by, children, unannotated
from aeff_cli.diagnostics import Span
from aeff_cli.values.data import Value, construct, nullary

_BATCH = 64  # Of top-level functions, for Python to compile at once.
_LEAVES = frozenset([t.Local, t.Global, t.Constant, t.Primitive, t.Bind])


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
        self._mentions: dict[t.Term, tuple[list[t.Global], bool]] = {}
        roots = [each.term for each in declarations if isinstance(each, Run)]
        # If the program can reach `preemptible`, no call may go uncounted.
        self._reach(roots + [value.term for value in self._values], ())
        counts_every_call = Optimisation.TOTALITY not in unit.optimisations or any(
            preempts for _, preempts in self._mentions.values()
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
        # In this order no call has to wait for its callee, and Python's syntax is soon let go of.
        for count, function in enumerate(self._reach([term], self._lowering.globals), 1):
            self._lowering.look_up(function)
            if count % _BATCH == 0:
                self._unit.link()
        thunk = functions.thunk(self._lowering, term).node
        assert isinstance(thunk, ast.Name)
        return thunk.id

    def _reach(self, roots: Sequence[t.Term], done: Container[Variable]) -> list[t.Global]:
        """The functions that these terms need, each after those that it needs itself."""
        found: list[t.Global] = []
        seen: set[Variable] = set()
        pending = [(each, False) for root in roots for each in self._mentioned(root)]
        while pending:
            function, is_ready = pending.pop()
            name = function.variable
            if is_ready:
                found.append(function)
            elif name in self._functions and name not in seen and name not in done:
                group, _ = self._functions[name]
                seen.update([member for member, _ in group])
                pending.append((function, True))
                pending += [(each, False) for _, term in group for each in self._mentioned(term)]
        return found

    def _mentioned(self, term: t.Term) -> list[t.Global]:
        if term not in self._mentions:
            parts: list[t.Node] = [term]
            for part in parts:
                if type(part) not in _LEAVES:
                    parts += children(part)
            names = [part for part in parts if type(part) is t.Global]
            self._mentions[term] = names, t.Preemptible in map(type, parts)
        return self._mentions[term][0]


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
