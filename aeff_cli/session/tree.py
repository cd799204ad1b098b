"""The tree of processes, with what is in flight on its branches, in the room that there is."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from aeff_cli.core.printer import show_term
from aeff_cli.semantics.rules.processes import FlightRule
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.spine import Handler, Process
from aeff_cli.semantics.state.status import frozen, installed, standing
from aeff_cli.semantics.state.system import System, has_ended, place_of
from aeff_cli.session import views
from aeff_cli.session.narration import state_text
from aeff_cli.session.readback import EVERYTHING, Detail, Reader, show_target
from aeff_cli.session.text import Line, code, faint, marked, redex
from aeff_cli.wording import counted

# A term is shown with the first of these at which it fits.
_DETAILS = [Detail(reach, frames, False) for reach, frames in [(20, 8), (12, 6), (8, 3), (4, 1)]]
_GLANCE = _DETAILS[-1]

_ROWS_PER_PROCESS = 4
_FLIGHTS_SHOWN = 3
_FEW_PROCESSES = 6  # With more, a `||` is drawn only where something is happening.


class _Branch(NamedTuple):
    """A place in the tree, and the guides that go before its first line and its others."""

    place: int
    first: str
    rest: str


def draw(system: System, step: Step | None, width: int, height: int | None) -> list[Line]:
    """`step` is the one to mark. Without a `height` nothing is left out."""
    processes = system.processes()
    most = len(processes) if height is None else max(2, height // _ROWS_PER_PROCESS)
    branches = _branches(system, _selection(system, processes, step, most))
    blocks = [_Block(system, branch, step, width, height is None) for branch in branches]
    hidden = len(processes) - sum(block.process is not None for block in blocks)
    others = counted(hidden, "more process", "more processes")
    more = [Line(faint(f"… and {others}"))] if hidden else []
    quota = math.inf if height is None else _quota(blocks, height - len(more))
    return [line for block in blocks for line in block.lines(quota)] + more


def _selection(
    system: System, processes: Sequence[Process], step: Step | None, most: int
) -> set[int]:
    """The places to draw. The redex's comes first, then those of the `run`s, then the oldest."""
    active = [step.place] if step else []
    ranked = [*active, *map(place_of, system.runs), *(place_of(p.number) for p in processes)]
    leaves = [p for p in dict.fromkeys(ranked) if isinstance(system.node(p).content, Process)]
    if len(processes) <= min(most, _FEW_PROCESSES):
        return set(system.places())
    forks = [place for place in system.in_flight if place not in leaves[most:]]
    busy = forks if len(processes) <= most else forks[:2]
    return {system.root, *active, *busy, *leaves[:most]}


def _branches(system: System, shown: set[int]) -> list[_Branch]:
    """Each place that is shown hangs from the nearest one above it that is."""
    holder = {system.root: system.root}
    children: dict[int, list[int]] = {place: [] for place in shown}
    for place in list(system.places())[1:]:
        above = holder[system.node(place).parent]
        holder[place] = place if place in shown else above
        if place in shown:
            children[above].append(place)
    branches, pending = [], [_Branch(system.root, "", "")]
    while pending:
        branches.append(branch := pending.pop())
        for position, child in enumerate(reversed(children[branch.place])):
            first, rest = ("├─ ", "│  ") if position else ("└─ ", "   ")
            pending.append(_Branch(child, branch.rest + first, branch.rest + rest))
    return branches


def _quota(blocks: Sequence["_Block"], height: int) -> int:
    """The most rows that any one term may have. What a short one leaves, the others share."""
    room = height - sum(len(block.heading) for block in blocks)
    sizes = [len(block.term) for block in blocks]
    fitting = [n for n in range(1, room + 1) if sum(min(size, n) for size in sizes) <= room]
    return max(fitting, default=1)


class _Block:
    """The lines of one place: a heading, and for a process its term."""

    def __init__(
        self, system: System, branch: _Branch, step: Step | None, width: int, whole: bool
    ) -> None:
        node = system.node(branch.place)
        self._branch = branch
        self._step = step if step and step.place == branch.place else None
        self._width = max(20, width - len(branch.rest) - 6)  # Less the indent and the marks.
        self._detail = EVERYTHING if whole else _GLANCE
        self.process = process = node.content if isinstance(node.content, Process) else None
        title = state_text(standing(system, process)) if process else Line("||")
        self.heading: list[Line] = []
        for part in [*self._flight(system, whole), title]:
            self._add_to_heading(part)
        self.term: list[Line] = []
        self._focus = 0  # The line of the term at which the redex begins.
        if process:
            for label, items in self._belongings(process):
                row = ", ".join(items) if whole else _row(items, self._width - len(label))
                self._add_to_heading(Line(faint(f"{label}: "), code(row)), " · ")
            if not has_ended(process) or self._step:
                self._lay_out(EVERYTHING if whole else _DETAILS[0])

    def lines(self, quota: float) -> list[Line]:
        for detail in _DETAILS[1:]:
            if len(self.term) > quota:
                self._lay_out(detail)
        term = _window(self.term, self._focus, int(quota)) if len(self.term) > quota else self.term
        first, *rest = self.heading + term
        guide = self._branch.rest + "  "
        return [
            Line(faint(self._branch.first), first),
            *(Line(faint(guide), line) for line in rest),
        ]

    def _add_to_heading(self, part: Line, separator: str = "  ") -> None:
        """Beside the last part if there is room, and otherwise under it."""
        beside = Line(*self.heading[-1:], faint(separator), part)
        if self.heading and beside.width <= self._width:
            self.heading[-1] = beside
        else:
            self.heading.append(Line((separator.lstrip(), "faint"), part))

    def _lay_out(self, detail: Detail) -> None:
        assert self.process
        move = self._step.move if self._step else None
        laid = views.show_process(self.process, move, detail, self._width)
        self.term = list(marked(*laid).rows())
        self._focus = laid.text.count("\n", 0, laid.start)

    def _flight(self, system: System, whole: bool) -> list[Line]:
        """The signals and interrupts around this place, outermost first."""
        flight, step = system.node(self._branch.place).flight, self._step
        start = stop = 0
        if step and isinstance(step.rule, FlightRule):
            start, stop = step.move.flight.start, step.move.flight.stop
        first = 0 if whole else max(0, stop - _FLIGHTS_SHOWN)
        last = len(flight) if whole else min(len(flight), first + _FLIGHTS_SHOWN)
        parts = [Line(f"({first:,} more)")] if first else []
        for position in range(first, last):
            style = redex if start <= position < stop else code
            parts.append(Line(style(views.show_flight(flight[position], self._detail))))
        return parts + [Line(f"({len(flight) - last:,} more)")] * (last < len(flight))

    def _belongings(self, process: Process) -> list[tuple[str, list[str]]]:
        handlers = [self._handler(process, each) for each in installed(process)]
        handlers += [f"{self._handler(process, each)} (frozen)" for each in frozen(process)]
        references = views.show_references(process, self._detail)
        both = [("handlers", handlers), ("references", references)]
        return [(label, items) for label, items in both if items]

    def _handler(self, process: Process, handler: Handler) -> str:
        name = show_target(handler.listener.target)
        if not handler.listener.term.state:
            return name
        state = Reader(process.store, self._detail).value(handler.state, self._detail.reach)
        return f"{name} at {show_term(state)}"


def _row(items: Sequence[str], width: int) -> str:
    """As many of the items as fit, and the number of the rest."""
    ends = list(accumulate(len(item) + len(", ") for item in items))
    if ends[-1] <= width:
        return ", ".join(items)
    count = max(1, bisect_right(ends, width - len(f"({len(items):,} more)")))
    return ", ".join(items[:count]) + f" ({len(items) - count:,} more)" * (count < len(items))


def _window(lines: list[Line], focus: int, rows: int) -> list[Line]:
    """`rows` of the lines, with the one at `focus` among them and `…` where some are left out."""
    first = max(0, min(focus - rows // 2, len(lines) - rows))
    window = lines[first : first + rows]
    if first:
        window[0] = Line(faint("… "), window[0])
    if first + rows < len(lines):
        is_open = sum(line.plain.count("«") - line.plain.count("»") for line in window) > 0
        window[-1] = Line(window[-1], faint(" …"), "»" * is_open)
    return window
