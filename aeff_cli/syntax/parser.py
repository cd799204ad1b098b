"""Parses a file or a phrase, and after a mistake picks up at the next command."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, cast

from aeff_cli.diagnostics import Diagnostic, Refused, Source
from aeff_cli.syntax import surface
from aeff_cli.syntax.driver import read
from aeff_cli.syntax.lexer import COMMAND_WORDS, Lexeme, Token, scan, tokenize

_MAX_ERRORS = 20


class Incomplete(Refused):
    """The text ends too soon. More of it could put that right."""


def parse_file(source: Source) -> list[surface.Tree]:
    """Its tokens would take more room than its tree, so they are kept only to explain an error."""
    with suppress(Refused):
        if (commands := read("file", source, scan(source))) is not None:
            return cast(list[surface.Tree], commands)
    return parse_tokens(tokenize(source))


def parse_tokens(tokens: list[Token]) -> list[surface.Tree]:
    """The commands of a file, or of its rest. A refusal has each of the syntax errors."""
    errors: list[Diagnostic] = []
    start = 0
    while len(errors) < _MAX_ERRORS:
        parse = _Parse("file", tokens, start)
        try:
            commands: list[surface.Tree] = parse.run()
        except Refused as refusal:
            # An `in` with no `let` is what is left of a term that the restart cut in two.
            offender, before = tokens[parse.position], tokens[parse.position - 1]
            if not errors or offender.kind != "in" or before.kind in ("=", "INFIX"):
                errors += refusal.diagnostics
            start = _next_command(tokens, max(parse.position, start + 1))
            continue
        if not errors:
            return commands
        break
    raise Refused(*errors)


def parse_commands(tokens: list[Token]) -> list[surface.Tree] | None:
    """None if they do not parse."""
    try:
        commands: list[surface.Tree] = _Parse("file", tokens).run()
    except Refused:
        return None
    return commands


def parse_phrase(source: Source) -> list[surface.Tree]:
    """What the REPL reads: commands, or one `Evaluate`."""
    commands: list[surface.Tree] = _Parse("phrase", tokenize(source)).run()
    return commands


def parse_interrupt(source: Source) -> surface.Send | None:
    """`op payload`, or None for a line that is blank or only a comment."""
    tokens = tokenize(source)
    return _Parse("interrupt", tokens).run() if len(tokens) > 1 else None


def parse_type(source: Source) -> surface.Tree:
    type: surface.Tree = _Parse("signature", tokenize(source)).run()
    return type


def starts_command(token: Token) -> bool:
    """A guess, for going on after a mistake: it is a command word in the first column."""
    return token.kind in COMMAND_WORDS and token.span.source.text[token.span.start - 1] == "\n"


def _next_command(tokens: list[Token], position: int) -> int:
    later = range(position, len(tokens))
    return next((index for index in later if starts_command(tokens[index])), len(tokens) - 1)


class _Parse:
    """Of a list of tokens, in which a refusal can then point at the offender."""

    def __init__(self, goal: str, tokens: list[Token], position: int = 0) -> None:
        self.goal = goal
        self.tokens = tokens
        self.start = self.position = position

    def run(self) -> Any:
        if (tree := read(self.goal, self.tokens[-1].span.source, self._lexemes())) is None:
            raise self._refusal()
        return tree

    def _lexemes(self) -> Iterator[Lexeme]:
        while self.position < len(self.tokens):
            kind, value, (_, start, end) = self.tokens[self.position]
            yield kind, value, start, end
            self.position += 1

    def _refusal(self) -> Refused:
        from aeff_cli.syntax.errors import explain

        diagnostic = explain(self.goal, self.tokens[self.start :], self.position - self.start)
        is_open = diagnostic.code in ("unclosed-comment", "unclosed-string")
        at_end = self.tokens[self.position].kind == "END"
        return Incomplete(diagnostic) if at_end or is_open else Refused(diagnostic)
