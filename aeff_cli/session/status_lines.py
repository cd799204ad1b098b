"""Where a process stands, in words."""

from typing import get_args

from aeff_cli.diagnostics import Span
from aeff_cli.session.text import Line, strong
from aeff_cli.syntax.literals import on_one_line
from aeff_cli.values.engine import Standing, State, Summary


def standing_line(standing: Standing) -> Line:
    state = standing.state
    verb = {"blocked": "is blocked", "running": "is still running"}.get(state, state)
    rest = "" if standing.value is None else f" {standing.value}"
    if standing.blocked_at:
        rest += f" at {place(standing.blocked_at)}"
    if standing.blocked_on:
        rest += f", waiting for {standing.blocked_on}"
    if others := [name for name in standing.titles if name != standing.blocked_on]:
        rest += f", and listens for {', '.join(others)}"
    return Line(strong(f"process {standing.id} "), (verb, state), rest)


def spawned_counts(summary: Summary) -> list[tuple[str, int]]:
    return [(state, count) for state in get_args(State) if (count := summary.spawned.get(state))]


def spawned_line(summary: Summary) -> Line | None:
    counts = [f"{count} {state}" for state, count in spawned_counts(summary)]
    return Line(f"spawned: {', '.join(counts)}") if counts else None


def place(span: Span) -> str:
    return on_one_line(str(span))
