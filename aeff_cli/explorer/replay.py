"""Finds the steps of a saved trace again.

The search is first held to the trace's events, in their order. A later release may take safe steps
in another order, or have another library, and then any schedule with the same failure will do.
"""

from collections.abc import Sequence

from aeff_cli.explorer.search import Ending, Search
from aeff_cli.explorer.story import deeds
from aeff_cli.explorer.traces import Event, Places, Trace, outcome_lines, refusal
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.system import System

_MAX_STATES = 10_000_000  # The search that saved the trace may have had a large bound.


def find_schedule(trace: Trace, places: Places, system: System) -> list[Step]:
    guide = _Guide(trace.events, places, len(system.runs))
    for search in (Search(system, guide=guide), Search(system, max_states=_MAX_STATES)):
        if ending := _search_for(trace, places, search):
            return list(search.schedule(ending))
    message = f"no schedule of this program ends as {trace.name} does"
    raise refusal("trace-mismatch", message, "the library may have changed since it was saved")


def _search_for(trace: Trace, places: Places, search: Search) -> Ending | None:
    def ending() -> Ending | None:
        if trace.outcome:
            alike = (e for o, e in search.outcomes.items() if outcome_lines(o) == trace.outcome)
        else:
            wanted = trace.failure, trace.events[-1].place
            alike = (
                e for (code, at), e in search.panics.items() if (code, places.of(at)) == wanted
            )
        return next(alike, None)

    search.run(lambda: ending() is not None)
    return ending()


class _Guide:
    """Fits `search.Guide`. A position is the number of events that have happened."""

    def __init__(self, events: Sequence[Event], places: Places, runs: int) -> None:
        self._places = places
        self._runs = runs
        self._events = [self._likeness(event) for event in events]
        self._watched = {event.place for event in events if event.kind in ("read", "write")}

    def __call__(self, position: int, steps: Sequence[Step]) -> int | None:
        for deed in deeds(steps):
            if not deed.own or (deed.access and self._places.of(deed.span) not in self._watched):
                continue
            if self._events[position : position + 1] != [self._likeness(self._places.event(deed))]:
                return None
            position += 1
        return position

    def _likeness(self, event: Event) -> Event:
        """States are told apart without the numbers of spawned processes, and so are events."""
        process = event.process if event.process <= self._runs else 0
        varies = event.kind in ("spawn", "panic")  # A panic's words change between releases.
        return event._replace(process=process, detail="" if varies else event.detail)
