"""`aeff lsp`"""

import os
import signal
import sys

import click

from aeff_cli.terminal.exits import Exit


@click.command()
@click.option("--stdio", is_flag=True, help="Changes nothing. Some editors pass it.")
def lsp(stdio: bool) -> Exit:
    """Serve an editor.

    It speaks the Language Server Protocol, on standard input and output.
    """
    # A thread waits for input, and cannot be woken. Nothing is ever left to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.stdin.isatty():
        click.echo(
            "aeff lsp is for an editor to start, and now waits for one. Ctrl-C ends it.", err=True
        )
    from aeff_cli.lsp.server import serve  # `aeff --help` loads this module too.

    stdout = open(os.dup(sys.stdout.fileno()), "wb")  # noqa: SIM115 (the server closes it)
    # The protocol asks for 1 if the client leaves without a shutdown.
    return Exit.SUCCESS if serve(sys.stdin.buffer, stdout) else Exit.REFUSED
