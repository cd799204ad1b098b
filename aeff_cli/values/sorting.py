"""Sorting by Python's own sort, where that needs no call that could pause or be seen."""

from collections.abc import Callable
from functools import cmp_to_key

from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.values.comparison import Order, is_plain, order
from aeff_cli.values.data import Value, from_list, nullary, to_list

# Shorter lists are left to the prelude, so that both engines make the same of them even if the
# function that compares them contradicts itself.
_SHORT = 32


def by_keys(key_list: Value, item_list: Value, order: Order = order) -> Value:
    keys, items = _comparable(list(from_list(key_list)), order), list(from_list(item_list))
    return to_list([items[i] for i in sorted(range(len(keys)), key=keys.__getitem__)])


def _comparable(keys: list[Value], order: Order) -> list[Value]:
    if keys and type(keys[0]) not in (int, str) and not all(map(is_plain, keys)):
        return list(map(cmp_to_key(order), keys))
    return keys


def at_once(function: Value, compare: Value, item_list: Value, order: Order = order) -> Value:
    """`Some` sorted list if the function is the prelude's `compare`, or is compiled and pure."""
    if function is compare:
        return SOME, by_keys(item_list, item_list, order)
    if _is_pure(function) and len(items := list(from_list(item_list))) > _SHORT:
        entries = [_Entry(item, function(item)) for item in items]
        if all(_is_pure(entry.against) for entry in entries):
            entries.sort()
            return SOME, to_list([entry.item for entry in entries])
    return nullary(NONE)


class _Entry:
    __slots__ = ("against", "item")

    def __init__(self, item: Value, against: Callable[[Value], int]) -> None:
        self.item = item
        self.against = against

    def __lt__(self, earlier: "_Entry") -> bool:
        """As in the prelude, all that counts is whether `function earlier later` is positive."""
        return earlier.against(self.item) > 0


def _is_pure(function: Value) -> bool:
    return getattr(function, "is_pure", False)
