"""Puts the comments that end neighbouring lines into one column."""

from typing import NamedTuple

from aeff_cli.document import Layout

# Lines whose lengths differ by more than this are not lined up.
_MAX_PADDING = 24


class _Remark(NamedTuple):
    offset: int
    column: int
    length: int  # Up to the end of its line.


def align_comments(laid: Layout, width: int) -> str:
    """Each mark is where the code of a line ends, and a comment follows."""
    pieces: list[str] = []
    text, position = laid.text, 0
    for run in _runs(laid, width):
        column = max(remark.column for remark in run)
        for remark in run:
            pieces += text[position : remark.offset], " " * (column - remark.column)
            position = remark.offset
    return "".join([*pieces, text[position:]])


def _runs(laid: Layout, width: int) -> list[list[_Remark]]:
    runs: list[list[_Remark]] = []
    text, last_end, least, most, longest = laid.text + "\n", -2, 0, 0, 0
    for offset in laid.marks:
        start, end = text.rfind("\n", 0, offset) + 1, text.index("\n", offset)
        _, column, length = remark = _Remark(offset, offset - start, end - offset)
        least, most, longest = min(least, column), max(most, column), max(longest, length)
        if start != last_end + 1 or most - least > _MAX_PADDING or most + longest > width:
            runs.append([])
            least, most, longest = column, column, length
        runs[-1].append(remark)
        last_end = end
    return runs
