"""Finds the steps of a saved trace again.

Its own steps are taken if they still do what it says. But a later release may have other rules or
another library. Then a search is held to the events of each process, in their order, and if no
schedule has those any more, any with the same failure will do.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from aeff_cli.explorer.processes.assumptions import Assumptions, Surprise
from aeff_cli.explorer.processes.automata import EVERY_INTERRUPT
from aeff_cli.explorer.processes.states import Transition
from aeff_cli.explorer.search.findings import Demands, Fault, Findings, Judge, standings
from aeff_cli.explorer.search.limits import limits_for
from aeff_cli.explorer.search.paths import END, MOVED, Trail, begun, extended
from aeff_cli.explorer.search.search import Search
from aeff_cli.explorer.spaces.names import Pid
from aeff_cli.explorer.spaces.networks import space_of
from aeff_cli.explorer.spaces.space import Input, Moved, Space
from aeff_cli.explorer.stories import notation
from aeff_cli.explorer.stories.events import Deed, deed_of, deeds_of
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.explorer.stories.traces import Event, Places, Trace, outcome_lines, refusal
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.steps import Step, steps
from aeff_cli.semantics.state.status import summary
from aeff_cli.semantics.state.system import APART, Node, System, place_of

_LIMITS = limits_for(10_000_000)  # The search that saved the trace may have had a large bound.
_GUIDED_WORK = 300_000

# For each process that has had an event: its number in the trace, and how far it has come through
# its signals and spawns, and through its other events. How those two are merged is not its doing.
_Progress: TypeAlias = frozenset[tuple[Pid, tuple[int, int, int]]]
_CODES = {"blocked": "blocked-process", "unmet": "unmet-eventually"}
_OUTWARD = ("send", "spawn")


def find_schedule(
    trace: Trace, places: Places, system: System, feed: Sequence[Input]
) -> list[Step]:
    schedule = notation.followed(trace.steps, system, feed)
    if schedule and _is_faithful(trace, places, schedule):
        return schedule
    if fault := _guided(trace, places, system, feed) or _unguided(trace, places, system, feed):
        return Failure(fault).schedule
    message = f"no schedule of this program ends as {trace.name} does"
    raise refusal("trace-mismatch", message, "the library may have changed since it was saved")


def _is_faithful(trace: Trace, places: Places, schedule: list[Step]) -> bool:
    events = places.events(deeds_of(schedule))
    if [*map(_lasting, events)] != [*map(_lasting, trace.events)]:
        return False
    end = schedule[-1].take()
    has_ended = not steps(end) and trace.ends_in(outcome_lines(summary(end).processes))
    return has_ended or not trace.outcome


def _lasting(event: Event) -> Event:
    """A panic's words change between releases."""
    return event._replace(detail="") if event.kind == "panic" else event


def _is_like(trace: Trace, places: Places, fault: Fault) -> bool:
    name, span = fault.place
    code, place = _CODES.get(fault.kind, name), span and places.of(span)
    if code != trace.failure or trace.panics != (fault.kind == "panic"):
        return False
    if trace.panics:
        return place == trace.events[-1].place
    outcome = [] if fault.is_endless else outcome_lines(standings(fault.space, fault.trail[END]))
    return trace.ends_in(outcome) and trace.at in (None, place)


def _unguided(trace: Trace, places: Places, system: System, feed: Sequence[Input]) -> Fault | None:
    demands = Demands(none_blocked=True, only=lambda fault: _is_like(trace, places, fault))
    search = Search(system, _LIMITS, demands, feed)
    for _ in search.run():
        if search.worst:
            break
    return search.worst


def _guided(trace: Trace, places: Places, system: System, feed: Sequence[Input]) -> Fault | None:
    assumptions = Assumptions()
    while trace.panics or trace.outcome:
        space = space_of(system, feed, assumptions, is_literal=True)
        space.automata.revise(spared=EVERY_INTERRUPT)
        try:
            faults = _Guide(trace, places, space).faults()
            return next((fault for fault in faults if _is_like(trace, places, fault)), None)
        except Surprise as surprise:
            assumptions = surprise.weaker
    return None


class _Guide:
    """Searches depth first, with nothing dropped, and turns back where a process strays."""

    def __init__(self, trace: Trace, places: Places, space: Space) -> None:
        events, self._trace = trace.events, trace
        self._places = places
        self._space = space
        self._watched = {event.place for event in events if event.kind in ("read", "write")}
        self._lanes: dict[tuple[int, bool], list[Event]] = {}
        for event in events:
            if event.kind != "panic":
                lane = self._lanes.setdefault((event.process, event.kind in _OUTWARD), [])
                lane.append(_likeness(event))
        self._length = sum(map(len, self._lanes.values()))
        self._events: dict[Transition, list[Event]] = {}

    def faults(self) -> Iterator[Fault]:
        """Those at the end of a trail that has all the events."""
        space = self._space
        judge = Judge(space, Demands(none_blocked=True), Findings())
        pending: list[tuple[Trail, _Progress]] = [(begun(space.start()), frozenset())]
        seen = set()
        while pending and space.work < _GUIDED_WORK:
            trail, progress = pending.pop()
            if (trail[END], progress) in seen:
                continue
            seen.add((trail[END], progress))
            actions = space.enabled(trail[END])
            if sum(sent + others for _, (_, sent, others) in progress) == self._length:
                panics = judge.panics(trail)
                yield from panics if panics or actions else judge.stuck(trail, 0, False)
            for action in reversed(actions):
                further = extended(space, trail, action)
                pending += [(further, each) for each in self._after(progress, further[MOVED])]

    def _after(self, progress: _Progress, moved: Moved) -> list[_Progress]:
        """States are told apart without the numbers of spawned processes, so any may be meant."""
        found = [dict(progress)]
        for pid, transition, _ in moved:
            if events := self._events_of(transition):
                found = [
                    known | {pid: place}
                    for known in found
                    for start in self._starts(known, pid)
                    if (place := self._advanced(start, events))
                ]
        return [frozenset(each.items()) for each in found]

    def _starts(
        self, known: dict[Pid, tuple[int, int, int]], pid: Pid
    ) -> list[tuple[int, int, int]]:
        runs = len(self._space.system.runs)
        if pid in known or pid.number <= runs:
            return [known.get(pid, (pid.number, 0, 0))]
        taken = {number for number, _, _ in known.values()}
        numbers = sorted({number for number, _ in self._lanes if number > runs} - taken)
        return [(0, 0, 0), *((number, 0, 0) for number in reversed(numbers))]

    def _advanced(
        self, start: tuple[int, int, int], events: list[Event]
    ) -> tuple[int, int, int] | None:
        """A process may go on past the last of its events."""
        number, positions = start[0], {True: start[1], False: start[2]}
        for event in events:
            lane = self._lanes.get((number, is_outward := event.kind in _OUTWARD), [])
            if positions[is_outward] < len(lane):
                if lane[positions[is_outward]] != event:
                    return None
                positions[is_outward] += 1
        return number, positions[True], positions[False]

    def _events_of(self, transition: Transition) -> list[Event]:
        if transition not in self._events:
            self._events[transition] = found = []
            process, moves = self._space.automata.moves(transition.source, transition.cause)
            for move, after in moves:
                alone = replace(process, number=1)
                system = self._space.system.put(place_of(1), Node(APART, (), alone))
                deed, process = deed_of(Step(system, place_of(1), move)), after
                if deed and deed.own and not (deed.location and self._is_unwatched(deed)):
                    found.append(_likeness(self._places.event(deed)))
            found[:] = filter(self._trace.lists, found)
        return self._events[transition]

    def _is_unwatched(self, deed: Deed) -> bool:
        return self._places.of(deed.span) not in self._watched


def _likeness(event: Event) -> Event:
    return event._replace(process=0, detail="" if event.kind == "spawn" else event.detail)
