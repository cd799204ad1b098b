"""How Æff values are held in Python. Each one says enough about itself to be printed.

| Æff                       | Python                                                   |
|---------------------------|----------------------------------------------------------|
| int, float, string, bool  | the same                                                 |
| `()`, `(a, b)`            | `()`, `(a, b)`                                           |
| `A`, `B x`, `C (x, y)`    | `(A,)`, `(B, x)`, `(C, x, y)`, led by the `Constructor`  |
| `[]`, `x :: xs`           | as other variants                                        |
| a function                | a callable of one argument                               |
| a label                   | its name                                                 |

`None` is never a value: compiled code returns it while it unwinds.
"""

from collections.abc import Iterator, Reversible
from functools import cache
from typing import Any, TypeAlias

from aeff_cli.codes import Code
from aeff_cli.core.builtins import CONS, NIL
from aeff_cli.core.names import Constructor
from aeff_cli.diagnostics import Span

# The checker has already proved what each value is, in types that mypy cannot see.
Value: TypeAlias = Any


class Panic(Exception):
    """A run-time error on its way to the nearest `calm`."""

    def __init__(self, code: Code, message: str, span: Span | None = None, hint: str = "") -> None:
        self.code = code
        self.message = message
        self.span = span
        self.hint = hint


class Ref:
    __slots__ = ("content",)

    def __init__(self, content: Value) -> None:
        self.content = content


class Box:
    """`title` names the process that runs a boxed function. No program can see it."""

    __slots__ = ("content", "title")

    def __init__(self, content: Value, title: tuple[Value, ...] | None = None) -> None:
        self.content = content
        self.title = title


class Promise:
    """Fulfilled once it has `content`. Until then it may follow another promise."""

    __slots__ = ("content", "follows", "source")

    def __init__(self, content: Value = None) -> None:
        self.content = content
        self.follows: Promise | None = None
        self.source: Any = None  # The interrupt handler that will settle it.

    def leader(self) -> "Promise":
        """The promise at the end of the chain, which all on the way then follow directly."""
        leader = follower = self
        while leader.follows is not None:
            leader = leader.follows
        while (following := follower.follows) is not None:
            follower.follows, follower = leader, following
        return leader


class Channel:
    """A private operation. Channels are ordered by when they were made."""

    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        self.number = number


class OneShot:
    """A one-shot continuation: what it resumes, until it is used."""

    __slots__ = ("resumption",)

    def __init__(self, resumption: Value) -> None:
        self.resumption = resumption


@cache
def nullary(constructor: Constructor) -> Value:
    """The one value of a constructor without an argument, so that `is` can test for it."""
    return (constructor,)


def construct(constructor: Constructor, argument: Value) -> Value:
    return (constructor, *argument) if constructor.fields > 1 else (constructor, argument)


def to_list(items: Reversible[Value], rest: Value = None) -> Value:
    cell = rest or nullary(NIL)
    for item in reversed(items):
        cell = (CONS, item, cell)
    return cell


def from_list(cell: Value) -> Iterator[Value]:
    while cell[0] is CONS:
        _, item, cell = cell
        yield item
