"""What passes between the processes of a run, as either engine tells it to a witness."""

from collections.abc import Callable, Hashable
from typing import Literal, NamedTuple, TypeAlias

from aeff_cli.values.data import Value
from aeff_cli.values.printing import show, show_atom

# The senders that are no process.
OUTSIDE = 0
CLOCK = -1

# A text is put off, because a value can be large and most events are never shown.
Words: TypeAlias = Callable[[], str]


class Signal(NamedTuple):
    """A signal, a post or an interrupt from outside. `key` tells it from every other."""

    key: Hashable
    sender: int
    words: Words


class Sent(NamedTuple):
    signal: Signal


class Taken(NamedTuple):
    """The signal met the pattern and the guard of a handler of this process."""

    process: int
    signal: Signal


class Spawned(NamedTuple):
    parent: int
    child: int
    name: str | None


class Deed(NamedTuple):
    """What a process does by itself."""

    process: int
    words: Words
    kind: Literal["note", "exit", "failure"] = "note"


class Tick(NamedTuple):
    """The clock has moved on to `time`."""

    time: int


Event: TypeAlias = Sent | Taken | Spawned | Deed | Tick
Witness: TypeAlias = Callable[[Event], None]


def message(name: str, payload: Value) -> str:
    return name if type(payload) is tuple and not payload else f"{name} {show_atom(payload)}"


def printing(process: int, text: str) -> Deed:
    return Deed(process, lambda: f"prints {show(text)}")


def choosing(process: int, item: Words) -> Deed:
    return Deed(process, lambda: f"chooses {item()}")


def exiting(process: int) -> Deed:
    return Deed(process, lambda: "exits", "exit")


def panicking(process: int) -> Deed:
    return Deed(process, lambda: "panics", "failure")
