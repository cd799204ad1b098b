"""Runs the LALR tables over the tokens, and after a mistake picks up at the next command."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from operator import itemgetter
from typing import Any, cast

from aeff_cli.diagnostics import Diagnostic, Refused, Source, Span
from aeff_cli.frozen import new_tuple
from aeff_cli.syntax import surface
from aeff_cli.syntax.builder import BUILDERS
from aeff_cli.syntax.lexer import COMMAND_WORDS, Token, scan, tokenize
from aeff_cli.syntax.tables import tables

_MAX_ERRORS = 20


class Incomplete(Refused):
    """The text ends too soon. More of it could put that right."""


def parse_file(source: Source) -> list[surface.Tree]:
    """Its tokens would take more room than its tree, so they are kept only to explain an error."""
    with suppress(Refused):
        if (commands := _Parse("file", []).read(scan(source))) is not None:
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


# The symbol, the length, the builder, and what picks its arguments from the stack, once `None` and
# the span are on top of that.
_Reduction = tuple[str, int, Callable[..., Any] | None, Callable[[list[Any]], Any] | None]


@cache
def _reductions() -> list[_Reduction]:
    def reduction(symbol: str, length: int, builder: str, parts: Any) -> _Reduction:
        places = [-2 if part is None else part - length - 2 for part in parts]
        if length == 1 and places == [-3]:
            return symbol, length, BUILDERS.get(builder), None
        if not builder:
            return symbol, length, None, itemgetter(places[0] if places else -2 - length)
        pick = itemgetter(-1, *places) if places else itemgetter(slice(-1, None))
        return symbol, length, BUILDERS[builder], pick

    return [reduction(*rule) for rule in tables().rules]


class _Gotos(dict[tuple[int, str, str], int]):
    """From a state, over a symbol, and on over each rule that would only rename that symbol before
    this kind of token. A name is an atom, a part, an operand and so on: most steps are such."""

    def __missing__(self, key: tuple[int, str, str]) -> int:
        (below, symbol, kind), (actions, rules, _, ends) = key, tables()
        state = actions[below][symbol]
        while (action := actions[state].get(kind, 0)) < 0 and state not in ends.values():
            symbol, length, builder, _ = rules[~action]
            if builder or length != 1:
                break
            state = actions[below][symbol]
        self[key] = state
        return state


_GOTOS = _Gotos()


class _Parse:
    def __init__(self, goal: str, tokens: list[Token], position: int = 0) -> None:
        self.goal = goal
        self.tokens = tokens
        self.start = self.position = position

    def run(self) -> Any:
        rest = map(self.tokens.__getitem__, range(self.start, len(self.tokens)))
        if (tree := self.read(rest)) is None:
            raise self._refusal()
        return tree

    def read(self, tokens: Iterable[Token]) -> Any:
        """None if it has stopped at `position`."""
        actions, _, starts, ends = tables()
        reductions, gotos = _reductions(), _GOTOS
        state, done = starts[self.goal], ends[self.goal]
        states = [state]
        values: list[Any] = [None]
        offsets = [0]  # Where the text of each value starts.
        end = 0
        for token in tokens:
            kind, _, (source, start, next_end) = token
            while (action := actions[state].get(kind)) is not None and action < 0:
                symbol, length, build, pick = reductions[~action]
                if pick is None:  # Of one part. Most are of a token, whose span will do.
                    part = values[-1]
                    is_token = type(part) is Token and part[2][1] == offsets[-1]
                    span = part[2] if is_token else new_tuple(Span, (source, offsets[-1], end))
                    values[-1] = build(span, part) if build else part
                    del states[-1]
                else:
                    base = len(values) - length
                    offsets.append(start)
                    values += None, new_tuple(Span, (source, offsets[base], end))
                    values[base:] = [build(*pick(values)) if build else pick(values)]
                    del offsets[base + 1 :], states[base:]
                state = gotos[states[-1], symbol, kind]
                states.append(state)
                if state == done and kind == "END":
                    return values[-1]
            if action is None:
                break
            states.append(state := action)
            values.append(token)
            offsets.append(start)
            end = next_end
            self.position += 1
        return None

    def _refusal(self) -> Refused:
        from aeff_cli.syntax.errors import explain

        diagnostic = explain(self.goal, self.tokens[self.start :], self._offender)
        is_open = diagnostic.code in ("unclosed-comment", "unclosed-string")
        at_end = self.tokens[self.position].kind == "END"
        return Incomplete(diagnostic) if at_end or is_open else Refused(diagnostic)

    @property
    def _offender(self) -> int:
        return self.position - self.start
