"""Reads interrupts from outside: those of `--interrupt`, `--interrupts` and `--lines`."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.core.names import Operation
from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import BUILT_IN, Diagnostic, Note, Refused, Source, Span
from aeff_cli.frozen import replace
from aeff_cli.pipeline import Program
from aeff_cli.syntax.decoding import decode, decode_line
from aeff_cli.syntax.lexer import tokenize
from aeff_cli.syntax.literals import read_integer
from aeff_cli.terminal import file_io
from aeff_cli.wording import WHAT_AN_INTERRUPT_IS

_COMMENT_MARK = r"\(\*|\*\)"
_TIME = re.compile(r"\s*(@(\S*))")
_DIGITS = "[0-9][0-9_]*"


def given_interrupts(program: Program, texts: Sequence[str]) -> list[Interrupt]:
    interrupts = []
    for text in texts:
        source = decode("--interrupt", os.fsencode(text))
        if stamp := _TIME.match(source.text):
            message = "this interrupt comes at the start, so it cannot have a time"
            hint = Note("a line of --interrupts FILE can")
            raise Refused(Diagnostic("syntax", message, Span(source, *stamp.span(1)), [hint]))
        if (interrupt := program.interrupt(source)) is None:
            raise Refused(Diagnostic("syntax", WHAT_AN_INTERRUPT_IS, Span(source, 0, 0)))
        interrupts.append(interrupt)
    return interrupts


def listed_interrupts(program: Program, path: str, stream: BinaryIO) -> Iterator[Interrupt]:
    """A line is not read until it is wanted."""
    name, numbered = (
        file_io.name_of(path),
        enumerate(file_io.lines(path, stream), 1),
    )
    for line in _without_long_comments(decode(name, data, first_line=n) for n, data in numbered):
        if stamp := _TIME.match(line.text):
            yield _timed(program, line, stamp)
        elif interrupt := program.interrupt(line):
            yield interrupt


def _timed(program: Program, line: Source, stamp: re.Match[str]) -> Interrupt:
    """`@1500 op value`"""
    span = Span(line, *stamp.span(1))
    if not re.fullmatch(_DIGITS, stamp[2]):
        message = "a time is `@` and a whole number of milliseconds, as in `@1500 size 10`"
        raise Refused(Diagnostic("syntax", message, span))
    rest = Source(line.name, " " * span.end + line.text[span.end :], first_line=line.first_line)
    rest.lines = line.lines  # A diagnostic shows the line as it was written.
    if (interrupt := program.interrupt(rest)) is None:
        message = f"an interrupt has to follow the time, as in `{span.text} size 10`"
        raise Refused(Diagnostic("syntax", message, span))
    return replace(interrupt, time=read_integer(stamp[2]))


def line_operation(program: Program, name: str) -> Operation:
    """The operation that `--lines` names, whose payload has to be a `string option`."""
    source = decode("--lines", os.fsencode(name))
    span, operation = Span(source, 0, len(source.text)), program.operation(source)
    if program.checker.check_interrupt(_line(span, operation, "")):
        message = f"the payload of `{source.text}` has to be a `string option`, for --lines"
        notes = [
            Note("it is declared here", operation.span),
            Note('each line comes as `Some "the line"`, and the end of the input as `None`'),
        ]
        raise Refused(Diagnostic("type-mismatch", message, span, notes))
    return operation


def text_lines(operation: Operation, stream: BinaryIO) -> Iterator[Interrupt]:
    """`op (Some "the line")` for each line of standard input, and then `op None`."""
    for number, data in enumerate(file_io.lines("-", stream), 1):
        line = decode_line(file_io.STDIN, data, number)
        yield _line(Span(line, 0, len(line.text)), operation, line.text)
    yield Interrupt(BUILT_IN, operation, t.Construct(BUILT_IN, NONE, None))


def _line(span: Span, operation: Operation, text: str) -> Interrupt:
    return Interrupt(span, operation, t.Construct(span, SOME, t.Constant(span, text)))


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
    for mark in re.compile(_COMMENT_MARK).finditer(text, start):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end(), 0
    return len(text), depth
