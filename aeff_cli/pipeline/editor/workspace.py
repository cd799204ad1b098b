"""The files that are open in an editor, and the questions that it can ask about a position.

A position is an offset in the text. Each question first brings its file up to date. The spans in an
answer hold until the next edit.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from aeff_cli.core.names import Name
from aeff_cli.diagnostics import BUILT_IN, Diagnostic, Edit, Refused, Source, Span
from aeff_cli.pipeline import library
from aeff_cli.pipeline.editor import renaming
from aeff_cli.pipeline.editor.buffers import Buffers
from aeff_cli.pipeline.editor.completion import Completion, completions
from aeff_cli.pipeline.editor.document import Document
from aeff_cli.pipeline.editor.hover import Hover, hover
from aeff_cli.pipeline.editor.occurrences import Module, Occurrence, Role, key_of, span_of_word
from aeff_cli.pipeline.editor.outline import Symbol, symbols


class Reference(NamedTuple):
    span: Span
    role: Role


class Workspace:
    """Each file is a program of its own. One that is not open is read from the disk."""

    def __init__(self, stdlib: bool = True) -> None:
        self._stdlib = stdlib
        self._unsaved: dict[str, tuple[str, str]] = {}
        self._buffers = Buffers(self._unsaved)
        self._documents: dict[str, Document] = {}  # Of those that are open.

    def edit(self, path: str, text: str) -> None:
        """Opens the file if need be. The lines of `text` end in `\\n`."""
        self._unsaved[library.identity(path)] = path, text

    def close(self, path: str) -> None:
        self._unsaved.pop(library.identity(path), None)
        self._documents.pop(library.identity(path), None)

    def analyse(self, path: str) -> Iterator[None]:
        """Stops between commands. To cancel it, ask for no more: what it has done is kept."""
        document = self._document(path)
        while document.advance():
            yield

    def source(self, path: str) -> Source:
        return self._document(path).source

    def diagnostics(self, path: str) -> list[Diagnostic]:
        """All are placed in this file, and the first error of an import is too."""
        return self._analysed(path).diagnostics()

    def hover(self, path: str, offset: int, end: int | None = None) -> Hover | None:
        """With `end`, it is of the smallest term around that selection."""
        return hover(self._analysed(path), offset, max(end or 0, offset + 1))

    def definition(self, path: str, offset: int) -> Span | None:
        """At `{ id }` it is the field's in a pattern, and the variable's in a term."""
        found = self._analysed(path).occurrences_at(offset)
        if not found:
            return None
        name = ([each for each in found if each.role != "declaration"] or found)[-1].name
        return None if name.span == BUILT_IN else span_of_word(name.span, name.name) or name.span

    def references(self, path: str, offset: int) -> list[Reference]:
        """In all the files of the folder, this one first. Its declaration is among them."""
        document = self._analysed(path)
        if not (found := document.occurrences_at(offset)):
            return []
        name = found[-1].name
        target = key_of(name)
        references = [
            Reference(each.span, each.role)
            for user in self._users(path, document, name)
            for each in sorted(user.occurrences(), key=lambda each: each.span.start)
            if each.name.name.lower() == name.name.lower() and key_of(each.name) == target
        ]
        is_outside = not any(each.role == "declaration" for each in references)
        if is_outside and (declared := span_of_word(name.span, name.name)):
            references.append(Reference(declared, "declaration"))
        return references

    def completions(self, path: str, offset: int) -> list[Completion]:
        return completions(self._analysed(path), offset)

    def symbols(self, path: str) -> list[Symbol]:
        return list(symbols(self._analysed(path)))

    def renamable(self, path: str, offset: int) -> Span:
        """The name that `rename` would change. It raises `CannotRename` if there is none."""
        return self._to_rename(self._analysed(path), offset).span

    def rename(self, path: str, offset: int, new: str) -> list[Edit]:
        """For all the files of the folder. It raises `CannotRename` if a meaning would change."""
        document = self._analysed(path)
        name = self._to_rename(document, offset).name
        renaming.check_spelling(name, new)
        if new == name.name:
            return []
        users = self._users(path, document, name, new)
        edits, trial = [], Workspace(self._stdlib)
        trial._unsaved.update(self._unsaved)
        for user in users:
            edits += (changes := list(renaming.edits(user, name, new)))
            trial.edit(user.source.name, renaming.applied(user.source.text, changes))
        renaming.check_meaning(users, [trial._analysed(user.source.name) for user in users], new)
        return edits

    def _to_rename(self, document: Document, offset: int) -> Occurrence:
        if not (found := document.occurrences_at(offset)):
            raise renaming.CannotRename("there is no name here that can be renamed")
        renaming.check_renamable(found[-1].name)
        return found[-1]

    def _users(self, path: str, document: Document, name: Name, *others: str) -> list[Document]:
        """The files that can see the name, and have its text or one of the others in them."""
        if isinstance(name, Module):
            others = (name.name[0].swapcase() + name.name[1:],)
        elif document.is_local(name):
            return [document]
        users = [document]
        for other in self._buffers.beside(path)[1:]:
            with suppress(OSError, Refused):
                text = self._buffers.read(other).text
                if any(word in text for word in (name.name, *others)):
                    users.append(self._analysed(other))
        return users

    def _analysed(self, path: str) -> Document:
        document = self._document(path)
        while document.advance():
            pass
        return document

    def _document(self, path: str) -> Document:
        key = library.identity(path)
        if key not in self._unsaved:
            return Document(self._buffers.read(path), self._buffers, self._stdlib)
        path, text = self._unsaved[key]
        if key not in self._documents:
            source = library.decoded(path, b"")
            self._documents[key] = Document(source, self._buffers, self._stdlib)
        self._documents[key].update(text)
        return self._documents[key]
