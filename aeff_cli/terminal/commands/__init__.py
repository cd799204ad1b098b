"""The subcommands of `aeff`, and the choice of one."""

import importlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from aeff_cli import __version__
from aeff_cli.terminal.exits import Exit

NAMES = "run", "check", "repl", "explore", "test", "fmt", "lsp"


class _Commands(click.Group):
    """Loads a subcommand only when it is wanted, so that none pays for another's imports."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(NAMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            if not ctx.resilient_parsing:
                ctx.fail(_no_such(cmd_name))
            return None
        module = importlib.import_module(f"aeff_cli.terminal.commands.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _own_exit_codes():  # `--help` and `--version` are answered here.
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _own_exit_codes():
            return super().invoke(ctx)


def _no_such(name: str) -> str:
    from difflib import get_close_matches

    if name.endswith(".aeff"):
        return f"A command comes first, as in: aeff run {name}"
    if close := get_close_matches(name, NAMES, n=1):
        return f"No such command {name!r}. Did you mean {close[0]!r}?"
    return f"No such command {name!r}. The commands are {', '.join(NAMES)}."


@contextmanager
def _own_exit_codes() -> Iterator[None]:
    """Click would turn each of these into exit code 1."""
    try:
        yield
    except KeyboardInterrupt:
        raise click.exceptions.Exit(Exit.INTERRUPTED) from None
    except BrokenPipeError:
        raise click.exceptions.Exit(Exit.CLOSED_PIPE) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="aeff %(version)s")
def aeff() -> None:
    """Run, check, step through and explore programs in Æff, a language with asynchronous effects.

    Several files load in order, as one program. `-` is standard input.
    """


def execute(arguments: Sequence[str] | None = None) -> int:
    try:
        # On Windows, Click would take the `*` of `--interrupt "size 2 * 3"` for a wildcard.
        code = aeff.main(arguments, "aeff", standalone_mode=False, windows_expand_args=False)
    except click.ClickException as error:
        error.show()
        return Exit.USAGE
    except click.Abort:
        return Exit.INTERRUPTED
    except SystemExit as exit:  # Shell completion ends so.
        code = exit.code
    return int(code or 0)
