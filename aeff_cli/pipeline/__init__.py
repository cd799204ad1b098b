"""From source text to a checked program: load → parse → desugar → check."""

from collections.abc import Sequence

from aeff_cli.diagnostics import Refused, Source, errors
from aeff_cli.pipeline.prelude import initial_program
from aeff_cli.pipeline.program import Program

__all__ = ["Program", "load", "load_accepted"]


def load(sources: Sequence[Source], stdlib: bool = True) -> Program:
    """The sources in order, as one program. What is wrong with it is in its `diagnostics`."""
    program = initial_program(stdlib)
    program.extend(sources)
    return program


def load_accepted(sources: Sequence[Source], stdlib: bool = True) -> Program:
    """As `load`, but one that has errors is `Refused`."""
    program = load(sources, stdlib)
    if found := errors(program.diagnostics):
        raise Refused(*found)
    return program
