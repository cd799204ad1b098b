"""The store of one process: its references, one-shot continuations and promises.

The paper fulfils a promise by substituting for its name. Here the store holds that substitution,
so that it reaches references too. Promises that follow one another form a union-find class, which
keeps a handler that is reinstalled a million times from leaving a chain.
"""

from typing import TypeAlias

from aeff_cli.frozen import record
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import (
    Cell,
    ChannelName,
    Location,
    OneShotName,
    PromiseName,
    Target,
)
from aeff_cli.values import maps
from aeff_cli.values.data import Box, Channel, Map, OneShot, Promise, Ref, Value
from aeff_cli.values.printing import show

Store: TypeAlias = Table[Value]


@record
class Pending:
    """The entry of an unfulfilled promise, which a handler for `owed_by` is to settle."""

    owed_by: Target
    names: int = 1


def representative(store: Store, name: PromiseName) -> PromiseName:
    """The name that stands for all the promises that follow one another with this one."""
    while type(entry := store[name.index]) is PromiseName:
        name = entry
    return name


def resolve(store: Store, promise: Value) -> Promise | PromiseName:
    """`<<V>>` if the promise is fulfilled, and otherwise the name that stands for its class."""
    if isinstance(promise, Promise):
        return promise
    name = representative(store, promise)
    entry = store[name.index]
    return entry if isinstance(entry, Promise) else name


def substitute(store: Store, value: Value, name: PromiseName) -> Store:
    """`[value/name]`, where `value` is `<<V>>` or another promise."""
    old, new = resolve(store, name), resolve(store, value)
    assert isinstance(old, PromiseName), "only its own handler settles a promise"
    if isinstance(new, Promise):
        return store.set(old.index, new)
    if old is new:
        return store
    first, second = store[old.index], store[new.index]
    kept, dropped = (old, new) if first.names >= second.names else (new, old)
    merged = Pending(second.owed_by, first.names + second.names)
    return store.set(kept.index, merged).set(dropped.index, kept)


class Snapshot:
    """Copies values into the runtime's form, for its primitives to print and compare."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.seen: dict[Cell | ChannelName | Promise, Value] = {}

    def of(self, value: Value) -> Value:
        if type(value) is tuple:
            return tuple([self.of(part) for part in value])
        if type(value) is Box:
            return Box(self.of(value.content))
        if type(value) is Map:
            return maps.built([self.of(binding) for binding in value.bindings()])
        if not isinstance(value, Cell | ChannelName | Promise):
            return value
        if type(value) is PromiseName:
            value = resolve(self.store, value)
        return self.seen[value] if value in self.seen else self._copy(value)

    def _copy(self, value: Cell | ChannelName | Promise) -> Value:
        # A copy is recorded before it is filled, because it may come to contain itself.
        match value:
            case Location(index):
                reference = self.seen[value] = Ref(())
                reference.content = self.of(self.store[index])
            case Promise():
                promise = self.seen[value] = Promise()
                promise.content = self.of(value.content)
            case PromiseName():
                self.seen[value] = Promise()
            case OneShotName():
                self.seen[value] = OneShot(None)
            case ChannelName(number):
                self.seen[value] = Channel(number)
        return self.seen[value]


def show_value(value: Value, store: Store | None = None) -> str:
    """The value in Æff syntax. A payload is mobile, so it needs no store."""
    return show(Snapshot(store or Table()).of(value))
