"""A handler with several columns. Each runs under a handler that only reports what happened, and
the rows are then an ordinary match on those outcomes."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from aeff_cli.compiler.lowering.clauses import identity
from aeff_cli.compiler.lowering.handlers import delimited, occurrences
from aeff_cli.compiler.lowering.internal_terms import Call, Lowered
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python.expressions import Expression
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command
from aeff_cli.diagnostics import Span
from aeff_cli.runtime import clauses, continuations

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering


def as_match(
    lowering: "Lowering", span: Span, terms: Sequence[t.Term], rows: Sequence[t.Row]
) -> t.Term:
    columns = [_Column(lowering, span) for _ in terms]
    for position, column in enumerate(columns):
        column.run(terms[position], [row.clauses[position] for row in rows])
    arms = []
    for row in rows:
        patterns, body = [], row.body
        for clause, column in zip(row.clauses, columns, strict=True):
            pattern, body = column.matching(clause, body)
            patterns.append(pattern)
        arms.append(t.Arm(row.span, t.Components(span, tuple(patterns)), None, body))
    return t.Match(span, t.Tuple(span, tuple([column.outcome for column in columns])), tuple(arms))


class _Column:
    """Its outcome is `(tag, argument, continuation)`, where the tag of a value is 0."""

    outcome: Lowered

    def __init__(self, lowering: "Lowering", span: Span) -> None:
        self._lowering = lowering
        self._span = span
        self._tags: dict[tuple[Hashable, Command], int] = {}
        self._performers: list[t.Term] = []

    def run(self, term: t.Term, own: Sequence[t.Clause]) -> None:
        lowering, unit, span = self._lowering, self._lowering.unit, self._span
        handled = occurrences(lowering, own, self._reporting)
        handler = unit.hoisted(x.call("handler", [handled, unit.constant(clauses.reporting(0))]))
        outcome = delimited(lowering, span, handler, x.UNIT, term)
        self.outcome = Lowered(span, lowering.builder.atom(outcome, "outcome"))

    def _reporting(self, selector: t.Selector, command: Command) -> Expression:
        self._performers.append(t.Perform(self._span, selector, command))
        tag = self._tags[identity(selector), command] = len(self._performers)
        return self._lowering.unit.constant(clauses.general(clauses.reporting(tag)))

    def matching(self, clause: t.Clause, body: t.Term) -> tuple[t.Pattern, t.Term]:
        """The clause as a pattern, and the row's body with what else the clause binds."""
        span = self._span
        match clause:
            case t.OnReturn(_, pattern):
                return self._tagged(0, pattern), body
            case t.OnCommand(_, selector, command, pattern, k):
                captured = Lowered(span, x.item(self.outcome.value, clauses.CONTINUATION))
                body = t.Let(span, k, Call(span, continuations.shallow, (captured,)), body)
                return self._tagged(self._tags[identity(selector), command], pattern), body
            case t.OnAny(_, t.Wildcard()):
                return t.Wildcard(span), body
        assert isinstance(clause, t.OnAny)
        again = Call(span, clauses.repeating, (self.outcome, t.Tuple(span, (*self._performers,))))
        return t.Wildcard(span), t.Let(span, clause.thunk, again, body)

    def _tagged(self, tag: int, argument: t.Pattern) -> t.Pattern:
        span = argument.span
        return t.Components(span, (t.Exactly(span, tag), argument, t.Wildcard(span)))
