"""Effect handlers, renamings, `calm`, `finally` and `preemptible`.

A handler with one column becomes a function for each command and one for `return`. With several,
each column runs under a handler that only reports what happened, and the rows are then an
ordinary match on those outcomes.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

from aeff_cli.compiler.analysis.resuming import answering, discards, threading
from aeff_cli.compiler.lowering import functions
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Variable
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.runtime import continuations, control, delimiters

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering


@record
class _Call(t.Term):
    """A call of one of the runtime's functions."""

    function: Callable[..., Any]
    arguments: tuple[t.Term, ...]
    purity: Purity = Purity.PURE


@record
class _Lowered(t.Term):
    """A value that is at hand already."""

    value: Expression


# The commands that a column handles, under each selector.
Handled = dict[Hashable, tuple[t.Selector, Sequence[Command]]]


def lower(lowering: "Lowering", term: t.Term) -> Expression:
    unit = lowering.unit

    def delimit(function: Callable[..., None], *operands: Expression) -> Expression:
        return unit.call(function, [*operands], Purity.UNWINDS, term.span)

    match term:
        case _Lowered(_, value):
            return value
        case _Call(span, function, arguments, purity):
            return unit.call(function, lowering.operands(arguments), purity, span)
        case t.Handle(span, deep, [column], rows):
            resumption = continuations.deep if deep else continuations.shallow
            return _handle(lowering, span, column, rows, resumption)
        case t.Continue(span, continuation, argument, rows):
            terms = [continuation, argument or _Lowered(span, unit.constant(span))]
            values = [_Lowered(span, lowering.builder.atom(v)) for v in lowering.operands(terms)]
            use = continuations.continue_ if argument else continuations.discontinue
            column = _Call(span, use, tuple(values), Purity.UNWINDS)
            return _handle(lowering, span, column, rows, continuations.one_shot)
        case t.Calm(_, body, fallback):
            return delimit(control.calm, *[functions.thunk(lowering, b) for b in (body, fallback)])
        case t.Finally(_, body, cleanup):
            thunks = [functions.thunk(lowering, each) for each in (body, cleanup)]
            return x.call("protect", thunks, Purity.UNWINDS, unit.line(term.span))
        case t.Rename(_, outer, inner, targets, body):
            sides = [x.pack(lowering.operands(labels)) for labels in (outer, inner)]
            routes = unit.call(delimiters.renaming, [*sides, x.literal(targets)])
            return delimit(control.rename, unit.hoisted(routes), functions.thunk(lowering, body))
        case t.Preemptible(_, period, body):
            return delimit(
                control.preempt, lowering.operand(period), functions.thunk(lowering, body)
            )
    raise AssertionError(term)


def _handle(
    lowering: "Lowering",
    span: Span,
    column: t.Term,
    rows: Sequence[t.Row],
    resumption: Callable[..., Any],
) -> Expression:
    rows = [_shared(lowering, row) for row in rows]
    bundle = functions.Bundle(lowering)
    is_deep = resumption is continuations.deep
    in_place = is_deep and Optimisation.IN_PLACE in lowering.unit.optimisations

    def returned(parameters: list[Expression]) -> None:
        arms, (value,) = [], parameters
        for row in rows:
            match row.clauses[0]:
                case t.OnReturn(_, pattern):
                    arms.append(t.Arm(row.span, pattern, None, row.body))
                case t.OnAny(_, thunk):
                    again = _Call(span, continuations.returning, (_Lowered(span, value),))
                    arms.append(_binding(row, t.Wildcard(span), thunk, again))
        lowering.arms(span, value, arms, None)

    def clause(selector: t.Selector, command: Command) -> Expression:
        own = [row for row in rows if _handles(row.clauses[0], selector, command)]

        def general(parameters: list[Expression]) -> None:
            argument, captured = parameters
            arms, continuation = [], (_Lowered(span, captured),)
            for row in own:
                match row.clauses[0]:
                    case t.OnCommand(_, _, _, pattern, k):
                        value = _Call(span, resumption, continuation)
                        arms.append(_binding(row, pattern, k, value))
                    case t.OnAny(_, thunk):
                        value = _Call(span, continuations.redoing, continuation)
                        arms.append(_binding(row, t.Wildcard(span), thunk, value))
            lowering.arms(span, argument, arms, None)

        if in_place and (answers := answering(own)):
            code = bundle.add("clause", 1, lambda one: lowering.arms(span, one[0], answers, None))
            if not code.unwinds:
                return x.pack([x.literal(delimiters.IN_PLACE), x.name(code.name), x.NONE])
            wrapped = lowering.unit.call(continuations.answering, [x.name(code.name)])
            return x.pack([x.literal(delimiters.GENERAL), wrapped, x.NONE])
        fallback = x.name(bundle.add("clause", 2, general).name)
        if in_place and (threaded := threading(own)):
            code = bundle.add(
                "clause", 2, lambda both: lowering.arms(span, x.pack(both), threaded, None)
            )
            if not code.unwinds:
                return x.pack([x.literal(delimiters.THREADS), x.name(code.name), fallback])
        mode = delimiters.DISCARDS if discards(own) else delimiters.GENERAL
        return x.pack([x.literal(mode), fallback, x.NONE])

    routes = _routes(lowering, _handled([row.clauses[0] for row in rows]), clause)
    leave = x.name(bundle.add("returned", 1, returned).name)
    operands = [routes, bundle.close(), leave, functions.thunk(lowering, column)]
    return x.call("handle", operands, Purity.UNWINDS, lowering.unit.line(span))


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


def multihandler(
    lowering: "Lowering", span: Span, columns: Sequence[t.Term], rows: Sequence[t.Row]
) -> t.Term:
    """An outcome is `(tag, argument, continuation)`, where the tag of a value is 0."""
    unit = lowering.unit
    tags: dict[tuple[Hashable, Command], int] = {}

    def reporting(selector: t.Selector, command: Command) -> Expression:
        tag = tags.setdefault((_identity(selector), command), len(tags) + 1)
        return unit.constant((delimiters.GENERAL, continuations.reporting(tag), None))

    outcomes = []
    for position, column in enumerate(columns):
        routes = _routes(lowering, _handled([row.clauses[position] for row in rows]), reporting)
        leave = unit.constant(continuations.reporting(0))
        operands = [routes, x.UNIT, leave, functions.thunk(lowering, column)]
        outcome = x.call("handle", operands, Purity.UNWINDS, unit.line(span))
        outcomes.append(_Lowered(span, lowering.builder.atom(outcome, "outcome")))
    arms = []
    for row in rows:
        patterns: list[t.Pattern] = []
        body = row.body
        for clause, whole in zip(row.clauses, outcomes, strict=True):
            match clause:
                case t.OnReturn(_, pattern):
                    patterns.append(_outcome(0, pattern))
                case t.OnCommand(_, selector, command, pattern, k):
                    patterns.append(_outcome(tags[_identity(selector), command], pattern))
                    captured = _Lowered(span, x.item(whole.value, 2))
                    body = t.Let(span, k, _Call(span, continuations.shallow, (captured,)), body)
                case t.OnAny(_, thunk):
                    patterns.append(t.Wildcard(span))
                    body = t.Let(span, thunk, _Call(span, continuations.repeating, (whole,)), body)
        arms.append(t.Arm(row.span, t.Components(span, tuple(patterns)), None, body))
    return t.Match(span, t.Tuple(span, tuple(outcomes)), tuple(arms))


def _outcome(tag: int, argument: t.Pattern) -> t.Pattern:
    span = argument.span
    return t.Components(span, (t.Exactly(span, tag), argument, t.Wildcard(span)))


def _binding(row: t.Row, pattern: t.Pattern, binder: t.Pattern, value: t.Term) -> t.Arm:
    return t.Arm(row.span, pattern, None, t.Let(row.span, binder, value, row.body))


def _identity(selector: t.Selector) -> Hashable:
    label = selector.label
    assert isinstance(label, t.Label | t.Local)
    return label.name if isinstance(label, t.Label) else label.variable, selector.index


def _handles(clause: t.Clause, selector: t.Selector, command: Command) -> bool:
    if isinstance(clause, t.OnCommand):
        return clause.command is command and _identity(clause.selector) == _identity(selector)
    return isinstance(clause, t.OnAny)


def _handled(clauses: Sequence[t.Clause]) -> Handled:
    return {
        _identity(clause.selector): (clause.selector, clause.command.effect.commands)
        for clause in clauses
        if isinstance(clause, t.OnCommand)
    }


def _routes(
    lowering: "Lowering", handled: Handled, clause: Callable[[t.Selector, Command], Expression]
) -> Expression:
    unit = lowering.unit
    entries = []
    for selector, commands in handled.values():
        pairs = [x.pack([unit.constant(each), clause(selector, each)]) for each in commands]
        clauses = unit.static(x.call("dict", [x.pack(pairs)]))
        label = lowering.operand(selector.label)
        entries.append(x.pack([x.pack([label, x.literal(selector.index)]), clauses]))
    return unit.hoisted(unit.call(delimiters.handling, [x.pack(entries)]))
