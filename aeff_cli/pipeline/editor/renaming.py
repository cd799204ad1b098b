"""Gives a name another text, wherever it occurs.

No rule says when that is safe. The files are checked with the new text, and every occurrence of
every name has to stand for what it did.
"""

import re
from collections.abc import Iterator, Sequence

from aeff_cli.core.names import Constructor, Field, Name
from aeff_cli.diagnostics import Diagnostic, Edit, Source, Span, errors
from aeff_cli.pipeline.editor.document import Document
from aeff_cli.pipeline.editor.occurrences import Module, Occurrence, key_of
from aeff_cli.syntax.lexer import KEYWORDS, tokenize
from aeff_cli.syntax.operators import fixity, is_prefix


class CannotRename(Exception):
    """Its text says why."""


def check_renamable(name: Name) -> None:
    if isinstance(name, Module):
        raise CannotRename("a module has the name of its file: rename that")
    if name.span.source.library:
        raise CannotRename(f"`{name.name}` belongs to the standard library")


def check_spelling(name: Name, new: str) -> None:
    first, *rest = tokenize(Source("", new))
    if fixity(name.name) or is_prefix(name.name):
        if rest[1:] or first.span.text != new or fixity(new) != fixity(name.name):
            raise CannotRename(f"`{new}` is not an operator that binds as `{name.name}` does")
    elif new in KEYWORDS:
        raise CannotRename(f"`{new}` is a reserved word")
    elif first.value != new or first.kind != ("CONSTRUCTOR" if _is_capital(name) else "NAME"):
        initial = "a capital letter" if _is_capital(name) else "a small letter"
        raise CannotRename(f"the name has to be one word that begins with {initial}")


def edits(document: Document, name: Name, new: str) -> Iterator[Edit]:
    """From the top of the file. `{ id }` becomes `{ key = id }`, or `{ id = key }`."""
    spelt = [each for each in document.occurrences() if each.name.name == name.name]
    _check_all_are_known(document, name.name, spelt)
    fields = {each.span for each in spelt if isinstance(each.name, Field)}
    puns = fields.intersection(each.span for each in spelt if not isinstance(each.name, Field))
    unpunned = f"{new} = {name.name}" if isinstance(name, Field) else f"{name.name} = {new}"
    spans = {each.span for each in spelt if key_of(each.name) == key_of(name)}
    for span in sorted(spans, key=lambda span: span.start):
        yield Edit(span, unpunned if span in puns else new)


def applied(text: str, changes: Sequence[Edit]) -> str:
    pieces, done = [], 0
    for (_, start, end), new in changes:
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done:]])


def check_meaning(before: Sequence[Document], after: Sequence[Document], new: str) -> None:
    """The names are numbered in the order in which they first occur, on either side."""
    old_numbers: dict[object, int] = {}
    new_numbers: dict[object, int] = {}
    for old, renamed in zip(before, after, strict=True):
        if error := _new_error(old, renamed):
            raise CannotRename(f"that would be an error at {error.span}: {error.message}")
        for one, other in zip(old.occurrences(), renamed.occurrences(), strict=False):
            number = old_numbers.setdefault(key_of(one.name), len(old_numbers))
            if number != new_numbers.setdefault(key_of(other.name), len(new_numbers)):
                captured = f"the `{one.name.name}` at {one.span} would change its meaning"
                raise CannotRename(f"`{new}` is taken: {captured}")


def _new_error(old: Document, renamed: Document) -> Diagnostic | None:
    known = {(e.code, e.span and e.span.line) for e in errors(old.diagnostics())}
    found = errors(renamed.diagnostics())
    return next((e for e in found if (e.code, e.span and e.span.line) not in known), None)


def _check_all_are_known(document: Document, text: str, spelt: Sequence[Occurrence]) -> None:
    known = {each.span.start for each in spelt}
    word = re.compile(rf"(?<![\w']){re.escape(text)}(?![\w'])")
    for source, start, end in document.unparsed():
        for match in word.finditer(source.text, start, end):
            if match.start() not in known:
                place = Span(source, *match.span())
                raise CannotRename(f"a syntax error hides what the `{text}` at {place} means")


def _is_capital(name: Name) -> bool:
    return isinstance(name, Constructor)
