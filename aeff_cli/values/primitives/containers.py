"""The primitives under `Map`, `Set` and `sortBy`. None of them calls a function of the program."""

from functools import cmp_to_key

from aeff_cli.values import maps
from aeff_cli.values.comparison import Order, is_plain, order
from aeff_cli.values.data import Value, from_list, to_list
from aeff_cli.values.primitives.primitive import Primitive


def _sort_by(key_list: Value, item_list: Value, order: Order = order) -> Value:
    keys, items = list(from_list(key_list)), list(from_list(item_list))
    if keys and type(keys[0]) not in (int, str) and not all(map(is_plain, keys)):
        keys = list(map(cmp_to_key(order), keys))
    return to_list([items[i] for i in sorted(range(len(keys)), key=keys.__getitem__)])


_MAP = "('k, 'v) _map"

PRIMITIVES = {
    "_sortBy": Primitive("'k list * 'a list -> 'a list", "By the keys.", _sort_by, orders=True),
    "_mapFind": Primitive(f"{_MAP} * 'k -> 'v option", "The key's value.", maps.find, orders=True),
    "_mapAdd": Primitive(f"{_MAP} * 'k * 'v -> {_MAP}", "Binds the key.", maps.add, orders=True),
    "_mapRemove": Primitive(f"{_MAP} * 'k -> {_MAP}", "Unbinds it.", maps.remove, orders=True),
    "_mapRank": Primitive(f"{_MAP} * 'k -> int", "The keys up to it.", maps.rank, orders=True),
    "_mapNth": Primitive(f"{_MAP} * int -> 'k * 'v", "The binding at a position.", maps.nth),
    "_mapBetween": Primitive(f"{_MAP} * int * int -> {_MAP}", "Between positions.", maps.between),
    "_mapSize": Primitive(f"{_MAP} -> int", "The number of bindings.", maps.size),
    "_mapBindings": Primitive(f"{_MAP} -> ('k * 'v) list", "In rising order.", maps.bindings),
    "_mapOfSorted": Primitive(f"('k * 'v) list -> {_MAP}", "From rising keys.", maps.of_sorted),
}
