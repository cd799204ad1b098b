"""Keeps docs/library.md current. All that follows its marker is made from the doc comments and the
inferred types. In stdlib/, a short comment that stands alone is a heading."""

import re

from aeff_cli import pipeline
from aeff_cli.core.program import DeclareEffect, DeclareTypes, defined_by
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.diagnostics import BUILT_IN, Source
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.pipeline.library import libraries
from aeff_cli.syntax.operators import as_atom
from tests.support import ROOT

PAGE = ROOT / "docs" / "library.md"
MARKER = "<!-- The rest is generated from stdlib/ by `make snapshots`. -->\n"
HEADING = re.compile(r"^\(\* (.{1,40}) \*\)\n$", re.MULTILINE)


def table(heading, rows):
    lines = [f"\n{heading}\n", "| Name | Type | |", "|---|---|---|"]
    for name, (head, type) in rows:
        cells = [f"`{head}`", type and f"`{type}`", doc_of(name)]
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def function_row(checker, name):
    if isinstance(name, PrimitiveName):
        return as_atom(name.name), checker.type_of_primitive(name.name)
    head = " #".join([as_atom(name.name), *checker.labels_of(name)])
    return head, checker.type_of_variable(name)


def rows_of(checker, declaration):
    """Each name with its row. No type of the library has a constructor that is not private."""
    heading = declaration.span.text.split(" =")[0]
    match declaration:
        case DeclareTypes(_, [definition]):
            yield definition.name, (heading, "")
        case DeclareEffect(span, effect, _, commands):
            yield effect, (heading, "")
            for command in (signature.command for signature in commands):
                line = span.source.lines[command.span.line - 1]
                yield command, (f"{effect.name}#{command.name}", line.partition(" : ")[2])
    for variable in defined_by(declaration):
        yield variable, function_row(checker, variable)


def built_in(program):
    names = [name for name in program.scope.visible["name"].values() if name.span == BUILT_IN]
    return table("## Primitives", [(name, function_row(program.checker, name)) for name in names])


def library(program, name):
    public = {each for namespace in program.scope.visible.values() for each in namespace.values()}
    sections = {}
    for declaration in program.declarations:
        source, start, _ = declaration.span
        if source.name == f"stdlib/{name}.aeff":
            for declared, row in rows_of(program.checker, declaration):
                if declared in public:
                    heading = HEADING.findall(source.text, 0, start)[-1]
                    sections.setdefault(heading, []).append((declared, row))
    return f"\n## {name}\n" + "".join(table(f"### {h}", rows) for h, rows in sections.items())


def test_the_reference_is_current(snapshot):
    names = libraries()
    program = pipeline.load([Source("all.aeff", "".join(f"import {name}\n" for name in names))])
    parts = [built_in(program), *(library(program, name) for name in ["prelude", *names])]
    written = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
    snapshot(PAGE, "".join([written, MARKER, *parts]))
