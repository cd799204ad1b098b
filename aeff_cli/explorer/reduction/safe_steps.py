"""Which moves within a process are safe: no outcome is lost by taking one before all else.

A move can race only with a trigger of a handler around it, which would freeze it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from aeff_cli.explorer.keys import Keys, Walk
from aeff_cli.explorer.reduction.abilities import WRITES
from aeff_cli.explorer.reduction.pure_handlers import is_quiet
from aeff_cli.explorer.reduction.violations import WATCHED, watch
from aeff_cli.semantics.rules import cleanups, computations, handlers, sequential
from aeff_cli.semantics.rules.processes import RunRule
from aeff_cli.semantics.rules.steps import Move, moves
from aeff_cli.semantics.state.contexts import Redex, Returned
from aeff_cli.semantics.state.spine import Awaiting, Body, Handler, Process
from aeff_cli.semantics.state.store import Snapshot, representative, resolve
from aeff_cli.semantics.state.values import Cell, ChannelName, Listener, PromiseName
from aeff_cli.syntax.operators import COMPARISONS
from aeff_cli.values.data import Panic, Promise
from aeff_cli.values.primitives import SHOWING

# After this many safe moves at its focus, a process stops at its next call. A signal counts for
# more, because of the steps that carry it.
_SLICE = 100
_SIGNAL = 20
_REMEMBERED = 20_000

_PASSING = (computations.promise_signal, computations.promise_spawn)
_USING_A_CELL = (computations.read, computations.write, handlers.continue_, handlers.discontinue)
_CALLING = (sequential.apply, handlers.resume, computations.reinstall)


class Within:
    """It raises `Surprise` at a move that is not among the program's habits."""

    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        self._habits = keys.code.habits
        self._quiet: dict[Listener, bool] = {}
        self._settled: dict[tuple[Process, bool], tuple[Process, bool]] = {}

    def settle(self, process: Process, may_call: bool) -> tuple[Process, bool]:
        """The process after one slice of safe moves, and whether it has any left."""
        if (process, may_call) not in self._settled:
            if len(self._settled) > _REMEMBERED:
                self._settled.clear()
                self._quiet.clear()
            last = process
            for _, after in self.slice(process, may_call):
                last = after
            self._settled[process, may_call] = last, self.safe_move(last) is not None
        return self._settled[process, may_call]

    def slice(self, process: Process, may_call: bool) -> Iterator[tuple[Move, Process]]:
        """Each safe move, and the process after it."""
        taken = 0 if may_call else _SLICE
        while (move := self.safe_move(process)) and (taken < _SLICE or move.rule not in _CALLING):
            process = move.within(process)
            taken += _SIGNAL if move.rule is computations.send else not move.parts
            yield move, process

    def safe_move(self, process: Process) -> Move | None:
        found = moves(process)
        for move in found:
            if self._is_safe(process, move, move is found[-1]):
                return move
        return None

    def _is_safe(self, process: Process, move: Move, innermost: bool) -> bool:
        rule = move.rule
        if isinstance(rule, RunRule):
            return False
        if rule is computations.primitive:
            return not self._inspects(process) or not _around(process, move)
        if rule in WATCHED:
            watch(self._keys, process, rule)
        if rule is computations.trigger:
            return self._is_unopposed(process, move, innermost)
        if rule in _PASSING:
            return self._are_quiet(process, move.parts[:1])
        if rule is computations.exit_ or rule is cleanups.farewell:
            return self._are_quiet(process, _around(process, move))
        if rule is computations.fulfil or rule in _USING_A_CELL:
            return self._is_private(process, move)
        return True

    def _inspects(self, process: Process) -> bool:
        assert isinstance(process.focus, Redex)
        primitive, argument = process.focus.frame.values
        if primitive.name not in SHOWING and primitive.name not in COMPARISONS:
            return False
        snapshot, failed = Snapshot(process.store), True
        with suppress(Panic):
            computations.compute(primitive.name, argument, snapshot)
            failed = False
        orders = primitive.name not in ("=", "<>", *SHOWING)
        inspects = failed or any(orders or type(name) is not ChannelName for name in snapshot.seen)
        if inspects:
            self._habits.see_inspection()
        return inspects

    def _are_quiet(self, process: Process, layers: Sequence[object]) -> bool:
        for layer in layers:
            assert isinstance(layer, Handler)
            if layer.listener not in self._quiet:
                quiet = not self._habits.inspects and is_quiet(layer.listener, process.globals)
                self._quiet[layer.listener] = quiet
            if not self._quiet[layer.listener]:
                return False
        return True

    def _is_unopposed(self, process: Process, move: Move, innermost: bool) -> bool:
        """Whether a trigger holds up nothing that could tell that it came first."""
        focus, outer = process.focus, _around(process, move)
        if innermost and isinstance(focus, Returned):
            return True
        if innermost and isinstance(focus, Awaiting):
            awaited = resolve(process.store, focus.promise)
            assert not isinstance(awaited, Promise)
            if awaited not in [representative(process.store, each.promise) for each in outer]:
                return True
        if not self._are_quiet(process, move.parts[1:]):
            return False
        # Only through a reference could an outer handler come to await this one's promise.
        return all(isinstance(cell, PromiseName) for cell in self._reach(process, outer)[0])

    def _is_private(self, process: Process, move: Move) -> bool:
        """Whether no handler around the move can use its cell in a way that conflicts with it."""
        if not (outer := _around(process, move)):
            return True
        cells, abilities = self._reach(process, outer)
        if move.rule is computations.read and not abilities & WRITES:
            return True
        return _cell_of(process, move) not in cells

    def _reach(self, process: Process, layers: Sequence[Handler]) -> tuple[list[Cell], int]:
        """The cells that these handlers can come to hold, and all that they can do."""
        keys, walk = self._keys, Walk(self._keys, process.store)
        held = walk.value(tuple([(layer.listener, layer.state) for layer in layers]))
        abilities = keys.abilities[held] | keys.abilities[walk.contents()]
        return list(walk.cells), keys.code.opened(abilities)


def _around(process: Process, move: Move) -> list[Handler]:
    return [layer for layer in process.spine.outside(move.depth) if isinstance(layer, Handler)]


def _cell_of(process: Process, move: Move) -> Cell:
    if move.parts:
        body = move.parts[0]
        assert isinstance(body, Body)
        return representative(process.store, body.promise)
    assert isinstance(process.focus, Redex)
    first, second = process.focus.frame.values
    reference = second[0] if move.rule is computations.write else second
    cell: Cell = first if isinstance(first, Cell) else reference
    return cell
