"""The options that several commands share."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import click

from aeff_cli.terminal import diagram_files

_SHELL_EXPANDS = sys.platform != "win32"  # There, `~` and wildcards are left to each program.


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(value if _SHELL_EXPANDS else os.path.expanduser(value), param, ctx)


class Count(click.types.IntParamType):
    """As `click.IntRange`, whose help and errors write the bounds as `1<=x<=1024`."""

    def __init__(self, least: int = 1, most: int | None = None) -> None:
        self._least, self._most = least, most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number: int = super().convert(value, param, ctx)
        if number < self._least or (self._most is not None and number > self._most):
            end = "up" if self._most is None else f"to {self._most:,}"
            self.fail(f"it takes a number from {self._least} {end}.", param, ctx)
        return number


def globbed(_: click.Context, __: click.Parameter, paths: Sequence[str]) -> Sequence[str]:
    if _SHELL_EXPANDS:
        return paths
    from glob import glob

    matches = [[] if os.path.exists(path) else glob(path, recursive=True) for path in paths]
    return [
        each for path, found in zip(paths, matches, strict=True) for each in sorted(found) or [path]
    ]


# Whether a file can be read is left to `file_io`, so that `--json` hears of it too.
PATH = _Path(readable=False, allow_dash=True)
JOBS = Count(most=1024)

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


def check_output(flag: str, path: str | None, read: Iterable[str | None]) -> None:
    """Refuses a file to write that is a program, or one of those that the command is to read."""
    from aeff_cli.pipeline.library import identity  # `aeff fmt` has no need of the pipeline.

    if path is None:
        return
    is_read = identity(path) in map(identity, filter(None, read))
    if path == "-" or path.endswith(".aeff") or is_read:
        raise click.UsageError(f"{flag} takes the name of a file to write, not {path}")
