"""Prints patterns, and the other parts of a term that never need a line break."""

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS, NIL
from aeff_cli.core.names import LabelVariable
from aeff_cli.core.printer.annotations import show_annotation
from aeff_cli.syntax.literals import show_literal
from aeff_cli.syntax.operators import as_atom

ANY, CHOICE, CELL, APPLIED, ATOM = range(5)


def show_pattern(pattern: t.Pattern, level: int = ANY) -> str:
    text, strength = _pattern(pattern)
    return text if strength >= level else f"({text})"


def _pattern(pattern: t.Pattern) -> tuple[str, int]:
    match pattern:
        case t.Bind(_, LabelVariable() as variable):
            return f"#{variable.name}", ATOM
        case t.Bind(_, variable):
            return as_atom(variable.name), ATOM
        case t.Exactly(_, value):
            text = show_literal(value)
            return text, APPLIED if text[0] == "-" else ATOM
        case t.Components(_, items):
            return f"({', '.join([show_pattern(item, CELL) for item in items])})", ATOM
        case t.Fields(_, fields, items):
            pairs = zip(
                [field.name for field in fields], [show_pattern(p) for p in items], strict=True
            )
            texts = [name if name == text else f"{name} = {text}" for name, text in pairs]
            return f"{{{'; '.join(texts)}}}", ATOM
        case t.Variant(_, constructor, None):
            return constructor.name, ATOM
        case t.Variant(_, constructor) if constructor is CONS:
            return _cells(pattern)
        case t.Variant(_, constructor, t.Pattern() as argument):
            return f"{constructor.name} {show_pattern(argument, ATOM)}", APPLIED
        case t.Alias(_, inner, binder):
            return f"{show_pattern(inner)} as {show_pattern(binder)}", ANY
        case t.Either(_, choices):
            return " | ".join([show_pattern(choice, CHOICE) for choice in choices]), ANY
        case t.Typed(_, inner, type):
            return f"({show_pattern(inner)} : {show_annotation(type)})", ATOM
    return "_", ATOM


def _cells(rest: t.Pattern) -> tuple[str, int]:
    items = []
    while isinstance(rest, t.Variant) and rest.constructor is CONS:
        assert isinstance(rest.argument, t.Components)
        item, rest = rest.argument.items
        items.append(item)
    if isinstance(rest, t.Variant) and rest.constructor is NIL:
        return f"[{'; '.join([show_pattern(item) for item in items])}]", ATOM
    return " :: ".join([show_pattern(item, APPLIED) for item in [*items, rest]]), CELL


def show_label(label: t.Term) -> str:
    if isinstance(label, t.Local):
        return label.variable.name
    assert isinstance(label, t.Label)
    return label.name


def show_command(use: t.Perform | t.OnCommand) -> str:
    selector = use.selector
    path = [*selector.others, *[selector.label] * (selector.index + 1)]
    return f"{'.'.join([show_label(label) for label in path])}#{use.command.name}"


def show_clause(clause: t.Clause) -> str:
    if isinstance(clause, t.OnReturn):
        return f"return {show_pattern(clause.pattern)}"
    if isinstance(clause, t.OnAny):
        return f"any {show_pattern(clause.thunk)}"
    assert isinstance(clause, t.OnCommand)
    argument, k = show_pattern(clause.argument, ATOM), show_pattern(clause.continuation, ATOM)
    return f"{show_command(clause)} {argument} {k}"


def show_handler_head(handler: t.InterruptHandler) -> str:
    """`x r s`"""
    parts = [show_pattern(handler.payload, ATOM)]
    if handler.again or handler.state:
        if isinstance(handler.payload, t.Variant) and parts[0][0].isupper():
            parts = [f"({parts[0]})"]  # Or what follows would be the constructor's argument.
        parts.append(show_pattern(handler.again) if handler.again else "_")
    return " ".join(parts + ([show_pattern(handler.state, ATOM)] if handler.state else []))


def show_renaming(term: t.Rename) -> str:
    if len(term.outer) == 1 and not term.inner:
        return f"mask {show_label(term.outer[0])}"
    names = ["xyz"[i] if i < 3 else f"x{i + 1}" for i in range(len(term.outer))]
    outer = [
        f"{show_label(label)}:{names[i] if i in term.targets else '_'}"
        for i, label in enumerate(term.outer)
    ]
    inner = [f"{show_label(label)}:{names[term.targets[i]]}" for i, label in enumerate(term.inner)]
    sides = f"{', '.join(outer)} <- {', '.join(inner)}"
    return f"rename [{sides.strip()}]"
