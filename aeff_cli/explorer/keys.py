"""Numbers for processes and messages that are equal only when they are alike up to renaming.

Names are numbered in the order in which they are met. What cannot be reached, in a substitution or
in the store, is never met, so a loop that makes garbage still comes back to the same key.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from aeff_cli.core.names import Constructor, Operation
from aeff_cli.explorer.components import anatomy
from aeff_cli.explorer.reduction.abilities import CALLS, HANDLES, NAMES, Code, listens
from aeff_cli.semantics.state.contexts import Focus
from aeff_cli.semantics.state.spine import (
    Awaiting,
    Body,
    Handler,
    Interrupt,
    Process,
    Signal,
    Spawning,
    Spine,
)
from aeff_cli.semantics.state.store import Store, representative
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import Cell, ChannelName, Message, PromiseName
from aeff_cli.values.data import Box, Value

_REMEMBERED = 500_000  # How many pieces have their outlines kept before all are forgotten.
_FEW_NAMES = 24

_PLAIN = frozenset([int, bool, str, type(None), Constructor, Operation])

Name: TypeAlias = Cell | ChannelName

# The shape of a piece, in which names count from its own first one, and those names. It holds in
# any state, so a step costs only what it built, however deep the stack or the data under that.
Outline: TypeAlias = tuple[int, tuple[Name, ...]]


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
        # A piece is kept beside its outline so that its `id` is.
        self._outlines: dict[int, tuple[Outline | None, object]] = {}
        self._known: dict[Process | Message | Spawning, Key] = {}
        self._room = _REMEMBERED

    def of(self, thing: Process | Message | Spawning) -> Key:
        if (key := self._known.get(thing)) is None:
            if full := len(self._outlines) + 20 * len(self._known) > self._room:
                self._outlines.clear()
                self._known.clear()
            key = self._known[thing] = self._key(thing)
            if full:  # One process may be larger than all the room that there was.
                self._room = _REMEMBERED + 2 * len(self._outlines)
        return key

    def _key(self, thing: Process | Message | Spawning) -> Key:
        if isinstance(thing, Process):
            return Walk(self, thing.store).process(thing)
        walk = Walk(self, Table())
        shape, channels = walk.value(thing), tuple(walk.channels)
        return Key(shape, channels, self.code.resolved(self.abilities[shape], channels, None))

    def shape(self, tag: object, parts: Sequence[int] = (), abilities: int = 0) -> int:
        description = (tag, *parts)
        if (shape := self._shapes.get(description)) is None:
            for part in parts:
                abilities |= self.abilities[part]
            if tag is Box:  # The code in a box does nothing until some process unboxes it.
                self.code.boxed |= abilities & ~NAMES
                abilities &= NAMES
            shape = self._shapes[description] = len(self.abilities)
            self.abilities.append(abilities)
        return shape

    def outline(self, piece: Value) -> Outline | None:
        """None if it has so many names that listing them again for each part would be quadratic."""
        if (kind := type(piece)) in _PLAIN:
            return self.shape((kind, piece)), ()
        if (known := self._outlines.get(id(piece))) is None:
            known = self._outlines[id(piece)] = self._draw(piece), piece
        return known[0]

    def _draw(self, piece: Value) -> Outline | None:
        if isinstance(piece, (Cell, ChannelName)):
            kind = piece.site if isinstance(piece, ChannelName) else type(piece)
            return self.shape(kind, (), NAMES), (piece,)
        tag, parts, abilities = anatomy(piece, self.code)
        shapes: list[int] = []
        names: dict[Name, int] = {}
        for part in parts:
            if (outline := self.outline(part)) is None:
                return None
            shape, used = outline
            if used and names:
                shape = self.renamed(shape, [names.setdefault(name, len(names)) for name in used])
            elif used:
                names = {name: number for number, name in enumerate(used)}
            shapes.append(shape)
        if len(names) > _FEW_NAMES:
            return None
        return self.shape(tag, shapes, abilities), tuple(names)

    def renamed(self, shape: int, numbers: list[int]) -> int:
        """The shape of an outline whose names have these numbers in something larger."""
        return self.shape(("renamed", *numbers), [shape])


class Walk:
    """One numbering of the names of one store."""

    def __init__(self, keys: Keys, store: Store) -> None:
        self._keys = keys
        self._store = store
        self._wide: dict[int, tuple[int, object]] = {}
        self._unread: list[Cell] = []
        self.cells: dict[Cell, int] = {}
        self.channels: dict[ChannelName, int] = {}

    def process(self, process: Process) -> Key:
        keys, code, number = self._keys, self._keys.code, process.number
        parts: list[int | tuple[Message, int]] = []
        whole = self._computation(process.spine, process.focus, parts)
        parts.append(self.value(process.farewell))
        contents = self.contents()
        whole, held = whole | keys.abilities[contents], tuple(self.channels)
        shapes, heard = [contents], dict[int, int]()
        stale: list[Message] = []
        for part in parts:
            if isinstance(part, int):
                shapes += [*self._in_any_order(stale), part] if stale else [part]
                continue
            message, inside = part
            if inside not in heard:
                # Through a name, a function from anywhere in the process might come to be called.
                able = whole if inside & NAMES and inside & CALLS else inside
                heard[inside] = listens(code.resolved(able, held, number))
            if keys.forgetful and not heard[inside] & code.bit(message.target):
                continue
            if keys.forgetful and not inside & HANDLES and self._is_stale(message):
                stale.append(message)
            else:
                shapes += [*self._in_any_order(stale), self._interrupt(message)]
        shapes += self._in_any_order(stale)
        made = [channel.maker == number for channel in held]
        shape = keys.shape((Process, None if process.spawned else number, *made), shapes)
        return Key(shape, tuple(self.channels), code.resolved(whole, held, number))

    def _interrupt(self, message: Message) -> int:
        return self._keys.shape(Interrupt, [self.value(message)])

    def _is_stale(self, message: Message) -> bool:
        """Whether every handler that is yet to be installed is taken to decline it."""
        if isinstance(message.target, ChannelName):
            return False
        recalled = message.target in self._keys.code.habits.recalled
        return not recalled and not self._keys.of(message).channels

    def _in_any_order(self, stale: list[Message]) -> list[int]:
        """Takes these neighbouring interrupts out of the list, and gives them as a set."""
        if len(stale) > 1:
            self._keys.code.habits.unordered.update([message.target for message in stale])
        shapes = sorted({self._interrupt(message) for message in stale})
        stale.clear()
        return shapes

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
                inside |= HANDLES | self._computation(layer.frozen.spine, layer.frozen.focus, out)
            elif isinstance(layer, Handler):
                inside |= HANDLES | keys.code.bit(layer.listener.target) << 1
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

    def value(self, piece: Value) -> int:
        keys = self._keys
        if outline := keys.outline(piece):
            shape, names = outline
            return keys.renamed(shape, [self._number(name) for name in names]) if names else shape
        if id(piece) not in self._wide:
            tag, parts, abilities = anatomy(piece, keys.code)
            shape = keys.shape(tag, [self.value(part) for part in parts], abilities)
            self._wide[id(piece)] = keys.shape(Walk, [shape]), piece
        return self._wide[id(piece)][0]

    def _number(self, name: Name) -> int:
        if isinstance(name, ChannelName):
            return self.channels.setdefault(name, len(self.channels))
        cell = representative(self._store, name) if isinstance(name, PromiseName) else name
        if cell not in self.cells:
            self.cells[cell] = len(self.cells)
            self._unread.append(cell)
        return self.cells[cell]
