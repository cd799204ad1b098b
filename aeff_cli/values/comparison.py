"""Structural comparison, at any depth. Python's own would overflow the C stack on a long list."""

from aeff_cli.core.names import Constructor
from aeff_cli.values.data import Box, Channel, OneShot, Panic, Promise, Ref, Value

_SCALARS = frozenset([int, float, str, bool])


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
