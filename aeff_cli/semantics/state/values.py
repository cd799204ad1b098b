"""The values that only the rules have: functions, and names. Data is as in `values.data`.

A primitive or a label is its own term, and `<<V>>` is a `values.data.Promise` with content.
Nothing here is ever changed: what can change is in the store, under a name.
"""

from typing import TypeAlias

from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Operation, Variable
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.values.data import Value
from aeff_cli.values.naming import channel_name

# A substitution that has not been carried out yet. It is copied, never updated.
Env: TypeAlias = dict[Variable, Value]


@record
class Closure:
    """A function. If it has a `name` it is shown as that, applied to the `arguments` it has had."""

    term: t.Lambda
    env: Env
    name: Variable | None = None
    arguments: tuple[Value, ...] = ()
    group: t.LetRec | None = None  # The local `let rec` whose functions are all in `env`.


@record
class Performer:
    """`l#command`, bound for the `index`th occurrence of its label."""

    label: str
    index: int
    command: Command


@record
class Cell:
    """A name for an entry in the store of a process."""

    index: int


@record
class Location(Cell):
    """A reference."""

    site: Span  # The `ref` that made it. No rule looks at that.


class PromiseName(Cell):
    """The `p` of `promise (…) as p`, fresh for each installation."""

    __slots__ = ()


class OneShotName(Cell):
    """A one-shot continuation. Its entry is a function, or None once it has been used."""

    __slots__ = ()


class CleanupName(Cell):
    """One use of `finally`. Its entry says whether the cleanup is still to run."""

    __slots__ = ()


@record
class ChannelName:
    """A private operation. There is one object for each, numbered in the order of making."""

    number: int
    maker: int  # The process that made it.
    site: Span  # The `channel ()` or the `alarm n` that did.


Target: TypeAlias = Operation | ChannelName

CLOCK = 0  # The sender of an alarm. Processes are numbered from 1.


def target_name(target: Target) -> str:
    return target.name if isinstance(target, Operation) else "channel"


def target_title(target: Target) -> str:
    """As people read it. In JSON every channel is `channel`."""
    return target.name if isinstance(target, Operation) else channel_name(target.site)


@record
class Message:
    """The `op` and `V` of a signal or an interrupt. `sender` is None for one from outside."""

    target: Target
    payload: Value
    span: Span
    sender: int | None


@record
class Listener:
    """The code of an interrupt handler. As a value it is the function that reinstalls it."""

    term: t.Promise
    target: Target
    env: Env
    span: Span  # The `promise`, or the user's call that led to it.
