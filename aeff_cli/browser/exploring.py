"""A search of all schedules, taken in slices. Its failure comes with a stepper that follows it."""

from time import monotonic

from aeff_cli.browser import encoding
from aeff_cli.browser.encoding import Json
from aeff_cli.browser.running import SECONDS_PER_SLICE
from aeff_cli.browser.stepping import Stepper
from aeff_cli.explorer.search.findings import Demands
from aeff_cli.explorer.search.limits import Limits
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.explorer.stories.story import Part, story
from aeff_cli.explorer.verdict import Cut, Question, Verdict, begin, verdict_on
from aeff_cli.frozen import replace
from aeff_cli.session.diagrams.chart import Chart
from aeff_cli.session.diagrams.steps import chart_of_schedule
from aeff_cli.session.status_lines import standing_line
from aeff_cli.values.engine import Network

_LIMITS = Limits(200_000, 2_500_000)  # A page has far less memory than a terminal's process.
_MAX_OUTCOMES = 50


class Exploration:
    _failure: Failure

    def __init__(self, text: str, network: Network, fail_on_blocked: bool) -> None:
        self._stepper = Stepper(text, network)  # A schedule fits only the program that it is of.
        self._question = Question(
            self._stepper.session.program.declarations,
            network=network,
            demands=Demands(none_blocked=fail_on_blocked),
            limits=_LIMITS,
        )
        self._search = begin(self._question)
        self._pauses = iter(()) if isinstance(self._search, Verdict) else self._search.run()

    def more(self) -> Json:
        end = monotonic() + SECONDS_PER_SLICE
        for _ in self._pauses:
            if monotonic() > end:
                return {"states": self._search.states, "verdict": None}
        return self._conclude(None)

    def stop(self) -> Json:
        return self._conclude(Cut.INTERRUPTED)

    def at_failure(self) -> Stepper:
        self._stepper.follow(self._failure.schedule, self._failure.diagnostic)
        return self._stepper

    def chart(self) -> Chart:
        return chart_of_schedule(self._failure.schedule, self._failure.diagnostic)

    def _conclude(self, cut: Cut | None) -> Json:
        found = self._search
        verdict = found if isinstance(found, Verdict) else verdict_on(self._question, found, cut)
        if verdict.failure:
            self._failure = verdict.failure
        return {"states": verdict.states, "verdict": _encoded(verdict)}


def _encoded(verdict: Verdict) -> Json:
    failure, outcomes = verdict.failure, verdict.outcomes[:_MAX_OUTCOMES]
    problems = [*([failure.diagnostic] if failure else []), *verdict.diagnostics]
    if verdict.result == "limit":  # Its hint is of the command's flags.
        problems = [replace(each, notes=()) for each in problems]
    tally = verdict.tally and f"{verdict.headline}: {verdict.tally}"
    return {
        "status": {"passed": "passed", "limit": "incomplete"}.get(verdict.result, "failed"),
        "summary": [f"{text[0].upper()}{text[1:]}." for text in (tally, verdict.notice) if text],
        "outcomes": [[encoding.line(standing_line(p)) for p in o.processes] for o in outcomes],
        "unlisted": len(verdict.outcomes) - len(outcomes),
        "problems": [encoding.problem(each) for each in problems],
        "story": [_part(part) for part in story(failure)] if failure else [],
    }


def _part(part: Part) -> Json:
    sentences = [
        {"number": each.number, "text": each.text, "place": encoding.place(each.span)}
        for each in part.sentences
    ]
    return {"heading": part.heading, "sentences": sentences}
