"""What `check --types` prints can be pasted back."""

import re
from pathlib import Path

import pytest

from aeff_cli import pipeline
from aeff_cli.core.program import Run, defined_by
from aeff_cli.diagnostics import Source, Span, errors
from aeff_cli.pipeline.library import libraries
from aeff_cli.syntax.surface import Module
from tests.support import ROOT

AREAS = [ROOT / "tests" / "cases" / name for name in ("types", "effects", "handler-types")]
PROGRAMS = [
    *sorted((ROOT / "examples").glob("*.aeff")),
    *[
        path
        for area in AREAS
        for path in sorted(area.glob("*.aeff"))
        if "aeff check --types" in path.read_text(encoding="utf-8")
    ],
]


def load(path: Path, text: str) -> pipeline.Program:
    return pipeline.load([Source(str(path), text)])


def complaints(program):
    return [f"{each.span.text}: {each.message}" for each in errors(program.diagnostics)]


def copies(program, declaration, module=""):
    """Definitions that are annotated with the types printed for those of the declaration."""
    checker = program.checker
    if isinstance(declaration, Run):
        type = checker.type_of_process(declaration).partition(" where ")[0]
        yield f"let _copy () : {type} = {declaration.span.text.removeprefix('run')}"
    for variable in defined_by(declaration):
        type = checker.type_of_variable(variable).partition(" where ")[0]
        name = variable.name if re.fullmatch(r"[\w']+", variable.name) else f"( {variable.name} )"
        labels = "".join(f" #{label}" for label in checker.labels_of(variable))
        yield f"let _copy{labels} : {type} = {module}{name}{labels}"


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_printed_types_are_accepted_as_annotations(path):
    text = path.read_text(encoding="utf-8")
    program = load(path, text)
    assert complaints(program) == []
    pasted = text
    for declaration in reversed(program.declarations):
        if declaration.span.source.name == str(path):
            end = declaration.span.end
            pasted = "\n".join([pasted[:end], *copies(program, declaration), pasted[end:]])
    assert "_copy" in pasted
    assert complaints(load(path, pasted)) == []


@pytest.mark.parametrize("file", ["prelude", *libraries()])
def test_so_are_those_of_the_library(file):
    module = "" if file == "prelude" else f"{file.capitalize()}."
    program = load(Path("user.aeff"), "")
    scope = program.library_base
    if module:
        scope = program.module(Module(Span(program.scope.file, 0, 0), module[:-1]), program.scope)
    offered = set(scope.members["name"].values())
    pasted = [
        copy
        for declaration in program.declarations
        if offered.issuperset(defined_by(declaration))
        for copy in copies(program, declaration, module)
    ]
    assert len(pasted) == len(offered)
    assert complaints(load(Path("copies.aeff"), "\n".join(pasted))) == []
