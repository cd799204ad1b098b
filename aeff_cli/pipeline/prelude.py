"""The program that every other extends: the primitives and the prelude, checked once and cached."""

import os
import zlib
from functools import cache

from aeff_cli.cache import fingerprint, remembered
from aeff_cli.core import builtins
from aeff_cli.core.desugar.annotations import Annotations
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.program import DeclarePrimitive, defined_by
from aeff_cli.core.scope import PrimitiveName, Scope, built_in_scope
from aeff_cli.diagnostics import BUILT_IN, Source
from aeff_cli.pipeline import library
from aeff_cli.pipeline.import_cache import ImportCache
from aeff_cli.pipeline.pickling import Freezer, Thawer
from aeff_cli.pipeline.program import Program
from aeff_cli.syntax.parser import parse_type
from aeff_cli.values.primitives import PRIMITIVES

_WITH_A_HAND = "checker", "core", "pipeline", "syntax", "values"
_WITHOUT_A_HAND = "__pycache__", "editor", "errors"
_CODE = ".py", ".lark"


def initial_program(stdlib: bool) -> Program:
    if not stdlib:
        return _build(stdlib)
    frozen, origin = _frozen_prelude()
    thawer = Thawer(frozen)
    program: Program = thawer.load()
    program.checker.log.entries.append(cache(thawer.load))
    program.images = ImportCache(program.checker, origin, thawer)
    return program


@cache
def _frozen_prelude() -> tuple[bytes, int]:
    """Asked for once, so that a REPL that outlives an upgrade stores nothing for the new code."""
    origin = fingerprint(_inputs())
    frozen = remembered("prelude", origin, lambda: _freeze(_build(stdlib=True)))
    return frozen, zlib.crc32(frozen, origin)


def _freeze(program: Program) -> bytes:
    """Its declarations come last, as `aeff check` seldom needs them."""
    freezer, log = Freezer(), program.checker.log
    checked = list(log.since())
    log.truncate(0)
    freezer.dump(program)
    freezer.dump(checked)
    return freezer.stream.getvalue()


def _build(stdlib: bool) -> Program:
    program = Program(stdlib)
    scope = program.library_base = built_in_scope()
    for declaration in builtins.declarations():
        program.declare(declaration)
        for variable in defined_by(declaration):
            scope.declare("name", variable, export=not variable.name.startswith("_"))
    types = Annotations(Resolver(scope))
    for name, primitive in PRIMITIVES.items():
        type = types.annotation(parse_type(Source("<built-in>", primitive.type, library=True)))
        program.declare(DeclarePrimitive(BUILT_IN, name, type, primitive.mobile))
        scope.declare("name", PrimitiveName(name), export=not name.startswith("_"))
    public = Scope()
    public.include(scope)
    if stdlib:
        prelude = program.library_base = program.load_library(library.PRELUDE)
        program.imports[library.identity(library.PRELUDE)] = prelude
        public.include(prelude)
    program.base, program.scope = Scope(public), Scope(public)
    return program


def _inputs() -> list[str]:
    """The prelude, and all the code that has a hand in checking a file that has no errors."""
    files = [library.PRELUDE]
    for folder, parts, names in os.walk(library.PACKAGE):
        wanted = _WITH_A_HAND if folder == library.PACKAGE else parts
        parts[:] = sorted(part for part in wanted if part not in _WITHOUT_A_HAND)
        files += [os.path.join(folder, name) for name in sorted(names) if name.endswith(_CODE)]
    return files
