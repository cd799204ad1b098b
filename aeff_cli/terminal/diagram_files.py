"""`--diagram FILE`. What draws is imported only when it is asked for, for the sake of start-up."""

import os
from typing import TYPE_CHECKING

import click

from aeff_cli.diagnostics import Refused
from aeff_cli.terminal import file_io
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output

if TYPE_CHECKING:
    from aeff_cli.session.diagrams.chart import Chart


def checked_path(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    """So that a long run is not made in vain."""
    if path is None:
        return None
    from aeff_cli.session import diagrams

    if not diagrams.format_of(path):
        raise click.UsageError(f"--diagram {diagrams.WANTED_NAME}.")
    if not os.path.isdir(folder := os.path.dirname(path) or "."):
        raise click.UsageError(f"--diagram cannot write in {folder}: there is no such folder.")
    return path


def save_diagram(path: str, chart: "Chart", output: Output) -> Exit | None:
    """The exit code, if the file cannot be written."""
    from aeff_cli.session import diagrams

    draw = diagrams.format_of(path)
    assert draw
    try:
        file_io.write_text(path, draw(chart))
    except Refused as refusal:
        output.diagnostics(refusal.diagnostics)
        return Exit.USAGE
    return None
