"""Bytes to a `Source`, the same way for programs, imports and lists of interrupts."""

import codecs

from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span

MAX_BYTES = 8 * 1024 * 1024

_SAVE_AS_UTF_8 = Note("save it as UTF-8")


def decode(name: str, data: bytes, library: bool = False) -> Source:
    """A reader need pass no more than `MAX_BYTES + 1` bytes for too long a file to be refused."""
    if len(data) > MAX_BYTES:
        message = "this file is too large: the limit is 8 MB"
        raise Refused(Diagnostic("file-too-large", message, Span(Source(name, ""), 0, 0)))
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        raise _refuse(name, "", "", "this file is UTF-32, not UTF-8")
    encoding = encoding_of(data)
    if encoding == "utf-8":
        data = data.removeprefix(codecs.BOM_UTF8)
        if b"\0" in data[:4]:
            message = "this file is not UTF-8 text: it may be UTF-16 without a byte-order mark"
            raise _refuse(name, "", "", message)
    try:
        return Source(name, _unix_lines(data.decode(encoding)), library)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        after = data[error.start :].decode(encoding, "replace")
        message = f"this file is not valid {encoding.upper()}, at the byte {data[error.start]:#04x}"
        if encoding == "utf-8":
            message += ": it may be in a legacy code page such as Windows-1252"
        raise _refuse(name, before, after, message) from None


def encoding_of(start: bytes) -> str:
    return "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _refuse(name: str, before: str, after: str, message: str) -> Refused:
    place = len(_unix_lines(before))
    span = Span(Source(name, _unix_lines(before + after)), place, place + bool(after))
    return Refused(Diagnostic("encoding", message, span, [_SAVE_AS_UTF_8]))
