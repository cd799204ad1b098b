"""What there is to say of a name, a process or any part of a term."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.core.names import (
    Command,
    Constructor,
    EffectName,
    Field,
    Name,
    Operation,
    TypeName,
    Variable,
)
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.pipeline.editor.document import CheckedCommand, Document
from aeff_cli.pipeline.editor.occurrences import Module, Occurrence, nodes_of
from aeff_cli.pipeline.program import Program
from aeff_cli.syntax.operators import as_atom, with_labels

Kind = Literal[
    "function",
    "value",
    "operation",
    "constructor",
    "field",
    "type",
    "effect",
    "command",
    "module",
    "process",
    "keyword",
]

_KINDS: dict[type[Name], Kind] = {
    Operation: "operation",
    Constructor: "constructor",
    Field: "field",
    TypeName: "type",
    EffectName: "effect",
    Command: "command",
    Module: "module",
}
_RUN = re.compile(r"(?:\|\|\s*)?run\b(?:\s+as\s+monitor\b)?")
_PRIVATE = re.compile(r"\b_|_\b")
_MAX_LINES = 30


class Hover(NamedTuple):
    """`code` is in Æff's syntax. `remarks` and the doc comment are prose."""

    span: Span
    code: str
    remarks: Sequence[str] = ()
    doc: str | None = None


def hover(document: Document, start: int, end: int) -> Hover | None:
    """Of the smallest thing that has all the characters from `start` up to `end`."""
    if (checked := document.checked_at(start)) is None:
        return None
    named = [o for o in checked.occurrences if o.span.start <= start and end <= o.span.end]
    if named:
        return _of_name(document.program, checked, named[-1])
    if isinstance(run := checked.declaration, p.Run):
        word = _RUN.match(document.source.text, run.span.start)
        if word and end <= word.end():
            return _of_process(document.program, run, run.span._replace(end=word.end()))
    around = [
        n for n in nodes_of(checked.declaration) if n.span.start <= start and end <= n.span.end
    ]
    # Of those that desugaring has made from one text, the outermost comes first.
    node = min(filter(_is_written, around), key=lambda n: n.span.end - n.span.start, default=None)
    if node is None or not document.source.text[start:end].strip():
        return None
    type = _type_of(document.program, checked, node)
    return Hover(node.span, type) if type else None


def kind_of(name: Name, type: str | None) -> Kind:
    for sort, kind in _KINDS.items():
        if isinstance(name, sort):
            return kind
    return "function" if type and "->" in type else "value"


def _of_name(program: Program, checked: CheckedCommand, occurrence: Occurrence) -> Hover | None:
    span, name, _ = occurrence
    if isinstance(name, Module):
        return Hover(span, f"(* {name.span.source.name} *)")
    if isinstance(name, TypeName | EffectName):
        return Hover(span, _definition(program, name), doc=doc_of(name))
    head, type, remarks = as_atom(name.name), program.checker.type_of_name(name), []
    if isinstance(name, Operation):
        head = f"operation {head}"
    elif isinstance(name, Field):
        remarks.append(f"A field of `{name.type.qualified}`.")
    elif isinstance(name, Variable) and type:
        head = with_labels(name.name, program.checker.labels_of(name))
    elif isinstance(name, Variable):
        nodes = nodes_of(checked.declaration)
        binder = next((n for n in nodes if isinstance(n, t.Bind) and n.variable is name), None)
        type = _type_of(program, checked, binder) if binder else None
    return Hover(span, f"{head} : {type}", remarks, doc_of(name)) if type else None


def _of_process(program: Program, run: p.Run, span: Span) -> Hover:
    runs = list(program.checker.processes())
    code = f"process {runs.index(run) + 1} : {program.checker.type_of_process(run)}"
    signals = ", ".join(f"`{signal}`" for signal in program.checker.signals_of(run))
    return Hover(span, code, [f"It can send {signals or 'nothing'}."])


def _type_of(program: Program, checked: CheckedCommand, node: t.Node) -> str | None:
    assert checked.declaration
    with program.checker.inspection(checked.declaration, [node]) as inspection:
        return inspection.show(node)


def _is_written(node: t.Node) -> bool:
    """Whether it is a term or a pattern, and not one that desugaring has made up."""
    match node:
        case t.Wildcard(span):
            return span.text == "_"
        case t.Apply(span, _, argument):
            return argument.span != span or isinstance(argument, t.Tuple)
        case t.Bind() | t.Local() | t.Global() | t.Primitive():
            return False  # Those that are written are among the occurrences.
    return isinstance(node, t.Term | t.Pattern)


def _definition(program: Program, name: TypeName | EffectName) -> str:
    """As it was written, but for what a library keeps to itself."""
    word = "type" if isinstance(name, TypeName) else "effect"
    if name.span == BUILT_IN:
        parameters = ", ".join(f"'{letter}" for letter in "abe"[: name.arity])
        parameters = f"({parameters})" if name.arity > 1 else parameters
        return " ".join(filter(None, [word, parameters, name.name]))
    declaration = next(d for d in program.declarations if d.span.overlaps(name.span))
    text = declaration.span.text
    if isinstance(declaration, p.DeclareTypes):
        text = "type " + next(d.span.text for d in declaration.definitions if d.name is name)
    if name.span.source.library and _PRIVATE.search(text):
        return text.partition("=")[0].rstrip()
    lines = text.split("\n")
    return "\n".join(lines[:_MAX_LINES] + ["  (* … *)"] * (len(lines) > _MAX_LINES))
