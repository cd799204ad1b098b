"""The primitives under `Map`, `Set` and the sorts."""

from aeff_cli.values import maps, sorting
from aeff_cli.values.primitives.primitive import Primitive

_MAP = "('k, 'v) _map"

PRIMITIVES = {
    "_sortBy": Primitive(
        "'k list * 'a list -> 'a list", "By keys, reversed.", sorting.by_keys, orders=True
    ),
    "_sortAtOnce": Primitive(
        "'f * 'g * 'a list -> 'a list option",
        "By the first function, if there is a quick way. The second is `compare`.",
        sorting.at_once,
        orders=True,
    ),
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
