"""The `aeff` process: how it starts, and how it ends."""

import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from aeff_cli import cpython
from aeff_cli.terminal import streams, timer
from aeff_cli.terminal.exits import Exit


def main() -> NoReturn:
    try:
        streams.prepare()
        code = _outcome()
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Nothing is left to say of a Ctrl-C.
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)  # Freeing a large heap piece by piece can take as long as the run did.


def _outcome() -> int:
    try:
        with timer.ticking():
            # These are slow enough for a Ctrl-C to land in.
            from aeff_cli.terminal import bytecode, commands

            name = next((word for word in sys.argv[1:2] if word in commands.NAMES), "help")
            with bytecode.bundled(name):
                return cpython.with_deep_stack(commands.execute)
    except cpython.EXHAUSTED:
        return _complain("aeff: out of memory", Exit.REFUSED)
    except BrokenPipeError:
        return Exit.CLOSED_PIPE
    except OSError as error:  # Whatever reads has dealt with its own, so this is from writing.
        return _complain(f"aeff: cannot write: {error.strerror}", Exit.USAGE)
    except Exception as error:  # The last resort: a user is never shown a traceback unasked.
        return _complain(_bug_notice(error), Exit.BUG)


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
