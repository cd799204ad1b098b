"""Numbers for the pieces of a process, which are equal when the pieces are alike up to renaming.

The cells of the store are numbered in the order in which they are met. What cannot be reached is
never met, so a loop that makes garbage still comes back to the same shape.
"""

from typing import NamedTuple, TypeAlias

from aeff_cli.core.names import Constructor, Operation
from aeff_cli.explorer.processes.decomposition import PARTS_OF
from aeff_cli.explorer.processes.variables import FreeVariables
from aeff_cli.semantics.state.contexts import Focus
from aeff_cli.semantics.state.spine import Awaiting, Body, Handler, Interrupt, Process, Spine
from aeff_cli.semantics.state.store import Store, representative
from aeff_cli.semantics.state.values import Cell, ChannelName, Location, PromiseName
from aeff_cli.values.data import Value

_REMEMBERED = 300_000  # How many pieces have their outlines kept before all are forgotten.
_FEW_CELLS = 24

_PLAIN = frozenset([int, bool, str, type(None), Constructor, Operation])
_AWAITING, _THAWED = -1, -2  # Where the layers under an `await` begin, and frozen ones end.

# The shape of a piece, in which cells count from its own first one, and those cells. It holds in
# any state, so a step costs only what it built, however deep the stack or the data under that.
Outline: TypeAlias = tuple[int, tuple[Cell, ...]]


class Dissection(NamedTuple):
    """A process's shape leaves out its interrupts. Each is listed with a number for its place."""

    shape: int
    interrupts: list[tuple[int, Interrupt]]
    handlers: list[Handler]  # The frozen ones too.
    cells: dict[Cell, int]


class Shapes:
    def __init__(self) -> None:
        self.free = FreeVariables()
        self.channels: list[int] = []  # Those in each shape, with a bit for each number.
        self.work = 0  # How many pieces have been taken apart.
        self._shapes: dict[object, int] = {}
        # A piece is kept beside its outline so that its `id` is.
        self._outlines: dict[int, tuple[Outline | None, object]] = {}
        self._room = _REMEMBERED

    def dissect(self, process: Process) -> Dissection:
        if full := len(self._outlines) > self._room:
            self._outlines.clear()
        walk, parts = Walk(self, process.store), list[int]()
        found = Dissection(0, [], [], walk.cells)
        self._computation(walk, process.spine, process.focus, parts, found)
        if process.sleeps or process.obligations or process.farewell:
            parts.append(walk.value((process.sleeps, process.obligations, process.farewell)))
        parts.append(walk.contents())
        if full:  # One process may be larger than all the room that there was.
            self._room = _REMEMBERED + 2 * len(self._outlines)
        self.work += len(parts) + len(found.interrupts) + len(walk.cells)
        return found._replace(shape=self.shape(Process, parts))

    def _computation(
        self, walk: "Walk", spine: Spine, focus: Focus, parts: list[int], found: Dissection
    ) -> None:
        for layer in spine:
            if isinstance(layer, Interrupt):
                found.interrupts.append((len(parts), layer))
                continue
            parts.append(walk.value(layer))
            if isinstance(layer, Handler):
                found.handlers.append(layer)
            elif isinstance(layer, Body):
                self._computation(walk, layer.frozen.spine, layer.frozen.focus, parts, found)
                parts.append(self.shape(_THAWED, []))
        if isinstance(focus, Awaiting):
            parts.append(self.shape(_AWAITING, []))
            self._computation(walk, focus.layers, focus.redex, parts, found)
        else:
            parts.append(walk.value(focus))

    def shape(self, tag: object, parts: list[int], channels: int = 0) -> int:
        description = (tag, *parts)
        if (shape := self._shapes.get(description)) is None:
            for part in parts:
                channels |= self.channels[part]
            shape = self._shapes[description] = len(self.channels)
            self.channels.append(channels)
        return shape

    def of_mobile(self, piece: Value) -> int:
        outline = self.outline(piece)
        assert outline, "a mobile value has no cells"
        return outline[0]

    def outline(self, piece: Value) -> Outline | None:
        """None if it has so many cells that listing them again for each part would be quadratic."""
        if (kind := type(piece)) in _PLAIN:
            return self.shape((kind, piece), []), ()
        if (known := self._outlines.get(id(piece))) is None:
            known = self._outlines[id(piece)] = self._draw(piece), piece
        return known[0]

    def _draw(self, piece: Value) -> Outline | None:
        self.work += 1
        if (parts_of := PARTS_OF.get(type(piece))) is None:
            if isinstance(piece, Cell):
                kind = piece.site if isinstance(piece, Location) else type(piece)
                return self.shape(kind, []), (piece,)
            return self.shape((ChannelName, piece.number), [], 1 << piece.number), ()
        tag, parts = parts_of(piece, self.free)
        shapes: list[int] = []
        cells: dict[Cell, int] = {}
        for part in parts:
            if (outline := self.outline(part)) is None:
                return None
            shape, used = outline
            if used and cells:
                shape = self.renamed(shape, [cells.setdefault(cell, len(cells)) for cell in used])
            elif used:
                cells = {cell: number for number, cell in enumerate(used)}
            shapes.append(shape)
        return None if len(cells) > _FEW_CELLS else (self.shape(tag, shapes), tuple(cells))

    def renamed(self, shape: int, numbers: list[int]) -> int:
        """The shape of an outline whose cells have these numbers in something larger."""
        return self.shape(("renamed", *numbers), [shape])


class Walk:
    """One numbering of the cells of one store."""

    def __init__(self, shapes: Shapes, store: Store) -> None:
        self._shapes = shapes
        self._store = store
        self._wide: dict[int, tuple[int, object]] = {}
        self._unread: list[Cell] = []
        self.cells: dict[Cell, int] = {}

    def value(self, piece: Value) -> int:
        shapes = self._shapes
        if outline := shapes.outline(piece):
            shape, cells = outline
            return shapes.renamed(shape, [self._number(cell) for cell in cells]) if cells else shape
        if id(piece) not in self._wide:
            shapes.work += 1
            tag, parts = PARTS_OF[type(piece)](piece, shapes.free)
            shape = shapes.shape(tag, [self.value(part) for part in parts])
            self._wide[id(piece)] = shapes.shape(Walk, [shape]), piece
        return self._wide[id(piece)][0]

    def contents(self) -> int:
        """The shape of the entries of all the cells that have been met, and that those lead to."""
        shapes = []
        for cell in self._unread:  # It grows meanwhile.
            shapes.append(self.value(self._store[cell.index]))
        return self._shapes.shape(Cell, shapes)

    def _number(self, name: Cell) -> int:
        cell = representative(self._store, name) if isinstance(name, PromiseName) else name
        if cell not in self.cells:
            self.cells[cell] = len(self.cells)
            self._unread.append(cell)
        return self.cells[cell]
