"""The stepper: its moves, and its view as a tree in which each place offers a redex."""

import random
from collections.abc import Sequence
from time import monotonic
from typing import Literal

from aeff_cli.browser import encoding
from aeff_cli.browser.encoding import Json
from aeff_cli.browser.running import SECONDS_PER_SLICE
from aeff_cli.diagnostics import Diagnostic
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.session.diagrams.chart import Chart
from aeff_cli.session.diagrams.steps import chart_of
from aeff_cli.session.session import Session
from aeff_cli.session.stepping.source_spans import source_of
from aeff_cli.session.stepping.timeline import Replay, Taken
from aeff_cli.session.views import overview, tree
from aeff_cli.session.views.narration import entry_text, landmark_text
from aeff_cli.session.views.tree_nodes import Block
from aeff_cli.values.engine import Network, Settings

Move = Literal["step", "random", "next", "continue", "back", "goto", "pick"]

_MAX_PROCESSES = 24
_MAX_REDEXES = 60
_MAX_ENTRIES = 100
_ROWS_PER_TERM = 14
_MARGIN = 6  # In columns, for each level of the tree.


class Stepper:
    def __init__(self, text: str, network: Network) -> None:
        self.session = Session(True, Settings(network=network))
        self.session.load([encoding.source_of(text)])
        self._furthest = 0
        self._verdict: Sequence[Diagnostic] = ()

    def follow(self, schedule: Sequence[Step], failure: Diagnostic) -> None:
        """Goes to the end of a failing schedule."""
        if schedule:
            self.session.follow(schedule)
            self.session.timeline.go_to(len(schedule))
        self._verdict = [failure]

    def move(self, move: Move, number: int) -> bool:
        """Whether it has more to do. Only `next` and `continue` can go on for long."""
        timeline = self.session.timeline
        match move:
            case "step":
                timeline.advance()
            case "back":
                timeline.back(1)
            case "goto":
                timeline.go_to(number)
            case "pick" if number < len(redexes := timeline.redexes()):
                timeline.pick(redexes[number])
            case "random" if redexes := timeline.redexes():
                timeline.pick(random.choice(redexes))
            case "next" | "continue":
                end = monotonic() + SECONDS_PER_SLICE
                while (taken := timeline.advance()) and not timeline.now.ends_trace:
                    if move == "next" and self._is_landmark(taken):
                        break
                    if monotonic() > end:
                        return True
        return False

    def interrupt(self, text: str) -> None:
        self.session.interrupt(encoding.interrupt_of(self.session.program, text))

    def chart(self) -> Chart:
        return chart_of(self.session.timeline, self._failures())

    def view(self, columns: int) -> Json:
        timeline = self.session.timeline
        now, redexes = timeline.now, timeline.redexes()
        system = redexes[0].system if redexes else now.system
        trace = len(now.order.script) if isinstance(now.order, Replay) else 0
        self._furthest = max(self._furthest, now.steps, trace) if redexes else now.steps
        busy = [*(step.place for step in redexes[:1]), *system.in_flight]
        few = len(system.processes()) <= tree.FEW_PROCESSES
        outline = tree.outline(system, busy, _MAX_PROCESSES, few)
        offered = {step.place: n for n, step in reversed([*enumerate(redexes[:_MAX_REDEXES])])}

        def node(place: int, width: int) -> Json:
            number = offered.get(place)
            block = Block(
                system, place, None if number is None else redexes[number], width, "usual"
            )
            return {
                "title": encoding.line(block.title) if block.process else None,
                "flight": [encoding.line(each) for each in block.flight],
                "belongings": [encoding.line(each) for each in block.belongings],
                "term": [encoding.line(each) for each in block.term(_ROWS_PER_TERM)],
                "redex": number,
                "children": [
                    node(child, width - _MARGIN // 2) for child in outline.children[place]
                ],
            }

        return {
            "position": overview.position(now),
            "step": now.steps,
            "furthest": self._furthest,
            "canGoBack": now.moves > 0,
            "tree": [node(root, columns - _MARGIN) for root in outline.roots],
            "hidden": outline.hidden,
            "alarms": [encoding.line(each) for each in overview.alarms(system, columns)],
            "redexes": [_redex(step) for step in redexes[:_MAX_REDEXES]],
            "unlisted": max(0, len(redexes) - _MAX_REDEXES),
            "log": [encoding.line(entry_text(e)) for e in now.journal.recent()[-_MAX_ENTRIES:]],
            "problems": [encoding.problem(each) for each in self._failures()],
        }

    def _failures(self) -> Sequence[Diagnostic]:
        timeline = self.session.timeline
        return self._verdict if timeline.now.ends_trace else timeline.failures()

    def _is_landmark(self, taken: Taken) -> bool:
        return taken.is_communication or bool(landmark_text(taken.step, self.session.timeline.now))


def _redex(step: Step) -> Json:
    return {
        "rule": step.rule.name,
        "schema": step.rule.schema,
        "where": overview.where(step),
        "text": encoding.line(overview.redex_text(step)),
        "range": encoding.range_of(source_of(step)),
    }
