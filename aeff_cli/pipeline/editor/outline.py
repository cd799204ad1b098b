"""What a file declares, in order, with the types of its definitions and processes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aeff_cli.core import program as p
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import Span
from aeff_cli.pipeline.editor.document import Document
from aeff_cli.pipeline.editor.hover import Kind, kind_of
from aeff_cli.pipeline.editor.occurrences import span_of_word


class Symbol(NamedTuple):
    """`span` is its whole declaration. A type's children are its constructors or its fields."""

    name: str
    kind: Kind
    span: Span
    name_span: Span
    type: str | None
    children: Sequence["Symbol"] = ()


def symbols(document: Document) -> Iterator[Symbol]:
    checker, processes = document.program.checker, 0

    def named(names: Sequence[Name], whole: Span | None = None, *parts: Name) -> Iterator[Symbol]:
        for name in names:
            if span := span_of_word(
                name.span, name.name
            ):  # Or else it is a hole in a repaired command.
                type, children = checker.type_of_name(name), list(named(parts))
                yield Symbol(name.name, kind_of(name, type), whole or span, span, type, children)

    for checked in document.checked:
        match checked.declaration:
            case p.Run(span) as run:
                processes += 1
                word = span_of_word(span._replace(end=run.term.span.start), "run")
                type = checker.type_of_process(run)
                yield Symbol(f"process {processes}", "process", span, word or span, type)
            case p.Define(span) as definition:
                yield from named(p.defined_by(definition), span)
            case p.DefineRec(_, functions):
                for function in functions:
                    yield from named([function.binder.variable], function.span)
            case p.DeclareTypes(_, definitions):
                for each in definitions:
                    parts = each.name.fields.values() or each.name.constructors
                    yield from named([each.name], each.span, *parts)
            case p.DeclareOperation(span, operation):
                yield from named([operation], span)
            case p.DeclareEffect(span, effect) | p.DeclareEffectAlias(span, effect):
                yield from named([effect], span, *effect.commands)
