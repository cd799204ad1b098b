"""Programs that use the libraries in the way that users do."""

from aeff_cli import pipeline
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline.library import libraries
from tests.support import ROOT

PROGRAMS = ROOT / "tests" / "stdlib" / "programs"

IMPORTED = ["async", "handlers", "actors"]
MODULES = [name for name in libraries() if name not in IMPORTED]


def using(names):
    """Each module has a type `t`, though not all with the same number of parameters."""
    arguments = {"string": "", "map": "(_, _)", "result": "(_, _)", "either": "(_, _)"}
    lines = [
        f"import {name}"
        if name in IMPORTED
        else f"let _ = fun (x : {arguments.get(name, '_')} {name.capitalize()}.t) -> x"
        for name in names
    ]
    program = pipeline.load([Source("using.aeff", "\n".join(lines))])
    assert program.diagnostics == []
    return program


def module_scope(program, name):
    (scope,) = [s for s in program.imports.values() if s.file.name == f"stdlib/{name}.aeff"]
    return scope


def is_public(name):
    return not name.name.startswith("_")
