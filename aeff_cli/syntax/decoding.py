"""Bytes to a `Source`, the same way for programs, imports and lists of interrupts."""

import codecs

from aeff_cli.codes import Code
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span

MAX_BYTES = 8 * 1024 * 1024

_UTF_16_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_UTF_32_MARKS = codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE  # The first begins like one of UTF-16.
_ENCODINGS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}


def decode(name: str, data: bytes, library: bool = False, first_line: int = 1) -> Source:
    """A reader need pass no more than `MAX_BYTES + 1` bytes for too long a file to be refused."""

    def refuse(code: Code, message: str, before: str = "", after: str = "") -> Refused:
        source = Source(name, _unix_lines(before + after), library, first_line)
        place = len(_unix_lines(before))
        notes = [Note("save it as UTF-8")] if code == "encoding" else []
        return Refused(Diagnostic(code, message, Span(source, place, place + bool(after)), notes))

    if len(data) > MAX_BYTES:
        raise refuse("file-too-large", "this file is too large: the limit is 8 MB")
    if data.startswith(_UTF_32_MARKS):
        raise refuse("encoding", "this file is UTF-32, not UTF-8")
    encoding = encoding_of(data)
    if encoding == "utf-8":
        data = data.removeprefix(codecs.BOM_UTF8)
        if b"\0" in data[:4]:
            message = "this file is not UTF-8 text: it may be UTF-16 without a byte-order mark"
            raise refuse("encoding", message)
    try:
        return Source(name, _unix_lines(data.decode(encoding)), library, first_line)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        after = data[error.start :].decode(encoding, "replace")
        message = f"this file is not valid {encoding.upper()}, at the byte {data[error.start]:#04x}"
        if encoding == "utf-8":
            message += ": it may be in a legacy code page such as Windows-1252"
        raise refuse("encoding", message, before, after) from None


def decode_line(name: str, data: bytes, number: int) -> Source:
    """A line of plain text. Only the first can tell an encoding, or begin with its mark."""
    if number > 1 and len(data) <= MAX_BYTES:
        try:
            return Source(name, data.decode(), first_line=number)
        except UnicodeDecodeError:
            pass
    return decode(name, data, first_line=number)


def encoding_of(start: bytes) -> str:
    is_utf_16 = start.startswith(_UTF_16_MARKS) and not start.startswith(_UTF_32_MARKS)
    return "utf-16" if is_utf_16 else "utf-8"


def encode_like(original: bytes, text: str) -> bytes:
    """The text with the original's encoding, byte-order mark and most frequent line end."""
    mark = next(mark for mark in _ENCODINGS if original.startswith(mark))
    return mark + text.replace("\n", line_end_of(original)).encode(_ENCODINGS[mark])


def line_end_of(data: bytes) -> str:
    text = data.decode(encoding_of(data))
    both = text.count("\r\n")
    counts = {"\n": text.count("\n") - both, "\r\n": both, "\r": text.count("\r") - both}
    return max(counts, key=counts.__getitem__)


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
