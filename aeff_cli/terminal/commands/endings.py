"""The ways in which any command can end early, or with nothing done."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from aeff_cli import cpython
from aeff_cli.diagnostics import Diagnostic, Refused
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.file_io import Unreadable, Unwritable
from aeff_cli.terminal.output import Output

if TYPE_CHECKING:
    from aeff_cli.pipeline import Program


def say_if_idle(program: "Program", output: Output) -> None:
    if not program.checker.processes():
        output.note(
            'this program has no `run`, so no process starts: add one, as in `run print "hi"`'
        )


def refuse(output: Output, refusal: Refused) -> Exit:
    output.diagnostics(refusal.diagnostics)
    return exit_for(refusal)


def exit_for(refusal: Refused) -> Exit:
    return Exit.USAGE if isinstance(refusal, Unreadable | Unwritable) else Exit.REFUSED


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
