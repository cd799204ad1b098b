"""The files that the client has open, and the way between its positions and our offsets."""

import os
import re
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from urllib.parse import quote

from lsprotocol import types
from pygls import uris

from aeff_cli.diagnostics import BUILT_IN, Edit, Span
from aeff_cli.pipeline import library
from aeff_cli.pipeline.editor import Workspace

_LINE_END = re.compile(r"\r\n?")

# For each of the protocol's encodings: Python's name for it, and the bytes in one of its units.
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Text:
    """Its lines end in `\\n`, which moves no position.

    pygls has the like, but it also ends a line at a form feed or U+2028, and no editor does.
    """

    def __init__(self, text: str, encoding: str) -> None:
        self.line_end = found[0] if (found := _LINE_END.search(text)) else "\n"
        self.text = _LINE_END.sub("\n", text) if found else text
        self._codec, self._width = _CODECS[encoding]

    @cached_property
    def _starts(self) -> list[int]:
        """Of each line, and of one more after a last line end that is not there."""
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        if position.line + 1 >= len(self._starts):
            return len(self.text)
        start, following = self._starts[position.line : position.line + 2]
        line = self.text[start : following - 1]
        columns = range(1, len(line) + 1)
        return start + bisect_right(
            columns, position.character, key=lambda n: self._units(line[:n])
        )

    def position(self, offset: int) -> types.Position:
        offset = min(offset, len(self.text))
        line = bisect_right(self._starts, offset) - 1
        return types.Position(line, self._units(self.text[self._starts[line] : offset]))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def with_change(self, range: types.Range, new: str) -> str:
        text, start, end = self.text, self.offset(range.start), self.offset(range.end)
        before, after = [part.replace("\n", self.line_end) for part in (text[:start], text[end:])]
        return before + new + after

    def _units(self, text: str) -> int:
        if text.isascii():
            return len(text)
        return len(text.encode(self._codec, "surrogatepass")) // self._width


class Files:
    def __init__(self) -> None:
        self.workspace = Workspace()
        self.encoding = "utf-16"
        self.versions: dict[str, int] = {}  # Of the open files, by URI, the last edited last.
        self._texts: dict[str, Text] = {}

    def edit(self, uri: str, version: int, text: str) -> None:
        self.versions.pop(uri, None)
        self.versions[uri], self._texts[uri] = version, Text(text, self.encoding)
        self.workspace.edit(path_of(uri), self._texts[uri].text)

    def close(self, uri: str) -> None:
        self.versions.pop(uri, None)
        self._texts.pop(uri, None)
        self.workspace.close(path_of(uri))
        self._offer_texts()  # It may be open under another name too.

    def start_afresh(self) -> None:
        """Forgets all that has been worked out, which a fault may have left half done."""
        self.workspace = Workspace()
        self._offer_texts()

    def text(self, uri: str) -> Text:
        """One that is not open is read, which may raise `OSError` or `Refused`."""
        return self._texts.get(uri) or Text(self.workspace.source(path_of(uri)).text, self.encoding)

    def _offer_texts(self) -> None:
        for uri in self.versions:
            self.workspace.edit(path_of(uri), self._texts[uri].text)


class Places:
    """Turns the spans of one answer, which may be in any file, into the client's terms."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._known: dict[object, tuple[str, Text]] = {}

    def range(self, span: Span) -> types.Range:
        return self._file_of(span)[1].range(span.start, span.end)

    def location(self, span: Span) -> types.Location | None:
        """None for what is built in."""
        if span.source is BUILT_IN.source:
            return None
        return types.Location(self._file_of(span)[0], self.range(span))

    def workspace_edit(self, edits: list[Edit]) -> types.WorkspaceEdit:
        changes: dict[str, list[types.TextEdit]] = {}
        for span, replacement in edits:
            uri, text = self._file_of(span)
            edit = types.TextEdit(self.range(span), replacement.replace("\n", text.line_end))
            changes.setdefault(uri, []).append(edit)
        return types.WorkspaceEdit(changes=changes)

    def _file_of(self, span: Span) -> tuple[str, Text]:
        """An open file goes by the URI that the client has for it, however that is spelled."""
        source, files = span.source, self._files
        if source not in self._known:
            path = library.path_of(source)
            same = library.identity(path)
            opened = [uri for uri in files.versions if library.identity(path_of(uri)) == same]
            if opened:
                self._known[source] = opened[-1], files.text(opened[-1])
            else:
                uri = uris.from_fs_path(os.path.abspath(path))
                self._known[source] = uri, Text(source.text, files.encoding)
        return self._known[source]


def path_of(uri: str) -> str:
    """A buffer that has no file yet is put where nothing can be beside it."""
    path = uris.to_fs_path(uri)
    return path if path and "\0" not in path else os.path.join(os.devnull, quote(uri, safe=""))
