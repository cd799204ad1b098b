"""Interrupts without propagation: each operation or channel keeps a log of its signals.

The rules move an interrupt inward and leave it waiting around the running code. Here all signals
are numbered in one order, and a handler reads its log from where the thread that installed it
began. A handler whose guard is an equality reads only the entries that have its key.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable
from typing import Any, Final, Protocol, TypeAlias

from aeff_cli.core.names import Constructor, Operation
from aeff_cli.diagnostics import Span
from aeff_cli.values.data import Box, Channel, Map, Value
from aeff_cli.values.naming import channel_name

# Whether a process hears a signal. Most signals have none, and reach all but their sender.
Audience: TypeAlias = Callable[[Any], bool]

# A signal's number, its sender's id, its payload, and its audience.
Entry: TypeAlias = tuple[int, int, Value, Audience | None]
NUMBER: Final = 0
PAYLOAD: Final = 2

# A way into a payload. Each step takes an item, of a tuple or of that constructor's fields.
Path: TypeAlias = tuple[tuple[Constructor | None, int], ...]

_MIN_ROOM = 256
_KEY_LENGTH = 16
_OPAQUE = (Box, Map)


class Reader(Protocol):
    id: int


class Mailbox:
    """Entries in order, and by process, the handlers that have read them all."""

    __slots__ = ("entries", "waiting")

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.waiting: dict[Any, list[Any]] = {}

    def first(self, start: int, reader: Reader) -> Entry | None:
        """The oldest entry from `start` on that reaches this process."""
        entries = self.entries
        for position in range(bisect_left(entries, (start,)), len(entries)):
            _, sender, _, audience = entry = entries[position]
            if sender != reader.id and (audience is None or audience(reader)):
                return entry
        return None

    def forget(self, horizon: int) -> None:
        del self.entries[: bisect_left(self.entries, (horizon,))]


class Index(dict[Hashable, Mailbox]):
    """A log's entries by the parts of the payload at `paths`."""

    def __init__(self, paths: tuple[Path, ...]) -> None:
        self.paths = paths

    def __missing__(self, key: Hashable) -> Mailbox:
        mailbox = self[key] = Mailbox()
        return mailbox

    def mailbox_for(self, payload: Value) -> Mailbox | None:
        parts = []
        for path in self.paths:
            part = payload
            for constructor, position in path:
                if constructor is not None and part[0] is not constructor:
                    return None
                part = part[position]
            parts.append(part)
        return self[key_of(tuple(parts) if len(parts) > 1 else part)]


class ComponentIndex(Index):
    """The usual index, by one component of a tuple."""

    def __init__(self, position: int) -> None:
        self.position = position

    def mailbox_for(self, payload: Value) -> Mailbox:
        part = payload[self.position]
        return self[part if type(part) is int else key_of(part)]


class Log(Channel):
    """A channel, or what stands for an operation at run time."""

    __slots__ = ("__weakref__", "everything", "indexes", "operation", "room", "site")

    def __init__(self, operation: Operation, number: int = 0, site: Span | None = None) -> None:
        self.number = number
        self.operation = operation
        self.site = site  # Where a channel was made.
        self.reset()

    @property
    def title(self) -> str:
        return channel_name(self.site) if self.site else self.operation.name

    def reset(self) -> None:
        self.everything = Mailbox()
        self.indexes: dict[tuple[Path, ...], Index] = {}
        self.room = _MIN_ROOM  # How much may be added before it is trimmed again.

    def has_listeners(self) -> bool:
        keyed = (mailbox for index in self.indexes.values() for mailbox in index.values())
        return bool(self.everything.waiting) or any(mailbox.waiting for mailbox in keyed)

    def index(self, paths: tuple[Path, ...]) -> Index:
        """A new one, with all that is in the log so far."""
        match paths:
            case [[(None, position)]]:
                index: Index = ComponentIndex(position)
            case _:
                index = Index(paths)
        self.indexes[paths] = index
        for entry in self.everything.entries:
            if mailbox := index.mailbox_for(entry[PAYLOAD]):
                mailbox.entries.append(entry)
        return index

    def trim(self, horizon: int, effort: int) -> None:
        """Drops what is older than `horizon`, and leaves room in proportion to the work done."""
        entries = self.everything.entries
        stale = not entries or entries[0][NUMBER] < horizon
        self.everything.forget(horizon)
        self.room = _MIN_ROOM + effort + len(entries)
        for index in self.indexes.values():
            if stale or len(index) > len(entries):
                for key, mailbox in list(index.items()):
                    if mailbox.entries and mailbox.entries[-1][NUMBER] >= horizon:
                        mailbox.forget(horizon)
                    elif mailbox.waiting:
                        mailbox.entries.clear()
                    else:
                        del index[key]
            self.room += len(index)


def key_of(value: Value) -> Hashable:
    """Equal values have equal keys. It stops at a box or a map, where comparing may panic."""
    if type(value) is not tuple:
        return () if type(value) in _OPAQUE else value
    leaves: list[Hashable] = []
    pending: list[Value] = [value]
    while pending and len(leaves) < _KEY_LENGTH and type(part := pending.pop()) not in _OPAQUE:
        if type(part) is tuple:
            pending += reversed(part)
        else:
            leaves.append(part)
    return tuple(leaves)
