"""The line that a terminal shows while `aeff explore` searches."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from aeff_cli.explorer.search import Search
from aeff_cli.terminal.streams import Stream
from aeff_cli.wording import counted

if TYPE_CHECKING:
    from rich.status import Status

_PAUSE = 0.25  # Seconds before the first report, which most searches do not last, and between two.


@contextmanager
def shown(stream: Stream, search: Search) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each state."""
    if not stream.file.isatty():
        yield lambda: None
        return
    started = reported = time.monotonic()
    status: Status | None = None

    def report() -> None:
        nonlocal reported, status
        if (now := time.monotonic()) - reported < _PAUSE:
            return
        reported, rate = now, search.states / (now - started)
        found = f"{counted(search.states, 'state')}, {counted(len(search.outcomes), 'outcome')}"
        text = f"{found}, {rate:,.0f} states/s"
        status = status or stack.enter_context(_status(stream, text))
        status.update(text)

    with ExitStack() as stack:
        yield report


def _status(stream: Stream, text: str) -> "Status":
    from rich.console import Console

    console = Console(file=stream.file, color_system="auto" if stream.colored else None)
    return console.status(text, spinner="line")
