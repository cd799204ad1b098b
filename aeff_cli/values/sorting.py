"""Sorting by Python's own sort, where that needs no call that could pause or be seen."""

from collections.abc import Callable
from functools import cmp_to_key, partial

from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.values.comparison import Order, is_plain, order
from aeff_cli.values.data import Value, from_list, nullary, to_list

# Shorter lists are left to the prelude, so that both engines make the same of them even if the
# function that compares them contradicts itself.
_SHORT = 32


def by_keys(reversed_keys: Value, item_list: Value, order: Order = order) -> Value:
    """The keys come last first. Python's sort asks once for each item's, in the items' order."""
    keys, items = list(from_list(reversed_keys)), list(from_list(item_list))
    if not _are_plain(keys):
        keys = list(map(cmp_to_key(order), keys))
    items.sort(key=partial(next, reversed(keys)))
    return to_list(items)


def _are_plain(values: list[Value]) -> bool:
    return not values or type(values[0]) in (int, str) or all(map(is_plain, values))


def at_once(function: Value, compare: Value, item_list: Value, order: Order = order) -> Value:
    """`Some` sorted list if the function is the prelude's `compare`, or is compiled and pure."""
    if function is compare:
        items = list(from_list(item_list))
        items.sort(key=None if _are_plain(items) else cmp_to_key(order))
        return SOME, to_list(items)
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
