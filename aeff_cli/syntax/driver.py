"""The shift-reduce loop, which runs the LALR tables over some tokens and builds their tree.

Its stack is one list, with three slots for each symbol: the state before it, where its text starts,
and its value. A token's value is the one that the lexer gave it.
"""

from collections.abc import Callable, Iterable
from functools import cache
from operator import itemgetter
from typing import Any

from aeff_cli.diagnostics import Source, Span
from aeff_cli.frozen import new_tuple
from aeff_cli.syntax.builder import BUILDERS
from aeff_cli.syntax.lexer import Lexeme
from aeff_cli.syntax.tables import tables

# Of the symbol on top.
_STATE, _START, _VALUE = -3, -2, -1
_SLOTS = 3

# Two more slots at the bottom let one `itemgetter` pick all the arguments of a builder.
_ABSENT, _SPAN = 0, 1

# A rule's symbol, length and builder; what picks the arguments, unless its one part is all; and for
# each state that it has uncovered so far, what came next.
_Reduction = tuple[
    str, int, Callable[..., Any], Callable[[list[Any]], Any] | None, dict[int, tuple[int, Any]]
]

# The state to shift to, or a reduction, or None for a refusal.
_Action = int | _Reduction | None


def read(goal: str, source: Source, lexemes: Iterable[Lexeme]) -> Any:
    """None if it has stopped at a token that cannot follow those before it."""
    known, state = _known_actions(), tables().starts[goal]
    stack: list[Any] = [None, None]
    end = 0
    for kind, value, start, next_end in lexemes:
        action = known[state].get(kind) or known[state].setdefault(kind, _action(state, kind))
        while type(action) is tuple:
            symbol, length, build, pick, onward = action
            if pick is None:
                stack[_VALUE] = build(new_tuple(Span, (source, stack[_START], end)), stack[_VALUE])
            else:
                if not length:
                    stack += state, start, None
                first = -_SLOTS * (length - 1) if length else 0
                stack[_SPAN] = new_tuple(Span, (source, stack[first + _START], end))
                stack[first + _VALUE :] = (build(*pick(stack)),)
            state = stack[_STATE]
            state, action = onward.get(state) or onward.setdefault(
                state, _goto(state, symbol, kind)
            )
        if not isinstance(action, int):
            return stack[_VALUE] if kind == "END" and state == tables().ends[goal] else None
        stack += state, start, value
        state, end = action, next_end
    return None


@cache
def _known_actions() -> list[dict[str, _Action]]:
    """For each state, those that have been needed."""
    return [{} for _ in tables().actions]


def _goto(below: int, symbol: str, kind: str) -> tuple[int, _Action]:
    """From a state, over a symbol, and on over each rule that would only rename that symbol before
    this kind of token. A name is an atom, a part, an operand and so on: most steps are such."""
    actions, rules, _, _ = tables()
    state = actions[below][symbol]
    while (action := actions[state].get(kind, 0)) < 0:
        symbol, length, builder, _ = rules[~action]
        if builder or length != 1:
            break
        state = actions[below][symbol]
    return state, _action(state, kind)


def _action(state: int, kind: str) -> _Action:
    action = tables().actions[state].get(kind)
    return action if action is None or action >= 0 else _reduction(~action, kind)


@cache
def _reduction(rule: int, lookahead: str) -> _Reduction:
    """What comes next depends on the `lookahead`, so there is one for each."""
    symbol, length, builder, parts = tables().rules[rule]
    build = BUILDERS[builder] if builder else _same
    if length == 1 and (parts == (0,) or not builder):
        return symbol, length, build, None, {}
    if not builder:
        parts = parts[:1]
    places = [_ABSENT if at is None else _VALUE - _SLOTS * (length - 1 - at) for at in parts]
    pick = itemgetter(_SPAN, *places) if places else itemgetter(slice(_SPAN, _SPAN + 1))
    return symbol, length, build, pick, {}


def _same(_: Span, part: object) -> object:
    return part
