"""Structural comparison, at any depth. Python's own would overflow the C stack on a long list."""

from collections.abc import Callable
from typing import TypeAlias

from aeff_cli.core.names import Constructor
from aeff_cli.values.data import SIZE, Box, Channel, Map, OneShot, Panic, Promise, Ref, Value

_SCALARS = frozenset([int, float, str, bool])
_PLAIN = frozenset([int, str, bool, Constructor])
_MAX_PLAIN_PARTS = 100

Order: TypeAlias = Callable[[Value, Value], int]


def order(left: Value, right: Value) -> int:
    """-1, 0 or 1. It is total: `nan` is equal to itself, and less than any other float."""
    if type(left) not in _SCALARS:
        left, right = deciding(left, right, total=True)
    if left < right:
        return -1
    return 1 if left > right else (left == left) - (right == right)


def deciding(left: Value, right: Value, total: bool = False) -> tuple[Value, Value]:
    """The first two scalars at which the values differ, or two equal ones if they do not.

    Each of the six comparisons is then Python's on that pair, which also gets `nan` right: it
    differs from itself, unless the order is `total`.
    """
    if type(left) in _SCALARS:
        return left, right
    if type(left) is tuple:  # Most are decided before a part that has parts.
        for one, other in zip(left, right):  # noqa: B905 (twice as fast without the keyword)
            if (kind := type(one)) not in _PLAIN:
                break
            if one != other:
                return (one.index, other.index) if kind is Constructor else (one, other)
        else:
            return 0, 0
    entered: set[tuple[Ref, Ref]] = set()
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        kind = type(left)
        if kind in _SCALARS:
            if left != right and not (total and left != left and right != right):
                return left, right
        elif kind is tuple:
            if left and type(left[0]) is Constructor:
                if left[0] is not right[0]:
                    return left[0].index, right[0].index
                pending += zip(left[:0:-1], right[:0:-1], strict=True)
            else:
                pending += zip(left[::-1], right[::-1], strict=True)
        elif kind is Map:
            pending.append((left.root[SIZE], right.root[SIZE]))  # These decide if no binding does.
            pending += reversed(list(zip(left.bindings(), right.bindings(), strict=False)))
        elif kind is Box:
            pending.append((left.content, right.content))
        elif kind is Ref:
            if (left, right) not in entered:  # A value can contain itself through a reference.
                entered.add((left, right))
                pending.append((left.content, right.content))
        elif isinstance(left, Channel):
            if left.number != right.number:
                return left.number, right.number
        else:
            things = {Promise: "promises", OneShot: "continuations"}.get(kind, "functions")
            raise Panic("incomparable", f"{things} cannot be compared")
    return 0, 0


def is_plain(value: Value) -> bool:
    """Whether Python's `value < other` and `value == other` agree with `order`, and stay shallow.

    The other may be any value of the same type: a `nan` in it is not greater, and not equal.
    """
    parts = [value]
    for part in parts:
        if (kind := type(part)) is tuple:
            parts += part
            if len(parts) > _MAX_PLAIN_PARTS:
                return False
        elif kind not in _PLAIN and not (kind is float and part == part):
            return False
    return True


class Ordered:
    """Stands for a value that is not plain, on the left of `<` or `==`."""

    __slots__ = ("order", "value")

    def __init__(self, value: Value, order: Order) -> None:
        self.value = value
        self.order = order

    def __lt__(self, other: Value) -> bool:
        return self.order(self.value, other) < 0

    def __eq__(self, other: Value) -> bool:
        return self.order(self.value, other) == 0
