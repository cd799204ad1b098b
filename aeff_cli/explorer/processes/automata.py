"""Works out each transition of a process once, by the rules, and remembers it."""

from collections.abc import Iterator
from itertools import chain

from aeff_cli.diagnostics import Span
from aeff_cli.explorer.processes.assumptions import UNORDERED, Assumptions, Claim, Kind, silent
from aeff_cli.explorer.processes.interning import Shapes
from aeff_cli.explorer.processes.may_analysis import Future, Phase, Prospects
from aeff_cli.explorer.processes.messages import WAITED, Letter, Messages
from aeff_cli.explorer.processes.obligations import without_repeats
from aeff_cli.explorer.processes.safe_steps import SLICE, SafeSteps, taken
from aeff_cli.explorer.processes.states import (
    Cause,
    Depth,
    LocalState,
    Transition,
    Unsifted,
    Waiting,
    blocked_at,
    depths,
    sifted,
    trigger_of,
    unfrozen,
)
from aeff_cli.semantics.rules import cleanups, clock, computations, models, processes
from aeff_cli.semantics.rules.steps import Move
from aeff_cli.semantics.state.contexts import Panicking, Redex
from aeff_cli.semantics.state.spine import (
    Awaiting,
    Body,
    Handler,
    Interrupt,
    Process,
    Signal,
    Spawning,
)
from aeff_cli.semantics.state.system import has_ended
from aeff_cli.semantics.state.values import Message

EVERY_INTERRUPT = 1 << 30  # A number to spare, so that none is dropped.

_KEEPING = 36  # What a transition counts for besides its steps, since it takes memory for good.

_INSTALLING = frozenset([computations.promise, computations.reinstall])
_NOISY = frozenset(
    [
        *(computations.send, computations.spawn, models.spawn_each, computations.block),
        *(computations.exit_, cleanups.unwind, cleanups.abandon, cleanups.farewell, clock.sleep),
    ]
)
_ACCESSING = frozenset([computations.read, computations.write])
_NOTED = (
    _INSTALLING | _NOISY | _ACCESSING | {processes.hoist, computations.await_, models.sometimes}
)


class Automata:
    """Any call that makes a transition may raise `Surprise`."""

    def __init__(
        self, assumptions: Assumptions, is_watched: bool, is_literal: bool = False
    ) -> None:
        self.assumptions = assumptions
        self.messages = Messages(Shapes())
        self.prospects = Prospects(self.messages)
        self.safe_steps = SafeSteps(self.messages, assumptions, is_watched, is_literal)
        self.spared = 0  # How many of its latest interrupts a process keeps in any case.
        self._work = 0  # In steps of the rules.
        self._phases: dict[tuple[Kind, int], Phase] = {}
        self._states: dict[tuple[Phase, tuple[Waiting, ...]], LocalState] = {}
        self._settled: dict[Unsifted, LocalState] = {}

    @property
    def work(self) -> int:
        """In actions of the search, each of which takes as long as three steps of the rules."""
        return self._work // 3 + self.messages.shapes.work // 2

    @property
    def size(self) -> int:
        return len(self._states)

    def revise(self, spared: int = 0) -> None:
        """Takes up all that has been learnt. States from before this mean nothing after it."""
        if self.prospects.revise() or spared != self.spared:
            self._settled.clear()
        self.spared = spared

    def draft(self, process: Process, kind: Kind, after: Phase | None = None) -> Unsifted:
        messages = self.messages
        shape, interrupts, handlers, _ = messages.shapes.dissect(process)
        if (phase := self._phases.get((kind, shape))) is None:
            present = self.receivers(process, handlers)
            phase = self.prospects.phase(present, None if has_ended(process) else after)
            self._phases[kind, shape] = phase
        waiting, where = [], depths(process) if interrupts else {}
        for position, layer in interrupts:
            depth = where.get(layer, Depth.FROZEN)
            has_waited = depth is Depth.INNERMOST or layer.message.sender == WAITED
            letter = messages.letter(layer.message)
            waiting.append((Waiting(position, letter, has_waited), depth, layer))
        return Unsifted(process, kind, phase, messages.shapes.channels[shape], waiting)

    def receivers(self, process: Process, handlers: list[Handler]) -> int:
        found = 0
        for handler in handlers:
            found |= self.messages.receiver(process, handler).bit
        return found

    def settled(self, draft: Unsifted) -> LocalState:
        """The state without the interrupts that the process is assumed never to accept."""
        if (state := self._settled.get(draft)) is None:
            phase = draft.phase
            latest = draft.interrupts[: self.spared]
            spared = {waiting.letter for waiting, _, _ in latest}

            def keeps(letter: Letter, depth: Depth) -> bool:
                if letter in spared:
                    return True
                is_past = depth is Depth.INNERMOST
                return (
                    phase.recalls(letter) if is_past else phase.prospect.hearing.any_of(letter.bit)
                )

            state = self._settled[draft] = self._state(sifted(draft, keeps))
        return state

    def states_of(self, kind: Kind) -> list[LocalState]:
        return [state for state in self._states.values() if state.draft.kind == kind]

    def without(self, state: LocalState, channels: int) -> LocalState:
        """Without the interrupts on these channels, which nobody holds any more."""
        return self._state(sifted(state.draft, lambda letter, _: not letter.channel & channels))

    def _state(self, draft: Unsifted) -> LocalState:
        key = draft.phase, tuple([waiting for waiting, _, _ in draft.interrupts])
        self._work += 3 + len(draft.interrupts)
        if (state := self._states.get(key)) is None:
            options = self.safe_steps.options(draft.process, draft.kind)
            state = self._states[key] = LocalState(draft, options)
        return state

    def transition(self, state: LocalState, cause: Cause) -> Transition:
        if (transition := state.transitions.get(cause)) is None:
            transition = state.transitions[cause] = self._work_out(state, cause)
        return transition

    def moves(
        self, state: LocalState, cause: Cause
    ) -> tuple[Process, Iterator[tuple[Move, Process]]]:
        """The process that a transition begins with, each of its moves, and the process after."""
        process, first = state.process, list[tuple[Move, Process]]()
        match cause:
            case Letter():
                process = process.but(process.spine.splice(0, 0, [Interrupt(cause.message)]))
            case None, int(milliseconds):
                process = clock.aged(process, milliseconds)
            case int(position), given if move := state.moves[position]:
                assert isinstance(process.focus, Redex)
                first = [(move, process.but(focus=process.focus.gives(given)))]
            case int(position) if move := state.moves[position]:
                first = [(move, taken(process, move))]
        rest = self.safe_steps.slice(first[0][1] if first else process, state.draft.kind)
        return process, chain(first, rest)

    def _work_out(self, state: LocalState, cause: Cause) -> Transition:
        notes, kind, phase = _Notes(self, state.draft.kind), state.draft.kind, state.phase
        process, moves = self.moves(state, cause)
        began, steps = self.work, 0
        children: list[Unsifted] = []
        for move, after in moves:
            steps += 1
            if move.rule in _NOTED:
                notes.note(process, move, after)
            elif move.rule is processes.fork:
                layer = move.parts[1]
                assert isinstance(layer, Spawning)
                children = [
                    self.draft(c, layer.span, phase) for c in processes.offspring(process, 0)
                ]
            elif move.rule is processes.channel or move.rule is clock.alarm:
                is_due = move.rule is clock.alarm and alarm_time(process) == 0
                notes.is_loud = is_due or not self.assumptions.trust(UNORDERED)
            process = after
        self._work += _KEEPING + steps
        may_panic = isinstance(process.focus, Panicking)
        refute = self.assumptions.doubt if may_panic else self.assumptions.refute
        for layer in unfrozen(process):
            if isinstance(layer, Body):
                refute(silent(kind, trigger_of(layer).message.target))
        process = without_repeats(self.messages.shapes, state.process, process)
        result = self.draft(process, kind, phase)
        self.prospects.see(phase, notes.future(), result.phase, [each.phase for each in children])
        owed = state.process.obligations
        meets = [position for position, each in enumerate(owed) if each not in process.obligations]
        return Transition(
            *(state, cause, result, notes.sent, children, notes.recalls, notes.renews, notes.wakes),
            *(meets or (), notes.witnesses or (), may_panic),
            *(steps, self.work - began if steps >= SLICE else steps // 3),
        )


def alarm_time(process: Process) -> int:
    """Of the `alarm n` at its focus."""
    assert isinstance(process.focus, Redex)
    milliseconds: int = process.focus.frame.values[1]
    return max(0, milliseconds)


class _Notes:
    """What the moves of one transition do that the search has to know of."""

    def __init__(self, automata: Automata, kind: Kind) -> None:
        self._automata = automata
        self._kind = kind
        self.sent: list[Letter] = []
        self.witnesses: list[Span] = []
        self.renews = self.recalls = 0
        self.wakes = self.is_loud = False

    def note(self, process: Process, move: Move, after: Process) -> None:
        focus, automata = process.focus, self._automata
        if move.rule is processes.hoist:
            signal = move.parts[1]
            assert isinstance(signal, Signal)
            self.sent.append(automata.messages.letter(signal.message))
        elif move.rule is computations.await_:
            self.wakes |= isinstance(focus, Awaiting) and not blocked_at(after)
        elif move.rule is models.sometimes:
            assert isinstance(focus, Redex)
            self.witnesses += [focus.frame.values[0].span] * focus.frame.values[1]
        elif move.rule in _ACCESSING:
            self._note_access(process, move.rule is computations.read)
        else:
            handler = after.spine.innermost if move.rule in _INSTALLING else None
            self._note_act(
                _trigger(process), handler if isinstance(handler, Handler) else None, after
            )

    def _note_access(self, process: Process, reads: bool) -> None:
        """A body for an interrupt that may have waited counts as the process's own computation."""
        assert isinstance(process.focus, Redex)
        assumptions, argument = self._automata.assumptions, process.focus.frame.values[1]
        location, trigger = argument if reads else argument[0], _trigger(process)
        is_prompt = trigger and trigger.sender != WAITED and not self.recalls
        if trigger and is_prompt and assumptions.trust(silent(self._kind, trigger.target)):
            claim = Claim.UNREAD if reads else None
        else:
            is_idle = not reads and argument[1] is process.store[location.index]
            claim = Claim.UNWRITTEN if is_idle else Claim.UNSHARED
        if claim:
            assumptions.refute((claim, self._kind, location.site))

    def _note_act(self, trigger: Message | None, installed: Handler | None, after: Process) -> None:
        if trigger and not (installed and installed.listener.target is trigger.target):
            self._automata.assumptions.refute(silent(self._kind, trigger.target))
        if installed and trigger and trigger.sender != WAITED:
            self.renews |= self._automata.receivers(after, [installed])
        elif installed:
            self.recalls |= self._automata.receivers(after, [installed])

    def future(self) -> Future:
        sends = 0
        for letter in self.sent:
            sends |= letter.bit
        return Future(self.renews | self.recalls, self.recalls, sends, 0, self.is_loud)


def _trigger(process: Process) -> Message | None:
    """What the body that is running was triggered by, if one is."""
    bodies = [layer for layer in process.spine if isinstance(layer, Body)]
    return trigger_of(bodies[-1]).message if bodies else None
