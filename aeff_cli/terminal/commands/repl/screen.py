"""Where the REPL writes: how much room there is, and which characters it can show."""

import shutil
from collections.abc import Iterable

from aeff_cli.diagnostics import Diagnostic
from aeff_cli.session.text import Line, Piece
from aeff_cli.terminal.output import Output
from aeff_cli.terminal.styles import styled
from aeff_cli.values.engine import Observer

# Off a terminal the view is laid out for this size, so that it is the same on every machine.
_USUAL_SIZE = 100, 40
# A lower terminal scrolls: with fewer rows, too little of each term would be left.
_SMALLEST_SIZE = 24, 24

# For a terminal that has only ASCII. As `v`, the `↓` would seem to be part of the name after it.
_STAND_INS = {
    **dict(zip("├┤└┬┴─╌═│●○◇✗·", "||`++-.=|*o+X-", strict=True)),
    "«": "{{",
    "»": "}}",
    "↓": "\\/",
}


class TerminalScreen:
    """Fits `session.repl.screen.Screen`."""

    def __init__(self, output: Output) -> None:
        self._output = output
        self._stream = stream = output.stdout
        encoding = stream.file.encoding or "utf-8"
        self._stand_ins = {
            ord(mark): plain
            for mark, plain in _STAND_INS.items()
            if not mark.encode(encoding, "ignore")
        }
        self.is_terminal = stream.file.isatty()
        self.colored = stream.colored
        self.observer: Observer = output

    @property
    def size(self) -> tuple[int, int]:
        columns, rows = shutil.get_terminal_size(_USUAL_SIZE) if self.is_terminal else _USUAL_SIZE
        return max(columns, _SMALLEST_SIZE[0]), max(rows, _SMALLEST_SIZE[1])

    def spell(self, text: str) -> str:
        return self._stream.spell(text.translate(self._stand_ins))

    def say(self, *parts: str | Piece | Line) -> None:
        self.show([Line(*parts)], crop=False)

    def say_stopped(self, text: str) -> None:
        """Writes over the `^C` that the terminal has echoed."""
        self._stream.line("\r" * self.is_terminal + text)

    def show(self, lines: Iterable[Line], crop: bool = True) -> None:
        width, ellipsis = self.size[0], self.spell("…")
        for line in lines:
            if crop:
                line = Line(*[(self.spell(text), role) for text, role in line.pieces])
                line = line.cropped(width, ellipsis)
            pieces = styled(line) if self.colored else [(line.plain, "")]
            self._stream.styled([(self.spell(text), style) for text, style in pieces])

    def report(self, diagnostics: Iterable[Diagnostic]) -> None:
        self._output.diagnostics(diagnostics)
