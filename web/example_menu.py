"""The examples in the playground's menu."""

import re
from collections.abc import Iterator
from pathlib import Path

from aeff_cli import pipeline
from aeff_cli.diagnostics import Source, errors

FOLDER = Path(__file__).parent.parent / "examples"

_GROUP = re.compile(r"^\| ([^|\[]+) \|[^|]*\|\n\|[-|]+\|\n((?:\|.*\n)+)", re.MULTILINE)
_EXAMPLE = re.compile(r"\]\(([\w/]+)\.aeff\)")
_RUN = re.compile(r"^run\b", re.MULTILINE)
_COMMAND_LINE = re.compile(r"^\(\* \$ aeff (.*) \*\)\n", re.MULTILINE)


def examples() -> Iterator[dict[str, object]]:
    """Those that are one file each, in the groups of their README.

    The flags that an example is tested with become its options.
    """
    for group, rows in _GROUP.findall((FOLDER / "README.md").read_text(encoding="utf-8")):
        for name in _EXAMPLE.findall(rows):
            text = (FOLDER / f"{name}.aeff").read_text(encoding="utf-8")
            commands = _COMMAND_LINE.findall(text)
            if _RUN.search(text) and not errors(pipeline.load([Source("", text)]).diagnostics):
                yield {
                    "name": name,
                    "group": group.replace("`", ""),
                    "text": _COMMAND_LINE.sub("", text),
                    "network": "pairs" if any("pairs" in each for each in commands) else "tree",
                    "failOnBlocked": any("--fail-on-blocked" in each for each in commands),
                }
