"""The rules for commands, handlers and renamings, after Convent, Lindley, McBride and McLaughlin's
*Encapsulating Effects in Frank* and the OCaml proposal's labels and selectors.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from aeff_cli.checker.rules.patterns import check_pattern
from aeff_cli.checker.solver.instantiation import Copier, instantiate
from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.reasons import Reason, step
from aeff_cli.checker.types.representation import (
    GENERIC,
    INT,
    NO_LABELS,
    PURE,
    UNIT,
    Arrow,
    Closed,
    Con,
    Effect,
    Entry,
    Label,
    Row,
    Tail,
    Type,
    Var,
    arguments_of,
    label_name,
)
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command
from aeff_cli.diagnostics import Note, Span
from aeff_cli.frozen import record

if TYPE_CHECKING:
    from aeff_cli.checker.rules.inference import Inference

# One occurrence of a label in a row, counted from the innermost.
Occurrence = tuple[Label, int]


@record
class Column:
    """A handled computation: its value's type, its effect, and the effects that it has handled."""

    type: Type
    effect: Effect
    handled: dict[Occurrence, Type]


def check(inference: "Inference", term: t.Term, expected: Type, why: Reason | None) -> None:
    match term:
        case t.Handle() | t.Continue():
            _handle(inference, term, expected, why)
        case t.Rename():
            _rename(inference, term, expected, why)
        case t.Calm(_, body, fallback):
            later = inference.branching(body, expected, why)
            inference.check(body, expected, why)
            inference.check(fallback, expected, later)
        case t.Finally(span, body, cleanup):  # No command may capture a continuation across it.
            unlabelled = Effect(Closed(Reason("finally", span)), inference.ambient.node)
            inference.check_under(unlabelled, body, expected, why)
            inference.check_under(unlabelled, cleanup, UNIT)
        case t.Preemptible(span, period, body):
            inference.check(period, INT)
            yields = Entry("coop", Con(builtins.COOP), NO_LABELS, builtins.YIELD)
            inference.perform(span, Effect(yields, PURE.node))
            inference.check(body, expected, why)


def command_type(inference: "Inference", term: t.Perform) -> Type:
    """`l.l#c` needs two `l`s, the inner of any effect."""
    effect, argument, result = inference.parts(inference.signatures.commands[term.command])
    label, index = _select(inference, term.selector)
    row: Row = NO_LABELS
    for type in [effect, *[inference.unifier.fresh() for _ in range(index)]]:
        row = Entry(label, type, row, term.command, step(term.span))
    return Arrow(argument, result, Effect(row, PURE.node))


def _label(inference: "Inference", term: t.Term) -> Label:
    label = inference.label_of(term)
    assert label
    return label


def _select(inference: "Inference", selector: t.Selector) -> Occurrence:
    label = _label(inference, selector.label)
    for other in selector.others:
        inference.unifier.rows.tell_apart((label, _label(inference, other)), selector.span)
    return label, selector.index


def _prefix(entries: Sequence[tuple[Label, Type]], rest: Row, span: Span) -> Row:
    for label, type in reversed(entries):
        rest = Entry(label, type, rest, None, step(span))
    return rest


def _rename(inference: "Inference", term: t.Rename, expected: Type, why: Reason | None) -> None:
    unifier, span = inference.unifier, term.span
    outer = [(_label(inference, label), unifier.fresh()) for label in term.outer]
    inner = [
        (_label(inference, label), outer[target][1])
        for label, target in zip(term.inner, term.targets, strict=True)
    ]
    for side in (outer, inner):
        unifier.rows.tell_apart([label for label, _ in side], span)
    rest = Tail(unifier.level)
    inference.perform(span, Effect(_prefix(outer, rest, span), PURE.node))
    body = Effect(_prefix(inner, rest, span), inference.ambient.node)
    inference.check_under(body, term.body, expected, why)


def _handle(
    inference: "Inference", term: t.Handle | t.Continue, expected: Type, why: Reason | None
) -> None:
    """A deep continuation has the whole handler's effect, and a shallow one its column's."""
    unifier, ambient = inference.unifier, inference.ambient
    deep = isinstance(term, t.Handle) and term.deep
    if deep:
        inference.ambient = unifier.fresh_effect()
        inference.solve(term.span, unifier.perform, inference.ambient, ambient)
    columns = []
    for position, clauses in enumerate(zip(*[row.clauses for row in term.rows], strict=True)):
        columns.append(column := _column(inference, term.span, clauses))
        if isinstance(term, t.Handle):
            inference.check_under(column.effect, term.columns[position], column.type)
        else:
            _resume(inference, term, column, ambient)
    # An implicit `return x -> x` goes first, as the clauses are more likely to be the mistake.
    rows = sorted(term.rows, key=lambda row: row.span != term.span)
    later = inference.branching(rows[0].body, expected, why)
    for row in rows:
        unifier.level += 1  # The scope of the abstract types of polymorphic commands.
        for clause, column in zip(row.clauses, columns, strict=True):
            _clause(inference, term, clause, column, expected)
        if row.span == term.span and isinstance(term, t.Handle):
            inference.expect(term.columns[0], columns[0].type, expected, why)
            later = later and later._replace(span=term.columns[0].span) if later is not why else why
        else:
            inference.check(row.body, expected, why)
        unifier.level -= 1
        why = later
    inference.ambient = ambient
    if not inference.errors and not term.span.source.library:
        inference.handlers.append(term)


def _column(inference: "Inference", span: Span, clauses: Sequence[t.Clause]) -> Column:
    """Its row has an entry for each handled occurrence, and for those that a selector skips."""
    unifier = inference.unifier
    groups: dict[Occurrence, list[t.OnCommand]] = {}
    for clause in clauses:
        if isinstance(clause, t.OnCommand):
            groups.setdefault(_select(inference, clause.selector), []).append(clause)
    unifier.rows.tell_apart([label for label, _ in groups], span)
    has_any = any(isinstance(clause, t.OnAny) for clause in clauses)
    handled = {key: _handled_effect(inference, group, has_any) for key, group in groups.items()}
    depths = {label: index + 1 for label, index in sorted(groups, key=lambda key: key[1])}
    inner, skipped = [], []
    for label, depth in depths.items():
        for index in range(depth):
            inner.append((label, handled.get((label, index)) or unifier.fresh()))
            if (label, index) not in handled:
                skipped.append(inner[-1])
    rest, node = Tail(unifier.level), Node(unifier.level)
    inference.perform(span, Effect(_prefix(skipped, rest, span), node))
    return Column(unifier.fresh(), Effect(_prefix(inner, rest, span), node), handled)


def _handled_effect(inference: "Inference", clauses: Sequence[t.OnCommand], has_any: bool) -> Type:
    first = clauses[0]
    effect = first.command.effect
    present = {clause.command for clause in clauses}
    missing = [command for command in effect.commands if command not in present]
    if missing and not has_any and all(command.effect is effect for command in present):
        path = first.selector.span.text.partition("#")[0]
        names = ", ".join(f"`{path}#{command.name}`" for command in missing)
        message = f"this handler handles `{effect.name}`, but has no clause for {names}"
        hint = Note("each command of a handled effect needs a clause, or else an `any` clause")
        inference.error("missing-clause", message, first.span, hint)
    return inference.parts(inference.signatures.commands[first.command])[0]


def _resume(inference: "Inference", term: t.Continue, column: Column, ambient: Effect) -> None:
    unifier = inference.unifier
    argument, effect = unifier.fresh(), unifier.fresh_effect()
    inference.solve(term.continuation.span, unifier.perform, effect, column.effect)
    continuation = Con(builtins.CONTINUATION, [argument, column.type, effect])
    inference.check(term.continuation, continuation, Reason("continue", term.span))
    if term.argument:
        why = Reason("argument", term.continuation.span)
        inference.check_under(ambient, term.argument, argument, why)


def _clause(
    inference: "Inference",
    term: t.Handle | t.Continue,
    clause: t.Clause,
    column: Column,
    result: Type,
) -> None:
    match clause:
        case t.OnReturn(_, pattern):
            check_pattern(inference, pattern, column.type)
        case t.OnAny(_, thunk):
            check_pattern(inference, thunk, Arrow(UNIT, column.type, column.effect))
        case t.OnCommand(span, selector, command, argument_pattern, continuation_pattern):
            label, index = _select(inference, selector)
            effect, argument, answer = _abstract_parts(inference, command)
            wanted = Entry(label, effect, NO_LABELS, command, step(span))
            handled = Entry(label, column.handled[label, index], NO_LABELS)
            inference.solve(span, inference.unifier.rows.unify, wanted, handled)
            continuation: Type
            if isinstance(term, t.Continue):
                continuation = Con(builtins.CONTINUATION, [answer, column.type, column.effect])
            elif term.deep:
                continuation = Arrow(answer, result, inference.ambient)
            else:
                continuation = Arrow(answer, column.type, column.effect)
            why = Reason("argument", command.span, f"{label_name(label)}#{command.name}")
            check_pattern(inference, argument_pattern, argument, why)
            check_pattern(inference, continuation_pattern, continuation)


def _abstract_parts(inference: "Inference", command: Command) -> Sequence[Type]:
    """A clause has to work for every type at which a polymorphic command is performed."""
    unifier = inference.unifier
    copier = Copier(GENERIC - 1, unifier.level)
    for variable in inference.signatures.polymorphic[command]:
        match variable:
            case Var(name=name):
                copier.copies[variable] = Var(unifier.level, "abstract", name)
            case Effect(row=Tail(name=name) as tail):
                copier.copies[tail] = Tail(unifier.level, "abstract", name)
    parts = arguments_of(instantiate(unifier, inference.signatures.commands[command], copier), None)
    assert parts
    return parts
