"""Lowers the sequential terms of the core to statements and expressions, in direct style.

A term in tail position is lowered by `tail`, which ends the block. Any other is lowered by
`expression`, which may emit statements that have to run first.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from aeff_cli.compiler.analysis.clause_terms import Ending, Outcomes
from aeff_cli.compiler.analysis.shapes import is_function
from aeff_cli.compiler.lowering import calls, functions, promises
from aeff_cli.compiler.lowering.builder import MAX_DEPTH, MAX_NESTING, Builder
from aeff_cli.compiler.lowering.functions import Known
from aeff_cli.compiler.lowering.patterns import Matcher, covered
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Optimisation, Unit
from aeff_cli.core import terms as t
from aeff_cli.core.lists import cells
from aeff_cli.core.names import Constructor, Variable
from aeff_cli.core.records import arranged, constructor_of
from aeff_cli.core.traversal import unannotated
from aeff_cli.diagnostics import Span
from aeff_cli.runtime.unwinding import fail
from aeff_cli.values.data import Box, Promise, nullary, to_list

Group = Sequence[tuple[Variable, t.Term]]

_BINDING = frozenset([t.Let, t.LetRec, t.Annotated, t.Handle, Outcomes])


class Lowering:
    """`library` has the top-level functions, each with its group. They are compiled on demand."""

    def __init__(
        self, unit: Unit, library: Mapping[Variable, tuple[Group, bool]], counts_every_call: bool
    ) -> None:
        self.unit = unit
        self.counts_every_call = counts_every_call
        self.builder = Builder(unit, "")
        self.globals: dict[Variable, Expression | Known] = {}
        self.locals: dict[Variable, Expression | Known] = {}
        self.recursive: dict[Variable, t.Term] = {}
        self._library = library

    @contextmanager
    def function(self, name: str, again: Variable | None = None) -> Iterator[Builder]:
        outer, self.builder = self.builder, Builder(self.unit, name, again)
        yield self.builder
        self.builder = outer

    def look_up(self, term: t.Local | t.Global) -> Expression | Known:
        if isinstance(term, t.Local):
            return self.locals[term.variable]
        if term.variable not in self.globals:
            group, recursive = self._library[term.variable]
            self._define(group, recursive, self.globals, None)
        return self.globals[term.variable]

    def _definition(self, name: Variable) -> t.Term | None:
        if name in self._library:
            return dict(self._library[name][0])[name]
        known = self.locals.get(name)
        return known.stages[0] if isinstance(known, Known) and known.stages else None

    def operands(self, terms: Sequence[t.Term]) -> list[Expression]:
        return self.builder.in_order(terms, self.expression)

    def operand(self, term: t.Term) -> Expression:
        return self.builder.operand(self.expression(term))

    def observably(self, operands: Sequence[Expression]) -> Sequence[Expression]:
        """The operands of a step that another thread could observe."""
        if self.unit.interleaves:
            operands = [self.builder.atom(operand) for operand in operands]
            self.builder.do(x.call("interleave", [], Purity.UNWINDS))
        return operands

    # Terms

    def tail(self, term: t.Term) -> None:
        builder = self.builder
        match term := self._after_bindings(term):
            case t.If() | t.Junction() | t.Match() if builder.is_too_deep:
                builder.finish(functions.outlined(self, term, builder.again))
            case t.If(_, condition, then, otherwise):
                test = self.operand(condition)
                with builder.nested() as block:
                    self.tail(then)
                builder.branch(test, block, [])
                self.tail(otherwise)
            case t.Junction(_, conjunction, left, right):
                test = self.operand(left)
                decided = [s.Return(x.literal(not conjunction))]
                builder.branch(x.negation(test) if conjunction else test, [*decided], [])
                self.tail(right)
            case t.Match(span, scrutinee, arms):
                self.arms(span, self._subject(scrutinee), arms, None)
            case t.Apply():
                calls.tail_call(self, term)
            case Ending() if builder.in_place:
                builder.in_place(term)
            case _:
                builder.finish(self.expression(term))

    def expression(self, term: t.Term) -> Expression:
        unit = self.unit
        match term := self._after_bindings(term):
            case t.Local() | t.Global():
                found = self.look_up(term)
                return functions.as_value(self, found, term) if isinstance(found, Known) else found
            case t.Constant(_, value) | t.Label(_, value):
                return unit.constant(value)
            case t.Apply():
                return calls.call(self, term)
            case t.Tuple(_, items):
                return self._data(self.operands(items))
            case t.Construct():
                return self._construct(term)
            case t.Record() | t.Update():
                return self._record(term)
            case t.Project(_, record, field):
                return x.item(self.operand(record), 1 + field.declared.index)
            case t.If() | t.Junction() | t.Match():
                return self._choice(term)
            case t.Lambda():
                return functions.closure(self, term)
            case t.Primitive() | t.Perform():
                return functions.expanded(self, term, 1)
            case t.Fulfilled(_, content):
                return unit.call(Promise, [self.operand(content)])
            case t.Box(_, content):
                return unit.call(Box, [self.operand(content), promises.title(self, term)])
            case t.Unbox(_, box):
                return x.field(self.operand(box), "content")
            case t.OperationName() | t.Send() | t.Promise() | t.Await() | t.Spawn():
                return promises.lower(self, term)
        from aeff_cli.compiler.lowering import handlers  # Many programs have none.

        return handlers.lower(self, term)

    def _after_bindings(self, term: t.Term) -> t.Term:
        """Emits the `let`s at the start of a term, and gives what is left."""
        while type(term) in _BINDING or (type(term) is t.Apply and type(term.function) is t.Handle):
            match term:
                case t.Let(_, t.Bind(_, variable), bound, term) if is_function(bound):
                    self.define_local([(variable, bound)], recursive=False)
                case t.Let(_, t.Wildcard(), bound, term):
                    self.builder.do(self.expression(bound))
                case t.Let(_, t.Bind(_, variable), bound, term):
                    self.locals[variable] = self.builder.atom(self.expression(bound), variable.name)
                case t.Let(_, pattern, bound, term):
                    self.bind(pattern, self._subject(bound))
                case t.LetRec(_, recursions, term):
                    group = [(each.binder.variable, each.function) for each in recursions]
                    self.define_local(group, recursive=True)
                case t.Handle() | t.Apply() | Outcomes() if simpler := self._rewritten(term):
                    term = simpler
                case t.Annotated(_, term):
                    pass
                case _:
                    break
        return term

    def _rewritten(self, term: t.Handle | t.Apply | Outcomes) -> t.Term | None:
        """A handler in simpler terms, if it can be put so."""
        from aeff_cli.compiler.analysis.specialisation import specialised
        from aeff_cli.compiler.analysis.state_passing import threaded
        from aeff_cli.compiler.lowering import multihandlers

        match term:
            case t.Handle(span, _, columns, rows) if len(columns) > 1:
                return multihandlers.as_match(self, span, columns, rows)
            case Outcomes(span, columns, rows):
                return multihandlers.as_match(self, span, columns, rows)
            case _ if (loop := threaded(term)) and self.unit.applies(Optimisation.THREADING):
                return loop
            case t.Handle() if (
                direct := specialised(term, self._definition)
            ) and self.unit.applies(Optimisation.SPECIALISING):
                return direct
        return None

    def define_local(self, group: Group, recursive: bool) -> None:
        environment = self.builder.variable("environment")
        captured = self._define(group, recursive, self.locals, environment)
        if captured.variables:
            self.builder.assign(environment, functions.environment(captured))
            return
        for variable, _ in group:  # Then whatever calls these has nothing to capture for them.
            known = self.locals[variable]
            assert isinstance(known, Known)
            known.environment, known.closure = [x.UNIT], None

    def _define(
        self,
        group: Group,
        recursive: bool,
        scope: dict[Variable, Expression | Known],
        environment: str | None,
    ) -> s.Environment:
        members = []
        self.recursive.update(group if recursive else ())
        for variable, term in group:
            function = unannotated(term)
            assert isinstance(function, t.Lambda)
            scope[variable] = known = functions.declare(
                self.unit, variable.name, function, environment
            )
            members.append(known)
        return functions.define_known(self, members, recursive)

    # Data

    def _data(self, parts: Sequence[Expression]) -> Expression:
        folds = Optimisation.FOLDING in self.unit.optimisations
        if folds and all(part.value is not None for part in parts):
            return self.unit.constant(tuple([part.value for part in parts]))
        return x.pack(parts)

    def _construct(self, term: t.Construct) -> Expression:
        constructor, argument = term.constructor, term.argument
        if argument is None:
            return self.unit.constant(nullary(constructor))
        items, rest = cells(term)
        if len(items) > MAX_DEPTH:
            *values, tail = self.operands([*items, rest])
            if (whole := self._data(values)).value is not None and tail.value is not None:
                return self.unit.constant(to_list(whole.value, tail.value))
            return self.unit.call(to_list, [whole, tail])
        width = constructor.fields if constructor.fields > 1 else 0
        return self._data([self.unit.constant(constructor), *self.spread([(argument, width)])])

    def _record(self, term: t.Record | t.Update) -> Expression:
        """Python computes the fields as declared, so any other order needs them saved first."""
        constructor = constructor_of(term.fields)
        original = [term.record] if isinstance(term, t.Update) else []
        items, others = self.operands([*original, *term.items]), []
        if original:
            record = self.builder.atom(items.pop(0))
            others = [x.item(record, 1 + position) for position in range(constructor.fields)]
        positions = [field.declared.index for field in term.fields]
        if positions != sorted(positions):
            items = [self.builder.atom(item) for item in items]
        return self._data([self.unit.constant(constructor), *arranged(term.fields, items, others)])

    def spread(self, arguments: Sequence[tuple[t.Term, int]]) -> list[Expression]:
        """The operands, with each tuple that has a width given as that many components."""
        flat: list[tuple[t.Term, int]] = []
        for term, width in arguments:
            if width and isinstance(term, t.Tuple):
                flat += [(item, 0) for item in term.items]
            else:
                flat.append((term, width))
        if not any(width for _, width in flat):
            return self.operands([term for term, _ in flat])

        def lower(argument: tuple[t.Term, int]) -> Expression:
            value = self.expression(argument[0])
            return self.builder.atom(value) if argument[1] else value

        spread: list[Expression] = []
        for value, (_, width) in zip(self.builder.in_order(flat, lower), flat, strict=True):
            spread += [x.item(value, position) for position in range(width)] or [value]
        return spread

    # Choices

    def _choice(self, term: t.If | t.Junction | t.Match) -> Expression:
        builder = self.builder
        arms = term.arms if isinstance(term, t.Match) else ()
        if builder.nesting + len(arms) > MAX_NESTING or any(arm.guard for arm in arms):
            return functions.outlined(self, term, None)
        if isinstance(term, t.Match):
            subject, target = self._subject(term.scrutinee), builder.variable("choice")
            self.arms(term.span, subject, arms, target)
            return x.local(target)
        if isinstance(term, t.If):
            test, sides = self.operand(term.condition), [term.then, term.otherwise]
        else:
            test, decided = self.operand(term.left), t.Constant(term.span, not term.conjunction)
            sides = [term.right, decided] if term.conjunction else [decided, term.right]
        blocks, values = [], []
        for side in sides:
            with builder.nested() as block:
                values.append(self.operand(side))
            blocks.append(block)
        if not any(blocks):
            if isinstance(term, t.If):
                return x.conditional(test, *values)
            return x.junction(term.conjunction, [test, values[not term.conjunction]])
        target = builder.variable("choice")
        for block, value in zip(blocks, values, strict=True):
            with builder.nested() as last:
                builder.assign(target, value)
            block += last
        builder.branch(test, *blocks)
        return x.local(target)

    def _subject(self, term: t.Term) -> Expression:
        """A tuple that is made only to be taken apart is never built."""
        if isinstance(term, t.Tuple):
            return x.pack([self.builder.atom(part) for part in self.operands(term.items)])
        return self.builder.atom(self.expression(term))

    def bind(self, pattern: t.Pattern, subject: Expression) -> None:
        self._insist(pattern.span, Matcher(self.builder, pattern, subject))

    def _insist(self, span: Span, matcher: Matcher) -> None:
        if test := matcher.test:
            self.builder.branch(x.negation(test), [s.Return(self.failure(span))], [])
        self.locals.update(matcher.bind())

    def failure(self, span: Span) -> Expression:
        return self.unit.call(fail, [], Purity.ORDERED, span)

    def arms(
        self, span: Span, subject: Expression, arms: Sequence[t.Arm], target: str | None
    ) -> None:
        """With a `target` no arm has a guard. Without one, the match is in tail position."""
        builder = self.builder
        excluded: set[Constructor] = set()
        for position, arm in enumerate(arms):
            matcher = Matcher(builder, arm.pattern, subject, excluded)
            test = matcher.test
            if arm.guard is None and (test is None or arm is arms[-1]):
                self._insist(span, matcher)
                self._deliver(arm.body, target)
                return
            with builder.nested() as then:
                self.locals.update(matcher.bind())
                self.guarded(arm.guard, arm.body, target)
            with builder.nested() as otherwise:
                if target:
                    self.arms(span, subject, arms[position + 1 :], target)
            builder.branch(test or x.TRUE, then, otherwise)
            if target:
                return
            if constructor := covered(arm):
                excluded.add(constructor)
        if target:
            builder.assign(target, self.failure(span))
        else:
            builder.finish(self.failure(span))

    def guarded(self, guard: t.Term | None, body: t.Term, target: str | None = None) -> None:
        """Runs on into what follows if the guard is false."""
        if guard is None:
            self._deliver(body, target)
            return
        test = self.operand(guard)
        with self.builder.nested() as then:
            self.tail(body)
        self.builder.branch(test, then, [])

    def _deliver(self, term: t.Term, target: str | None) -> None:
        if target:
            self.builder.assign(target, self.expression(term))
        else:
            self.tail(term)
