"""An immutable array, for the store and the process tree. A change copies only its path."""

from typing import Any, Generic, TypeVar

T = TypeVar("T")

_BITS = 4
_MASK = (1 << _BITS) - 1
_BLANK = (None,) * (1 << _BITS)


class Table(Generic[T]):
    __slots__ = ("_root", "_shift", "size")

    def __init__(self, root: tuple[Any, ...] = _BLANK, shift: int = 0, size: int = 0) -> None:
        self._root = root
        self._shift = shift
        self.size = size

    def __getitem__(self, index: int) -> T:
        node, shift = self._root, self._shift
        while shift:
            node = node[index >> shift & _MASK]
            shift -= _BITS
        entry: T = node[index & _MASK]
        return entry

    def set(self, index: int, entry: T) -> "Table[T]":
        root, shift = self._root, self._shift
        while index >> shift > _MASK:
            root, shift = (root, *_BLANK[1:]), shift + _BITS
        return Table(_set(root, shift, index, entry), shift, max(self.size, index + 1))


def _set(node: tuple[Any, ...], shift: int, index: int, entry: object) -> tuple[Any, ...]:
    copy, slot = list(node), index >> shift & _MASK
    copy[slot] = _set(node[slot] or _BLANK, shift - _BITS, index, entry) if shift else entry
    return tuple(copy)
