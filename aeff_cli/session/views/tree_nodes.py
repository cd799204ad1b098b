"""The lines of one place in the tree: a heading, and for a process its term."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Literal

from aeff_cli.core.printer import show_term
from aeff_cli.semantics.rules.processes import FlightRule
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.spine import Handler, Process
from aeff_cli.semantics.state.status import frozen, installed
from aeff_cli.semantics.state.system import System, has_ended
from aeff_cli.session.text import Line, code, faint, marked, redex, shortened
from aeff_cli.session.views import terms
from aeff_cli.session.views.narration import state_text
from aeff_cli.session.views.readback import EVERYTHING, Detail, Reader, show_target

# Nothing is left out of a whole block. A terse one has a heading of one line.
Manner = Literal["whole", "usual", "terse"]

# A term is shown with the first of these at which it fits.
_DETAILS = [Detail(reach, frames, False) for reach, frames in [(20, 8), (12, 6), (8, 3), (4, 1)]]
_GLANCE = _DETAILS[-1]

_FLIGHTS_SHOWN = 3


class Block:
    """`step` is one at this place, whose redex is marked."""

    def __init__(
        self, system: System, place: int, step: Step | None, width: int, manner: Manner
    ) -> None:
        node = system.node(place)
        self.step = step
        self.process = process = node.content if isinstance(node.content, Process) else None
        self.title = state_text(system, process) if process else Line("||")
        self._width = max(20, width)
        self._manner = manner
        self._detail = EVERYTHING if manner == "whole" else _GLANCE
        self.flight = self._flight(system, place)
        self.belongings = self._belongings(process) if process else []
        self._term: list[Line] | None = None
        self._focus = 0  # The line of the term at which the redex begins.

    def heading(self) -> list[Line]:
        """Each part goes beside the last if there is room, and otherwise under it."""
        parts = [(part, "  ") for part in [*self.flight, self.title]]
        lines: list[Line] = []
        for part, separator in parts + [(part, " · ") for part in self.belongings]:
            beside = Line(*lines[-1:], faint(separator), part)
            if lines and (self._manner == "terse" or beside.width <= self._width):
                lines[-1] = beside
            else:
                lines.append(Line((separator.lstrip(), "faint"), part))
        return lines

    def term(self, rows: int | None = None) -> list[Line]:
        if rows == 0 or not self.process or (has_ended(self.process) and not self.step):
            return []
        if self._term is None:
            self._term = self._laid_out(EVERYTHING if self._manner == "whole" else _DETAILS[0])
        term = self._term
        if rows is None:
            return term
        for detail in _DETAILS[1:]:
            if len(term) > rows:
                term = self._laid_out(detail)
        return _window(term, self._focus, rows) if len(term) > rows else term

    def _laid_out(self, detail: Detail) -> list[Line]:
        assert self.process
        move = self.step.move if self.step else None
        laid = terms.show_process(self.process, move, detail, self._width)
        self._focus = laid.text.count("\n", 0, laid.start)
        return list(marked(*laid).rows())

    def _flight(self, system: System, place: int) -> list[Line]:
        """The signals and interrupts around this place, outermost first."""
        flight, step = system.node(place).flight, self.step
        start = stop = 0
        if step and isinstance(step.rule, FlightRule):
            start, stop = step.move.flight.start, step.move.flight.stop
        most = {"whole": len(flight), "usual": _FLIGHTS_SHOWN}.get(self._manner, stop - start or 1)
        first = max(0, stop - most)
        last = min(len(flight), first + most)
        parts = [Line(f"({first:,} more)")] if first else []
        for position in range(first, last):
            text = terms.show_flight(flight[position], self._detail)
            if self._manner == "terse":  # The process's name has to stay in sight.
                text = shortened(text, self._width // 3 // most)
            parts.append(Line((redex if start <= position < stop else code)(text)))
        return parts + [Line(f"({len(flight) - last:,} more)")] * (last < len(flight))

    def _belongings(self, process: Process) -> list[Line]:
        handlers = [self._handler(process, each) for each in installed(process)]
        handlers += [f"{self._handler(process, each)} (frozen)" for each in frozen(process)]
        kinds = {
            "handlers": handlers,
            "references": terms.show_references(process, self._detail),
            "eventually": [f"line {owed.span.line}" for owed in process.obligations],
        }
        width = None if self._manner == "whole" else self._width
        return [labelled(label, items, width) for label, items in kinds.items() if items]

    def _handler(self, process: Process, handler: Handler) -> str:
        name = show_target(handler.listener.target)
        if not handler.listener.term.state:
            return name
        state = Reader(process.store, self._detail).value(handler.state, self._detail.reach)
        return f"{name} at {show_term(state)}"


def labelled(label: str, items: Sequence[str], width: int | None) -> Line:
    """As many of the items as fit, and the number of the rest."""
    ends, count = list(accumulate(len(item) + len(", ") for item in items)), len(items)
    if width is not None and ends[-1] > (room := width - len(label)):
        count = max(1, bisect_right(ends, room - len(f"({len(items):,} more)")))
    rest = f" ({len(items) - count:,} more)" * (count < len(items))
    return Line(faint(f"{label}: "), code(", ".join(items[:count]) + rest))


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
