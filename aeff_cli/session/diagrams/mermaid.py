"""A chart in Mermaid's language for sequence diagrams."""

import re

from aeff_cli.session.diagrams.chart import Arrow, Band, Chart, Mark

# All else is written as an entity: `;` ends a statement, `%%` begins a directive, `<br>` is a
# line break, `$$` is a formula, and a text that begins with `wrap:` is a setting.
_SPECIAL = re.compile(r"[^\w (),.=+/'!?\[\]↑↓…✗-]|_(?!\w)|(?<!\w)_")

_PREFIXES = {"failure": "✗ ", "gap": "… "}
_FAILURE = "rect rgba(220, 50, 47, 0.25)"


def draw(chart: Chart) -> str:
    lines = []
    for position, lane in enumerate(chart.lanes):
        lines.append(f"participant P{position} as {_escaped(lane.caption)}")
    everyone = "P0" if len(chart.lanes) < 2 else f"P0,P{len(chart.lanes) - 1}"
    for row in chart.rows:
        text = _escaped(
            _PREFIXES.get(row.kind, "") + (row.caption if isinstance(row, Mark) else row.text)
        )
        match row:
            case Arrow(source, target, _, kind):
                statement = f"P{source}{'-->>' if kind == 'spawn' else '->>'}P{target}: {text}"
            case Mark(position):
                statement = f"Note over P{position}: {text}"
            case Band():
                statement = f"Note over {everyone}: {text}"
        lines += [_FAILURE, f"  {statement}", "end"] if row.kind == "failure" else [statement]
    return "sequenceDiagram\n" + "".join(f"  {line}\n" for line in lines)


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda special: f"#{ord(special[0])};", text)
