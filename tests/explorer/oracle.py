"""The unreduced search: every step of the rules from every state, and the properties by definition.

It shares with the explorer only the shapes by which it tells processes apart.
"""

from typing import NamedTuple

from aeff_cli.explorer.processes.interning import Shapes
from aeff_cli.explorer.processes.states import blocked_at
from aeff_cli.explorer.stories.events import deeds_of
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.semantics.events import PanicEvent, Witnessed, event_of
from aeff_cli.semantics.rules import clock, computations
from aeff_cli.semantics.rules.steps import Step, steps
from aeff_cli.semantics.state.spine import Process
from aeff_cli.semantics.state.status import summary
from aeff_cli.semantics.state.system import NOWHERE
from aeff_cli.values.engine import outcome_of


class Found(NamedTuple):
    """`blocked` and `unmet` are left open if there is a panic, which comes before them."""

    outcomes: set
    panics: set
    witnessed: set
    blocked: bool | None
    unmet: bool | None


def found(outcomes, panics, witnessed, blocked, unmet):
    if panics:
        return Found(set(outcomes), set(panics), set(), None, None)
    return Found(set(outcomes), set(), set(witnessed), blocked, unmet)


def found_by(search):
    faults = search.findings.faults
    kinds = {fault.kind for fault in faults.values()}
    panics = {place for place, fault in faults.items() if fault.kind == "panic"}
    findings = search.findings
    return found(
        findings.outcomes, panics, findings.witnessed, "blocked" in kinds, "unmet" in kinds
    )


def unreduced(start, max_states, is_timeless=False):
    """None if there are more states than that. If `is_timeless`, the time is no part of one."""
    shapes, known = Shapes(), {}

    def shape(process):
        if process not in known:
            whole, interrupts, *_ = shapes.dissect(process)
            waiting = [(at, shapes.of_mobile(layer.message)) for at, layer in interrupts]
            known[process] = process.number, whole, *waiting
        return known[process]

    def key(system):
        parts = [is_timeless or system.now, system.channels]
        parts += [(alarm.left, alarm.channel.number) for alarm in system.alarms]
        for node in map(system.node, system.places()):
            flight = [(type(x), x.message.sender, shapes.of_mobile(x.message)) for x in node.flight]
            if system.network == "pairs" and not node.content.monitor:
                flight.sort(key=lambda each: str(each[1]))
            parts += *flight, isinstance(node.content, Process) and shape(node.content)
        return tuple(parts)

    systems, numbers, edges = [start], {key(start): 0}, []
    outcomes, panics, witnessed = set(), set(), set()
    for number, system in enumerate(systems):  # It grows meanwhile.
        if len(systems) > max_states:
            return None
        if not (enabled := steps(system)):
            outcomes.add(outcome_of(summary(system).processes))
        for step in enabled:
            if isinstance(event := event_of(step), PanicEvent):
                panics.add((event.panic.code, event.span))
                continue
            if isinstance(event, Witnessed):
                witnessed.add(system.process(step.process).focus.frame.values[0].span)
            later = numbers.setdefault(key(after := step.take()), len(systems))
            systems += [after] * (later == len(systems))
            edges.append((number, step, after, later))
    return found(outcomes, panics, witnessed, _never_woken(systems, edges), _unmet(systems, edges))


def _never_woken(systems, edges):
    def blocked(system):
        runs = [system.process(n) for n in system.runs if n not in system.monitors]
        return [process.number for process in runs if blocked_at(process)]

    needs = {(at, number) for at, system in enumerate(systems) for number in blocked(system)}
    met, ways = set(), []
    for at, step, after, later in edges:
        for number in blocked(step.system):
            wakes = step.process == number and step.rule is computations.await_
            if number not in blocked(after) and (wakes or not after.process(number).spine.length):
                met.add((at, number))
            else:
                ways.append(((at, number), (later, number)))
    return bool(needs - _leading_to(met | {to for _, to in ways if to not in needs}, ways))


def _unmet(systems, edges):
    def owed(system):
        return {(p.number, at): o for p in system.processes() for at, o in enumerate(p.obligations)}

    needs = {(at, each) for at, system in enumerate(systems) for each in owed(system)}
    met, ways = set(), []
    for at, step, after, later in edges:
        positions = {(each[0], obligation): each for each, obligation in owed(after).items()}
        for each, obligation in owed(step.system).items():
            if position := positions.get((each[0], obligation)):
                ways.append(((at, each), (later, position)))
            else:
                met.add((at, each))
    return bool(needs - _leading_to(met, ways))


def _leading_to(goals, ways):
    before, reached = {}, list(goals)
    for source, target in ways:
        before.setdefault(target, []).append(source)
    for node in reached:  # It grows meanwhile.
        reached += before.pop(node, [])
    return set(reached)


def no_walk(*_, **__):
    """In the place of `walk`, so that luck makes up for nothing."""
    yield
    return False


def assert_playable(fault):
    """Each step of its schedule is one that the rules list, and it ends as the fault says."""
    failure, system = Failure(fault), None
    for moment in failure.moments():
        if not isinstance(moment, Step):
            system = None  # An interrupt came from outside.
        elif moment.place == NOWHERE and moment.rule is clock.tick and fault.space.feed:
            system = moment.take()
        else:
            enabled = steps(system or moment.system)
            (same,) = [step for step in enabled if _likeness(step) == _likeness(moment)]
            system = same.take()
    assert _told(failure.deeds) == _told(deeds_of(failure.moments()))
    if fault.kind == "panic":
        assert (failure.diagnostic.code, failure.diagnostic.span) == fault.place
    elif not fault.is_endless:
        assert not steps(failure.system)
        assert failure.summary.blocked if fault.kind == "blocked" else failure.summary.unmet


def _told(deeds):
    """A story leaves out the triggers of handlers that decline."""
    return [(each.kind, each.process, each.detail()) for each in deeds if each.kind != "trigger"]


def _likeness(step):
    return step.place, step.rule, step.move.depth, step.move.choice
