"""Finds, reads and writes the files that the command line names."""

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

from aeff_cli import cpython
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source
from aeff_cli.syntax.decoding import MAX_BYTES, decode, encoding_of
from aeff_cli.wording import reason

if TYPE_CHECKING:
    from aeff_cli.pipeline import Program

STDIN = "<stdin>"


class Unreadable(Refused):
    """A file that the command line names cannot be read, which is wrong usage."""

    def __init__(self, path: str, error: OSError) -> None:
        notes = [Note(f"did you mean {path}.aeff?")] if os.path.isfile(f"{path}.aeff") else []
        if (
            isinstance(error, FileNotFoundError)
            and not os.path.isabs(path)
            and _is_working_folder_gone()
        ):
            notes.append(Note("the working folder has been deleted"))
        super().__init__(
            Diagnostic("unreadable-file", f"cannot read {path}: {reason(error)}", None, notes)
        )


class NoSources(Unreadable):
    """A folder has no source in it."""


class Unwritable(Refused):
    def __init__(self, path: str, error: OSError, *notes: Note) -> None:
        message = f"cannot write {path}: {reason(error)}"
        super().__init__(Diagnostic("unwritable-file", message, None, notes))


def _is_working_folder_gone() -> bool:
    try:
        os.getcwd()
    except FileNotFoundError:
        return True
    return False


def name_of(path: str) -> str:
    """What a diagnostic calls the file."""
    return STDIN if path == "-" else path


def sources_at(path: str) -> list[str]:
    """The file itself, or those under a folder."""
    return sources_under(path) if path != "-" and os.path.isdir(path) else [path]


def sources_under(folder: str) -> list[str]:
    """Each `.aeff` file at any depth, in order. What is hidden, such as `.venv`, is left out."""

    def refuse(error: OSError) -> None:
        raise Unreadable(error.filename, error)

    found = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        names = sorted(n for n in names if n.endswith(".aeff") and not n.startswith("."))
        found += [path for name in names if os.path.isfile(path := os.path.join(parent, name))]
    if not found:
        raise NoSources(folder, OSError(0, "it has no .aeff file"))
    return found


@contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    """`-` is standard input, which is left open."""
    if path == "-":
        yield sys.stdin.buffer
        return
    if os.path.isdir(path):  # Windows would say that permission is denied.
        raise Unreadable(path, OSError(0, "it is a folder"))
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise Unreadable(path, error) from None
    with stream:
        yield stream


def read_bytes(path: str, most: int = MAX_BYTES + 1) -> bytes:
    """By default no more than it takes for `decode` to refuse a file that is too long."""
    with opened(path) as stream:
        try:
            return stream.read(most)
        except OSError as error:
            raise Unreadable(path, error) from None


def write_text(path: str, text: str) -> None:
    try:
        with open(path, "w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.write(text)
    except OSError as error:
        raise Unwritable(path, error) from None


def read_source(path: str) -> Source:
    return decode(name_of(path), read_bytes(path))


def load_program(paths: Sequence[str], stdlib: bool) -> "Program":
    """The files as one program, which has no errors. Its warnings are not shown."""
    from aeff_cli import pipeline  # `aeff fmt` reads files too, and checks none.

    with cpython.tenured():
        return pipeline.load_accepted([read_source(path) for path in paths], stdlib)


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
