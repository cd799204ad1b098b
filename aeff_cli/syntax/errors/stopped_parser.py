"""The parser as it stood before the token that it rejected.

It can be asked what it would have accepted there. If that is `then`, say, then the `if` that is
still on its stack is the one without a `then`.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TypeAlias

from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.syntax.lexer import CLOSERS, COMMAND_WORDS, Token
from aeff_cli.syntax.tables import tables

OPEN_FORMS = frozenset(
    """let fun function match if promise handle shallow continue discontinue calm rename
    mask""".split()  # noqa: SIM905
)

# A guess looks no further back than this many tokens.
_NEAR = 400

# Each state, and the token that led to it if it was a token.
_Stack: TypeAlias = list[tuple[int, Token | None]]


class StoppedParser:
    def __init__(self, goal: str, tokens: Sequence[Token], offender: int) -> None:
        self.goal = goal
        self.tokens, self.position = tokens, offender
        self.before = tokens[:offender]
        self.token, self.next = self.at(0), self.at(1)
        self.previous = self.before[-1] if self.before else self.token
        self._stack: _Stack = [(tables().starts[goal], None)]
        for token in self.before:
            self._feed(self._stack, token.kind, token)

    def at(self, distance: int) -> Token:
        """The token that far from the offender. Outside the text it is `END`."""
        index = self.position + distance
        return self.tokens[index if 0 <= index < len(self.tokens) else -1]

    def reads(self, distance: int, *kinds: str) -> bool:
        return all(self.at(distance + i).kind == kind for i, kind in enumerate(kinds))

    def just_read(self, *kinds: str) -> bool:
        return self.reads(-len(kinds), *kinds)

    def accepts(self, *kinds: str) -> bool:
        stack = self._stack.copy()
        return all(self._feed(stack, kind, None) for kind in kinds)

    def innermost(self, *kinds: str, after: str | None = None) -> Token | None:
        """The last such token of a form that is unfinished, now or once `after` has been read."""
        stack = self._stack.copy()
        if after is not None and not self._feed(stack, after, None):
            return None
        return next((token for _, token in reversed(stack) if token and token.kind in kinds), None)

    @cached_property
    def bracket(self) -> Token | None:
        """The innermost one that is open."""
        depth = 0
        for _, token in self._stack[::-1]:
            if token:
                depth += (token.kind in CLOSERS) - (token.kind in CLOSERS.values())
                if depth > 0:
                    return token
        return None

    def distance(self, token: Token) -> int:
        """From the offender back to this earlier token, so not positive."""
        return next(-back for back in range(self.position + 1) if self.at(-back) is token)

    @property
    def in_term(self) -> bool:
        """Whether a term, or one more argument, could start here."""
        return self.accepts("spawn")

    @property
    def after_term(self) -> bool:
        return self.accepts("INFIX", "CONSTANT")

    @property
    def opens_line(self) -> bool:
        return not self.before or self.previous.span.line < self.token.span.line

    @cached_property
    def recent(self) -> Sequence[Token]:
        """The tokens of this command, up to and with the offender."""
        start = self.position
        while start > max(0, self.position - _NEAR) and not (
            start < self.position and _starts_command(self.tokens[start])
        ):
            start -= 1
        return self.tokens[start : self.position + 1]

    def closer(self, opener: Token) -> Token | None:
        """The bracket that closes this one before the next command, if any does."""
        depth = 0
        for token in self.tokens[self.position + self.distance(opener) :]:
            depth += (token.kind == opener.kind) - (token.kind == CLOSERS[opener.kind])
            if depth == 0:
                return token
            if _starts_command(token):
                break
        return None

    def term_from(self, distance: int, stops: Collection[str] = ()) -> Span | None:
        """The longest term that starts there. Outside brackets, any of `stops` ends it."""
        stack: _Stack = [(tables().starts["phrase"], None)]
        self._feed(stack, "(", None)
        first, last, depth = self.at(distance), None, 0
        for token in self.tokens[self.position + distance :][:_NEAR]:
            depth += (token.kind in CLOSERS) - (token.kind in CLOSERS.values())
            is_over = depth < 0 or (depth == 0 and last and token.kind in stops)
            if is_over or not self._feed(stack, token.kind, None):
                return last and first.span.to(last.span)
            if token.kind != ";" and self._feed(stack.copy(), ")", None):
                last = token
        return None

    def found(self) -> str:
        if self.token.kind == "END":
            return "the end of the file" if self.goal == "file" else "the end"
        return f"`{self.token.span.text.partition(chr(10))[0][:30]}`"

    def _feed(self, stack: _Stack, kind: str, token: Token | None) -> bool:
        actions, rules, _, ends = tables()
        while (action := actions[stack[-1][0]].get(kind)) is not None and action < 0:
            symbol, length, _, _ = rules[~action]
            del stack[len(stack) - length :]
            stack.append((actions[stack[-1][0]][symbol], None))
            if kind == "END" and stack[-1][0] == ends[self.goal]:
                return True
        if action is not None:
            stack.append((action, token))
        return action is not None


def is_first_column(token: Token) -> bool:
    return token.span.source.text[token.span.start - 1] == "\n"


def _starts_command(token: Token) -> bool:
    return token.kind in COMMAND_WORDS and is_first_column(token)


def error(message: str, span: Span, *hints: Note | str | None) -> Diagnostic:
    notes = [Note(hint) if isinstance(hint, str) else hint for hint in hints if hint]
    return Diagnostic("syntax", message, span, notes)
