"""The options that several commands share, and the ways that any of them can end early."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from aeff_cli import cpython
from aeff_cli.diagnostics import Diagnostic, Refused
from aeff_cli.terminal import diagram_files
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.file_io import Unreadable
from aeff_cli.terminal.output import Output

if TYPE_CHECKING:
    from aeff_cli.pipeline import Program

_SHELL_EXPANDS = sys.platform != "win32"  # There, `~` and wildcards are left to each program.


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(value if _SHELL_EXPANDS else os.path.expanduser(value), param, ctx)


def globbed(_: click.Context, __: click.Parameter, paths: Sequence[str]) -> Sequence[str]:
    if _SHELL_EXPANDS:
        return paths
    from glob import glob

    matches = [[] if os.path.exists(path) else glob(path, recursive=True) for path in paths]
    return [
        each for path, found in zip(paths, matches, strict=True) for each in sorted(found) or [path]
    ]


# Whether a file can be read is left to `inputs`, so that `--json` hears of it too.
PATH = _Path(readable=False, allow_dash=True)

files = click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=PATH, callback=globbed
)
no_stdlib = click.option(
    "--no-stdlib", is_flag=True, help="Leave out the prelude and the libraries."
)
color = click.option(
    "--color",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    help="When to use colour. `auto` honours NO_COLOR and FORCE_COLOR.",
)
json = click.option("--json", is_flag=True, help="Write one JSON object a line, on stdout.")
interrupt = click.option(
    "--interrupt",
    "interrupts",
    metavar="'OP VALUE'",
    multiple=True,
    help="An interrupt from outside, inside each `run` from the start. Repeatable.",
)
listed = click.option(
    "--interrupts",
    "listed",
    metavar="FILE",
    type=PATH,
    help="One `op value` a line, the next whenever nothing can move, or `@MS op value` at that "
    "time. `-` is standard input.",
)
network = click.option(
    "--network",
    type=click.Choice(["tree", "pairs"]),
    default="tree",
    help="How signals travel: the papers' tree of `||`, or a queue for each sender and listener.",
)
diagram = click.option(
    "--diagram",
    metavar="FILE",
    type=PATH,
    callback=diagram_files.checked_path,
    help="Draw a sequence diagram, in a file that ends in .svg, .mmd (Mermaid) or .txt.",
)
fail_on_blocked = click.option(
    "--fail-on-blocked", is_flag=True, help="Exit with 5 if a `run` process ends up blocked."
)


def say_if_idle(program: "Program", output: Output) -> None:
    if not program.checker.processes():
        output.note(
            'this program has no `run`, so no process starts: add one, as in `run print "hi"`'
        )


def refuse(output: Output, refusal: Refused) -> Exit:
    output.diagnostics(refusal.diagnostics)
    return exit_for(refusal)


def exit_for(refusal: Refused) -> Exit:
    return Exit.USAGE if isinstance(refusal, Unreadable) else Exit.REFUSED


def guarded(output: Output, command: Callable[[], Exit]) -> Exit:
    """Runs a command, and says the last word for it if it is refused or cut short."""
    try:
        return command()
    except Refused as refusal:
        return output.end(refuse(output, refusal))
    except KeyboardInterrupt:
        return output.end(Exit.INTERRUPTED)
    except cpython.EXHAUSTED:
        pass  # Leaving the clause frees what the command held.
    message = "this program is too large for the memory that there is"
    output.diagnostics([Diagnostic("out-of-memory", message, None)])
    return output.end(Exit.REFUSED)
