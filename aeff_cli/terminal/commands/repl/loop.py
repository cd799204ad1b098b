"""Opens a session, and passes it entries from a prompt or a pipe until they end."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Timer

from aeff_cli import __version__
from aeff_cli.session.repl.dialogue import Dialogue
from aeff_cli.session.text import faint, strong
from aeff_cli.terminal import file_io
from aeff_cli.terminal.commands.repl.piped import piped_entries
from aeff_cli.terminal.commands.repl.screen import TerminalScreen
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import Network

_SECONDS_BEFORE_REMINDER = 3


def converse(
    files: Sequence[str],
    trace_path: str | None,
    stdlib: bool,
    network: Network,
    output: Output,
    interactive: bool,
) -> Exit:
    trace = None
    if trace_path is not None:
        from aeff_cli.terminal.trace_files import open_trace, replay  # These bring in the search.

        trace = open_trace(trace_path)
        files, stdlib, network = files or trace.files, trace.stdlib, trace.network
    for path in files:
        with file_io.opened(path):  # A file that cannot be read is wrong usage, as for `aeff run`.
            pass
    screen = TerminalScreen(output)
    dialogue = Dialogue(stdlib, network, screen, file_io, interactive)
    if interactive:
        greeting = " · :help lists the commands, and Ctrl-D leaves"
        screen.say(strong(f"aeff {__version__}"), faint(greeting))
    loaded = not files or dialogue.attempt(lambda: dialogue.load(files))
    if trace and not loaded:
        return Exit.REFUSED
    if trace:
        dialogue.session.follow(replay(trace, dialogue.session.program))
        dialogue.screen.say(
            "The steps follow the trace, until you :pick another, :interrupt or :seed."
        )
    if interactive:
        dialogue.show()
        _read_prompt(dialogue, screen)
        return Exit.SUCCESS
    _read_pipe(dialogue)
    return Exit.SUCCESS if loaded else Exit.REFUSED


def _read_pipe(dialogue: Dialogue) -> None:
    for entry in piped_entries():
        dialogue.answer(entry)
        if dialogue.is_over:
            return


def _read_prompt(dialogue: Dialogue, screen: TerminalScreen) -> None:
    # Only a terminal needs prompt_toolkit.
    from aeff_cli.terminal.commands.repl.prompt import Prompt

    prompt = Prompt(dialogue, screen)
    while not dialogue.is_over:
        try:
            for entry in prompt.read():
                with _reminder(dialogue):
                    dialogue.answer(entry)
                if dialogue.is_over:
                    return
        except KeyboardInterrupt:
            dialogue.screen.say_stopped("Stopped.")
        except EOFError:
            return


@contextmanager
def _reminder(dialogue: Dialogue) -> Iterator[None]:
    notice = faint("Still running. Ctrl-C stops it.")
    timer = Timer(_SECONDS_BEFORE_REMINDER, dialogue.screen.say, [notice])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
