"""What all the code of one run shares: its globals, its spans, and the choice of optimisations."""

import ast
from collections import Counter
from collections.abc import Callable, Collection
from enum import IntEnum, auto
from functools import cache
from itertools import count
from typing import Any

from aeff_cli import cpython
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python.emission import Emitter, TooManyLive
from aeff_cli.compiler.python.nodes import assign
from aeff_cli.compiler.python.slots import SlotEmitter
from aeff_cli.compiler.python.statements import Function
from aeff_cli.core.names import Operation
from aeff_cli.core.program import Facts
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.runtime import clauses, continuations, delimiters, unwinding
from aeff_cli.runtime.scheduling.logs import Log


class Optimisation(IntEnum):
    """Each can be turned off, so that the tests can compare the results with and without it."""

    UNCURRYING = auto()  # A known function takes all its arguments, and their components, at once.
    LOOPS = auto()  # A tail call to the function itself is a `continue`.
    TOTALITY = auto()  # A small function that cannot unwind takes no fuel, and is not tested.
    OPERATORS = auto()  # Arithmetic and comparisons are Python's.
    FOLDING = auto()  # Data made of constants is built once.
    IN_PLACE = auto()  # A clause that ends by resuming does not capture its continuation.
    RENEWING = auto()  # So too where a shallow handler at once puts itself around `k` again.
    THREADING = auto()  # A handler whose clauses take a state is made into such a one.
    SPECIALISING = auto()  # A handler around known calls becomes continuation-passing style.
    REUSING = auto()  # A continuation that is resumed where it was captured keeps its evidence.
    HOISTING = auto()  # A function looks a label up once, and a loop before it begins.
    REINSTALLING = auto()  # A handler that ends by reinstalling itself stays where it is.
    BREVITY = auto()  # A handler whose body cannot unwind is called without the machine.
    INDEXING = auto()  # A handler with an equality for a guard sees only the payloads that fit.


def _runtime() -> dict[str, Any]:
    """What compiled code knows by name. The engine adds what a process can do."""
    return {
        "closure": cpython.closure,
        "registers": unwinding.registers,
        "push": unwinding.push,
        "pause": unwinding.pause,
        "reopened": unwinding.reopened,
        "ABRUPT": unwinding.ABRUPT,
        "resume": continuations.resume,
        "resuming": continuations.resuming,
        "answering": clauses.answering,
        "capture": clauses.capture,
        "defer": clauses.defer,
        # One that has a label parameter is asked for on each entry.
        "handler": cache(delimiters.Delimiter),
        "renaming": cache(delimiters.Renaming),
    }


class Unit:
    """With `interleaves`, a turn can end before each step that another thread could observe.

    If the program `is_watched` by a monitor, one can end after each signal too.
    """

    def __init__(
        self, facts: Facts, interleaves: bool, is_watched: bool, without: Collection[Optimisation]
    ) -> None:
        self.facts = facts
        self.interleaves = interleaves
        self.is_watched = is_watched
        self.is_recorded = False  # Whether a handler has to say when it takes a signal.
        self.optimisations = frozenset(Optimisation).difference(without)
        self.applied: Counter[Optimisation] = Counter()  # For the tests to see what they cover.
        self.namespace = _runtime()
        self.spans = [BUILT_IN] * (x.NOWHERE + 1)
        self.scalars: set[str] = set()  # Variables that some operator shows to hold no function.
        self.pure: list[str] = []  # The new functions that Python's own sort may call.
        self.logs: dict[Operation, Log] = {}
        self._constants: dict[int, str] = {}
        self._numbers = count(1)
        self._functions: list[ast.stmt] = []
        self._statics: list[ast.stmt] = []

    def applies(self, optimisation: Optimisation) -> bool:
        """Asked where the code has the shape for it."""
        is_on = optimisation in self.optimisations
        self.applied[optimisation] += is_on
        return is_on

    def fresh(self, hint: str) -> str:
        """No name of the runtime's ends in a number."""
        return f"{hint[:20]}_{next(self._numbers)}"

    def line(self, span: Span) -> int:
        self.spans.append(span)
        return len(self.spans) - 1

    def constant(self, value: Any) -> x.Expression:
        if isinstance(value, int | float | str) or value == ():
            return x.literal(value)
        if id(value) not in self._constants:
            self._constants[id(value)] = self.fresh("constant")
            self.namespace[self._constants[id(value)]] = value
        return x.name(self._constants[id(value)], value)

    def call(
        self,
        function: Callable[..., Any],
        arguments: list[x.Expression],
        purity: x.Purity = x.Purity.PURE,
        span: Span | None = None,
    ) -> x.Expression:
        line = self.line(span) if span else x.NOWHERE
        return x.call(self.constant(function), arguments, purity, line)

    def static(self, value: x.Expression) -> x.Expression:
        """Computed once, when the functions that it names have been defined."""
        name = self.fresh("static")
        self._statics.append(assign(name, value.node))
        return x.name(name)

    def hoisted(self, value: x.Expression) -> x.Expression:
        """Computed once, unless it depends on a local variable such as a label parameter."""
        return value if value.uses else self.static(value)

    def log(self, operation: Operation) -> Log:
        if operation not in self.logs:
            self.logs[operation] = Log(operation)
        return self.logs[operation]

    def define(self, function: Function) -> None:
        emitter = Emitter(function)
        try:
            self._functions += emitter.definitions()
        except TooManyLive:
            self._functions += SlotEmitter(function).definitions()
        self.applied[Optimisation.HOISTING] += len(emitter.hoisting.left_out)

    def link(self) -> None:
        """Makes all that has been defined since the last time into Python functions."""
        module = ast.Module(self._functions + self._statics, [])
        self._functions, self._statics = [], []
        exec(compile(module, "<aeff>", "exec"), self.namespace)
        while self.pure:
            self.namespace[self.pure.pop()].is_pure = True
