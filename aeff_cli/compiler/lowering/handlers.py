"""Effect handlers, renamings, `calm`, `finally` and `preemptible`."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from aeff_cli.compiler.lowering import functions
from aeff_cli.compiler.lowering.clauses import Clauses, identity
from aeff_cli.compiler.lowering.internal_terms import Call, Lowered
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Variable
from aeff_cli.diagnostics import Span
from aeff_cli.runtime import cleanups, continuations

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering


def lower(lowering: "Lowering", term: t.Term) -> Expression:
    unit = lowering.unit
    match term:
        case Lowered(_, value):
            return value
        case Call(span, function, arguments, purity):
            return unit.call(function, lowering.operands(arguments), purity, span)
        case t.Handle(_, _, [column]):
            return _handle(lowering, term, column)
        case t.Continue(span, continuation, argument):
            terms = [continuation, argument or Lowered(span, unit.constant(span))]
            values = [Lowered(span, lowering.builder.atom(v)) for v in lowering.operands(terms)]
            use = continuations.continuing if argument else continuations.discontinuing
            return _handle(lowering, term, Call(span, use, tuple(values), Purity.UNWINDS))
        case t.Rename(span, outer, inner, targets, body):
            sides = [x.pack(lowering.operands(labels)) for labels in (outer, inner)]
            renaming = unit.hoisted(x.call("renaming", [*sides, x.literal(targets)]))
            return delimited(lowering, span, renaming, x.UNIT, body)
        case t.Calm(span, body, fallback):
            thunks = [functions.thunk(lowering, each) for each in (body, fallback)]
            return unit.call(cleanups.calm, thunks, Purity.UNWINDS, span)
        case t.Finally(span, body, cleanup):
            thunks = [functions.thunk(lowering, each) for each in (body, cleanup)]
            return x.call("protect", thunks, Purity.UNWINDS, unit.line(span))
        case t.Preemptible(span, period, body):
            operands = [lowering.operand(period), functions.thunk(lowering, body)]
            return unit.call(continuations.preempt, operands, Purity.UNWINDS, span)
    raise AssertionError(term)


def _handle(lowering: "Lowering", handler: t.Handle | t.Continue, column: t.Term) -> Expression:
    rows = [_shared(lowering, row) for row in handler.rows]
    clauses = Clauses(lowering, handler, rows)
    handled = occurrences(lowering, [row.clauses[0] for row in rows], clauses.command)
    delimiter = lowering.unit.hoisted(x.call("handler", [handled, clauses.returned()]))
    return delimited(lowering, handler.span, delimiter, clauses.bundle.close(), column)


def _shared(lowering: "Lowering", row: t.Row) -> t.Row:
    """An `any` row goes into each clause's code, so its body becomes a function that they call."""
    span, clause = row.span, row.clauses[0]
    if not isinstance(clause, t.OnAny):
        return row
    function, thunk = Variable("any"), Variable("thunk")
    body = t.Lambda(span, (t.Arm(span, clause.thunk, None, row.body),))
    lowering.define_local([(function, body)], recursive=False)
    call = t.Apply(span, t.Local(span, function), t.Local(span, thunk))
    return t.Row(span, (t.OnAny(span, t.Bind(span, thunk)),), call)


def occurrences(
    lowering: "Lowering",
    column: Sequence[t.Clause],
    clause: Callable[[t.Selector, Command], Expression],
) -> Expression:
    """What a column handles: a label, an index and the clauses, for each of its selectors."""
    named = {identity(each.selector): each for each in column if isinstance(each, t.OnCommand)}
    entries = []
    for each in sorted(named.values(), key=lambda each: each.selector.index):
        selector, commands = each.selector, each.command.effect.commands
        clauses = lowering.unit.static(x.pack([clause(selector, command) for command in commands]))
        entries.append(
            x.pack([lowering.operand(selector.label), x.literal(selector.index), clauses])
        )
    return x.pack(entries)


def delimited(
    lowering: "Lowering", span: Span, delimiter: Expression, environment: Expression, body: t.Term
) -> Expression:
    """A body that only applies a variable to a variable or a constant needs no thunk."""
    match body:
        case t.Apply(_, t.Local() as f, t.Local() | t.Constant() as argument) if isinstance(
            lowering.look_up(f), Expression
        ):
            span, call = body.span, lowering.operands([f, argument])
        case _:
            call = [functions.thunk(lowering, body), x.UNIT]
    operands = [delimiter, environment, *call]
    return lowering.unit.call(continuations.delimit, operands, Purity.UNWINDS, span)
