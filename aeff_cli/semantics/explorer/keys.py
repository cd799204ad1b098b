"""Numbers for processes and messages that are equal exactly when they are alike up to renaming.

Names are numbered in the order in which they are met. What cannot be reached, in a substitution or
in the store, is never met, so a loop that makes garbage still comes back to the same key.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor, Operation
from aeff_cli.runtime.values import Box, Promise, Value
from aeff_cli.semantics.contexts import Delimiter, Focus, Frame, Panicking, Redex, Returned, Stack
from aeff_cli.semantics.explorer.abilities import CALLS, NAMES, Code, Needs, listens
from aeff_cli.semantics.handlers import Again, Resumption, Suspended
from aeff_cli.semantics.spine import (
    Awaiting,
    Body,
    Handler,
    Interrupt,
    Process,
    Signal,
    Spawning,
    Spine,
)
from aeff_cli.semantics.store import Pending, Store, representative
from aeff_cli.semantics.table import Table
from aeff_cli.semantics.values import (
    Cell,
    ChannelName,
    Closure,
    Env,
    Listener,
    Message,
    Performer,
    PromiseName,
)

_REMEMBERED = 500_000  # How many objects have their keys kept before all are forgotten.


class Key(NamedTuple):
    """Channels are shared between processes, so they are numbered again in the whole state."""

    shape: int
    channels: tuple[ChannelName, ...]
    abilities: int


class Keys:
    """With `forgetful`, an interrupt that nothing inside it can ever handle is left out."""

    def __init__(self, code: Code, forgetful: bool) -> None:
        self.code = code
        self.forgetful = forgetful
        self.abilities: list[int] = []  # Of each shape.
        self._shapes: dict[object, int] = {}
        # The shapes of objects that hold no name. The object is kept so that its `id` is.
        self.closed: dict[int, tuple[int, object]] = {}
        self._known: dict[Process | Message, Key] = {}

    def shape(self, tag: object, parts: Sequence[int] = (), abilities: int = 0) -> int:
        description = (tag, *parts)
        if (shape := self._shapes.get(description)) is None:
            for part in parts:
                abilities |= self.abilities[part]
            shape = self._shapes[description] = len(self.abilities)
            self.abilities.append(abilities)
        return shape

    def of(self, thing: Process | Message) -> Key:
        if (key := self._known.get(thing)) is None:
            if len(self.closed) + 20 * len(self._known) > _REMEMBERED:
                self.closed.clear()
                self._known.clear()
            if isinstance(thing, Process):
                key = Walk(self, thing.store).process(thing)
            else:
                walk = Walk(self, Table())
                key = Key(walk.value(thing), tuple(walk.channels), self.code.bit(thing.target))
            self._known[thing] = key
        return key


class Walk:
    """One numbering of the names of one store."""

    def __init__(self, keys: Keys, store: Store) -> None:
        self._keys = keys
        self._store = store
        self._open: dict[int, tuple[int, object]] = {}
        self._unread: list[Cell] = []
        self.cells: dict[Cell, int] = {}
        self.channels: dict[ChannelName, int] = {}

    def process(self, process: Process) -> Key:
        keys, code = self._keys, self._keys.code
        parts: list[int | tuple[Message, int]] = []
        whole = self._computation(process.spine, process.focus, parts)
        contents = self.contents()
        whole = code.opened(whole | keys.abilities[contents])
        shapes = [contents]
        for part in parts:
            if isinstance(part, int):
                shapes.append(part)
                continue
            message, inside = part
            # Through a name, a function from anywhere in the process might come to be called.
            able = whole if inside & NAMES and inside & CALLS else code.opened(inside)
            if listens(able) & code.bit(message.target) or not keys.forgetful:
                shapes.append(keys.shape(Interrupt, [self.value(message)]))
        number = None if process.spawned else process.number
        return Key(keys.shape((Process, number), shapes), tuple(self.channels), whole)

    def _computation(self, spine: Spine, focus: Focus, out: list[int | tuple[Message, int]]) -> int:
        """Lists the parts from the inside out, an interrupt with the abilities of all in it."""
        keys = self._keys
        if isinstance(focus, Awaiting):
            inside = self._computation(focus.layers, focus.redex, out)
            out.append(keys.shape(Awaiting))
        else:
            out.append(shape := self.value(focus))
            inside = keys.abilities[shape]
        for layer in reversed(list(spine)):
            if isinstance(layer, Interrupt):
                out.append((layer.message, inside))
                continue
            if isinstance(layer, Body):
                inside |= self._computation(layer.frozen.spine, layer.frozen.focus, out)
            elif isinstance(layer, Handler):
                inside |= keys.code.bit(layer.listener.target) << 1
            elif isinstance(layer, Signal):
                inside |= keys.code.bit(layer.message.target)
            out.append(shape := self.value(layer))
            inside |= keys.abilities[shape]
        return inside

    def contents(self) -> int:
        """The shape of the entries of all the cells that have been met, and that those lead to."""
        shapes = []
        for cell in self._unread:  # It grows meanwhile.
            shapes.append(self.value(self._store[cell.index]))
        return self._keys.shape(Cell, shapes)

    def value(self, value: Value) -> int:
        keys, kind = self._keys, type(value)
        if kind in _PLAIN:
            return keys.shape((kind, value))
        if known := keys.closed.get(id(value)) or self._open.get(id(value)):
            return known[0]
        shape = self._describe(value)
        is_open = keys.abilities[shape] & NAMES
        (self._open if is_open else keys.closed)[id(value)] = shape, value
        return shape

    def _all(self, values: Iterable[Value]) -> list[int]:
        return [self.value(value) for value in values]

    def _closure(self, tag: object, needs: Needs, env: Env, *others: Value) -> int:
        captured = [env.get(variable) for variable in needs.variables]
        return self._keys.shape(tag, self._all([*captured, *others]), needs.abilities)

    def _describe(self, value: Any) -> int:
        shape, code = self._keys.shape, self._keys.code
        match value:
            case tuple():
                return shape(tuple, self._all(value))
            case Frame():
                return self._frame(value, len(value.values) + 1)
            case Closure(term, env, _, _, None):
                return self._closure(term, code.of(term), env)
            case Closure(term, env, _, _, t.LetRec() as group):
                return self._closure((term, group), code.group(group), env)
            case Cell():
                return self._cell(value)
            case ChannelName():
                number = self.channels.setdefault(value, len(self.channels))
                return shape((ChannelName, number), (), NAMES)
            case Message(target, payload):
                return shape(Message, self._all([target, payload]))
            case Listener(_, target):
                return shape(Listener, [self._listener(value)], code.listening(target))
            case Handler(listener, state, promise):
                return shape(Handler, [self._listener(listener), *self._all([state, promise])])
            case Signal(message):
                return shape(Signal, [self.value(message)])
            case Spawning(term, env, span):
                return self._closure((term, span), code.of(term), env)
            case Body(promise):
                return shape(Body, [self.value(promise)])
            case Redex(frame, stack):
                return shape(Redex, [self._frame(frame, len(frame.values)), self.value(stack)])
            case Returned(content) | Again(content):
                return shape(type(value), [self.value(content)])
            case Panicking(panic, span, outer, stack):
                return shape((panic.code, panic.message, span), self._all([outer, stack]))
            case Stack(top, timers):
                return shape((Stack, timers), [self.value(top)])
            case Delimiter(frame, outer):
                return shape(Delimiter, self._all([frame, outer]))
            case Promise():
                return shape(Promise, [self.value(value.content)])
            case Box():
                return self._box(self.value(value.content))
            case Resumption(fiber, delimiters, timers, handler):
                return shape((Resumption, timers), self._all([fiber, delimiters, handler]))
            case Suspended(performer, argument, resumption):
                return shape(Suspended, self._all([performer, argument, resumption]))
            case Performer(label, index, command):
                return shape((label, index, command))
            case t.Primitive(_, name):
                return shape((t.Primitive, name), (), code.of(value).abilities)
            case float():
                return shape((float, repr(value)))  # Python has `0.0 == -0.0` and `nan != nan`.
        assert isinstance(value, Focus | Pending), value
        return shape(type(value))

    def _frame(self, frame: Frame, begun: int) -> int:
        site = frame.call.site if frame.term.span.source.library else None
        needs = self._keys.code.remainder(frame.term, begun)
        tag = (frame.term, begun, site)
        return self._closure(tag, needs, frame.env, *frame.values, frame.outer)

    def _listener(self, listener: Listener) -> int:
        """Without the ability to listen, unless it can be installed again."""
        code, handler = self._keys.code, listener.term.handler
        variables, abilities = code.of(handler)
        abilities |= code.listening(listener.target) if handler.again else 0
        needs = Needs(variables, abilities)
        return self._closure((handler, listener.span), needs, listener.env, listener.target)

    def _box(self, content: int) -> int:
        """The code in a box does nothing until some process unboxes it."""
        keys = self._keys
        keys.code.boxed |= keys.abilities[content] & ~NAMES
        return keys.shape((Box, content), (), keys.abilities[content] & NAMES)

    def _cell(self, cell: Cell) -> int:
        if isinstance(cell, PromiseName):
            cell = representative(self._store, cell)
        if cell not in self.cells:
            self.cells[cell] = len(self.cells)
            self._unread.append(cell)
        return self._keys.shape((type(cell), self.cells[cell]), (), NAMES)


_PLAIN = frozenset([int, bool, str, type(None), Constructor, Operation])
