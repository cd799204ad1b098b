"""The rows of a handler with one column, as a function for each command and one for `return`."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from aeff_cli.compiler.analysis.clause_terms import Answer, Capture, Ending, Inlined
from aeff_cli.compiler.analysis.shapes import variable_of
from aeff_cli.compiler.analysis.tail_resumption import in_place
from aeff_cli.compiler.lowering.functions import Bundle, Known
from aeff_cli.compiler.lowering.internal_terms import Call, Lowered
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import Expression
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Variable
from aeff_cli.runtime import clauses, continuations
from aeff_cli.values.data import OneShot

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering


class Clauses:
    """The functions share one environment, which `bundle` gives once they are all made."""

    def __init__(
        self, lowering: "Lowering", handler: t.Handle | t.Continue, rows: Sequence[t.Row]
    ) -> None:
        self.bundle = Bundle(lowering)
        self._lowering = lowering
        self._handler = handler
        self._rows = rows
        self._is_deep = isinstance(handler, t.Handle) and handler.deep
        # What the variables that inlined functions have bound anew stand for in the handler.
        self._own: dict[Variable, Expression | Known] = {}

    def returned(self) -> Expression:
        span = self._handler.span

        def lower(parameters: list[Expression]) -> None:
            arms, (value,) = [], parameters
            for row in self._rows:
                match row.clauses[0]:
                    case t.OnReturn(_, pattern):
                        arms.append(t.Arm(row.span, pattern, None, row.body))
                    case t.OnAny(_, thunk):
                        again = Call(span, clauses.returning, (Lowered(span, value),))
                        arms.append(_any(row, thunk, again))
            self._lowering.arms(span, value, arms, None)

        return x.name(self.bundle.add("returned", 1, lower).name)

    def command(self, selector: t.Selector, command: Command) -> Expression:
        lowering, unit, span = self._lowering, self._lowering.unit, self._handler.span
        rows = [row for row in self._rows if _handles(row.clauses[0], selector, command)]
        if answers := self._in_place(rows):

            def answer(parameters: list[Expression]) -> None:
                lowering.builder.in_place = self._end
                lowering.arms(span, parameters[0], answers, None)

            return x.name(self.bundle.add("clause", 1, answer).name)

        def general(parameters: list[Expression]) -> None:
            arms, (argument, continuation) = [], parameters
            for row in rows:
                match row.clauses[0]:
                    case t.OnCommand(_, _, _, pattern, k):
                        self._bind(k, continuation)
                        arms.append(t.Arm(row.span, pattern, None, row.body))
                    case t.OnAny(_, thunk):
                        values = [Lowered(span, each) for each in parameters]
                        perform = t.Perform(span, selector, command)
                        arms.append(
                            _any(row, thunk, Call(span, clauses.redoing, (perform, *values)))
                        )
            lowering.arms(span, argument, arms, None)

        return unit.call(clauses.general, [x.name(self.bundle.add("clause", 2, general).name)])

    def _in_place(self, rows: Sequence[t.Row]) -> list[t.Arm] | None:
        arms = in_place(self._handler, rows, self._lowering.recursive)
        optimisation = Optimisation.IN_PLACE if self._is_deep else Optimisation.RENEWING
        return arms if arms and self._lowering.unit.applies(optimisation) else None

    def _end(self, ending: Ending) -> None:
        """Lowers the last of a branch of a clause that runs in place."""
        lowering, builder, scope = self._lowering, self._lowering.builder, self._lowering.locals
        match ending:
            case Answer(_, term, used):
                value = lowering.operand(term)
                renewed: dict[str, Expression] = {}
                for variable in [each for each in used if each in self._own]:
                    old, new = self._own[variable], scope[variable]
                    assert isinstance(old, Expression) and isinstance(new, Expression)
                    renewed |= {name: new for name in old.uses if name not in new.uses}
                builder.emit(s.Answer(value, renewed), value, *renewed.values())
            case Inlined(_, variables, body):
                outer, own = self._own, {each: scope[each] for each in variables if each in scope}
                self._own = outer | own
                lowering.tail(body)
                self._own = outer
                scope.update(own)
            case Capture(_, k, body):

                def lower(parameters: list[Expression]) -> None:
                    self._bind(k, parameters[0])
                    lowering.tail(body)

                bundle = Bundle(lowering)
                branch = x.pack([x.name(bundle.add("branch", 1, lower).name), bundle.close()])
                builder.emit(s.Capture(branch), branch)

    def _bind(self, k: t.Pattern, continuation: Expression) -> None:
        """Unless it is one-shot, `k` is known: a call goes straight to the runtime's function."""
        lowering, unit, builder = self._lowering, self._lowering.unit, self._lowering.builder
        if isinstance(k, t.Wildcard):
            return
        if not self._is_deep:
            stack = x.item(continuation, continuations.STACK)
            continuation = x.pack([x.name("resuming"), x.NONE, stack])
        elif not unit.applies(Optimisation.REUSING):
            continuation = unit.call(continuations.unplaced, [continuation])
        if isinstance(self._handler, t.Continue):
            lowering.bind(k, builder.atom(unit.call(OneShot, [continuation]), "k"))
            return
        known = Known("resume" if self._is_deep else "resuming", [builder.atom(continuation, "k")])
        if variable := variable_of(k):
            lowering.locals[variable] = known
        else:
            lowering.bind(k, builder.atom(known.as_closure(), "k"))


def identity(selector: t.Selector) -> Hashable:
    label = selector.label
    assert isinstance(label, t.Label | t.Local)
    return label.name if isinstance(label, t.Label) else label.variable, selector.index


def _handles(clause: t.Clause, selector: t.Selector, command: Command) -> bool:
    if isinstance(clause, t.OnCommand):
        return clause.command is command and identity(clause.selector) == identity(selector)
    return isinstance(clause, t.OnAny)


def _any(row: t.Row, thunk: t.Pattern, again: t.Term) -> t.Arm:
    return t.Arm(row.span, t.Wildcard(row.span), None, t.Let(row.span, thunk, again, row.body))
