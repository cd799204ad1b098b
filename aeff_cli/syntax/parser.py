"""Runs the LALR tables over the tokens, and after a mistake picks up at the next command."""

from typing import Any

from aeff_cli.diagnostics import Diagnostic, Refused, Source, Span
from aeff_cli.syntax import surface
from aeff_cli.syntax.builder import BUILDERS
from aeff_cli.syntax.lexer import COMMAND_WORDS, Token, tokenize
from aeff_cli.syntax.tables import tables

_MAX_ERRORS = 20


class Incomplete(Refused):
    """The text ends too soon. More of it could put that right."""


def parse_file(source: Source) -> list[surface.Tree]:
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
    def __init__(self, goal: str, tokens: list[Token], position: int = 0) -> None:
        self.goal = goal
        self.tokens = tokens
        self.start = self.position = position

    def run(self) -> Any:
        actions, rules, starts, ends = tables()
        states, done = [starts[self.goal]], ends[self.goal]
        values: list[Any] = [None]
        offsets = [0]  # Where the text of each value starts.
        end = 0
        while True:
            token = self.tokens[self.position]
            kind, _, (source, start, _) = token
            while (action := actions[states[-1]].get(kind)) is not None and action < 0:
                symbol, length, builder, parts = rules[~action]
                base = len(values) - length
                if builder:
                    offset = offsets[base] if length else start
                    arguments = [None if part is None else values[base + part] for part in parts]
                    values[base:] = [BUILDERS[builder](Span(source, offset, end), *arguments)]
                    offsets[base:] = [offset]
                elif length > 1:
                    values[base:] = [values[base + (parts[0] or 0)]]
                    del offsets[base + 1 :]
                states[base:] = [actions[states[base - 1]][symbol]]
                if kind == "END" and states[-1] == done:
                    return values[-1]
            if action is None:
                raise self._refusal()
            states.append(action)
            values.append(token)
            offsets.append(start)
            end = token.span.end
            self.position += 1

    def _refusal(self) -> Refused:
        from aeff_cli.syntax.errors import explain

        diagnostic = explain(self.goal, self.tokens[self.start :], self._offender)
        is_open = diagnostic.code in ("unclosed-comment", "unclosed-string")
        at_end = self.tokens[self.position].kind == "END"
        return Incomplete(diagnostic) if at_end or is_open else Refused(diagnostic)

    @property
    def _offender(self) -> int:
        return self.position - self.start
