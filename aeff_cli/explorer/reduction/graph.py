"""The states that the search stores, and the choices between them: reduced, or not."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

from aeff_cli.explorer.keys import Key, Keys
from aeff_cli.explorer.reduction.abilities import Code
from aeff_cli.explorer.reduction.assumptions import Habits
from aeff_cli.explorer.reduction.persistent_sets import Traffic
from aeff_cli.explorer.reduction.safe_steps import Within
from aeff_cli.semantics.rules import processes
from aeff_cli.semantics.rules.steps import Step, flight_steps, run_steps, steps
from aeff_cli.semantics.state.spine import Interrupt, Process
from aeff_cli.semantics.state.system import System
from aeff_cli.semantics.state.values import ChannelName

_ROUNDS = 5  # Processes that answer each other for ever are stopped after this many exchanges.
_SPAWNS = 32  # And so are those that spawn for ever, after about this many.
_REMEMBERED = 50_000


class Stop(NamedTuple):
    """A stored state. `busy` says that a process has stopped at a call that is safe."""

    system: System
    key: tuple[int, ...]
    busy: bool = False


# Steps in tiers. Those up to any tier lose no outcome, unless the rest are put off for ever.
# None stands for going on with the safe steps.
Choices: TypeAlias = list[Sequence[Step | None]]


class Unreduced:
    """Every state is stored, and every step is a choice."""

    forgetful = False

    def __init__(self, system: System, habits: Habits) -> None:
        self.orders_channels = habits.inspects or not self.forgetful
        self.keys = Keys(Code(system.globals, habits), self.forgetful)
        # All that can ever be in a box has to be known before any process's abilities are used.
        primer = Keys(self.keys.code, forgetful=False)
        for place in system.places():
            node = system.node(place)
            for layer in node.flight:
                primer.of(layer.message)
            if isinstance(node.content, Process):
                primer.of(node.content)

    def settle(self, system: System, log: list[Step] | None) -> Stop:
        return Stop(system, self._key(system, None))

    def take(self, step: Step, log: list[Step] | None) -> System:
        if log is not None:
            log.append(step)
        return step.take()

    def choices(self, stop: Stop) -> Choices:
        return [steps(stop.system)]

    def _key(self, system: System, traffic: Traffic | None) -> tuple[int, ...]:
        parts: list[int] = []
        channels: dict[ChannelName, int] = {}

        def add(key: Key) -> None:
            parts.append(key.shape)
            parts.extend([channels.setdefault(each, len(channels)) for each in key.channels])

        for place in system.places():
            node = system.node(place)
            for layer in node.flight:
                if not traffic or traffic.matters(place, layer):
                    parts.append(-2 if isinstance(layer, Interrupt) else -3)
                    add(self.keys.of(layer.message))
            if isinstance(node.content, Process):
                add(self.keys.of(node.content))
            else:
                parts.append(-1)
        if self.orders_channels:
            parts += [channels[each] for each in sorted(channels, key=lambda each: each.number)]
        return tuple(parts)


class Reduced(Unreduced):
    """Safe steps are taken at once, in a fixed order, and only those that race are choices."""

    forgetful = True

    def __init__(self, system: System, habits: Habits) -> None:
        super().__init__(system, habits)
        self._within = Within(self.keys)
        self._results: dict[object, Process] = {}

    def take(self, step: Step, log: list[Step] | None) -> System:
        """A process that takes the same step in another state becomes the very same object.

        What it goes on to do, and its key, are then remembered.
        """
        system, node = super().take(step, log), step.system.node(step.place)
        if log is not None or not _changes_one_process(step):
            return system
        if len(self._results) > _REMEMBERED:
            self._results.clear()
        cause = node.flight[-1].message if step.rule is processes.deliver else step.move.depth
        result = system.node(step.place).content
        assert isinstance(result, Process)
        known = self._results.setdefault((node.content, step.rule, cause), result)
        return system if known is result else system.with_process(known)

    def settle(self, system: System, log: list[Step] | None) -> Stop:
        """Takes safe steps, and adds them to `log`. Every place has its turn in every round.

        The only safe steps that it leaves are calls. Keys leave out idle messages, so one must
        never stand in the way of a choice.
        """
        busy: set[int] = set()  # The processes that have stopped at a call, and make no more.
        crowd = system.started + _SPAWNS
        for round in count():
            calls = round < _ROUNDS and system.started < crowd
            for place in sorted(system.ready):
                system = self._run(system, place, calls, busy, log)
            traffic, before = Traffic(system, self.keys), system
            if (system := self._carry(system, traffic, log)) is before:
                break
        return Stop(system, self._key(system, traffic), bool(busy))

    def _run(
        self, system: System, place: int, calls: bool, busy: set[int], log: list[Step] | None
    ) -> System:
        """Takes the safe steps that one process can, whatever the others do."""
        for round in count():
            may_call = calls and round < _ROUNDS and place not in busy
            system, has_more = self._slice(system, place, may_call, log)
            (busy.add if has_more else busy.discard)(place)
            before_leaving = system
            while place in system.ready and (step := self._leaving(system, place)):
                system = self.take(step, log)
            if system is before_leaving or place not in system.ready:
                break
        return system

    def _slice(
        self, system: System, place: int, may_call: bool, log: list[Step] | None
    ) -> tuple[System, bool]:
        """The state after one slice of safe moves, and whether the process has any left."""
        after = process = system.process(place // 2)
        if log is None:
            after, busy = self._within.settle(process, may_call)
            return system if after is process else system.with_process(after), busy
        for move, after in self._within.slice(process, may_call):
            log.append(Step(system, place, move))
            system = system.with_process(after)
        return system, self._within.safe_move(after) is not None

    def _leaving(self, system: System, place: int) -> Step | None:
        for step in run_steps(system, place):
            if step.rule in (processes.hoist, processes.collect):
                return step
            if step.rule is processes.channel and not self.orders_channels:
                return step
        return None

    def _carry(self, system: System, traffic: Traffic, log: list[Step] | None) -> System:
        """Moves messages as far as is safe, and then starts the spawned processes that it can."""
        moved = True
        while moved:
            moved = False
            for place in sorted(system.in_flight):
                while step := next(filter(traffic.is_safe, flight_steps(system, place)), None):
                    system, moved = self.take(step, log), True
        for place in sorted(system.ready):
            for step in run_steps(system, place)[:1]:
                if step.rule is processes.fork and traffic.is_safe(step):
                    system = self.take(step, log)
        return system

    def choices(self, stop: Stop) -> Choices:
        system, every = stop.system, steps(stop.system)
        panics = [step for step in every if step.rule is processes.panic]
        racing = [step for step in every if step.rule is not processes.panic]
        enough = racing = [step for step in racing if not (stop.busy and self._goes_on(step))]
        if racing and not any(step.rule is processes.channel for step in racing):
            enough = Traffic(system, self.keys).persistent(system, racing)
        others = [step for step in racing if step not in enough]
        return [[None, *panics], enough, others] if stop.busy else [enough + panics, others]

    def _goes_on(self, step: Step) -> bool:
        """Whether the step is one that the next slice of its process begins with."""
        content = step.system.node(step.place).content
        return isinstance(content, Process) and step.move == self._within.safe_move(content)


def _changes_one_process(step: Step) -> bool:
    if isinstance(step.rule, (processes.FlightRule, processes.RunRule)):
        return step.rule is processes.deliver or step.rule is processes.hoist
    return True
