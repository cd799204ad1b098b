"""The kinds of operator, and how tightly each binds. The parser and the printer both go by this."""

from collections.abc import Iterable
from typing import NamedTuple

COMPARISONS = frozenset(["=", "<>", "<", ">", "<=", ">="])
JUNCTIONS = {"&&": True, "&": True, "||": False, "or": False}  # True for a conjunction.


class Fixity(NamedTuple):
    """A higher strength binds tighter."""

    strength: int
    right: bool


_WHOLE = {
    ":=": Fixity(1, right=True),
    **dict.fromkeys(["||", "or"], Fixity(2, right=True)),
    **dict.fromkeys(["&&", "&"], Fixity(3, right=True)),
    "::": Fixity(6, right=True),
    **dict.fromkeys(["mod", "land", "lor", "lxor"], Fixity(8, right=False)),
    **dict.fromkeys(["lsl", "lsr", "asr"], Fixity(9, right=True)),
}
_BY_START = {
    **dict.fromkeys("=<>|&$", Fixity(4, right=False)),
    **dict.fromkeys("@^", Fixity(5, right=True)),
    **dict.fromkeys("+-", Fixity(7, right=False)),
    **dict.fromkeys("*/%", Fixity(8, right=False)),
    "**": Fixity(9, right=True),
}


def fixity(name: str) -> Fixity | None:
    """None for a name that is not an infix operator."""
    return _WHOLE.get(name) or _BY_START.get(name[:2]) or _BY_START.get(name[:1])


def is_prefix(name: str) -> bool:
    return name[0] in "!~?"


def as_atom(name: str) -> str:
    """The name as it is written on its own: `map`, `(+)`, `( * )`."""
    if not fixity(name) and not is_prefix(name):
        return name
    return f"( {name} )" if "*" in (name[0], name[-1]) else f"({name})"


def with_labels(name: str, labels: Iterable[str]) -> str:
    """The head of a signature, as in `count #l` or `(+)`."""
    return " #".join([as_atom(name), *labels])
