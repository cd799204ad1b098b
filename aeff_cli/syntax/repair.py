"""Makes commands of tokens that do not parse, so that an editor can still look inside them.

This is Röhrich's error recovery. Before a token that cannot come next, it puts the start of a
shortest way to finish the command, up to where the token fits. If it fits nowhere, it is dropped.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from aeff_cli.diagnostics import Span
from aeff_cli.syntax import surface
from aeff_cli.syntax.lexer import CLOSERS, Token
from aeff_cli.syntax.parser import parse_commands
from aeff_cli.syntax.tables import tables

# The name that stands for a missing term, pattern or type. No program can declare it.
HOLE = "?hole"

_VALUES = {"NAME": HOLE, "COMMAND": f"{HOLE}#{HOLE}", "TYPE_VARIABLE": "'a", "TEXT_END": ""}
# The first of these that can come next brings the command nearer to its end.
_FINISHING = (
    *("END", *CLOSERS.values(), "TEXT_END", "in", "then", "=", "->", "with", ":", "<-"),
    *(
        "COMMAND",
        "NAME",
        "CONSTRUCTOR",
        "TYPE_VARIABLE",
        "(",
        "[",
        "<<",
        "[|",
        "until",
        "as",
        "handle",
    ),
)
# Where the second could come as well, the first would only make a term longer.
_UNLESS = {"=": "INFIX", "COMMAND": "CONSTANT"}
_MAX_INSERTED = 100


class _Stack(NamedTuple):
    state: int
    below: "_Stack | None"


def repaired(tokens: Sequence[Token]) -> list[surface.Tree]:
    """The last token is `END`. What is put in has an empty span. It may give nothing."""
    stack, kept = _Stack(tables().starts["file"], None), list[Token]()
    for token in tokens:
        inserted = []
        for kind, state in islice(_finishing(stack), _MAX_INSERTED):
            inserted.append(kind)
            if after := _after(state, token.kind):
                place = kept[-1].span.after if kept else token.span.before
                kept += [*(_made_up(kind, place) for kind in inserted[1:]), token]
                stack = after
                break
    return (kept and kept[-1].kind == "END" and parse_commands(kept)) or []


def _made_up(kind: str, place: Span) -> Token:
    return Token(kind, _VALUES.get(kind, kind), place)


def _finishing(stack: _Stack) -> Iterator[tuple[str, _Stack]]:
    """The parser as it is, and then after each token of a way to the end."""
    kind: str | None = ""
    while kind is not None and kind != "END":
        yield kind, stack
        for kind in _FINISHING:
            if (after := _after(stack, kind)) and not _after(stack, _UNLESS.get(kind, "")):
                stack = after
                break
        else:
            kind = None


def _after(stack: _Stack, kind: str) -> _Stack | None:
    actions, rules, _, ends = tables()
    while (action := actions[stack.state].get(kind)) is not None and action < 0:
        symbol, length, _, _ = rules[~action]
        for _ in range(length):
            assert stack.below
            stack = stack.below
        stack = _Stack(actions[stack.state][symbol], stack)
        if kind == "END" and stack.state == ends["file"]:
            return stack
    return None if action is None else _Stack(action, stack)
