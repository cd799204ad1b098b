"""`aeff repl`: a prompt or a pipe, and a screen, around `session.repl`."""

import sys
from collections.abc import Sequence

import click

from aeff_cli.terminal.commands import endings, options
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import Network


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.PATH, callback=options.globbed)
@click.option(
    "--replay",
    metavar="FILE",
    type=options.PATH,
    help="Follow the schedule that `aeff explore --save-trace` wrote.",
)
@options.network
@options.no_stdlib
@options.color
def repl(
    files: Sequence[str], replay: str | None, network: Network, no_stdlib: bool, color: str
) -> Exit:
    """Evaluate phrases and step through reductions."""
    from aeff_cli.terminal.commands.repl.loop import converse  # `aeff --help` has no need of it.

    output = Output(json=False, color=color)
    interactive = sys.stdin.isatty() and sys.stdout.isatty()
    return endings.guarded(
        output, lambda: converse(files, replay, not no_stdlib, network, output, interactive)
    )
