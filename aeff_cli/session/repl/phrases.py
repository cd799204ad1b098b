"""Tells where one entry ends and the next begins. An entry is a command, a phrase or a blank line.

The grammar has no terminator, so a phrase that could be whole may still go on. One line that is a
whole phrase is answered at once. A longer phrase takes in each line that plainly continues it.
"""

import re
from collections.abc import Iterable, Iterator

from aeff_cli.diagnostics import Diagnostic, Refused, Source, Span
from aeff_cli.session.repl.commands import COMMAND, is_known
from aeff_cli.syntax.decoding import MAX_BYTES, decode
from aeff_cli.syntax.lexer import tokenize
from aeff_cli.syntax.parser import Incomplete, parse_phrase

_CONTINUES = re.compile(r"\s*(?:(?:and|as|at|else|end|in|then|with)(?![\w'])|[|;,)\]+*/^@&]|::|>>)")
_DANGLES = re.compile(r"(?:(?<![\w'])(?:else|in|then|with)|->|(?<!;);|[-,=+*/^@&|:(\[])$")
_TAKES_MORE = re.compile(r"\s*(?:let\s+rec|type|effect)\s")
_CLOSERS = {"unclosed-comment": "*)", "unclosed-string": '"'}


def lacks(text: str) -> str | None:
    """None if the text is whole or beyond repair. Otherwise a part of what must follow, or ""."""
    source = Source("", text)
    try:
        trees = parse_phrase(source)
    except Incomplete as refusal:
        return _CLOSERS.get(refusal.diagnostics[0].code, "")
    except Refused:
        return None
    if not trees and text.lstrip().startswith("(**"):
        return ""  # A doc comment belongs with the definition after it.
    # The grammar lets a phrase end with either of these, but nobody means it to.
    return "" if any(token.kind in (";", "with") for token in tokenize(source)[-2:]) else None


def is_finished(text: str) -> bool:
    """Whether Enter at a prompt ends the entry. After an arm there may be another."""
    before, _, last = text.rpartition("\n")
    if not last.strip() or COMMAND.match(text):
        return True
    if is_quoted(text):
        return False
    if is_known(last) or last.rstrip().endswith(";;"):
        return True
    return lacks(text) is None and not (before and last.lstrip().startswith("|"))


def is_quoted(text: str) -> bool:
    """Whether the text ends inside a string or a comment."""
    return bool(lacks(text))


def entries(name: str, lines: Iterable[bytes], at_once: bool) -> Iterator[Source | Refused]:
    """If not `at_once`, all the lines are there already, so none is answered before the next."""
    phrase: _Phrase | None = None
    for number, data in enumerate(lines, 1):
        try:
            line = decode(name, data, first_line=number)
        except Refused as refusal:
            if phrase and phrase.is_whole():
                yield phrase.source()
            phrase = None
            yield refusal
            continue
        if phrase and not phrase.takes(line.text):
            yield phrase.source()
            phrase = None
        if phrase:
            phrase.add(line.text)
        elif COMMAND.match(line.text) or not line.text.strip():
            yield line
            continue
        else:
            phrase = _Phrase(line)
        if phrase.size > MAX_BYTES:
            yield _too_large(phrase.source())
            phrase = None
        elif phrase.is_closed(at_once):
            yield phrase.source()
            phrase = None
    if phrase:
        yield phrase.source()


def _too_large(source: Source) -> Refused:
    message = "this phrase is too large: the limit is 8 MB"
    return Refused(Diagnostic("file-too-large", message, Span(source, 0, 0)))


class _Phrase:
    """It is parsed only where it may end, so that thousands of lines take linear time."""

    def __init__(self, first: Source) -> None:
        self._first = first
        self._lines = [first.text]
        self._lacks = lacks(first.text)
        self._is_stale = False
        self.size = len(first.text)

    def source(self) -> Source:
        return Source(self._first.name, "\n".join(self._lines), first_line=self._first.first_line)

    def add(self, line: str) -> None:
        self._lines.append(line)
        self.size += len(line) + 1
        if line.strip() and (self._lacks or "") in line:
            self._is_stale, self._lacks = True, ""

    def is_whole(self) -> bool:
        if self._is_stale:
            self._is_stale, self._lacks = False, lacks(self.source().text)
        return self._lacks is None

    def is_closed(self, at_once: bool) -> bool:
        """Whether it ends here, whatever the next line is."""
        last = self._lines[-1]
        alone = at_once and len(self._lines) == 1 and not _TAKES_MORE.match(last)
        return (alone or last.rstrip().endswith(";;")) and self.is_whole()

    def takes(self, line: str) -> bool:
        if is_known(line) or (line.startswith(":") and COMMAND.match(line)):
            return not self.is_whole() and bool(self._lacks)
        is_deeper = line.strip() and _indent(line) > _indent(self._first.text)
        if is_deeper or _CONTINUES.match(line) or _DANGLES.search(self._lines[-1].rstrip()[-5:]):
            return True
        return not self.is_whole()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
