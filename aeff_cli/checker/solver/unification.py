"""Makes types agree: by unification, but with effects included where a function is passed on."""

from aeff_cli.checker.solver.rows import Rows
from aeff_cli.checker.types.clashes import Escape, Immobile, Infinite, Mismatch, TooLarge
from aeff_cli.checker.types.inclusion import Inclusions, Node, lower
from aeff_cli.checker.types.mobility import Mobility
from aeff_cli.checker.types.reasons import Reason, step
from aeff_cli.checker.types.representation import (
    GENERIC,
    GROUND,
    MAX_SIZE,
    Arrow,
    Closed,
    Con,
    Effect,
    Entry,
    Row,
    Tail,
    Type,
    Unknown,
    Var,
    find,
    front,
)
from aeff_cli.checker.types.variance import Variance
from aeff_cli.core.names import LabelVariable
from aeff_cli.diagnostics import Span

_SMALL = 32


class Unifier:
    """Its methods raise a `Clash`, but for the violations that collect in `inclusions`."""

    def __init__(self, mobility: Mobility, variance: Variance, span: Span) -> None:
        self.mobility = mobility
        self.variance = variance
        self.inclusions = Inclusions()
        self.rows = Rows(self)
        self.level = 0
        self.label_levels: dict[LabelVariable, int] = {}
        self.span = span  # The place whose constraint is being solved.
        self._fuel = 0

    def begin(self, span: Span) -> None:
        """Starts on a constraint, which may take the work that a few of the largest types do."""
        self.span = span
        self._fuel = 4 * MAX_SIZE

    def spend(self) -> None:
        self._fuel -= 1
        if self._fuel < 0:
            raise TooLarge

    def fresh(self) -> Var:
        return Var(self.level)

    def fresh_effect(self) -> Effect:
        return Effect(Tail(self.level), Node(self.level))

    def fresh_arrow(self, level: int) -> Arrow:
        return Arrow(Var(level), Var(level), Effect(Tail(level), Node(level)))

    def agree_at_a_glance(self, one: Type, other: Type) -> bool:
        """Solves the commonest constraints, which cannot fail: one type twice, or an unconstrained
        variable and a type such as `int`. It leaves any other alone."""
        if one.link:
            one = find(one)
        if other.link:
            other = find(other)
        if one is other:
            return True
        if isinstance(one, Var):
            one, other = other, one
        if not isinstance(other, Var) or other.rigidity != "flexible" or other.mobile:
            return False
        if not isinstance(one, Con) or one.level != GROUND or one.size > MAX_SIZE:
            return False
        other.link = one
        return True

    def subsume(self, found: Type, expected: Type) -> None:
        """A value of type `found` is used as an `expected`, which may allow more effects."""
        found, expected = find(found), find(expected)
        if found is expected:
            return
        self.spend()
        if isinstance(expected, Var) and expected.rigidity == "flexible":
            self.unify(expected, self._with_fresh_effects(found))
            found, expected = find(found), find(expected)
        elif isinstance(found, Var) and found.rigidity == "flexible":
            self.unify(found, self._with_fresh_effects(expected))
            found = find(found)
        if found is expected:
            return
        if isinstance(found, Con) and isinstance(expected, Con) and _alike(found, expected):
            for position, argument in enumerate(found.arguments):
                if self.variance.is_covariant(found, position):
                    self.subsume(argument, expected.arguments[position])
                else:
                    self.unify(argument, expected.arguments[position])
        elif isinstance(found, Arrow) and isinstance(expected, Arrow):
            self.subsume(expected.parameter, found.parameter)
            self.subsume(found.result, expected.result)
            self.perform(found.effect, expected.effect)
        else:
            self.unify(found, expected)

    def perform(self, effect: Effect, ambient: Effect) -> None:
        """A computation with this effect is a part of one whose effect is `ambient`."""
        self.inclusions.include(ambient.node, effect.node, step(self.span))
        if not isinstance(effect.row, Closed):
            self.rows.flow(effect.row, ambient.row, self.span)

    def unify(self, found: Type, expected: Type) -> None:
        found, expected = find(found), find(expected)
        if found is expected:
            return
        self.spend()
        if isinstance(expected, Var) and expected.rigidity == "flexible":
            self._bind(expected, found)
        elif isinstance(found, Var) and found.rigidity == "flexible":
            self._bind(found, expected)
        elif isinstance(found, Con) and isinstance(expected, Con) and _alike(found, expected):
            for pair in zip(found.arguments, expected.arguments, strict=True):
                self.unify(*pair)
        elif isinstance(found, Arrow) and isinstance(expected, Arrow):
            self.unify(found.parameter, expected.parameter)
            self.unify(found.result, expected.result)
            self.unify(found.effect, expected.effect)
        elif isinstance(found, Effect) and isinstance(expected, Effect):
            self.equate(found.node, expected.node)
            self.rows.unify(found.row, expected.row)
        elif not isinstance(found, Unknown) and not isinstance(expected, Unknown):
            raise Mismatch(found, expected)

    def equate(self, one: Node, other: Node) -> None:
        self.inclusions.include(one, other, step(self.span))
        self.inclusions.include(other, one, step(self.span))

    def require_mobile(self, type: Type, reason: Reason) -> None:
        """A scheme's own variables are left alone: a value of every type holds nothing."""
        for content in self.mobility.contents(type):
            if not isinstance(content, Var) or content.rigidity == "abstract":
                raise Immobile(type, content, reason)
            if content.level != GENERIC:
                content.mobile = content.mobile or reason

    def lower(self, type: Type, level: int, binding: Var | Tail | None = None) -> None:
        """Makes the type known at `level`, and checks that `binding` does not occur in it."""
        type = find(type)
        self.spend()
        if isinstance(type, Con):
            if type.level > level or (type.level == level and binding):
                for argument in type.arguments:
                    self.lower(argument, level, binding)
                type.measure()
            if type.size > MAX_SIZE:
                raise TooLarge
        elif isinstance(type, Var):
            self._lower_variable(type, level, binding)
        elif isinstance(type, Arrow):
            for part in (type.parameter, type.result, type.effect):
                self.lower(part, level, binding)
        elif isinstance(type, Effect):
            lower(type.node, level)
            self.lower_row(type.row, level, binding)

    def lower_row(self, row: Row, level: int, binding: Var | Tail | None = None) -> None:
        while isinstance(row := front(row), Entry):
            if isinstance(row.label, LabelVariable) and self.label_levels.get(row.label, 0) > level:
                raise Escape(row.label)
            self._fuel += 1  # The work for a row is bounded by the text that made it.
            try:
                self.lower(row.type, level, binding)
            except Infinite as clash:
                clash.in_effect = True
                raise
            row = row.rest
        if isinstance(row, Tail) and self._lower_variable(row, level, binding):
            for flow in list(row.outflows):
                self.rows.expose(flow)

    def _lower_variable(self, variable: Var | Tail, level: int, binding: Var | Tail | None) -> bool:
        if variable is binding:
            raise Infinite
        if variable.level <= level:
            return False
        if variable.rigidity == "abstract":
            raise Escape(variable)
        variable.level = level
        return True

    def _bind(self, variable: Var, type: Type) -> None:
        self.lower(type, variable.level, variable)
        if variable.mobile:
            self.require_mobile(type, variable.mobile)
        variable.link = type

    def _with_fresh_effects(self, type: Type) -> Type:
        """The same shape, in which each function that comes out of a value may do more."""
        type = find(type)
        if isinstance(type, Arrow):
            return Arrow(type.parameter, self._with_fresh_effects(type.result), self.fresh_effect())
        if not isinstance(type, Con) or not _may_hold_function(type):
            return type
        self.spend()
        old = list(map(find, type.arguments))
        new = old.copy()
        for position, argument in enumerate(old):
            if not isinstance(argument, Var) and self.variance.is_covariant(type, position):
                new[position] = self._with_fresh_effects(argument)
        return type if new == old else Con(type.name, new)


def _may_hold_function(type: Con) -> bool:
    """A large type goes by what was measured of it, so that a growing one is not searched anew."""
    return type.level == GENERIC or (type.level != GROUND and type.size <= _SMALL)


def _alike(one: Con, other: Con) -> bool:
    return one.name is other.name and len(one.arguments) == len(other.arguments)
