"""How Æff values are held in Python. Each one says enough about itself to be printed.

| Æff                       | Python                                                   |
|---------------------------|----------------------------------------------------------|
| int, float, string, bool  | the same                                                 |
| `()`, `(a, b)`            | `()`, `(a, b)`                                           |
| `A`, `B x`, `C (x, y)`    | `(A,)`, `(B, x)`, `(C, x, y)`, led by the `Constructor`  |
| `{a = x; b = y}`          | `(R, x, y)`, as a variant, in declared order             |
| `[]`, `x :: xs`           | as other variants                                        |
| a map, a set              | a `Map`, and `(SET_OF, map)` whose values are `()`       |
| a function                | a callable of one argument                               |
| a label                   | its name                                                 |

`None` is never a value: compiled code returns it while it unwinds.
"""

from collections.abc import Iterator, Reversible
from functools import cache
from itertools import chain
from typing import Any, Final, TypeAlias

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
        self.context: Any = None  # The calls that were pending, once a `finally` has dropped them.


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


# Rising keys, an item for each, and the number of bindings. A leaf's items are values. A branch's
# are nodes, each beside the least key in it. The lists are shared, and never changed.
Node: TypeAlias = tuple[list[Value], list[Value], int]
KEYS: Final = 0
ITEMS: Final = 1
SIZE: Final = 2


class Map:
    """A tree whose leaves are all `height` levels under the root. Its operations are in `maps`."""

    __slots__ = ("height", "root")

    def __init__(self, root: Node, height: int) -> None:
        self.root = root
        self.height = height

    def bindings(self) -> Iterator[tuple[Value, Value]]:
        """In the order of the keys. This is all that tells one map from another."""
        return _bindings(self.root, self.height)


def _bindings(node: Node, height: int) -> Iterator[tuple[Value, Value]]:
    keys, items, _ = node
    if not height:
        return zip(keys, items, strict=True)
    return chain.from_iterable(_bindings(child, height - 1) for child in items)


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
