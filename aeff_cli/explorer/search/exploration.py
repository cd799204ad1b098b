"""The search of one network: it walks, goes through the space, and starts again when it must."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import count

from aeff_cli.explorer.processes.assumptions import Assumptions, Surprise
from aeff_cli.explorer.processes.automata import Automata
from aeff_cli.explorer.processes.prospects import Audit
from aeff_cli.explorer.search.components import Traversal
from aeff_cli.explorer.search.findings import RANKS, Demands, Fault, Findings, Judge
from aeff_cli.explorer.search.lassos import explained
from aeff_cli.explorer.search.shortening import shortened
from aeff_cli.explorer.search.walks import walk
from aeff_cli.explorer.spaces.networks import space_of
from aeff_cli.explorer.spaces.space import Input
from aeff_cli.semantics.state.system import System

_DULL_WALKS = 6  # The opening is over when this many walks in a row have shown nothing new.
_OPENING = 40_000  # Or after this much work,
_OPENING_PER_STATE = 50  # or this much for each state of a small bound.
_WALK = 3000  # The work that a walk may take, if the search has not gone deeper than that.
_SHARE = 12  # Later, walks get one part of the work in this many.
_PATIENCE = 4  # After this many walks in a row have dropped too much, the next are careful.


class Exploration:
    """All that is in `findings` is real. So is `traversal`'s account, once it `is_complete`."""

    def __init__(self, system: System, feed: Sequence[Input], demands: Demands, most: int) -> None:
        self.findings = Findings()
        self.worst: Fault | None = None
        self.is_complete = False
        self._demands = demands
        self._most = most
        self._seeds = count()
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

    def run(self) -> Iterator[None]:
        """It pauses often."""
        while not self.is_complete:
            try:
                yield from self._open()
                while not (yield from self._traverse()):
                    yield
                self.is_complete = True
            except Surprise as surprise:
                self._earlier, old = self.work, self._space
                self._space = space_of(old.system, old.feed, surprise.weaker)
                self._judge = Judge(self._space, self._demands, self.findings)

    def review(self) -> Audit:
        """Keeps what has been found since the last review, if it is sure to be real."""
        audit = self.automata.prospects.audit()
        if audit is not Audit.WRONG:
            self.findings.add(self._judge.new)
        self._judge.new = Findings()
        return audit

    def conclude(self) -> None:
        """For a search that goes no further."""
        self.review()
        self._shorten()

    def _open(self) -> Iterator[None]:
        """Walks, which also show the automata most of what they can do."""
        automata, end = (
            self.automata,
            self.work + min(_OPENING, _OPENING_PER_STATE * self._most),
        )
        dull = wrong = 0
        seed = next(self._seeds)
        while dull < _DULL_WALKS and self.work < end and not self.worst:
            automata.revise(spared=1 << wrong - _PATIENCE if wrong >= _PATIENCE else 0)
            lessons, work = automata.prospects.lessons, min(_WALK * (1 + wrong), end - self.work)
            _, had_choice = walk(self._space, self._judge, seed, work)
            is_dull = automata.prospects.lessons == lessons
            dull = (dull + 1 if had_choice else _DULL_WALKS) if is_dull else 0
            if self.review() is Audit.WRONG:
                wrong += 1
            else:
                wrong, seed = 0, next(self._seeds)
            self._shorten()
            yield

    def _traverse(self) -> Generator[None, None, bool]:
        """One pass through the space. It says whether that was all that there is."""
        space, judge, prospects = self._space, self._judge, self.automata.prospects
        space.automata.revise()
        space.forget_views()
        self.traversal = traversal = Traversal(space, judge)
        began, walked, kept, lessons = self.work, 0, 0, prospects.lessons
        due: int | None = None  # When it will have gone on as long again without learning.
        for _ in traversal.run(self._most):
            if (before := self.work) - began > _SHARE * (walked + _WALK):
                walk(space, judge, next(self._seeds), max(_WALK, 4 * traversal.depth))
                walked += self.work - before
            if judge.new.faults:
                break
            if prospects.lessons != lessons:
                due = 2 * self.work - began
            elif due is not None and self.work > due:
                if self.review() is not Audit.RIGHT:
                    return False
                due = None
            if judge.new and self.work > kept:  # So that a Ctrl-C has something to show.
                if self.review() is Audit.WRONG:
                    return False
                kept = self.work + (self.work - began) // 4
            lessons = prospects.lessons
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
            if automata.prospects.audit() is not Audit.WRONG:
                return shorter
        return fault
