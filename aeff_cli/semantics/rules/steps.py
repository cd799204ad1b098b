"""Every step that a state can take: the evaluation context rules of figures 2 and 6.

Listing a step performs nothing, and taking one changes nothing: it makes another state.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from aeff_cli.core import terms as t
from aeff_cli.semantics.rules import (
    cleanups,
    clock,
    computations,
    handlers,
    models,
    pairs,
    processes,
    sequential,
)
from aeff_cli.semantics.rules.clock import ClockRule
from aeff_cli.semantics.rules.computations import FocusRule, LayerRule
from aeff_cli.semantics.rules.models import ChoiceRule
from aeff_cli.semantics.rules.processes import FlightRule, RunRule
from aeff_cli.semantics.rules.rule import Rule
from aeff_cli.semantics.rules.sequential import SequentialRule, is_partial
from aeff_cli.semantics.state.contexts import (
    Cleaning,
    Guarding,
    Panicking,
    Protected,
    Redex,
    Returned,
    Screening,
)
from aeff_cli.semantics.state.spine import (
    Awaiting,
    Body,
    Exited,
    Handler,
    Interrupt,
    Layer,
    Process,
    Signal,
    Site,
    Spawning,
)
from aeff_cli.semantics.state.store import resolve
from aeff_cli.semantics.state.system import APART, NOWHERE, Parallel, System, has_ended, place_of
from aeff_cli.semantics.state.values import Closure, Listener, Performer
from aeff_cli.values.data import Promise

AnyRule: TypeAlias = Rule[Callable[..., object]]


class Move(NamedTuple):
    """A redex in a process. It begins at the layer at `depth`, or at the focus if there is none.

    `parts` are the outer and the inner part of a redex that has two. `choice` is the position of
    the item that a `oneOf` gives.
    """

    rule: AnyRule
    depth: int
    parts: tuple[object, ...] = ()
    choice: int = 0

    @property
    def flight(self) -> slice:
        """Which of the signals and interrupts in flight make up the redex of a `FlightRule`."""
        return slice(self.depth, self.depth + (2 if self.rule is processes.cross else 1))

    def within(self, process: Process) -> Process:
        """The process after this move, which must not be one that leaves it."""
        rule, focus = self.rule, process.focus
        if isinstance(rule, LayerRule):
            return rule.rewrite(process, self.depth, *self.parts)
        if isinstance(focus, Panicking):
            if rule is cleanups.clean_up_panic:
                return cleanups.clean_up_panic.rewrite(process, focus)
            return process.but(focus=handlers.calm.rewrite(focus))
        redex = focus.redex if isinstance(focus, Awaiting) else focus
        assert isinstance(redex, Redex)
        frame = redex.frame
        if isinstance(rule, SequentialRule):
            return process.but(focus=rule.rewrite(redex, frame.term, *frame.values))
        if isinstance(rule, ChoiceRule):
            return process.but(focus=rule.rewrite(redex, self.choice))
        assert isinstance(rule, FocusRule)
        return rule.rewrite(process, redex, frame.term, *frame.values)


class Step(NamedTuple):
    """A move at a `place` of `system`. For a flight rule, its depth is a position in the flight.

    The clock's steps are `NOWHERE`, and their depth is what a `ClockRule` is given.
    """

    system: System
    place: int
    move: Move

    @property
    def rule(self) -> AnyRule:
        return self.move.rule

    @property
    def process(self) -> int | None:
        """The process that the redex is in or directly around."""
        content = self.system.node(self.place).content if self.place != NOWHERE else None
        return content.number if isinstance(content, Process) else None

    def take(self) -> System:
        system, place, move = self
        if isinstance(move.rule, FlightRule):
            return move.rule.rewrite(system, place, move.depth)
        if isinstance(move.rule, ClockRule):
            return move.rule.rewrite(system, move.depth)
        process = system.process_at(place)
        if isinstance(move.rule, RunRule):
            return move.rule.rewrite(system, process)
        return system.with_process(move.within(process))


def steps(system: System) -> list[Step]:
    """All enabled steps: the clock's, those between processes, and then each process's."""
    if system.panicked:
        return []
    if found := monitor_steps(system):
        return found
    between = [step for place in sorted(system.in_flight) for step in flight_steps(system, place)]
    inside = [step for place in sorted(system.ready) for step in run_steps(system, place)]
    return clock_steps(system) + between + inside


def monitor_steps(system: System) -> list[Step]:
    """A monitor adds no schedules: it moves before all else, and hears one signal at a time."""
    for number in system.monitors:
        place = place_of(number)
        if place in system.ready:
            return [Step(system, place, move) for move in monitor_moves(system.process(number))]
        if place in system.in_flight:
            return flight_steps(system, place)[:1]
    return []


def monitor_moves(process: Process) -> list[Move]:
    """Its innermost redex, so that it ends what it is doing before it attends to an interrupt."""
    found = moves(process)
    return [move for move in found if move.depth == found[-1].depth]


def clock_steps(system: System) -> list[Step]:
    if not system.is_at_rest:
        due = [position for position, alarm in enumerate(system.alarms) if alarm.left <= 0]
        return [Step(system, NOWHERE, Move(clock.ring, position)) for position in due]
    jump = clock.time_to_tick(system)
    return [] if jump is None else [Step(system, NOWHERE, Move(clock.tick, jump))]


def flight_steps(system: System, place: int) -> list[Step]:
    node, found = system.node(place), []
    flight = node.flight
    if node.parent == APART:
        return [Step(system, place, Move(pairs.dequeue, at)) for at in pairs.heads(flight)]
    if flight and type(flight[0]) is Signal:
        found.append(Move(_outward(system, node.parent, place), 0))
    for position in range(len(flight) - 1):
        if type(flight[position]) is Interrupt and type(flight[position + 1]) is Signal:
            found.append(Move(processes.cross, position))
    if flight and type(flight[-1]) is Interrupt:
        inward = processes.deliver if type(node.content) is Process else processes.distribute
        found.append(Move(inward, len(flight) - 1))
    return [Step(system, place, move) for move in found]


def _outward(system: System, parent: int, place: int) -> FlightRule:
    if parent == NOWHERE:
        return processes.escape
    pair = system.node(parent).content
    assert isinstance(pair, Parallel)
    return processes.broadcast_left if pair.left == place else processes.broadcast_right


def run_steps(system: System, place: int) -> list[Step]:
    node = system.node(place)
    process = node.content
    assert isinstance(process, Process)
    has_left = process.spawned and has_ended(process) and not node.flight
    found = [Move(processes.collect, 0)] if has_left else moves(process)
    if system.network == "pairs":
        found = [move._replace(rule=_ON_PAIRS.get(move.rule, move.rule)) for move in found]
    return [Step(system, place, move) for move in found]


def moves(process: Process) -> list[Move]:
    """The redexes of one process, from the outside in."""
    spine, focus = process.spine, process.focus
    found = [_between_layers(site) for site in spine.sites] if spine.sites else []
    if type(focus) is not Redex and (rule := _AT_FOCUS.get((type(spine.innermost), type(focus)))):
        found.append(Move(rule, spine.length - 1, (spine.innermost, focus)))
    focused = _focus_rule(process)
    if focused is computations.exit_ or focused is processes.panic:
        found += _last_moves(process, focused)
    elif focused is models.choose:
        assert isinstance(focus, Redex)
        found += [Move(focused, spine.length, (), at) for at in models.alternatives(focus)]
    elif focused:
        found.append(Move(focused, spine.length))
    return found


def _last_moves(process: Process, rule: AnyRule) -> list[Move]:
    """A panic or an exit waits for what was sent to leave, and an exit for the cleanups too."""
    spine, focus = process.spine, process.focus
    if rule is computations.exit_ and cleanups.is_protected(focus):
        return [Move(cleanups.unwind, spine.length)]
    if rule is computations.exit_ and cleanups.has_frozen_cleanups(process):
        abandoned = Move(cleanups.abandon, spine.length - 1, (spine.innermost, focus))
        return [abandoned] if type(spine.innermost) is Body else []
    return [] if spine.is_sending else [Move(rule, spine.length)]


_ON_PAIRS: dict[AnyRule, AnyRule] = {
    processes.hoist: pairs.enqueue,
    processes.fork: pairs.branch,
    processes.collect: pairs.retire,
}

_BETWEEN_LAYERS: dict[tuple[type[Layer], type[Layer]], LayerRule] = {
    (Body, Signal): computations.let_signal,
    (Body, Spawning): computations.let_spawn,
    (Body, Handler): computations.let_promise,
    (Handler, Signal): computations.promise_signal,
    (Handler, Spawning): computations.promise_spawn,
    (Interrupt, Signal): computations.interrupt_signal,
    (Interrupt, Spawning): computations.interrupt_spawn,
    (Interrupt, Handler): computations.interrupt_promise,
}

_AT_FOCUS: dict[tuple[type, type], LayerRule] = {
    (Body, Returned): computations.fulfil,
    (Body, Awaiting): computations.let_await,
    (Interrupt, Returned): computations.discard,
    (Interrupt, Exited): computations.discard,
    (Interrupt, Awaiting): computations.interrupt_await,
}

_FORMS: dict[type, AnyRule] = {
    t.Let: sequential.let,
    t.LetRec: sequential.let_rec,
    t.If: sequential.if_,
    t.Junction: sequential.short_circuit,
    t.Match: sequential.match,
    Guarding: sequential.guard,
    t.Project: sequential.project,
    t.Update: sequential.update,
    t.Unbox: sequential.unbox,
    t.Send: computations.send,
    t.Promise: computations.promise,
    Screening: computations.screen,
    t.Handle: handlers.handle,
    t.Calm: handlers.leave,
    t.Rename: handlers.leave,
    t.Preemptible: handlers.leave,
    t.Finally: cleanups.protect,
    Protected: cleanups.clean_up,
    Cleaning: cleanups.carry_on,
}

_FUNCTIONS: dict[type, AnyRule] = {
    Listener: computations.reinstall,
    Performer: handlers.perform,
    handlers.Resumption: handlers.resume,
    handlers.Again: handlers.again,
}

_STOP_PANICS: dict[type, AnyRule] = {t.Calm: handlers.calm, Protected: cleanups.clean_up_panic}

_PRIMITIVES: dict[str, AnyRule] = {
    "ref": computations.ref,
    "!": computations.read,
    ":=": computations.write,
    "print": computations.print_,
    "exitProcess": computations.exit_,
    "_postAtExit": cleanups.farewell,
    "channel": processes.channel,
    "continuation": handlers.continuation,
    "alarm": clock.alarm,
    "sleep": clock.sleep,
    "now": clock.now,
    "oneOf": models.choose,
    "eventually": models.eventually,
    "sometimes": models.sometimes,
}


def _between_layers(site: Site) -> Move:
    depth, outer, inner = site
    if outer is None:
        return Move(processes.hoist if type(inner) is Signal else processes.fork, 0, (None, inner))
    match outer, inner:
        case Interrupt(message), Handler(listener) if message.target is listener.target:
            return Move(computations.trigger, depth - 1, (outer, inner))
    return Move(_BETWEEN_LAYERS[type(outer), type(inner)], depth - 1, (outer, inner))


def _focus_rule(process: Process) -> AnyRule | None:
    focus = process.focus
    if isinstance(focus, Redex):
        oversteps = process.monitor and models.act_of(focus)
        return models.overstep if oversteps else _redex_rule(process, focus)
    if isinstance(focus, Panicking):
        nearest = (_STOP_PANICS.get(type(frame.term)) for frame in focus.stack)
        return next(filter(None, nearest), processes.panic)
    if isinstance(focus, Awaiting) and isinstance(resolve(process.store, focus.promise), Promise):
        return computations.await_
    return None


def _redex_rule(process: Process, redex: Redex) -> AnyRule:
    term, values = redex.frame.term, redex.frame.values
    if type(term) is t.Apply:
        function, timers = values[0], redex.stack.timers
        if type(function) is Closure:
            expired = timers and min(timers) <= 0 and not is_partial(function)
            return handlers.preempt if expired else sequential.apply
        if type(function) is t.Primitive:
            return _PRIMITIVES.get(function.name, computations.primitive)
        return _FUNCTIONS[type(function)]
    if type(term) is t.Await:
        fulfilled = isinstance(resolve(process.store, values[0]), Promise)
        return computations.await_ if fulfilled else computations.block
    if type(term) is t.Continue:
        return handlers.continue_ if term.argument else handlers.discontinue
    if type(term) is t.Spawn:
        return models.spawn_each if term.items else computations.spawn
    return _FORMS[type(term)]


def all_rules() -> list[AnyRule]:
    modules = (sequential, computations, handlers, processes, pairs, clock, cleanups, models)
    found = [rule for each in modules for rule in vars(each).values() if isinstance(rule, Rule)]
    return list(dict.fromkeys(found))  # One module may import another's rule.
