"""The states and transitions of the automata. A state stands for all processes that are like it."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple, TypeAlias

from aeff_cli.diagnostics import Span
from aeff_cli.explorer.processes.assumptions import Kind
from aeff_cli.explorer.processes.may_analysis import Phase
from aeff_cli.explorer.processes.messages import WAITED, Letter
from aeff_cli.explorer.processes.safe_steps import Options
from aeff_cli.frozen import record
from aeff_cli.semantics.rules.processes import fork
from aeff_cli.semantics.state.contexts import Focus
from aeff_cli.semantics.state.spine import Awaiting, Body, Interrupt, Layer, Process, Spine
from aeff_cli.semantics.state.status import installed
from aeff_cli.semantics.state.values import ChannelName
from aeff_cli.values.engine import Standing


class Depth(Enum):
    """Where an interrupt is in its process."""

    FROZEN = "inside a computation that a handler's body has frozen"
    OUTER = "outside some handler or body"
    INNERMOST = "past all of them"


class Waiting(NamedTuple):
    """An interrupt in a process, as a part of the key of its state."""

    position: int
    letter: Letter
    has_waited: bool


@record
class Unsifted:
    """A process that still has all its interrupts, even those that it will never accept."""

    process: Process
    kind: Kind
    phase: Phase
    holds: int  # The channels that it holds, not counting those interrupts.
    interrupts: Sequence[tuple[Waiting, Depth, Interrupt]]


# The position of a move; that, and what it is given; a letter; or None and the time that passes.
Cause: TypeAlias = int | tuple[int | None, ChannelName | int] | Letter


@record
class Transition:
    """One move that is left to the search, or one interrupt, and all the safe moves after it."""

    source: "LocalState"
    cause: Cause
    result: Unsifted
    sent: Sequence[Letter]
    children: Sequence[Unsifted]
    recalls: int  # The receivers that it installs where a waiting interrupt can meet them,
    renews: int  # and the others.
    wakes: bool  # Whether the process gets past an `await` that it was blocked at.
    meets: Sequence[int]  # The positions of the obligations that it discharges.
    witnesses: Sequence[Span]  # Each `sometimes` that it reaches with true.
    may_panic: bool
    steps: int  # Of the rules.
    computing: int  # The work of those steps. If they fill a slice, that of keeping it too.


class LocalState:
    __slots__ = (
        *(
            "awaits",
            "draft",
            "enough",
            "forks",
            "has_ended",
            "holds",
            "is_ahead",
            "is_idle",
            "is_open",
            "listens",
            "moves",
        ),
        *("panics", "phase", "process", "spins", "standing", "transitions"),
    )

    def __init__(self, draft: Unsifted, options: Options) -> None:
        process = draft.process
        self.draft = draft
        self.process = process
        self.phase = draft.phase
        self.moves, self.enough, self.is_open, self.panics = options
        self.is_idle = self.is_open and not self.moves and not self.panics
        self.forks = any(move and move.rule is fork for move in self.moves[:1])
        # If only a post could ever move it or bring it to notice, the channels that it listens to.
        self.listens = _channels_heard(process) if self.is_idle and process.spawned else None
        self.spins = False  # Whether going on has been seen to lead back here.
        self.is_ahead = False  # Whether it has been stopped in the middle of sending a lot.
        self.standing: Standing | None = None  # Once it is in an outcome.
        self.transitions: dict[Cause, Transition] = {}
        self.holds, self.awaits = draft.holds, 0  # The channels of the interrupts that wait in it.
        for waiting, depth, _ in draft.interrupts:
            self.holds |= waiting.letter.carries
            if depth is Depth.FROZEN:
                self.holds |= waiting.letter.channel
            else:
                self.awaits |= waiting.letter.channel


def _channels_heard(process: Process) -> int | None:
    channels = 0
    for handler in installed(process):
        if not isinstance(target := handler.listener.target, ChannelName):
            return None
        channels |= 1 << target.number
    return None if process.sleeps or process.obligations else channels


def unfrozen(process: Process) -> list[Layer]:
    """The layers of the spine, and then those that have gone under an `await`."""
    focus = process.focus
    return [*process.spine, *(focus.layers if isinstance(focus, Awaiting) else ())]


def depths(process: Process) -> dict[Layer, Depth]:
    """Of the interrupts that are not frozen."""
    found, depth = dict[Layer, Depth](), Depth.INNERMOST
    for layer in reversed(unfrozen(process)):
        if type(layer) is Interrupt:
            found[layer] = depth
        else:
            depth = Depth.OUTER
    return found


def sifted(draft: Unsifted, keeps: Callable[[Letter, Depth], bool]) -> Unsifted:
    """Without the other interrupts, and with those that have now waited marked so."""
    changes: dict[Layer, Interrupt | None] = {}
    kept = []
    for waiting, depth, layer in draft.interrupts:
        if depth is not Depth.FROZEN and not keeps(waiting.letter, depth):
            changes[layer] = None
            continue
        if waiting.has_waited and layer.message.sender != WAITED:
            layer = changes.setdefault(layer, Interrupt(waiting.letter.waited)) or layer
        kept.append((waiting, depth, layer))
    if not changes:
        return draft
    return Unsifted(rewritten(draft.process, changes), draft.kind, draft.phase, draft.holds, kept)


def rewritten(process: Process, changes: Mapping[Layer, Interrupt | None]) -> Process:
    """With other interrupts, or none, in the places of some that are not frozen."""

    def changed(spine: Spine) -> Spine:
        layers = [changes.get(layer, layer) for layer in spine]
        return Spine().splice(0, 0, [layer for layer in layers if layer])

    focus = process.focus
    focus = Awaiting(changed(focus.layers), focus.redex) if isinstance(focus, Awaiting) else focus
    return process.but(changed(process.spine), focus)


def trigger_of(body: Body) -> Interrupt:
    interrupt = next(iter(body.frozen.spine))
    assert isinstance(interrupt, Interrupt)
    return interrupt


def _threads(process: Process) -> list[Focus]:
    """The one that runs, and then each that the one before has frozen."""
    threads = [process.focus]
    while bodies := [layer for layer in unfrozen(process) if isinstance(layer, Body)]:
        process = process.but(bodies[0].frozen.spine, bodies[0].frozen.focus)
        threads.append(process.focus)
    return threads


def main_focus(process: Process) -> Focus:
    """Of the process's own computation, which the bodies of handlers may have frozen."""
    return _threads(process)[-1]


def blocked_at(process: Process, is_endless: bool = False) -> Awaiting | None:
    """The `await` that holds up the process.

    In an endless run that is the oldest, since bodies outside it may come, sleep and go.
    """
    waiting = [focus for focus in _threads(process) if isinstance(focus, Awaiting)]
    return waiting[-1 if is_endless else 0] if waiting else None
