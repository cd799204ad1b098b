"""`label-count`: a function whose effect is not known yet is used under two sets of handlers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aeff_cli.checker.explanations.places import elsewhere
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.clashes import Miscount
from aeff_cli.checker.types.polarity import effects, is_input
from aeff_cli.checker.types.printing import show_briefly
from aeff_cli.checker.types.representation import (
    Arrow,
    Con,
    Label,
    Row,
    Tail,
    Type,
    end,
    find,
    label_name,
    unroll,
)
from aeff_cli.core import terms as t
from aeff_cli.core.names import TypeName, Variable
from aeff_cli.diagnostics import Diagnostic, Edit, Note, Span

# It is printed as any type constructor is: after its argument.
_WITHOUT_EFFECT = TypeName("! {}", 1)


class Use(NamedTuple):
    handlers: int  # For the label, between the declaration and this place.
    span: Span


def explain_miscount(context: Context, clash: Miscount, span: Span) -> None:
    context.miscounts += 1
    label, row = clash.entry.label, end(clash.row)
    name = label_name(label)
    if suspects := _suspects(context, label, row):
        variable, uses = max(suspects.items(), key=lambda suspect: _spread(suspect[1]))
        outer, inner = min(uses, key=_handlers), max(uses, key=_handlers)
        message = f"`{variable.name}` is used under two different sets of handlers for `{name}`"
        if inner.handlers > outer.handlers:
            notes = [Note(f"here it has fewer handlers for `{name}` around it", outer.span)]
        else:
            notes = _source_of(clash, span, inner.span)
        span = inner.span
        notes += _any_column(context, label) or _repairs(context, variable, row, name)
    else:
        message = f"this needs more handlers for `{name}` around it each time that it is called"
        notes = _source_of(clash, span, span)
        notes += _any_column(context, label) or [
            Note("write its effect in full, as in `! {" + name + "}`: it then fits under any more")
        ]
    context.report(Diagnostic("label-count", message, span, notes), ("count", name))


def _handlers(use: Use) -> int:
    return use.handlers


def _spread(uses: Sequence[Use]) -> int:
    return max(map(_handlers, uses)) - min(map(_handlers, uses))


def _source_of(clash: Miscount, span: Span, primary: Span) -> list[Note]:
    place = clash.entry.trail[-1] if clash.entry.trail else span
    return elsewhere(f"this adds one `{label_name(clash.entry.label)}`", place, primary)


def _type_of(context: Context, variable: Variable) -> Type | None:
    meaning = context.locals.get(variable)
    scheme = meaning[0] if meaning else context.signatures.variables.get(variable)
    return scheme.type if scheme else None


def _suspects(context: Context, label: Label, row: Row) -> dict[Variable, list[Use]]:
    """The variables that patterns bind to functions with this row, and where each is used."""
    suspects: dict[Variable, list[Use]] = {}
    for node, parent in context.parents.items():
        if isinstance(node, t.Bind) and not isinstance(parent, t.Let | t.Recursion):
            type = _type_of(context, node.variable)
            if type and any(end(effect.row) is row for effect, _ in effects([type])):
                suspects[node.variable] = []
    for node in context.parents:
        if isinstance(node, t.Local) and node.variable in suspects:
            suspects[node.variable].append(Use(sum(_crossed(context, node, label)), node.span))
    return {variable: uses for variable, uses in suspects.items() if uses}


def _crossed(context: Context, node: t.Node, label: Label) -> Iterator[int]:
    """How many handlers for the label each term around this one adds, as far as the text shows."""
    while parent := context.parents.get(node):
        match parent:
            case t.Handle(_, _, columns, rows) if node in columns:
                yield _handles(context, rows, columns.index(node), label)
            case t.Rename(_, outer, inner, _, body) if node is body:
                yield [context.label_of(each) for each in inner].count(label)
                yield -[context.label_of(each) for each in outer].count(label)
            case t.Apply(_, _, argument) if node is argument:
                yield _supplies(context, parent, label)
        node = parent


def _handles(context: Context, rows: Sequence[t.Row], column: int, label: Label) -> bool:
    return any(
        isinstance(clause := row.clauses[column], t.OnCommand)
        and context.label_of(clause.selector.label) == label
        for row in rows
    )


def _supplies(context: Context, call: t.Term, label: Label) -> bool:
    """Whether the call is of a function that handles the label for its arguments."""
    while isinstance(call, t.Apply):
        if context.label_of(call.argument) == label:
            return True
        call = call.function
    if not isinstance(call, t.Global) or call.variable not in context.signatures.variables:
        return False
    given = effects([context.signatures.variables[call.variable].type])
    rows = [unroll(effect.row)[0] for effect, polarity in given if is_input(polarity)]
    return any(entry.label == label for row in rows for entry in row)


def _any_column(context: Context, label: Label) -> list[Note]:
    """A column whose only catch-all is `any` looks as if it handled what its neighbours do."""
    name = label_name(label)
    for node in context.parents.values():
        if not isinstance(node, t.Handle):
            continue
        handled = [_handles(context, node.rows, i, label) for i in range(len(node.columns))]
        for position, column in enumerate(node.columns):
            has_any = any(isinstance(row.clauses[position], t.OnAny) for row in node.rows)
            if any(handled) and has_any and not handled[position]:
                hint = f"`any` handles no label itself: give this column a clause for `{name}` too"
                return [Note(hint, column.span)]
    return []


def _repairs(context: Context, variable: Variable, row: Row, label: str) -> list[Note]:
    """An annotation changes nothing at run time, where a `mask` would."""
    name, type = variable.name, _type_of(context, variable)
    assert type
    if isinstance(row, Tail) and row.rigidity == "rigid":
        effect = f"`{{{label} | {row.name}}}`"
        return [
            Note(f"its effect ends in `{row.name}`, so it fits under just the labels it lists"),
            Note(f"list `{label}` there, as in {effect}, or leave the variable out: `{{{label}}}`"),
        ]
    repair = f"({name} : {show_briefly(_closed(type, row))[0]})"
    return [
        Note(f"callers choose the effect of `{name}`, so it has to be the same at each use"),
        Note(
            f"an effect that is written in full fits under any handlers: write `{repair}`, "
            f"and list in the braces what it may do, such as `{label}`",
            edit=Edit(variable.span, repair),
        ),
    ]


def _closed(type: Type, row: Row, is_reached: bool = False) -> Type:
    """The type, with `! {}` on each arrow of a function that has this row on one of them."""
    match type := find(type):
        case Arrow(parameter=parameter, result=result, effect=effect):
            is_reached = is_reached or _has_row(type, row)
            result = _closed(result, row, is_reached)
            result = Con(_WITHOUT_EFFECT, [result]) if is_reached else result
            return Arrow(_closed(parameter, row), result, effect)
        case Con(name=name, arguments=arguments, alias=None):
            return Con(name, [_closed(argument, row) for argument in arguments])
    return type


def _has_row(type: Type, row: Row) -> bool:
    return isinstance(type := find(type), Arrow) and (
        end(type.effect.row) is row or _has_row(type.result, row)
    )
