"""Sequence diagrams: `chart` lays a run out in lanes and rows, and the others draw that."""

import os
from collections.abc import Callable

from aeff_cli.session.diagrams import mermaid, svg, text
from aeff_cli.session.diagrams.chart import Chart

FORMATS: dict[str, Callable[[Chart], str]] = {
    ".svg": svg.draw,
    ".mmd": mermaid.draw,
    ".txt": text.draw,
}
WANTED_NAME = "takes the name of a file that ends in .svg, .mmd or .txt"


def format_of(path: str) -> Callable[[Chart], str] | None:
    return FORMATS.get(os.path.splitext(path)[1].lower())
