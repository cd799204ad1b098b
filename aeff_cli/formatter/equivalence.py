"""Whether two texts are one program with the same comments: the check on every result."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from aeff_cli.diagnostics import Refused, Source
from aeff_cli.formatter.comments import comments_of
from aeff_cli.syntax.lexer import Token, tokenize
from aeff_cli.syntax.parser import parse_commands, parse_file
from aeff_cli.syntax.surface import Tree


class Reading(NamedTuple):
    tokens: Sequence[Token]
    commands: Sequence[Tree]


def read(source: Source) -> Reading:
    tokens = tokenize(source)
    commands = parse_commands(tokens)
    return Reading(tokens, parse_file(source) if commands is None else commands)


def is_equivalent(original: Reading, source: Source) -> bool:
    try:
        result = read(source)
    except Refused:
        return False
    keeps_comments = comments_of(original.tokens) == comments_of(result.tokens)
    return keeps_comments and _is_same_tree(original.commands, result.commands)


def _is_same_tree(first: Sequence[Tree], second: Sequence[Tree]) -> bool:
    """Spans aside."""
    pairs: list[tuple[Any, Any]] = [(first, second)]
    while pairs:
        one, other = pairs.pop()
        if type(one) is not type(other):
            return False
        if isinstance(one, Tree):
            fields: Sequence[str] = one.__match_args__[1:]
            pairs += [(getattr(one, field), getattr(other, field)) for field in fields]
        elif isinstance(one, list | tuple) and len(one) == len(other):
            pairs += zip(one, other, strict=True)
        elif one != other:
            return False
    return True
