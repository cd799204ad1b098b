"""A diagnostic as people read it: the place, the message, and the source with the span marked."""

from collections.abc import Callable

from aeff_cli.diagnostics import Diagnostic, Span
from aeff_cli.session.excerpts import excerpt
from aeff_cli.session.status_lines import place
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal.streams import Styled

_STYLES = {
    "error": "bold red",
    "warning": "bold yellow",
    "advice": "bold blue",
    "note": "bold cyan",
}


def render(diagnostic: Diagnostic, spell: Callable[[str], str] = str) -> list[Styled]:
    """`spell` gives a text as the terminal will show it."""
    style = _STYLES[diagnostic.severity]
    pieces = _place(diagnostic.span, "bold")
    pieces += [
        (f"{diagnostic.severity}[{diagnostic.code}]", style),
        (f": {without_controls(diagnostic.message)}", "bold"),
        *_excerpt(diagnostic.span, style, spell),
    ]
    for note in diagnostic.notes:
        pieces += [("\n  ", ""), *_place(note.span, ""), ("note", _STYLES["note"])]
        pieces += [(f": {without_controls(note.message)}", "")]
        pieces += _excerpt(note.span, _STYLES["note"], spell)
    return pieces


def _excerpt(span: Span | None, style: str, spell: Callable[[str], str]) -> list[Styled]:
    """Two more lines: the first line of the span, and marks under it."""
    if span is None or not span.source.text:
        return []
    before, marked, after = excerpt(span)
    indent = _width(spell(before))
    gutter = f"{span.line:>4} | "
    return [
        ("\n", ""),
        (gutter, "dim"),
        (before, ""),
        (marked, style),
        (after + "\n", ""),
        ("| ".rjust(len(gutter)), "dim"),
        (" " * indent, ""),
        ("^" * max(1, _width(spell(before + marked)) - indent), style),
    ]


def _place(span: Span | None, style: str) -> list[Styled]:
    return [(f"{place(span)}: ", style)] if span else []


def _width(text: str) -> int:
    """How many cells the text takes on a terminal."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth

    return wcswidth(text)
