"""Compiles a pattern to one flat test, and to the assignments that follow when it passes."""

import ast
from collections.abc import Sequence, Set

from aeff_cli.compiler.lowering.builder import Builder
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import Expression
from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor, Variable
from aeff_cli.core.records import as_variant
from aeff_cli.core.traversal import bound_by, can_fail
from aeff_cli.values.data import nullary

# A longer way into the subject is saved in a scratch variable.
_MAX_PATH = 4

# Choices that nest deeper go into a function of their own, for the sake of Python's compiler.
_MAX_CHOICES = 8


class Matcher:
    """The subject is pure. `excluded` are the constructors that it is known not to have."""

    def __init__(
        self,
        builder: Builder,
        pattern: t.Pattern,
        subject: Expression,
        excluded: Set[Constructor] = frozenset(),
    ) -> None:
        self._builder = builder
        self._unit = builder.unit
        self._tests: list[Expression] = []
        self._found: list[tuple[Variable, Expression]] = []
        self._groups: list[tuple[Expression, list[Variable | None]]] = []
        self._choices = 0  # Around the part that is being matched.
        self._match(pattern, subject, excluded)

    @property
    def test(self) -> Expression | None:
        return x.junction(True, self._tests) if self._tests else None

    def bind(self) -> dict[Variable, Expression]:
        """Emits the assignments."""
        builder = self._builder
        bound = {}
        for variable, place in self._found:
            is_scratch = isinstance(place.node, ast.Name) and place.node.id.startswith("scratch.")
            if place.depth or is_scratch:
                target = builder.variable(variable.name)
                builder.assign(target, place)
                place = x.local(target)
            bound[variable] = place
        for whole, variables in self._groups:
            targets = [builder.variable(each.name) if each else s.IGNORED for each in variables]
            builder.emit(s.Unpack(targets, whole), whole)
            bound |= {v: x.local(name) for v, name in zip(variables, targets, strict=True) if v}
        return bound

    def _match(
        self, pattern: t.Pattern, subject: Expression, excluded: Set[Constructor] = frozenset()
    ) -> None:
        match pattern:
            case t.Bind(_, variable):
                self._found.append((variable, subject))
            case t.Exactly(_, bool() as value):
                self._tests.append(subject if value else x.negation(subject))
            case t.Exactly(_, value) if value != ():
                self._tests.append(x.compare(subject, ast.Eq(), x.literal(value)))
            case t.Components(_, items):
                self._match_items(items, subject, 0)
            case t.Variant(_, constructor, argument):
                if constructor in excluded or len(excluded) + 1 < len(
                    constructor.type.constructors
                ):
                    self._tests.append(self._has(subject, constructor))
                if argument is not None:
                    self._match_fields(constructor, argument, subject)
            case t.Fields():
                self._match(as_variant(pattern), subject)
            case t.Alias(_, inner, binder):
                self._match(binder, subject)
                self._match(inner, subject)
            case t.Typed(_, inner):
                self._match(inner, subject)
            case t.Either() if self._choices == _MAX_CHOICES:
                self._match_outlined(pattern, subject)
            case t.Either():
                self._match_either(pattern, subject)

    def _has(self, subject: Expression, constructor: Constructor) -> Expression:
        constant, siblings = self._unit.constant, constructor.type.constructors
        if not constructor.fields:
            return x.compare(subject, ast.Is(), constant(nullary(constructor)))
        if len(siblings) == 2 and not (other := siblings[1 - constructor.index]).fields:
            return x.compare(subject, ast.IsNot(), constant(nullary(other)))
        return x.compare(x.item(subject, 0), ast.Is(), constant(constructor))

    def _match_fields(self, constructor: Constructor, inner: t.Pattern, whole: Expression) -> None:
        if constructor.fields == 1:
            self._match(inner, x.item(self._shallow(whole), 1))
        elif isinstance(inner, t.Components):
            self._match_items(inner.items, whole, 1)
        else:
            whole = self._shallow(whole)
            self._match(inner, x.pack([x.item(whole, i + 1) for i in range(constructor.fields)]))

    def _match_items(self, items: Sequence[t.Pattern], whole: Expression, offset: int) -> None:
        whole = self._shallow(whole)
        variables = [item.variable if isinstance(item, t.Bind) else None for item in items]
        # Unpacking is quicker than taking most of the items one by one.
        unpacks = whole.parts is None and len(items) - variables.count(None) > len(items) / 2
        if unpacks:
            self._groups.append((whole, [None] * offset + variables))
        for position, item in enumerate(items):
            if not (unpacks and variables[position]):
                self._match(item, x.item(whole, offset + position))

    def _match_either(self, pattern: t.Either, subject: Expression) -> None:
        scratches = {variable: self._scratch() for variable in bound_by(pattern)}
        choices = []
        for choice in pattern.choices:
            tests, places = self._apart(choice, subject, self._choices + 1)
            saves = [x.is_value(x.saved(scratches[variable], place)) for variable, place in places]
            choices.append(x.junction(True, tests + saves))
        self._tests.append(x.junction(False, choices))
        self._found += [(variable, x.name(scratch)) for variable, scratch in scratches.items()]

    def _match_outlined(self, pattern: t.Pattern, subject: Expression) -> None:
        """By a function that gives what the pattern binds, or None."""
        name, parameter, result = self._unit.fresh("choice"), self._scratch(), self._scratch()
        tests, places = self._apart(pattern, x.name(parameter), 0)
        bound = s.Return(x.pack([place for _, place in places]))
        body = [s.Branch(x.junction(True, tests), [bound], []), s.Return(x.NONE)]
        self._unit.define(s.Function(name, [parameter], s.Environment(()), body, spends=False))
        self._tests.append(x.is_value(x.saved(result, x.call(name, [subject]))))
        self._found += [(v, x.item(x.name(result), i)) for i, (v, _) in enumerate(places)]

    def _apart(
        self, pattern: t.Pattern, subject: Expression, choices: int
    ) -> tuple[list[Expression], list[tuple[Variable, Expression]]]:
        """The tests and the variables of a part, kept apart from those of the whole."""
        outer = self._tests, self._found, self._groups, self._choices
        self._tests, self._found, self._groups, self._choices = [], [], [], choices
        self._match(pattern, subject)
        tests, places = self._tests, self._found
        for whole, variables in self._groups:
            places += [(v, x.item(whole, position)) for position, v in enumerate(variables) if v]
        self._tests, self._found, self._groups, self._choices = outer
        return tests, places

    def _shallow(self, subject: Expression) -> Expression:
        if subject.depth < _MAX_PATH or subject.parts is not None:
            return subject
        scratch = self._scratch()
        self._tests.append(x.is_value(x.saved(scratch, subject)))
        return x.name(scratch)

    def _scratch(self) -> str:
        return self._unit.fresh("scratch.")


def covered(arm: t.Arm) -> Constructor | None:
    """The constructor, if any, that never gets past this arm."""
    match arm:
        case t.Arm(_, t.Variant(_, constructor, argument), None):
            return None if argument and can_fail(argument) else constructor
    return None
