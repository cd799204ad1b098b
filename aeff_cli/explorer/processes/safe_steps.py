"""Which moves within a process are safe: nothing is lost by taking one before all else.

A move can race only with the trigger of a handler around it, which would freeze it.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from aeff_cli.explorer.processes.assumptions import UNORDERED, Assumptions, Claim, Kind, silent
from aeff_cli.explorer.processes.guards import looks_at
from aeff_cli.explorer.processes.interning import Walk
from aeff_cli.explorer.processes.messages import Messages
from aeff_cli.semantics.rules import cleanups, clock, computations, handlers, models, processes
from aeff_cli.semantics.rules.processes import RunRule
from aeff_cli.semantics.rules.sequential import SequentialRule, apply
from aeff_cli.semantics.rules.steps import AnyRule, Move, monitor_moves, moves
from aeff_cli.semantics.state.contexts import Redex, Returned
from aeff_cli.semantics.state.spine import OUTGOING, Awaiting, Body, Handler, Interrupt, Process
from aeff_cli.semantics.state.status import installed
from aeff_cli.semantics.state.store import representative, resolve
from aeff_cli.semantics.state.values import Cell, Location, PromiseName
from aeff_cli.values.data import Promise

# After this many moves at its focus, a process stops at a call. A signal counts for more.
SLICE = 500
_SIGNAL = 25

_CALLING = (apply, handlers.resume, computations.reinstall)
_ISSUING = (computations.send, computations.spawn, models.spawn_each)
_USING_A_CELL = frozenset(
    [
        *(computations.read, computations.write, computations.fulfil),
        *(handlers.continue_, handlers.discontinue),
    ]
)
# Others can tell whether these come before or after a body that sends, sleeps or never ends.
_OBSERVABLE = frozenset(
    [
        *(models.eventually, clock.sleep, cleanups.farewell, cleanups.protect, cleanups.carry_on),
        *(cleanups.clean_up, cleanups.clean_up_panic, cleanups.unwind, cleanups.abandon),
    ]
)
_PASSIVE = frozenset(
    [
        *(computations.let_signal, computations.let_spawn, computations.let_promise),
        *(computations.interrupt_signal, computations.interrupt_spawn, computations.discard),
        *(computations.interrupt_promise, computations.interrupt_await, computations.let_await),
    ]
)


class Options(NamedTuple):
    """The moves that are left to the search. None is for going on with the safe ones.

    Trying only those that are `enough` loses nothing. Unless the process `is_open`, an interrupt
    would only wait outside all that it has, and may as well come later.
    """

    moves: list[Move | None]
    enough: list[int]
    is_open: bool
    panics: bool


class SafeSteps:
    """With `is_watched`, monitors see when each signal leaves. Unless `is_literal`, an interrupt
    passes a handler that declines it in one move, as it passes a handler for something else.
    """

    def __init__(
        self, messages: Messages, assumptions: Assumptions, is_watched: bool, is_literal: bool
    ) -> None:
        self._messages = messages
        self._assumptions = assumptions
        self._is_watched = is_watched
        self._is_literal = is_literal

    def slice(self, process: Process, kind: Kind) -> Iterator[tuple[Move, Process]]:
        """Each safe move, and the process after it.

        A loop is stopped at the call where it was stopped last, so that it soon repeats a state.
        """
        first = process.focus.frame.term if isinstance(process.focus, Redex) else None
        spent = 0
        while move := self._next(process, kind):
            rule, focus = move.rule, process.focus
            if not move.parts and isinstance(focus, Redex):
                is_due = spent >= (SLICE if focus.frame.term is first else 2 * SLICE)
                if is_due and rule in _CALLING:
                    return
                if rule in _ISSUING:
                    if _is_leaving(process):
                        return
                    spent += _SIGNAL
                spent += 1
            if self._is_literal and _stands_for_a_trigger(move):
                for each, after in _trigger_and_reinstall(process, move):
                    yield each, (process := after)
            else:
                yield move, (process := taken(process, move))

    def options(self, process: Process, kind: Kind) -> Options:
        found = _moves(process)
        outermost = next(iter(process.spine), None)
        if _is_leaving(process) and (self._is_watched or found[0].rule is processes.fork):
            return Options([found[0]], [], found[0].rule is processes.fork, False)
        panics = bool(found) and found[-1].rule is processes.panic
        unsafe = [move for move in found if not self._safe(process, kind, move, found)]
        left: list[Move | None] = [move for move in unsafe if move.rule is not processes.panic]
        enough = [
            at for at, move in enumerate(left) if move and self._suffices(process, kind, move)
        ]
        if len(unsafe) < len(found):
            left, enough = [*left, None], [len(left)]
        return Options(left, enough, not found or isinstance(outermost, Handler), panics)

    def _next(self, process: Process, kind: Kind) -> Move | None:
        found = _moves(process)
        for move in found:
            if safe := self._safe(process, kind, move, found):
                return safe
        return None

    def _safe(self, process: Process, kind: Kind, move: Move, found: list[Move]) -> Move | None:
        """The move, or one that stands for it, if it is safe."""
        rule = move.rule
        if rule in _PASSIVE:
            return move
        if rule is computations.trigger:
            if self._declines(process, move):
                return move._replace(rule=computations.interrupt_promise)
            inside = found[found.index(move) + 1 :]
            if process.monitor or (not inside and _is_unopposed(process, move)):
                return move
            is_first = not any(
                isinstance(part, Interrupt) for each in inside for part in each.parts
            )
            return move if is_first and self._is_unseen(process, kind, move) else None
        if rule is processes.hoist:
            return None if self._is_watched else move
        if rule is computations.promise_signal or rule is computations.promise_spawn:
            return move if self._are_silent(kind, move.parts[:1]) else None
        if isinstance(rule, RunRule) or rule is models.choose:
            return None
        inspects = False
        if rule is computations.primitive:
            inspects, orders = looks_at(process)
            if orders:
                self._assumptions.refute(UNORDERED)
            if inspects:
                self._assumptions.refute((Claim.BLIND, kind))
        if not inspects and _only_computes(process, rule):
            return move
        if process.monitor or not (around := _around(process, move)):
            return move
        if inspects or rule is computations.exit_:
            return None
        if rule in _USING_A_CELL and _cell_of(process, move) in self._reach(process, around):
            return None
        is_told = rule in _OBSERVABLE or (rule is computations.fulfil and process.obligations)
        if is_told or _disturbs_cleanups(process, move):
            return move if self._are_silent(kind, around) else None
        return move

    def _suffices(self, process: Process, kind: Kind, move: Move) -> bool:
        """For a move that would be safe, but that needs something from the search."""
        rule = move.rule
        if (rule is processes.channel or rule is clock.alarm) and not self._assumptions.trust(
            UNORDERED
        ):
            return False
        if rule is clock.now or rule is clock.alarm:
            return self._are_silent(kind, _around(process, move))
        return rule is models.choose or rule is processes.channel

    def _declines(self, process: Process, move: Move) -> bool:
        interrupt, handler = move.parts
        assert isinstance(interrupt, Interrupt) and isinstance(handler, Handler)
        receiver = self._messages.receiver(process, handler)
        return self._messages.declines(receiver, self._messages.letter(interrupt.message))

    def _is_unseen(self, process: Process, kind: Kind, trigger: Move) -> bool:
        """Whether nothing else in the process can tell that a body has already run."""
        handler = trigger.parts[1]
        assert isinstance(handler, Handler)
        if any(isinstance(layer, Body) for layer in process.spine):
            return False
        if not self._are_silent(kind, [handler, *_around(process, trigger)]):
            return False
        others = [each for each in installed(process) if each is not handler]
        cells = [cell for cell in self._reach(process, [handler]) if type(cell) is not PromiseName]
        if cells and not self._reach(process, others).keys().isdisjoint(cells):
            return False
        trust = self._assumptions.trust
        return trust((Claim.BLIND, kind)) and all(
            isinstance(cell, Location)
            and trust((Claim.UNSHARED, kind, cell.site))
            and (
                trust((Claim.UNWRITTEN, kind, cell.site)) or trust((Claim.UNREAD, kind, cell.site))
            )
            for cell in cells
        )

    def _are_silent(self, kind: Kind, around: Sequence[Any]) -> bool:
        return all(self._assumptions.trust(silent(kind, each.listener.target)) for each in around)

    def _reach(self, process: Process, around: list[Handler]) -> dict[Cell, int]:
        """The cells that these handlers can come to hold."""
        walk = Walk(self._messages.shapes, process.store)
        for handler in around:
            walk.value(handler.listener)
            walk.value(handler.state)
        walk.contents()
        return walk.cells


def taken(process: Process, move: Move) -> Process:
    """What is left of the process after any move that needs nothing from the system."""
    if move.rule is processes.hoist or move.rule is processes.fork:
        return process.but(process.spine.splice(0, 1))
    return move.within(process)


def _moves(process: Process) -> list[Move]:
    return monitor_moves(process) if process.monitor else moves(process)


def _is_leaving(process: Process) -> bool:
    """Whether a signal or a spawn has only the last step left to take."""
    sites = process.spine.sites
    return bool(sites) and sites[0].outer is None and type(sites[0].inner) in OUTGOING


def _only_computes(process: Process, rule: AnyRule) -> bool:
    """The quick test, which holds for most steps."""
    focus = process.focus
    is_pure = type(rule) is SequentialRule or rule is computations.primitive
    if not is_pure or type(focus) is not Redex or focus.stack.top or rule in _OBSERVABLE:
        return False
    body = process.spine.innermost
    return type(body) is not Body or process.spine.length == 1 or not _freezes_cleanups(body)


@lru_cache(maxsize=16)
def _freezes_cleanups(body: Body) -> bool:
    return cleanups.are_within(body.frozen)


def _disturbs_cleanups(process: Process, move: Move) -> bool:
    """An exit runs on through a frozen thread's cleanups, so it shows how far that had got."""
    before = cleanups.unfinished(process.focus)
    if type(move.rule) is SequentialRule or move.rule is computations.primitive:
        after, body = move.within(process).focus, process.spine.innermost
        has_value = isinstance(after, Returned) and type(body) is Body and _freezes_cleanups(body)
        return has_value or cleanups.unfinished(after) != before
    return before > 0 or cleanups.has_frozen_cleanups(process)


def _is_unopposed(process: Process, trigger: Move) -> bool:
    """Whether what an innermost trigger would freeze cannot move before it anyway."""
    if not isinstance(focus := process.focus, Awaiting):
        return isinstance(focus, Returned)
    awaited = resolve(process.store, focus.promise)
    assert not isinstance(awaited, Promise)
    owed = [representative(process.store, each.promise) for each in _around(process, trigger)]
    return awaited not in owed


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


def _stands_for_a_trigger(move: Move) -> bool:
    match move.parts:
        case Interrupt(message), Handler(listener):
            is_passing = move.rule is computations.interrupt_promise
            return is_passing and message.target is listener.target
    return False


def _trigger_and_reinstall(process: Process, passing: Move) -> Iterator[tuple[Move, Process]]:
    """The moves from the trigger to the end of a body that only installs its handler again."""
    move = passing._replace(rule=computations.trigger)
    while move.rule is not computations.fulfil:
        yield move, (process := move.within(process))
        move = moves(process)[-1]
    yield move, move.within(process)
