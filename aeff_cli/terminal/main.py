"""The `aeff` command: its subcommands, and how the process ends."""

import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

import click

from aeff_cli import __version__
from aeff_cli.terminal import interpreter, memory, streams
from aeff_cli.terminal.exits import Exit


class _Commands(click.Group):
    """Loads a subcommand only when it is wanted, so that none pays for another's imports."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return ["run", "check", "repl", "explore"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            if cmd_name.endswith(".aeff") and not ctx.resilient_parsing:
                ctx.fail(f"A command comes first, as in: aeff run {cmd_name}")
            return None
        module = importlib.import_module(f"aeff_cli.terminal.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        # Click would turn each of these into exit code 1.
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            return Exit.INTERRUPTED
        except BrokenPipeError:
            return Exit.CLOSED_PIPE


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="aeff %(version)s")
def aeff() -> None:
    """Run, check, step through and explore programs in Æff, a language with asynchronous effects.

    Several files load in order, as one program. `-` is standard input.
    """


def execute(arguments: Sequence[str] | None = None) -> int:
    try:
        return int(aeff.main(arguments, "aeff", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return Exit.USAGE
    except click.Abort:
        return Exit.INTERRUPTED


def main() -> NoReturn:
    streams.prepare()
    memory.watch()
    try:
        code = interpreter.tuned(execute)
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    except memory.EXHAUSTED:
        code = _complain("aeff: out of memory", Exit.REFUSED)
    except OSError as error:  # Whatever reads has dealt with its own, so this is from writing.
        code = _complain(f"aeff: cannot write: {error.strerror}", Exit.USAGE)
    except Exception as error:  # The last resort: a user is never shown a traceback unasked.
        code = _complain(_bug_notice(error), Exit.BUG)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)  # Freeing a large heap piece by piece can take as long as the run did.


def _bug_notice(error: Exception) -> str:
    if os.environ.get("AEFF_DEBUG") == "1":
        import traceback

        return "".join(traceback.format_exception(error))
    return (
        f"aeff: internal error ({type(error).__name__}). This is a bug in aeff, not in your "
        "program. Set AEFF_DEBUG=1 to see the details."
    )


def _complain(notice: str, exit: Exit) -> int:
    with suppress(OSError):
        print(notice, file=sys.stderr)
    return exit
