"""What the REPL asks of a front end."""

from collections.abc import Iterable
from typing import Protocol

from aeff_cli.diagnostics import Diagnostic, Source
from aeff_cli.session.text import Line, Piece
from aeff_cli.values.engine import Observer


class Screen(Protocol):
    is_terminal: bool  # If not, whatever reads it is given each line whole.
    observer: Observer  # Shows what a term sends and prints.

    @property
    def size(self) -> tuple[int, int]:
        """Columns and rows."""

    def say(self, *parts: str | Piece | Line) -> None:
        """One line, whole."""

    def say_stopped(self, text: str) -> None:
        """The answer to Ctrl-C."""

    def show(self, lines: Iterable[Line], crop: bool = True) -> None:
        """A line that is cropped takes one row."""

    def report(self, diagnostics: Iterable[Diagnostic]) -> None: ...


class Files(Protocol):
    """Each of these raises `Refused` if it cannot."""

    def read_source(self, path: str) -> Source: ...

    def write_text(self, path: str, text: str) -> None: ...
