"""A chart as a picture. It needs no font or script from elsewhere, and has a dark theme."""

import re
from html import escape

from aeff_cli.session.diagrams.chart import Arrow, Band, Chart, Lane, Mark
from aeff_cli.session.text import cells

_CELL = 7.3  # The width of a character, in the usual fixed-width fonts at 12 pixels.
_ROW = 28
_MARGIN = 16
_HEADING = 40
_GAP = 12  # Between a lane and a text beside it.

_STYLE = """
svg { --paper: #ffffff; --ink: #1f2430; --faint: #667085; --line: #c5cbd6; --card: #f1f3f8;
  --signal: #0a6c8f; --clock: #8a5a00; --failure: #c22b2b; --alarm: #fdeaea }
@media (prefers-color-scheme: dark) { svg { --paper: #16181f; --ink: #e2e6ee; --faint: #98a1b3;
  --line: #414859; --card: #242834; --signal: #62c4e6; --clock: #e5b95c; --failure: #ff8585;
  --alarm: #3b1f23 } }
text { font: 12px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; white-space: pre;
  fill: #1f2430; fill: var(--ink); stroke: none }
path { fill: none; stroke: #667085; stroke: var(--line); stroke-width: 1.4 }
.paper { fill: #ffffff; fill: var(--paper) }
.card { fill: #f1f3f8; fill: var(--card); stroke: var(--line) }
.title { font-weight: bold }
.name, .note text, .exit text, .spawn text, .gap text { fill: var(--faint) }
.signal path, .take circle { stroke: var(--signal) }
.signal polygon, .signal circle, .send circle { fill: #0a6c8f; fill: var(--signal) }
.take circle { fill: var(--paper) }
.spawn path, .gap path, .clock path { stroke-dasharray: 4 4 }
.spawn path, .note path, .exit path { stroke: var(--faint) }
.spawn polygon { fill: var(--faint) }
.clock path { stroke: var(--clock) } .clock text { fill: var(--clock) }
.failure path { stroke: #c22b2b; stroke: var(--failure); stroke-width: 2.5 }
.failure text { fill: #c22b2b; fill: var(--failure); font-weight: bold }
.failure .card { fill: #fdeaea; fill: var(--alarm); stroke: var(--failure) }
"""

_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def draw(chart: Chart) -> str:
    return _Picture(chart).whole()


class _Picture:
    """Lines are drawn first and texts over them, each on a patch of paper."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._x, right = _columns(chart)
        bands = [_length(row.text) + 4 * _MARGIN for row in chart.rows if isinstance(row, Band)]
        self._width = round(max([right + _MARGIN, *bands]))
        self._height = _y(len(chart.rows))
        self._lines: list[str] = []
        self._texts: list[str] = []

    def whole(self) -> str:
        for position, lane in enumerate(self._chart.lanes):
            self._lane(position, lane)
        for number, row in enumerate(self._chart.rows):
            match row:
                case Mark():
                    line, text = self._mark(row, _y(number))
                case Arrow():
                    line, text = self._arrow(row, _y(number))
                case Band():
                    line, text = self._band(row, _y(number))
            self._lines.append(f'<g class="{row.kind}">{line}</g>')
            self._texts.append(f'<g class="{row.kind}">{text}</g>')
        size = f'width="{self._width}" height="{self._height}"'
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} '
            f'viewBox="0 0 {self._width} {self._height}" role="img">',
            f"<title>A sequence diagram</title><style>{_STYLE}</style>",
            f'<rect class="paper" {size} rx="8"/>',
            *self._lines,
            *self._texts,
            "</svg>\n",
        ]
        return "\n".join(parts)

    def _lane(self, position: int, lane: Lane) -> None:
        x, top, bottom = self._x[position], _MARGIN + _HEADING, self._height - _MARGIN // 2
        start = top
        for number, row in enumerate(self._chart.rows if lane.key > 0 else ()):
            if isinstance(row, Arrow) and (row.kind, row.target) == ("spawn", position):
                start = _y(number)
            elif isinstance(row, Mark) and (row.kind, row.lane) == ("exit", position):
                bottom = _y(number)
        if start > top:
            self._lines.append(f'<path d="M{x} {top}V{start}" stroke-dasharray="1 5"/>')
        width = _heading_width(lane)
        self._lines.append(
            f'<path d="M{x} {start}V{bottom}"/><rect class="card" x="{x - width // 2}" '
            f'y="{_MARGIN}" width="{width}" height="{_HEADING}" rx="6"/>'
        )
        self._texts.append(_centred(x, _MARGIN + (17 if lane.name else 24), lane.title, "title"))
        if lane.name:
            self._texts.append(_centred(x, _MARGIN + 32, lane.name, "name"))

    def _mark(self, mark: Mark, y: int) -> tuple[str, str]:
        x = self._x[mark.lane]
        shape = {
            "note": f'<path d="M{x} {y}h6"/>',
            "exit": f'<path d="M{x - 7} {y}h14"/>',
            "failure": f'<path d="M{x - 6} {y - 6}l12 12m0 -12l-12 12"/>',
        }.get(mark.kind, _dot(x, y))
        return shape, _label(x + _GAP, y + 4, mark.caption)

    def _arrow(self, arrow: Arrow, y: int) -> tuple[str, str]:
        """One that left earlier runs down beside its sender's lane before it turns."""
        start, end = self._x[arrow.source], self._x[arrow.target]
        way = 1 if start < end else -1
        left = y if arrow.origin is None else _y(arrow.origin)
        course = f"M{start} {left}"
        if left < y:
            course += f"q{7 * way} 3 {7 * way} 12V{y - 9}q0 9 {9 * way} 9"
        head = f'<polygon points="{end},{y} {end - 9 * way},{y - 4} {end - 9 * way},{y + 4}"/>'
        dot = (
            _dot(start, y)
            if arrow.kind == "signal" and left == y and arrow.origin is not None
            else ""
        )
        text_at = end - _GAP - _length(arrow.text) if way > 0 else end + _GAP
        line = f'<path d="{course}H{end - 8 * way}"/>{head}{dot}'
        return line, _label(text_at, y - 6, arrow.text)

    def _band(self, band: Band, y: int) -> tuple[str, str]:
        if band.kind != "failure":
            line = f'<path d="M{_MARGIN} {y}H{self._width - _MARGIN}"/>'
            return line, _label(_MARGIN, y + 4, f"{band.text} ")
        size = f'width="{self._width - 2 * _MARGIN}" height="22"'
        card = f'<rect class="card" x="{_MARGIN}" y="{y - 11}" {size} rx="4"/>'
        return card, _centred(self._width // 2, y + 4, band.text, "title")


def _columns(chart: Chart) -> tuple[list[int], int]:
    """Each lane as far left as the headings and the texts before it allow, and the right edge."""
    count = len(chart.lanes)
    needs: list[list[tuple[int, int]]] = [[] for _ in range(count + 1)]  # From which lane, how far.
    for row in chart.rows:
        if isinstance(row, Arrow):
            left, right = sorted((row.source, row.target))
            needs[right].append((left, _length(row.text) + 3 * _GAP))
        elif isinstance(row, Mark):
            needs[count].append((row.lane, _length(row.caption) + _GAP))
    columns, edge = list[int](), _MARGIN - _GAP
    for lane, wanted in zip(chart.lanes, needs, strict=False):
        half = _heading_width(lane) // 2
        columns.append(max([edge + _GAP + half, *(columns[left] + far for left, far in wanted)]))
        edge = columns[-1] + half
    return columns, max([edge, *(columns[left] + far for left, far in needs[count])])


def _y(row: int) -> int:
    return _MARGIN + _HEADING + _ROW * (row + 1)


def _length(text: str) -> int:
    return round(_CELL * cells(text))


def _heading_width(lane: Lane) -> int:
    return max(_length(lane.title), _length(lane.name)) + 2 * _GAP


def _dot(x: int, y: int) -> str:
    return f'<circle cx="{x}" cy="{y}" r="3.5"/>'


def _label(x: int, y: int, text: str) -> str:
    patch = (
        f'<rect class="paper" x="{x - 1}" y="{y - 11}" width="{_length(text) + 2}" height="15"/>'
    )
    return f'{patch}<text x="{x}" y="{y}">{_escaped(text)}</text>'


def _centred(x: int, y: int, text: str, style: str) -> str:
    return f'<text class="{style}" x="{x}" y="{y}" text-anchor="middle">{_escaped(text)}</text>'


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), quote=False)
