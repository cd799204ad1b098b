"""Hands out the tokens of a file in order, each as it was spelt and with its comments."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from aeff_cli.diagnostics import Span
from aeff_cli.document import BLANK, BREAK, MARK, SPACE, Doc, Text, concat, join
from aeff_cli.formatter.comments import Gap, read_gap, shebang_of
from aeff_cli.syntax.lexer import CLOSERS, COMMAND_WORDS, Token

# No term or pattern starts with these, so a `;` before one separates nothing.
_ENDINGS = {*CLOSERS.values(), *COMMAND_WORDS - {"let"}, "END", ";;", "|", "->", ":"}
_ENDINGS |= {"and", "else", "in", "then", "with"}

# These touch what precedes them, a comment too.
_CLINGING = frozenset([")", "]", ">>", ";", ",", "."])

# Code is broken to make room for a comment at the end of its line, but not for a longer one.
_SHORT_COMMENT = 50


class Cursor:
    """An optional `|`, `;` or `;;` is passed over: the style decides on those."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._text = text = tokens[-1].span.source.text
        self._tokens = _essential(list(_as_written(tokens)))
        self._index = 0
        self.kind = self._tokens[0].kind
        self.previous = ""  # The kind of the last token that was taken.
        self.shebang = shebang_of(text)
        self._gap = self._gap_from(len(self.shebang), "" if self.shebang else "\n")

    @property
    def span(self) -> Span:
        return self._tokens[self._index].span

    @property
    def has_lead(self) -> bool:
        """Whether a comment makes the next token start a line."""
        return bool(self._gap.trailing) or any(self._gap.lines)

    def lead(self, spaced: bool = False) -> Doc:
        """The lines of comments before the next token, and if `spaced`, an empty line before them.

        A form asks for these before it opens a group, which they would otherwise break.
        """
        trailing, lines, inline = self._gap
        if not trailing and not lines:
            return ""
        self._gap = Gap(inline=inline)
        parts: list[Doc] = [BREAK] if trailing else []
        for position, line in enumerate(lines):
            if line:
                parts += BREAK, _comments(line), BREAK
            elif spaced or position:
                parts.append(BLANK)
        return concat(*parts) if parts else ""

    def take(self) -> Doc:
        lead, inline = self.lead(), self._gap.inline
        kind, _, span = self._tokens[self._index]
        self._index += 1
        self.previous, self.kind = kind, self._tokens[self._index].kind
        self._gap = self._gap_from(span.end)
        doc, trailing = _verbatim(span.text), self._gap.trailing
        if inline:
            comments = _comments(inline)
            doc = (
                concat(SPACE, comments, doc) if kind in _CLINGING else concat(comments, SPACE, doc)
            )
        if trailing:
            text = " ".join(trailing)
            size = len(text) + 1 if len(text) <= _SHORT_COMMENT and "\n" not in text else 0
            doc = concat(doc, MARK, Text(f"  {text}", size and size + 1))
        return concat(lead, doc) if lead else doc

    def words(self, count: int) -> Doc:
        """That many tokens, with spaces between."""
        return join(SPACE, [self.take() for _ in range(count)])

    def _gap_from(self, start: int, before: str = "") -> Gap:
        if self.kind == "END":
            return read_gap(before + self._text[start:] + "\n")
        return read_gap(before + self._text[start : self.span.start])


def _comments(comments: Sequence[str]) -> Doc:
    return _verbatim(" ".join(comments))


def _verbatim(text: str) -> Doc:
    if "\n" not in text:
        return text
    return Text(text, max(text.index("\n"), len(text) - text.rindex("\n") - 1))


def _as_written(tokens: Sequence[Token]) -> Iterator[Token]:
    """`|| run` as two tokens, and a string as one, with any terms that it holds."""
    strings: list[Span] = []
    for token in tokens:
        kind, _, span = token
        if kind == "TEXT_START":
            strings.append(span)
        elif kind == "TEXT_END":
            opening = strings.pop()
            if not strings:
                yield Token("STRING", None, opening.to(span))
        elif kind == "PARALLEL":
            yield Token(kind, None, span._replace(end=span.start + len("||")))
            yield Token("run", None, span._replace(start=span.end - len("run")))
        elif not strings:
            yield token


def _essential(tokens: Sequence[Token]) -> list[Token]:
    kept, before = [], ""
    lone_fields: list[bool] = []  # Of each open brace, whether it has had just a `name : type`.
    for token, following in pairwise(tokens):
        kind = token.kind
        is_optional = kind == ";;" or (kind == "|" and before in ("with", "function", "="))
        if kind == "{":
            lone_fields.append(False)
        elif kind == "}":
            lone_fields.pop()
        elif before == "{" and following.kind == ":":
            lone_fields[-1] = True
        elif kind == ";" and lone_fields and lone_fields[-1]:
            lone_fields[-1] = False  # Without this one, the braces could be read as an effect.
        elif kind == ";":
            is_optional = following.kind in _ENDINGS
        if not is_optional:
            kept.append(token)
        before = kind
    return [*kept, tokens[-1]]
