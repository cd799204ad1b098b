"""From source text to a checked program: load → parse → desugar → check."""

from collections.abc import Sequence

from aeff_cli.diagnostics import Source
from aeff_cli.pipeline.prelude import initial_program
from aeff_cli.pipeline.program import Program

__all__ = ["Program", "load"]


def load(sources: Sequence[Source], stdlib: bool = True) -> Program:
    """The sources in order, as one program. What is wrong with it is in its `diagnostics`."""
    program = initial_program(stdlib)
    program.extend(sources)
    return program
