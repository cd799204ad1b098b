"""`explore`, from a checked program to all that there is to say of it, as plain data."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from typing import Literal, NamedTuple

from aeff_cli import cpython
from aeff_cli.core import terms as t
from aeff_cli.core.program import Declaration, Interrupt, nodes_of
from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.explorer.search.findings import Demands
from aeff_cli.explorer.search.limits import DEFAULT_LIMITS, Limits
from aeff_cli.explorer.search.search import Search
from aeff_cli.explorer.spaces.space import Input
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.semantics.loading import Fuel, Spend, extend, from_outside
from aeff_cli.semantics.state.system import System, empty_system
from aeff_cli.values.engine import Network, OutOfSteps, Panicked, Summary, sorted_outcomes
from aeff_cli.wording import counted

_NO_VERDICT = "there is no verdict"

# An `eventually` or a `sometimes` is `unmet`. Only a test can be `unfinished`.
Result = Literal["passed", "panic", "blocked", "unfinished", "unmet", "limit"]


class Question(NamedTuple):
    """`first` are inside each `run` from the start, and `later` come when nothing can move.

    `covers` has the declarations whose every `sometimes` must be met, if not all the user's.
    """

    declarations: Sequence[Declaration]
    first: Sequence[Interrupt] = ()
    later: Sequence[Interrupt] = ()
    network: Network = "tree"
    demands: Demands = Demands()
    limits: Limits = DEFAULT_LIMITS
    covers: Sequence[Declaration] | None = None

    def start(self, spend: Spend = None) -> tuple[System, list[Input]]:
        system = extend(empty_system(network=self.network), self.declarations, self.first, spend)
        later = [(each.time or 0, from_outside(system.globals, each, spend)) for each in self.later]
        return system, [Input(time, interrupt.message) for time, interrupt in later]


class Cut(Enum):
    """Why a search that is not complete stopped."""

    BOUND = "when the bound was reached"
    FAILURE = "when it stopped for the failure"
    MEMORY = "when memory ran out"
    INTERRUPTED = "when it was interrupted"


class Verdict(NamedTuple):
    """`diagnostics` leave out the `failure`'s own. Without a `tally`, no process started."""

    result: Result
    diagnostics: Sequence[Diagnostic]
    cut: Cut | None
    outcomes: Sequence[Summary] = ()
    failure: Failure | None = None
    states: int = 0
    endless: bool = False
    notice: str | None = None
    tally: str | None = None
    has_returned: bool = False  # Whether the process of a test has, on some schedule.

    @property
    def complete(self) -> bool:
        return self.cut is None

    @property
    def headline(self) -> str:
        return "search complete" if self.complete else "search incomplete"


def explore(question: Question, watch: Callable[[Search], None] = lambda _: None) -> Verdict:
    """`watch` is called often. It may raise `Refused`, for a definition that does too much."""
    if isinstance(search := begin(question), Verdict):
        return search
    try:
        for _ in search.run():
            watch(search)
    except KeyboardInterrupt:
        return verdict_on(question, search, Cut.INTERRUPTED)
    except cpython.EXHAUSTED:
        search.abandon()
    else:
        return verdict_on(question, search)
    return verdict_on(question, search, Cut.MEMORY)


def begin(question: Question) -> Search | Verdict:
    """The search, unless the top-level definitions have already settled the matter."""
    try:
        system, feed = question.start(Fuel(question.limits.definitions).spend)
    except Panicked as panicked:
        return Verdict("panic", [panicked.diagnostic], None)
    except OutOfSteps:
        message = "the top-level definitions were still being computed"
        return Verdict("limit", [_limit(message)], Cut.BOUND)
    return Search(system, question.limits, question.demands, feed)


def verdict_on(question: Question, search: Search, cut: Cut | None = None) -> Verdict:
    """`cut` is why the search was stopped, if it did not stop by itself."""
    if not (cut or search.complete):
        cut = Cut.BOUND if search.is_full else Cut.FAILURE
    findings, worst = search.findings, search.worst
    ordered = sorted_outcomes(findings.outcomes)
    panics = [fault for fault in findings.faults.values() if fault.kind == "panic"]
    others = [Failure(f).diagnostic for f in panics if not worst or f.place != worst.place]
    result: Result = worst.kind if worst else "limit" if cut else "passed"
    if result == "limit" and cut is not Cut.INTERRUPTED:
        others.append(_no_verdict(search, cut))
    elif not cut and result in ("passed", "unmet"):
        others = [*_unwitnessed(question, findings.witnessed)]
        result = "unmet" if others else result
    found = [counted(len(ordered), "outcome"), *[counted(len(panics), "panic")] * bool(panics)]
    tally = f"{' and '.join(found)} in {counted(search.states, 'state')}"
    return Verdict(
        result,
        others,
        cut,
        [findings.outcomes[outcome] for outcome in ordered],
        Failure(worst) if worst else None,
        search.states,
        search.endless,
        _notice(search),
        f"{tally} (network: {question.network})" + (f", {cut.value}" if cut else ""),
        search.has_returned(question.demands.returns) if question.demands.returns else False,
    )


def _notice(search: Search) -> str | None:
    if search.trapped:
        return "the program can reach a state from which it never ends"
    return "the program can also run for ever without an outcome" if search.endless else None


def _no_verdict(search: Search, cut: Cut | None) -> Diagnostic:
    states = counted(search.states, "state")
    if cut is Cut.MEMORY:
        message = f"the search ran out of memory after {states}"
        return Diagnostic("out-of-memory", message, None, [Note(_NO_VERDICT)])
    if search.states < (most := search.limits.states):
        return _limit(f"the search has done all the work that {most:,} states may take")
    return _limit(f"the search was still going after {states}")


def _limit(message: str) -> Diagnostic:
    hint = Note(f"{_NO_VERDICT}: a larger --max-states may reach one, and --sample N needs none")
    return Diagnostic("state-limit", message, None, [hint])


def _unwitnessed(question: Question, witnessed: set[Span]) -> Iterable[Diagnostic]:
    covered = question.declarations if question.covers is None else question.covers
    own = [each for each in covered if not each.span.source.library]
    calls: dict[Span, Span] = {}  # The whole call, where there is one.
    for node in nodes_of(own):
        match node:
            case t.Apply(span, t.Primitive(place, "sometimes")):
                calls[place] = span
            case t.Primitive(place, "sometimes"):
                calls.setdefault(place, place)
    for place, span in calls.items():
        if place not in witnessed:
            message = "no schedule reaches this `sometimes` with true"
            hint = Note("the model may pass only because this case never comes about")
            yield Diagnostic("unmet-sometimes", message, span, [hint])
