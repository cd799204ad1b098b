"""The line that a terminal shows while `aeff explore` searches."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from aeff_cli.explorer.search.search import Search
from aeff_cli.terminal import memory
from aeff_cli.terminal.streams import Stream
from aeff_cli.wording import counted

if TYPE_CHECKING:
    from rich.status import Status

_PAUSE = 0.25  # Seconds before the first report, which most searches do not last, and between two.


@contextmanager
def shown(stream: Stream, text: Callable[[float], str]) -> Iterator[Callable[[], None]]:
    """Gives a function to call often. `text` is told how many seconds have passed."""
    if not stream.file.isatty():
        yield lambda: None
        return
    started = reported = time.monotonic()
    status: Status | None = None

    def report() -> None:
        nonlocal reported, status
        if (now := time.monotonic()) - reported < _PAUSE:
            return
        reported, line = now, text(now - started)
        status = status or stack.enter_context(_status(stream, line))
        status.update(line)

    with ExitStack() as stack:
        yield report


@contextmanager
def of_search(stream: Stream) -> Iterator[Callable[[Search], None]]:
    """Gives a function to show the search to, often."""
    latest: Search

    def text(seconds: float) -> str:
        parts = [counted(latest.states, "state"), f"{latest.states / seconds:,.0f} a second"]
        parts += f"depth {latest.depth:,}", counted(len(latest.findings.outcomes), "outcome")
        return ", ".join(parts + [f"{peak >> 20:,} MB" for peak in [memory.peak()] if peak])

    def watch(search: Search) -> None:
        nonlocal latest
        latest = search
        update()

    with shown(stream, text) as update:
        yield watch


def _status(stream: Stream, text: str) -> "Status":
    from rich.console import Console

    console = Console(file=stream.file, color_system="auto" if stream.colored else None)
    return console.status(text, spinner="line")
