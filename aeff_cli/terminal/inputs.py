"""Reads what the command line names: programs, and interrupts from outside."""

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from aeff_cli import pipeline
from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span, errors
from aeff_cli.syntax.decoding import MAX_BYTES, decode, encoding_of

STDIN = "<stdin>"


class Unreadable(Refused):
    """A file that the command line names cannot be read, which is wrong usage."""

    def __init__(self, path: str, error: OSError) -> None:
        reason = "it is a folder" if os.path.isdir(path) else (error.strerror or "").lower()
        notes = [Note(f"did you mean {path}.aeff?")] if os.path.isfile(f"{path}.aeff") else []
        super().__init__(
            Diagnostic("unreadable-file", f"cannot read {path}: {reason}", None, notes)
        )


@contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    """`-` is standard input, which is left open."""
    if path == "-":
        yield sys.stdin.buffer
        return
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise Unreadable(path, error) from None
    with stream:
        yield stream


def read_source(path: str) -> Source:
    with opened(path) as stream:
        try:
            return decode(STDIN if path == "-" else path, stream.read(MAX_BYTES + 1))
        except OSError as error:
            raise Unreadable(path, error) from None


def load_program(paths: Sequence[str], stdlib: bool) -> pipeline.Program:
    """The files as one program, which has no errors. Its warnings are not shown."""
    program = pipeline.load([read_source(path) for path in paths], stdlib)
    if found := errors(program.diagnostics):
        raise Refused(*found)
    return program


def given_interrupts(program: pipeline.Program, texts: Sequence[str]) -> list[Interrupt]:
    """Those of `--interrupt`."""
    interrupts = []
    for text in texts:
        source = decode("--interrupt", os.fsencode(text))
        if (interrupt := program.interrupt(source)) is None:
            message = "an interrupt is an operation and its payload, as in `size 10`"
            raise Refused(Diagnostic("syntax", message, Span(source, 0, 0)))
        interrupts.append(interrupt)
    return interrupts


def listed_interrupts(
    program: pipeline.Program, path: str, stream: BinaryIO
) -> Iterator[Interrupt]:
    """Those of `--interrupts`. A line is not read until it is wanted."""
    name = STDIN if path == "-" else path
    for number, line in enumerate(lines(path, stream), 1):
        if interrupt := program.interrupt(decode(name, line, first_line=number)):
            yield interrupt


def lines(path: str, stream: BinaryIO) -> Iterator[bytes]:
    """Each line as UTF-8, with any bytes that are not left in it for `decode` to refuse."""
    assert isinstance(stream, io.BufferedReader)
    try:
        encoding = encoding_of(stream.peek(4))
        handling = "surrogateescape" if encoding == "utf-8" else "replace"
        text = io.TextIOWrapper(stream, encoding, handling)
        while line := text.readline(MAX_BYTES + 1):
            yield line.removesuffix("\n").encode("utf-8", "surrogateescape")
    except OSError as error:
        raise Unreadable(path, error) from None
