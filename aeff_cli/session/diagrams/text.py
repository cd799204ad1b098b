"""A chart as plain text. The lanes are narrow, and what each row says stands to their right."""

from collections.abc import Sequence

from aeff_cli.session.diagrams.chart import Arrow, Band, Chart, Lane, Mark
from aeff_cli.session.text import cells, shortened

_ROOM_FOR_LANES = 56
_WIDEST_LANE = 16
_NARROW_LANE = 4

_MARKS = {"send": "●", "take": "○", "note": "◇", "exit": "┴", "failure": "✗"}
_RULES = {"clock": "─", "gap": "·", "failure": "═"}


def draw(chart: Chart) -> str:
    lanes = chart.lanes
    widest = max([cells(text) for lane in lanes for text in (lane.title, lane.name)], default=0)
    width = min(widest + 2, _WIDEST_LANE, _ROOM_FOR_LANES // max(1, len(lanes)))
    has_room = all(len(lane.title) < width for lane in lanes)
    lines = _headings(lanes, width) if has_room else _legend(lanes)
    width = width if has_room else _NARROW_LANE
    columns = [position * width + (width - 1) // 2 for position in range(len(lanes))]
    alive = [not lane.begins for lane in lanes]
    for number, row in enumerate(chart.rows):
        line = [" "] * (columns[-1] + 1 if lanes else 0)
        for column, is_alive in zip(columns, alive, strict=True):
            line[column] = "│" if is_alive else " "
        match row:
            case Mark(lane, _, kind):
                line[columns[lane]] = _MARKS[kind]
                alive[lane] = kind != "exit" or lanes[lane].key < 0
                text = row.caption
            case Arrow(source, target, text, kind, origin):
                _arrow(line, columns[source], columns[target], row, origin == number)
                alive[target] = True
                text = text if origin == number else f"↓ {text}"
            case Band(text, style):
                line = [_RULES[style]] * len(line)
        lines.append(f"{''.join(line)}  {text}")
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _arrow(line: list[str], start: int, end: int, arrow: Arrow, leaves_now: bool) -> None:
    left, right = sorted((start, end))
    line[left + 1 : right] = ("╌" if arrow.kind == "spawn" else "─") * (right - left - 1)
    is_rightward = start < end
    line[end - 1 if is_rightward else end + 1] = ">" if is_rightward else "<"
    line[start] = "●" if leaves_now and arrow.kind == "signal" else "├" if is_rightward else "┤"
    line[end] = "┬" if arrow.kind == "spawn" else "│"


def _headings(lanes: Sequence[Lane], width: int) -> list[str]:
    rows = [[lane.title for lane in lanes], [lane.name for lane in lanes]]
    return ["".join(_centred(text, width) for text in row) for row in rows if any(row)]


def _legend(lanes: Sequence[Lane]) -> list[str]:
    """Each lane is headed by its number or its initial, and the names come first."""
    keys = [str(lane.key) if lane.key > 0 else lane.title[0] for lane in lanes]
    keys = [key if len(key) < _NARROW_LANE else chr(ord("A") + n) for n, key in enumerate(keys)]
    keys[-1] = "+" if lanes[-1].key < 0 else keys[-1]
    legend = [f"{key:>3}: {lane.caption}" for key, lane in zip(keys, lanes, strict=True)]
    return [*legend, "", "".join(_centred(key, _NARROW_LANE) for key in keys)]


def _centred(text: str, width: int) -> str:
    text = shortened(text, width - 1)
    left = (width - cells(text)) // 2
    return " " * left + text + " " * (width - left - cells(text))
