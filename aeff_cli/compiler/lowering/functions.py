"""Functions. Each becomes a top-level Python function, which is handed what it captures.

A function bound by `let` is *known*: a call with enough arguments goes straight to its code, with
all of them at once. Any other use makes a closure, which takes one argument like every value.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from aeff_cli.compiler.analysis.purity import is_pure
from aeff_cli.compiler.analysis.shapes import stages
from aeff_cli.compiler.lowering.builder import Builder
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.emission import MAX_LIVE
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Optimisation, Unit
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.diagnostics import BUILT_IN, Span

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering

# A function that may make more calls than this spends fuel, even if it is sure to finish.
_MAX_FREE_CALLS = 64


class Known:
    """`widths` has, for each parameter, the number of components that it is passed as, or 0."""

    def __init__(self, code: str, environment: Sequence[Expression]) -> None:
        self.code = code
        self.environment = [*environment]
        self.is_library = False
        self.calls: int | None = None  # If it cannot unwind, the most calls that it makes.
        self.is_pure = False
        self.closure: Expression | None = None
        self.stages: list[t.Lambda] = []
        self.widths = [0]

    def as_closure(self) -> Expression:
        """For one that takes a single argument, whole."""
        code = x.name(self.code)
        return x.call("closure", [code, *self.environment]) if self.environment else code


def declare(unit: Unit, hint: str, function: t.Lambda, environment: str | None) -> Known:
    known = Known(unit.fresh(hint), [x.local(environment)] if environment else [])
    known.is_library = function.span.source.library
    known.stages = [function]
    if Optimisation.UNCURRYING in unit.optimisations:
        known.stages = stages(function)[: MAX_LIVE // 2]
        widths = [_width(stage) for stage in known.stages]
        known.widths = widths if sum(w or 1 for w in widths) <= MAX_LIVE else [0] * len(widths)
    return known


def _width(function: t.Lambda) -> int:
    width = 0
    for arm in function.arms:
        pattern = arm.pattern.pattern if isinstance(arm.pattern, t.Typed) else arm.pattern
        if isinstance(pattern, t.Components):
            width = len(pattern.items)
        elif not isinstance(pattern, t.Wildcard):
            return 0
    return width


def define_known(lowering: "Lowering", group: Sequence[Known], recursive: bool) -> s.Environment:
    """Compiles functions that share an environment, and says what it must hold."""
    builders = [_lower_known(lowering, known) for known in group]
    own = group[0].environment[0].uses if group[0].environment else ()
    free = [variable for variable in _free(builders) if variable not in own]
    captured = _capture(lowering.unit, free, any(known.widths == [0] for known in group))
    for known, builder in zip(group, builders, strict=True):
        spends = _spends(lowering, builder, known.stages[0].span)
        if not spends and not builder.unwinds and not recursive:
            known.calls = builder.calls + 1
            known.is_pure = _note_purity(lowering, builder, known.stages[-1])
        _define(builder, own, captured, spends)
    return captured


def _lower_known(lowering: "Lowering", known: Known) -> Builder:
    with lowering.function(known.code) as builder:
        for stage, width in zip(known.stages, known.widths, strict=True):
            if width:
                subject = x.pack([builder.parameter("part") for _ in range(width)])
            else:
                subject = builder.parameter("argument")
            if stage is known.stages[-1]:
                lowering.arms(stage.span, subject, stage.arms, None)
            else:
                lowering.bind(stage.arms[0].pattern, subject)
    return builder


def closure(lowering: "Lowering", function: t.Lambda, escapes: bool = True) -> Expression:
    unit = lowering.unit
    with lowering.function(unit.fresh("fun")) as builder:
        lowering.arms(function.span, builder.parameter("argument"), function.arms, None)
    captured = _capture(unit, builder.free, escapes)
    own = [unit.fresh("environment")] if captured.variables else []
    spends = _spends(lowering, builder, function.span)
    if not spends and not builder.unwinds:
        _note_purity(lowering, builder, function)
    _define(builder, own, captured, spends)
    if not own:
        return x.name(builder.name)
    return x.call("closure", [x.name(builder.name), environment(captured)])


def thunk(lowering: "Lowering", body: t.Term) -> Expression:
    """`fun _ -> body`, which is not a call of the user's and so spends no fuel."""
    function = t.Lambda(BUILT_IN, (t.Arm(BUILT_IN, t.Wildcard(BUILT_IN), None, body),))
    return closure(lowering, function, escapes=False)


def as_value(lowering: "Lowering", known: Known, reference: t.Term) -> Expression:
    if known.widths == [0]:
        return known.as_closure()
    if known.closure is None:
        known.closure = expanded(lowering, reference, len(known.widths))
    return known.closure


def expanded(lowering: "Lowering", function: t.Term, arity: int) -> Expression:
    """`fun a b -> function a b`. A panic in it is placed at whoever calls it."""
    parameters = [Variable("argument") for _ in range(arity)]
    for parameter in parameters:
        function = t.Apply(BUILT_IN, function, t.Local(BUILT_IN, parameter))
    for parameter in reversed(parameters):
        arm = t.Arm(BUILT_IN, t.Bind(BUILT_IN, parameter), None, function)
        function = t.Lambda(BUILT_IN, (arm,))
    return lowering.expression(function)


class Bundle:
    """Pieces of code that take one environment first, and are called by the runtime.

    They spend no fuel: none can call itself, except through a function or a continuation.
    """

    def __init__(self, lowering: "Lowering") -> None:
        self._lowering = lowering
        self._builders: list[Builder] = []

    def add(
        self,
        hint: str,
        arity: int,
        lower: Callable[[list[Expression]], None],
        again: Variable | None = None,
    ) -> Builder:
        """`lower` is given the parameters, and emits the body."""
        with self._lowering.function(self._lowering.unit.fresh(hint), again) as builder:
            lower([builder.parameter("argument") for _ in range(arity)])
        self._builders.append(builder)
        return builder

    def close(self) -> Expression:
        """Gives the environment."""
        captured = _capture(self._lowering.unit, _free(self._builders), escapes=False)
        for builder in self._builders:
            _define(builder, [s.ACTIVATION if builder.in_place else "environment"], captured, False)
        return environment(captured)


def outlined(lowering: "Lowering", term: t.Term, again: Variable | None) -> Expression:
    """A term as a function of its own, in which it stands in tail position."""
    bundle = Bundle(lowering)
    builder = bundle.add("part", 0, lambda _: lowering.tail(term), again)
    lowering.builder.calls += builder.calls
    purity = Purity.UNWINDS if builder.unwinds else Purity.ORDERED
    return x.call(builder.name, [bundle.close()], purity, lowering.unit.line(term.span))


def environment(captured: s.Environment) -> Expression:
    values = [x.local(variable) for variable in captured.variables]
    return values[0] if captured.bare else x.pack(values) if values else x.UNIT


def _capture(unit: Unit, variables: Sequence[str], escapes: bool) -> s.Environment:
    """A closure that `escapes` as a value must not hold another directly: see `cpython.closure`."""
    is_bare = len(variables) == 1 and (not escapes or variables[0] in unit.scalars)
    return s.Environment(variables, is_bare)


def _free(builders: Sequence[Builder]) -> list[str]:
    return list(dict.fromkeys(variable for builder in builders for variable in builder.free))


def _spends(lowering: "Lowering", builder: Builder, span: Span) -> bool:
    """Every loop passes through a function of the source, so the built-in ones need no fuel."""
    needs_fuel = builder.unwinds or builder.calls > _MAX_FREE_CALLS
    return span is not BUILT_IN and (needs_fuel or lowering.counts_every_call)


def _note_purity(lowering: "Lowering", builder: Builder, function: t.Lambda) -> bool:
    def acts(variable: t.Local | t.Global) -> bool:
        scope = lowering.locals if isinstance(variable, t.Local) else lowering.globals
        return isinstance(known := scope.get(variable.variable), Known) and not known.is_pure

    if verdict := is_pure(function, acts):
        lowering.unit.pure.append(builder.name)
    return verdict


def _define(builder: Builder, own: Sequence[str], captured: s.Environment, spends: bool) -> None:
    unit, parameters = builder.unit, [*own, *builder.parameters]
    hoists = builder.performs and Optimisation.HOISTING in unit.optimisations
    unit.define(s.Function(builder.name, parameters, captured, builder.block, spends, hoists))
