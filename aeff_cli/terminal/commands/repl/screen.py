"""Where the REPL writes: how much room there is, and which characters it can show."""

import shutil
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from aeff_cli.terminal.streams import Stream

# Off a terminal the view is laid out for this size, so that it is the same on every machine.
_USUAL_SIZE = 100, 40
# A lower terminal scrolls: with fewer rows, too little of each term would be left.
_SMALLEST_SIZE = 24, 24

# For a terminal that has only ASCII. As `v`, the `↓` would seem to be part of the name after it.
_STAND_INS = {"├": "|", "└": "`", "─": "-", "│": "|", "«": "{{", "»": "}}", "·": "-", "↓": "\\/"}


class Screen:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._console = Console(color_system=None)
        encoding = stream.file.encoding or "utf-8"
        self._stand_ins = {
            ord(mark): plain
            for mark, plain in _STAND_INS.items()
            if not mark.encode(encoding, "ignore")
        }
        self.is_terminal = stream.file.isatty()
        self.colored = stream.colored

    @property
    def size(self) -> tuple[int, int]:
        columns, rows = shutil.get_terminal_size(_USUAL_SIZE) if self.is_terminal else _USUAL_SIZE
        return max(columns, _SMALLEST_SIZE[0]), max(rows, _SMALLEST_SIZE[1])

    def spell(self, text: str) -> str:
        return self._stream.spell(text.translate(self._stand_ins))

    def say(self, *parts: str | Text | tuple[str, str]) -> None:
        self._stream.styled(self._pieces(Text.assemble(*parts)))

    def say_stopped(self, text: str) -> None:
        """Writes over the `^C` that the terminal has echoed."""
        self._stream.line("\r" * self.is_terminal + text)

    def show(self, lines: Iterable[Text], crop: bool = True) -> None:
        """A line that is cropped takes one row."""
        width, ellipsis = self.size[0], self.spell("…")
        for line in lines:
            line = Text.assemble(*self._pieces(line))
            if crop and line.cell_len > width:
                line.truncate(width - len(ellipsis))
                line.append(ellipsis, "dim")
            self.say(line)

    def _pieces(self, text: Text) -> list[tuple[str, str]]:
        segments = text.render(self._console) if text.spans else []
        pieces = [(segment.text, str(segment.style or "")) for segment in segments]
        return [(self.spell(piece), style) for piece, style in pieces or [(text.plain, "")]]
