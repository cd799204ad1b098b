"""The LALR tables that Lark makes from `grammar.lark`, as plain data.

Building them takes several times longer than all the rest of start-up, and reads parts of Lark that
are private. So a wheel comes with them, and only a checkout builds them, when its grammar changes.
"""

import os
import pickle
import sys
from functools import cache
from typing import Any, NamedTuple

from aeff_cli.cache import cached

GRAMMAR = os.path.join(os.path.dirname(__file__), "grammar.lark")
IN_WHEEL = os.path.join(os.path.dirname(__file__), "tables.pickle")
STARTS = ["file", "phrase", "interrupt", "signature"]

# The symbol that a rule makes, its length, its builder's name (empty if it has none), and for each
# of the builder's arguments the position of that part, or None where an optional one is absent.
Rule = tuple[str, int, str, tuple[int | None, ...]]


class Tables(NamedTuple):
    """`actions[state][symbol]` is the next state, or `~n` to reduce by `rules[n]`."""

    actions: list[dict[str, int]]
    rules: list[Rule]
    starts: dict[str, int]
    ends: dict[str, int]


@cache
def tables() -> Tables:
    try:
        with open(IN_WHEEL, "rb") as stream:
            stored = stream.read()
    except FileNotFoundError:
        stored = cached("grammar", [GRAMMAR, __file__], frozen)
    return Tables(*pickle.loads(stored))


def frozen() -> bytes:
    """In a format that every supported Python reads, whichever of them wrote it."""
    return pickle.dumps(tuple(build()), protocol=5)


def build(debug: bool = False) -> Tables:
    """With `debug`, Lark logs each shift/reduce conflict."""
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    with open(GRAMMAR, encoding="utf-8") as grammar:
        lark = Lark(grammar.read(), parser="lalr", lexer="basic", start=STARTS, debug=debug)
    table: Any = lark.parse_interactive("", "file").parser_state.parse_conf.parse_table
    kinds = {terminal.name: terminal.pattern.value for terminal in lark.terminals} | {"$END": "END"}
    states = {state: number for number, state in enumerate(table.states)}
    rules = {rule: number for number, rule in enumerate(lark.rules)}
    actions = [
        {
            kinds.get(symbol) or _symbol(symbol): states[to] if action is Shift else ~rules[to]
            for symbol, (action, to) in row.items()
        }
        for row in table.states.values()
    ]
    starts = {start: states[table.start_states[start]] for start in STARTS}
    ends = {start: states[table.end_states[start]] for start in STARTS}
    return Tables(actions, [_rule(rule) for rule in rules], starts, ends)


def _symbol(name: str) -> str:
    """Brackets keep the rule `type` apart from the keyword `type`."""
    return sys.intern(str(name) if name.isupper() else f"<{name}>")


def _rule(rule: Any) -> Rule:
    parts: list[int | None] = []
    symbols = enumerate(rule.expansion)
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if absent:
            parts.append(None)
            continue
        position, symbol = next(symbols)
        if rule.options.keep_all_tokens or not (symbol.is_term and symbol.filter_out):
            parts.append(position)
    return _symbol(rule.origin.name), len(rule.expansion), str(rule.alias or ""), tuple(parts)
