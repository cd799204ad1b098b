"""A run as lanes and rows, in no particular format. Of a long one, the start and the end stay."""

from collections import deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

from aeff_cli.diagnostics import Diagnostic, Span
from aeff_cli.session.status_lines import place
from aeff_cli.session.text import shortened
from aeff_cli.syntax.literals import on_one_line
from aeff_cli.values import run_events as ev
from aeff_cli.values.engine import Standing, Summary
from aeff_cli.wording import counted, time_text

OPENING = 60
CLOSING = 140
MAX_LANES = 16

_LONGEST_LABEL = 48
_LONGEST_BAND = 160
_OTHERS = -2


class Lane(NamedTuple):
    """`key` is a process's number. `begins` says that a row of the chart spawns it."""

    key: int
    title: str
    name: str
    begins: bool

    @property
    def caption(self) -> str:
        return f"{self.title} ({self.name})" if self.name else self.title


MarkKind: TypeAlias = Literal["send", "take", "note", "exit", "failure"]


class Mark(NamedTuple):
    """Something in one lane."""

    lane: int
    text: str
    kind: MarkKind

    @property
    def caption(self) -> str:
        return {"send": "↑ ", "take": "↓ "}.get(self.kind, "") + self.text


class Arrow(NamedTuple):
    """A signal that is taken, or a spawn. It left `source` at row `origin`, if that is shown."""

    source: int
    target: int
    text: str
    kind: Literal["signal", "spawn"]
    origin: int | None


class Band(NamedTuple):
    """Something across all lanes."""

    text: str
    kind: Literal["clock", "gap", "failure"]


Row: TypeAlias = Mark | Arrow | Band


class Chart(NamedTuple):
    lanes: Sequence[Lane]
    rows: Sequence[Row]


class Recorder:
    """A `Witness`. It holds a bounded number of events, and a name for each process."""

    def __init__(self) -> None:
        self.names: dict[int, str | None] = {}
        self._opening: list[ev.Event] = []
        self._closing: deque[ev.Event] = deque(maxlen=CLOSING)
        self._count = 0

    def __call__(self, event: ev.Event) -> None:
        if type(event) is ev.Tick:  # Of several in a row, the last says it all.
            latest = self._closing if self._count > OPENING else self._opening
            if latest and type(latest[-1]) is ev.Tick:
                latest[-1] = event
                return
        elif type(event) is ev.Spawned:
            self.names[event.child] = event.name
        (self._opening if self._count < OPENING else self._closing).append(event)
        self._count += 1

    def skip(self, count: int) -> None:
        """There were this many events here, of which nothing is known."""
        if count:
            self._closing.clear()
            self._count += count

    def chart(self, end: Summary, failures: Sequence[Diagnostic] = ()) -> Chart:
        runs = end.processes
        names = self.names | {each.id: "monitor" for each in runs if each.is_monitor}
        layout = _Layout([*self._opening, *self._closing], runs, names)
        layout.add(self._opening)
        if missing := self._count - len(self._opening) - len(self._closing):
            layout.rows.append(Band(f"{counted(missing, 'event')} left out", "gap"))
        layout.add(self._closing)
        blames_blocked = any(each.code == "blocked-process" for each in failures)
        for standing in runs:
            layout.end(standing, blames_blocked and not standing.is_monitor)
        places = {each.span for each in failures}
        for process, span in dict.fromkeys((each.process, each.span) for each in end.unmet):
            if span in places:
                layout.owe(process, span)
        for failure in failures:
            text = f"{place(failure.span)}: {failure.message}" if failure.span else failure.message
            kind: Literal["gap", "failure"] = "gap" if failure.code == "step-limit" else "failure"
            layout.rows.append(Band(_one_line(text, _LONGEST_BAND), kind))
        return Chart(layout.lanes, layout.rows)


class _Layout:
    def __init__(
        self,
        shown: Sequence[ev.Event],
        runs: Sequence[Standing],
        names: Mapping[int, str | None],
    ) -> None:
        failed = [
            each.process for each in shown if type(each) is ev.Deed and each.kind == "failure"
        ]
        active = sorted({process for each in shown for process in _parties(each)})
        senders = [key for key in active if key in (ev.CLOCK, ev.OUTSIDE)]
        ranked = list(dict.fromkeys([*senders, *failed, *(each.id for each in runs), *active]))
        kept = sorted(ranked if len(ranked) <= MAX_LANES else ranked[: MAX_LANES - 1])
        born = {each.child for each in shown if type(each) is ev.Spawned}
        self.lanes = [
            Lane(key, _title(key), _one_line(names.get(key) or ""), key in born) for key in kept
        ]
        if hidden := len(ranked) - len(kept):
            self.lanes.append(
                Lane(_OTHERS, "others", counted(hidden, "process", "processes"), False)
            )
        self.rows: list[Row] = []
        self._positions = {key: position for position, key in enumerate(kept)}
        self._origins: dict[Hashable, int] = {}  # The row of each signal that is shown being sent.

    def add(self, events: Iterable[ev.Event]) -> None:
        for event in events:
            match event:
                case ev.Sent(signal):
                    self._origins[signal.key] = len(self.rows)
                    self._mark(signal.sender, signal.words(), "send")
                case ev.Taken(process, signal):
                    self._take(process, signal)
                case ev.Spawned(parent, child):
                    source, target = self._lane(parent), self._lane(child)
                    if source == target:
                        self._mark(parent, f"spawns process {child}", "note")
                    else:
                        self.rows.append(Arrow(source, target, "spawn", "spawn", len(self.rows)))
                case ev.Deed(process, words, kind):
                    self._mark(process, words(), kind)
                case ev.Tick(time):
                    self.rows.append(Band(time_text(time), "clock"))

    def end(self, standing: Standing, blames_blocked: bool) -> None:
        if standing.id not in self._positions:
            return
        if standing.state == "returned":
            self._mark(standing.id, f"returned {standing.value}", "note")
        elif standing.state == "blocked":
            text = f"blocked, waiting for {standing.blocked_on or 'a promise'}"
            self._mark(standing.id, text, "failure" if blames_blocked else "note")

    def owe(self, process: int, span: Span) -> None:
        if process in self._positions:
            self._mark(process, f"the `eventually` on line {span.line} is unmet", "failure")

    def _take(self, process: int, signal: ev.Signal) -> None:
        """A signal that is taken as soon as it is sent needs only one row."""
        source, target = self._lane(signal.sender), self._lane(process)
        if source == target:
            self._mark(process, signal.words(), "take")
            return
        origin = self._origins.get(signal.key)
        if origin == len(self.rows) - 1 and isinstance(self.rows[-1], Mark):
            self.rows.pop()
        self.rows.append(Arrow(source, target, _one_line(signal.words()), "signal", origin))

    def _mark(self, process: int, text: str, kind: MarkKind) -> None:
        self.rows.append(Mark(self._lane(process), _one_line(text), kind))

    def _lane(self, process: int) -> int:
        return self._positions.get(process, len(self.lanes) - 1)


def _parties(event: ev.Event) -> Sequence[int]:
    match event:
        case ev.Sent(signal):
            return [signal.sender]
        case ev.Taken(process, signal):
            return [process, signal.sender]
        case ev.Spawned(parent, child):
            return [parent, child]
        case ev.Deed(process):
            return [process]
    return []


def _title(key: int) -> str:
    return {ev.OUTSIDE: "outside", ev.CLOCK: "clock"}.get(key) or f"process {key}"


def _one_line(text: str, width: int = _LONGEST_LABEL) -> str:
    return shortened(on_one_line(text[: 4 * width]), width)
