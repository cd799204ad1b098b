"""Makes docs/library-reference.md from the doc comments and the inferred types.

In stdlib/, a short comment that stands alone is a heading.
"""

import re

from aeff_cli.core.program import DeclareEffect, DeclareTypes, defined_by
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.syntax.operators import as_atom
from tests.stdlib.loading import IMPORTED, MODULES, is_public, module_scope, using
from tests.support import ROOT

PAGE = ROOT / "docs" / "library-reference.md"
OPENING = """# Library reference

<!-- Generated from stdlib/ by `make snapshots`. -->

Every name of the standard library, with its type. [The library](library.md) says how the parts
behave. In `aeff repl`, `:type NAME` shows the same, and does so for your own `(** … *)` comments.
"""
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
    """Each name with its row. A type's own comment names any constructor that is public."""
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


def library(name):
    """As a program sees it that uses no other, and imports it only if programs do."""
    is_opened = name in ("prelude", *IMPORTED)
    program = using([] if name == "prelude" else [name])
    scope = program.scope if is_opened else module_scope(program, name)
    namespaces = scope.visible if is_opened else scope.members
    public = {each for namespace in namespaces.values() for each in namespace.values()}
    sections = {}
    for declaration in program.declarations:
        source, start, _ = declaration.span
        if source.name == f"stdlib/{name}.aeff":
            for declared, row in rows_of(program.checker, declaration):
                if declared in public and is_public(declared):
                    heading = HEADING.findall(source.text, 0, start)[-1]
                    sections.setdefault(heading, []).append((declared, row))
    title = f"## {name if is_opened else name.capitalize()}"
    if len(sections) == 1:
        return table(title, *sections.values())
    return f"\n{title}\n" + "".join(table(f"### {h}", rows) for h, rows in sections.items())


def test_the_reference_is_current(snapshot):
    parts = [built_in(using([])), *map(library, ["prelude", *MODULES, *IMPORTED])]
    snapshot(PAGE, "".join([OPENING, *parts]))
