"""The page's program as a source, and answers as JSON. web/playground/protocol.ts has the types."""

from typing import Any, TypeAlias

from aeff_cli import pipeline
from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span
from aeff_cli.session.excerpts import excerpt
from aeff_cli.session.text import Line
from aeff_cli.syntax.decoding import decode
from aeff_cli.syntax.literals import without_controls
from aeff_cli.wording import WHAT_AN_INTERRUPT_IS

Json: TypeAlias = dict[str, Any]

FILE = "main.aeff"

_LONGEST_LINE = 2000


def source_of(text: str, name: str = FILE) -> Source:
    return decode(name, text.encode("utf-8", "surrogatepass"))


def checked(text: str) -> pipeline.Program:
    return pipeline.load_accepted([source_of(text)])


def interrupt_of(program: pipeline.Program, text: str) -> Interrupt:
    if interrupt := program.interrupt(source_of(text, "interrupt")):
        return interrupt
    raise Refused(Diagnostic("syntax", WHAT_AN_INTERRUPT_IS, None))


def units(text: str, offset: int) -> int:
    """JavaScript counts a text in UTF-16 units, and Python in characters."""
    return offset if text.isascii() else len(text[:offset].encode("utf-16-le", "replace")) // 2


def characters(text: str, units: int) -> int:
    return len(text.encode("utf-16-le", "replace")[: 2 * units].decode("utf-16-le", "ignore"))


def range_of(span: Span | None) -> Json | None:
    """None unless it is in the editor."""
    if span is None or span.source.name != FILE:
        return None
    return {"from": units(span.source.text, span.start), "to": units(span.source.text, span.end)}


def place(span: Span | None) -> Json | None:
    if span is None or not span.source.text:
        return None
    label = f"line {span.line}" if span.source.name == FILE else span.source.name.split("/")[-1]
    return {"label": label, "range": range_of(span), "excerpt": excerpt(span)}


def line(text: Line) -> list[Any]:
    """The page marks a redex in its own way."""
    return [
        [piece.removeprefix("«").removesuffix("»") if role == "redex" else piece, role]
        for piece, role in text.cropped(_LONGEST_LINE).pieces
        if piece
    ]


def problem(diagnostic: Diagnostic) -> Json:
    return {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": without_controls(diagnostic.message),
        "place": place(diagnostic.span),
        "notes": [_note(note) for note in diagnostic.notes],
    }


def _note(note: Note) -> Json:
    where = note.edit and range_of(note.edit.span)
    return {
        "message": without_controls(note.message),
        "place": place(note.span),
        "edit": where | {"insert": note.edit.text} if note.edit and where else None,
    }
