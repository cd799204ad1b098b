"""The operations of `Map`, on a persistent B+ tree.

A node is searched by `bisect` and copied by a slice, so Python runs a few lines for each of a few
wide levels. A full node is halved, an empty one is dropped, and none are merged: the height is then
logarithmic in the number of insertions (Sen and Tarjan, *Deletion without Rebalancing in Multiway
Search Trees*). No operation shows the shape of a tree, so equal maps behave alike.
"""

from bisect import bisect_right
from collections.abc import Sequence

from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.values.comparison import Order, Ordered, is_plain, order
from aeff_cli.values.data import ITEMS, KEYS, SIZE, Map, Node, Value, from_list, nullary, to_list

_WIDTH = 48
_NONE = nullary(NONE)

EMPTY = Map(([], [], 0), 0)


def find(map: Map, key: Value, order: Order = order) -> Value:
    if type(key) is not str and type(key) is not int and not is_plain(key):
        key = Ordered(key, order)
    keys, items, _ = map.root
    height = map.height
    while height:
        keys, items, _ = items[(bisect_right(keys, key) or 1) - 1]
        height -= 1
    after = bisect_right(keys, key)
    return (SOME, items[after - 1]) if after and key == keys[after - 1] else _NONE


def add(map: Map, key: Value, value: Value, order: Order = order) -> Map:
    is_native = type(key) is str or type(key) is int or is_plain(key)
    root = _added(map.root, map.height, key if is_native else Ordered(key, order), key, value)
    if len(root[KEYS]) > _WIDTH:
        return Map(_branch(_halves(root, map.height)), map.height + 1)
    return Map(root, map.height)


def _added(node: Node, height: int, probe: Value, key: Value, value: Value) -> Node:
    """It may be one item too wide, and then its parent halves it."""
    keys, items, size = node
    after = bisect_right(keys, probe)
    items = items.copy()
    if not height:
        if after and probe == keys[after - 1]:
            items[after - 1] = value
            return keys, items, size
        keys = keys.copy()
        keys.insert(after, key)
        items.insert(after, value)
        return keys, items, size + 1
    if not after:
        keys, after = [key, *keys[1:]], 1
    old = items[after - 1]
    new = items[after - 1] = _added(old, height - 1, probe, key, value)
    if len(new[KEYS]) > _WIDTH:
        items[after - 1 : after] = _halves(new, height - 1)
        keys = [*keys[:after], items[after][KEYS][0], *keys[after:]]
    return keys, items, size + new[SIZE] - old[SIZE]


def remove(map: Map, key: Value, order: Order = order) -> Map:
    root = _removed(map.root, map.height, key if is_plain(key) else Ordered(key, order))
    return map if root is map.root else _rooted(root, map.height)


def _removed(node: Node, height: int, probe: Value) -> Node:
    keys, items, size = node
    at = bisect_right(keys, probe) - 1
    if at < 0:
        return node
    if height:
        child = _removed(items[at], height - 1, probe)
        if child is items[at]:
            return node
        if child[SIZE]:
            keys, items = keys.copy(), items.copy()
            keys[at], items[at] = child[KEYS][0], child
            return keys, items, size - 1
    elif probe != keys[at]:
        return node
    return keys[:at] + keys[at + 1 :], items[:at] + items[at + 1 :], size - 1


def rank(map: Map, key: Value, order: Order = order) -> int:
    """How many keys are less than this one, or equal to it."""
    probe = key if is_plain(key) else Ordered(key, order)
    (keys, items, _), before = map.root, 0
    for _ in range(map.height):
        at = (bisect_right(keys, probe) or 1) - 1
        before += sum([child[SIZE] for child in items[:at]])
        keys, items, _ = items[at]
    return before + bisect_right(keys, probe)


def nth(map: Map, position: int) -> Value:
    """The binding with that many before it."""
    keys, items, _ = map.root
    for _ in range(map.height):
        at = 0
        while position >= items[at][SIZE]:
            position -= items[at][SIZE]
            at += 1
        keys, items, _ = items[at]
    return keys[position], items[position]


def between(map: Map, start: int, stop: int) -> Map:
    """The bindings from one position up to another."""
    return (
        _rooted(_sliced(map.root, map.height, start, stop), map.height) if start < stop else EMPTY
    )


def _sliced(node: Node, height: int, start: int, stop: int) -> Node:
    keys, items, size = node
    if start <= 0 and stop >= size:
        return node
    if not height:
        return _leaf(keys[max(start, 0) : stop], items[max(start, 0) : stop])
    children = []
    for child in items:
        if start < child[SIZE] and stop > 0:
            children.append(_sliced(child, height - 1, start, stop))
        start, stop = start - child[SIZE], stop - child[SIZE]
    return _branch(children)


def size(map: Map) -> int:
    return map.root[SIZE]


def bindings(map: Map) -> Value:
    return to_list(list(map.bindings()))


def of_sorted(pairs: Value) -> Map:
    """From a list of bindings whose keys rise."""
    return built(list(from_list(pairs)))


def built(pairs: Sequence[tuple[Value, Value]]) -> Map:
    keys, values = [key for key, _ in pairs], [value for _, value in pairs]
    starts = range(0, len(pairs), _WIDTH)
    nodes, height = [_leaf(keys[i : i + _WIDTH], values[i : i + _WIDTH]) for i in starts], 0
    while len(nodes) > 1:
        nodes = [_branch(nodes[i : i + _WIDTH]) for i in range(0, len(nodes), _WIDTH)]
        height += 1
    return Map(nodes[0], height) if nodes else EMPTY


def _leaf(keys: list[Value], values: list[Value]) -> Node:
    return keys, values, len(keys)


def _branch(children: list[Node]) -> Node:
    size = sum([child[SIZE] for child in children])
    return [child[KEYS][0] for child in children], children, size


def _halves(node: Node, height: int) -> list[Node]:
    keys, items, _ = node
    middle = len(keys) // 2
    if height:
        return [_branch(items[:middle]), _branch(items[middle:])]
    return [_leaf(keys[:middle], items[:middle]), _leaf(keys[middle:], items[middle:])]


def _rooted(root: Node, height: int) -> Map:
    while height and len(root[ITEMS]) == 1:
        root, height = root[ITEMS][0], height - 1
    return Map(root, height) if root[SIZE] else EMPTY
