"""The search of one network: it walks, goes through the space, and starts again when it must."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import product

from aeff_cli.explorer.processes.assumptions import Assumptions, Surprise
from aeff_cli.explorer.processes.automata import EVERY_INTERRUPT, Automata
from aeff_cli.explorer.processes.may_analysis import Audit
from aeff_cli.explorer.search.breadth_first import breadth_first
from aeff_cli.explorer.search.components import Traversal
from aeff_cli.explorer.search.findings import RANKS, Demands, Fault, Findings, Judge
from aeff_cli.explorer.search.lassos import explained
from aeff_cli.explorer.search.shortening import shortened
from aeff_cli.explorer.search.walks import walk
from aeff_cli.explorer.spaces.effort import Effort
from aeff_cli.explorer.spaces.networks import space_of
from aeff_cli.explorer.spaces.space import Input
from aeff_cli.semantics.state.system import System

# A round of walks is over when so many in a row have shown nothing new, or after so much work.
_DULL_WALKS, _OPENING = 5, 20_000
_DULLER_WALKS, _STUDY = 40, 50_000
_LARGE = 1500  # A pass with more states than this would be dear to repeat.
_OPENING_PER_STATE = 50  # For a small bound.
_FIRST_WALKS = 2  # These are taken whatever they cost. The second is not reduced.
_WALK = 3000  # The work that a walk may take, if the search has not gone deeper than that.
_SHARE = 12  # Later, walks get one part of the work in this many.
_PATIENCE = 4  # After this many walks in a row have dropped too much, the next are careful.
_SWEEPS = (2000, 8000, 32_000, 128_000)  # The work of each breadth-first pass.


class Exploration:
    """All that is in `findings` is real. So is `traversal`'s account, once it `is_complete`."""

    def __init__(self, system: System, feed: Sequence[Input], demands: Demands, most: int) -> None:
        self.findings = Findings()
        self.worst: Fault | None = None
        self.is_complete = False
        self._demands = demands
        self._most = most
        self._has_studied = False
        self._audit = Audit.RIGHT
        self._setbacks = 0  # The passes that have dropped too much.
        self._seed = 0  # Of the next walk. One that is cut short by a surprise is taken again.
        self._earlier = 0  # The work on automata that have been given up.
        self._space = space_of(system, feed, Assumptions())
        self._judge = Judge(self._space, demands, self.findings)
        self.traversal = Traversal(self._space, self._judge)

    @property
    def work(self) -> int:
        return self._earlier + self._space.work

    @property
    def automata(self) -> Automata:
        return self._space.automata

    @property
    def effort(self) -> Effort:
        return self._space.effort

    def run(self) -> Iterator[None]:
        """It pauses often."""
        while not self.is_complete:
            try:
                yield from self._walk(_DULL_WALKS, _OPENING // (1 + 3 * bool(self._earlier)))
                while not self.is_complete:
                    self.automata.assumptions.resolve_doubts()
                    is_whole = yield from self._traverse()
                    self.automata.assumptions.resolve_doubts()
                    self.is_complete = is_whole
                    yield from self._run_ahead()
                    yield
            except Surprise as surprise:
                self._begin_again(surprise)

    def scout(self) -> Iterator[None]:
        """Instead of `run`: ever longer breadth-first passes, reduced and not, until a panic."""
        for work, is_reduced in product(_SWEEPS, (True, False)):
            yield from self._sweep(work, is_reduced)
            yield
            if self.worst and self.worst.kind == "panic":
                return

    def adopt(self, scout: "Exploration") -> None:
        """Takes over its worst fault, if that is worse than any here."""
        fault = scout.worst
        if fault and not (self.worst and RANKS[self.worst.kind] <= RANKS[fault.kind]):
            self.worst, findings = fault, self.findings
            findings.outcomes = scout.findings.outcomes | findings.outcomes
            findings.faults = scout.findings.faults | findings.faults

    def review(self) -> Audit:
        """Keeps what has been found since the last review, if it is sure to be real."""
        audit, new = self.automata.prospects.audit(), self._judge.new
        if audit is Audit.PARTIAL:  # A schedule that was left out may lead out of such a cycle.
            new.faults = {key: fault for key, fault in new.faults.items() if not fault.is_endless}
        if audit is not Audit.WRONG:
            self.findings.add(new)
        self._judge.new = Findings()
        self._audit = audit
        return audit

    def conclude(self) -> None:
        """For a search that goes no further."""
        self.review()
        self._shorten()

    def _begin_again(self, surprise: Surprise) -> None:
        self._earlier, old = self.work, self._space
        self._space = space_of(old.system, old.feed, surprise.weaker)
        self.effort.computing = old.effort.computing
        self._judge = Judge(self._space, self._demands, self.findings)

    def _sweep(self, work: int, is_reduced: bool) -> Iterator[None]:
        """If it drops a message that matters it is made again, and at last with none dropped."""
        tries = [EVERY_INTERRUPT, 0, 0]
        while tries:
            space = self._space
            try:
                space.automata.assumptions.resolve_doubts()
                space.automata.revise(spared=tries[-1])
                space.forget_views()
                yield from breadth_first(space, self._judge, work, is_reduced)
                tries = tries[:-1] if self.review() is Audit.WRONG else []
            except Surprise as surprise:
                self._begin_again(surprise)
        self._shorten()

    def _walk(self, patience: int, work: int) -> Iterator[None]:
        """Walks also show the automata most of what they can do, which spares passes."""
        automata, allowed = self.automata, min(work, _WALK + _OPENING_PER_STATE * self._most)
        end, dull, wrong = self.work + allowed, 0, 0
        while dull < patience and (self.work < end or self._seed < _FIRST_WALKS) and not self.worst:
            automata.revise(spared=1 << wrong - _PATIENCE if wrong >= _PATIENCE else 0)
            lessons, work = automata.prospects.lessons, min(_WALK * (1 + wrong), allowed // 3)
            had_choice = yield from walk(self._space, self._judge, self._seed, work)
            is_dull = automata.prospects.lessons == lessons
            dull = (dull + 1 if had_choice else patience) if is_dull else 0
            if self.review() is Audit.WRONG and wrong < 2 * _PATIENCE:
                wrong += 1
            else:
                wrong, self._seed = 0, self._seed + 1
            self._shorten()
            yield

    def _next_seed(self) -> int:
        self._seed += 1
        return self._seed - 1

    def _run_ahead(self) -> Iterator[None]:
        """If messages often come early, each pass would get only as far as the next that does."""
        self._setbacks += self._audit is Audit.WRONG
        if self._audit is Audit.WRONG and self._setbacks >= _PATIENCE:
            self.automata.revise(spared=self._setbacks)
            yield from walk(self._space, self._judge, self._next_seed(), self.work, may_stray=False)
            self.review()
            self._shorten()
            yield

    def _traverse(self) -> Generator[None, None, bool]:
        """One pass through the space. It says whether that was all that there is.

        A pass that rests on a wrong assumption goes on for as long as it teaches anything, so
        that the next is likely to be the last.
        """
        space, judge, automata = self._space, self._judge, self.automata
        automata.revise()
        space.forget_views()
        self.traversal = traversal = Traversal(space, judge)
        began, walked, shown, learnt = self.work, 0, 0, 0
        lessons, due, size = automata.prospects.lessons, 0, automata.size
        for _ in traversal.run(self._most):
            if automata.prospects.lessons != lessons:
                learnt, size = self.work - began, automata.size
                due = 2 * learnt
            if (spent := self.work - began) > _SHARE * (walked + _WALK):
                seems_infinite, work = _STUDY < spent < 2 * learnt, max(_WALK, 4 * traversal.depth)
                yield from walk(space, judge, self._next_seed(), work, may_stray=seems_infinite)
                walked += self.work - began - spent
            if judge.new.faults:
                break
            if traversal.states > _LARGE and not self._has_studied:
                self._has_studied = True
                self.review()
                yield from self._walk(_DULLER_WALKS, _STUDY)
                return False
            if spent > due and automata.prospects.is_stale:
                audit, due = self.review(), 2 * spent
                is_piling_up = audit is Audit.LOOSE and automata.size > 2 * size
                if is_piling_up or audit in (Audit.WRONG, Audit.PARTIAL):
                    return False
            if judge.new and spent > shown:  # So that a Ctrl-C has something to show.
                if self.review() is Audit.WRONG:
                    return False
                shown = spent + spent // 4
            lessons = automata.prospects.lessons
            yield
        is_cut, audit = bool(judge.new.faults), self.review()
        self._shorten()
        return not is_cut and audit in (Audit.RIGHT, Audit.LOOSE)

    def _shorten(self) -> None:
        """Only the first fault of the worst kind is told in full."""
        worst = min(self.findings.faults.values(), key=lambda each: RANKS[each.kind], default=None)
        if worst and not (self.worst and self.worst.kind == worst.kind):
            self.worst = worst
            with suppress(Surprise):
                self.worst = self._shortened(worst)

    def _shortened(self, fault: Fault) -> Fault:
        automata = self.automata
        for _ in range(_PATIENCE):
            automata.revise()
            shorter = explained(shortened(fault, self._judge))
            audit = automata.prospects.audit()
            claims_doom = shorter.doomed_from is not None  # That is a claim about every schedule.
            if audit is not Audit.WRONG and not (claims_doom and audit is Audit.PARTIAL):
                return shorter
        return fault
