"""Draws docs/stepping.svg from the screen of a real session: `make picture`.

Each word is put in its own column, and lines are drawn and not typeset, so that the picture needs
no particular font.
"""

import re
import tempfile
from html import escape
from itertools import groupby

from tests.support import ROOT
from tests.terminal.repl.terminal import Terminal

PICTURE = ROOT / "docs" / "stepping.svg"
PROGRAM = "examples/remote_call.aeff"

COLUMNS = 84
WIDTH, HEIGHT, BASELINE = 9, 20, 15  # Of a cell.
MARGIN, TITLE = 18, 36

PAPER, FRAME, INK, FAINT = "#1e222a", "#323843", "#dde1e8", "#8b93a3"
COLOURS = {
    "default": INK,
    "red": "#f4808a",
    "green": "#9fd08a",
    "brown": "#e8c57d",
    "blue": "#72b7f2",
    "magenta": "#d29bf0",
    "cyan": "#62d0dc",
}

# From the middle of a cell.
UP, DOWN = f"v{-HEIGHT / 2:g}", f"v{HEIGHT / 2:g}"
LEFT, RIGHT = f"h{-WIDTH / 2:g}", f"h{WIDTH / 2:g}"
STROKES = {"│": [UP, DOWN], "├": [UP, DOWN, RIGHT], "└": [UP, RIGHT], "─": [LEFT, RIGHT]}


def session():
    """The rows of cells in which a signal leaves one process and becomes another's interrupt."""
    with (
        tempfile.TemporaryDirectory() as state,
        Terminal(PROGRAM, size=(COLUMNS, 60), XDG_STATE_HOME=state) as terminal,
    ):
        terminal.wait_for_prompt()
        terminal.enter(":next", "after hoist")
        terminal.enter(":step", "after broadcast")
        screen = terminal.screen
        rows = [*range(terminal.lines.index("aeff> :next"), screen.cursor.y + 1), screen.lines - 1]
        return [[screen.buffer[row][column] for column in range(COLUMNS)] for row in rows]


def draw(rows):
    width, height = COLUMNS * WIDTH + 2 * MARGIN, TITLE + len(rows) * HEIGHT + 2 * MARGIN
    cells = [element for y, row in enumerate(rows) for element in (*runs(y, row), *lines(y, row))]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
            f' viewBox="0 0 {width} {height}" font-size="15"'
            ' font-family="DejaVu Sans Mono, Menlo, Consolas, Liberation Mono, monospace">',
            "<title>Two steps in aeff repl: a signal becomes an interrupt</title>",
            f'<rect width="{width}" height="{height}" rx="8" fill="{FRAME}"/>',
            f'<rect x="2" y="{TITLE}" width="{width - 4}" height="{height - TITLE - 2}" rx="6"'
            f' fill="{PAPER}"/>',
            f'<text x="{MARGIN}" y="23" fill="{INK}">$ aeff repl {PROGRAM}</text>',
            f'<g transform="translate({MARGIN} {TITLE + MARGIN})">',
            *cells,
            "</g>",
            "</svg>\n",
        ]
    )


def runs(y, row):
    """The background and the words of each stretch of cells that look alike."""
    for (ink, paper, bold), stretch in groupby(range(COLUMNS), key=lambda x: look(row[x])):
        columns = list(stretch)
        if paper:
            place = f'x="{columns[0] * WIDTH}" y="{y * HEIGHT}"'
            yield f'<rect {place} width="{len(columns) * WIDTH}" height="{HEIGHT}" fill="{paper}"/>'
        text = "".join(" " if row[x].data in STROKES else row[x].data for x in columns)
        for word in re.finditer(r"[!-~]+|\S", text):
            place = f'x="{columns[word.start()] * WIDTH}" y="{y * HEIGHT + BASELINE}"'
            weight = ' font-weight="bold"' * bold
            yield f'<text {place} fill="{ink}"{weight}>{escape(word[0], quote=False)}</text>'


def lines(y, row):
    path = "".join(
        f"M{(x + 0.5) * WIDTH:g} {(y + 0.5) * HEIGHT:g}{stroke}"
        for x, cell in enumerate(row)
        for stroke in STROKES.get(cell.data, [])
    )
    return [f'<path d="{path}" stroke="{FAINT}"/>'] if path else []


def look(cell):
    if cell.reverse:
        return INK, FRAME, cell.bold
    ink = FAINT if cell.blink else COLOURS.get(cell.fg, f"#{cell.fg}")
    return ink, None if cell.bg == "default" else f"#{cell.bg}", cell.bold


if __name__ == "__main__":
    PICTURE.write_text(draw(session()), encoding="utf-8")
