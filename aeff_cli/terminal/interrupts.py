"""Reads interrupts from outside: those of `--interrupt`, and the lines of `--interrupts`."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import Diagnostic, Refused, Source, Span
from aeff_cli.pipeline import Program
from aeff_cli.syntax.decoding import decode
from aeff_cli.syntax.lexer import tokenize
from aeff_cli.terminal import inputs

_COMMENT_MARK = re.compile(r"\(\*|\*\)")


def given_interrupts(program: Program, texts: Sequence[str]) -> list[Interrupt]:
    interrupts = []
    for text in texts:
        source = decode("--interrupt", os.fsencode(text))
        if (interrupt := program.interrupt(source)) is None:
            message = "an interrupt is an operation and its payload, as in `size 10`"
            raise Refused(Diagnostic("syntax", message, Span(source, 0, 0)))
        interrupts.append(interrupt)
    return interrupts


def listed_interrupts(program: Program, path: str, stream: BinaryIO) -> Iterator[Interrupt]:
    """A line is not read until it is wanted."""
    name, numbered = inputs.STDIN if path == "-" else path, enumerate(inputs.lines(path, stream), 1)
    for line in _without_long_comments(decode(name, data, first_line=n) for n, data in numbered):
        if interrupt := program.interrupt(line):
            yield interrupt


def _without_long_comments(lines: Iterable[Source]) -> Iterator[Source]:
    """Blanks out each comment that goes on past its line, so that the rest keeps its columns."""
    unclosed, depth = None, 0
    for line in lines:
        start = 0
        if unclosed:
            start, depth = _skip_comment(line.text, 0, depth)
            if depth:
                continue
        end = len(line.text)
        if unclosed := _unclosed_comment(line, start):
            assert unclosed.span
            end = unclosed.span.start
            _, depth = _skip_comment(line.text, end, 0)
        yield Source(line.name, " " * start + line.text[start:end], first_line=line.first_line)
    if unclosed:
        raise Refused(unclosed)


def _unclosed_comment(line: Source, start: int) -> Diagnostic | None:
    """Only the lexer can tell a comment from a `(*` in a string."""
    tokens = tokenize(line, start) if "(*" in line.text else []
    mistakes = (token.value for token in tokens if token.kind == "ERROR")
    return next((each for each in mistakes if each.code == "unclosed-comment"), None)


def _skip_comment(text: str, start: int, depth: int) -> tuple[int, int]:
    """Where the comment or the text ends, and how many comments are open there."""
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end(), 0
    return len(text), depth
