"""Runs the session's terms and definitions. Nobody watches their steps, so they are compiled."""

from collections.abc import Callable, Container, Iterable, Sequence

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor, Operation, Variable
from aeff_cli.core.program import Declaration, Define, Facts, Run, defined_by, terms_of
from aeff_cli.core.traversal import unannotated, walk
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.session.driver import drive
from aeff_cli.values.data import Box, Value
from aeff_cli.values.engine import Observer, Settings, Summary


class Definitions:
    """Variables are unique, so a definition that was entered here and then refused is harmless."""

    def __init__(self, declarations: Iterable[Declaration], settings: Settings) -> None:
        self._settings = settings
        self._table: dict[Variable, tuple[int, Declaration]] = {}
        self._enter(declarations)

    def define(
        self, declarations: Sequence[Declaration], facts: Callable[[], Facts]
    ) -> dict[Variable, Value]:
        """Computes those that are not written as functions. Plain data is never computed again."""
        self._enter(declarations)
        computed = [each for each in declarations if isinstance(each, Define) and _computes(each)]
        if not computed:
            return {}
        report = _Report([variable for each in computed for variable in defined_by(each)])
        older = self.needed_by([each.term for each in computed], defined=set(report.variables))
        FastEngine([*older, *computed, report.run], facts(), self._settings, report).start(())
        for variable, value in report.values.items():
            if _is_data(value):
                known = Define(BUILT_IN, t.Bind(BUILT_IN, variable), t.Constant(BUILT_IN, value))
                self._table[variable] = self._table[variable][0], known
        return report.values

    def evaluate(self, term: t.Term, facts: Facts, observer: Observer) -> Summary:
        """Runs the term as a process on its own, with its own clock, until nothing can move."""
        program = [*self.needed_by([term]), Run(term.span, term)]
        engine = FastEngine(program, facts, self._settings, observer)
        drive(engine)
        return engine.summary()

    def needed_by(
        self, roots: Sequence[t.Node], defined: Container[Variable] = ()
    ) -> list[Declaration]:
        """The definitions that the terms reach, other than through `defined`, oldest first."""
        found: dict[Declaration, int] = {}
        pending = list(roots)
        while pending:
            for part in walk(pending.pop()):
                if isinstance(part, t.Global) and part.variable not in defined:
                    position, definition = self._table[part.variable]
                    if definition not in found:
                        found[definition] = position
                        pending += terms_of(definition)
        return sorted(found, key=found.__getitem__)

    def _enter(self, declarations: Iterable[Declaration]) -> None:
        for declaration in declarations:
            entry = len(self._table), declaration
            self._table.update(dict.fromkeys(defined_by(declaration), entry))


class _Report:
    """A process that sends the values of some variables, and the observer that hears it."""

    hears_signals = True

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self.values: dict[Variable, Value] = {}
        payload = t.Tuple(BUILT_IN, tuple([t.Global(BUILT_IN, each) for each in variables]))
        operation = t.OperationName(BUILT_IN, Operation("values"))
        self.run = Run(BUILT_IN, t.Send(BUILT_IN, operation, payload))

    def signal(self, process: int, operation: str, payload: Value) -> None:
        self.values = dict(zip(self.variables, payload, strict=True))

    def printed(self, process: int, text: str) -> None:
        raise AssertionError("a definition cannot print")


def _computes(definition: Define) -> bool:
    return not isinstance(unannotated(definition.term), t.Lambda)


def _is_data(value: Value) -> bool:
    """Whether it is held in the same way by every run of either engine."""
    pending, seen = [value], set()
    while pending:
        part = pending.pop()
        if isinstance(part, tuple | Box):
            if id(part) not in seen:
                seen.add(id(part))
                pending += [part.content] if isinstance(part, Box) else part
        elif not isinstance(part, int | float | str | Constructor):
            return False
    return True
