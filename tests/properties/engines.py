"""Runs a sample on either engine, and says how it ended in terms that can be compared."""

import sys
from contextlib import ExitStack, contextmanager
from copy import copy
from typing import NamedTuple
from unittest.mock import patch

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.core.program import Facts
from aeff_cli.diagnostics import Source, errors
from aeff_cli.explorer.search.findings import Demands
from aeff_cli.explorer.search.limits import limits_for
from aeff_cli.explorer.search.search import Search
from aeff_cli.explorer.verdict import Question
from aeff_cli.pipeline import Program, load
from aeff_cli.semantics.engine import ReferenceEngine
from aeff_cli.session.driver import drive
from aeff_cli.values.engine import OutOfSteps, Panicked, Settings
from aeff_cli.values.printing import show

# Generated programs all end, but a few of them nest their loops too deeply to wait for.
MAX_STEPS = 20_000


class Checked(NamedTuple):
    program: Program
    interrupts: list
    feed: list


def checked(sample):
    program = load([Source("sample.aeff", sample.text)])
    refusals = [f"{each.span}: {each.message}" for each in errors(program.diagnostics)]
    assert not refusals, refusals[0]
    interrupts, feed = [
        [program.interrupt(Source("--interrupt", text)) for text in texts]
        for texts in (sample.interrupts, sample.feed)
    ]
    return Checked(program, interrupts, feed)


class Run:
    """An observer. A run ends with an `outcome` as the explorer has them, a `panic`, or neither."""

    hears_signals = True

    def __init__(self):
        self.prints, self.signals = [], []
        self.outcome = self.panic = self.summary = None
        self.unmet, self.time = [], 0

    def signal(self, process, operation, payload):
        self.signals.append((process, operation, show(payload)))

    def printed(self, process, text):
        self.prints.append(text)

    def watch(self, engine, subject):
        try:
            drive(engine, subject.interrupts, subject.feed)
        except Panicked as panicked:
            self.panic = panicked.diagnostic.code, panicked.diagnostic.span
        except OutOfSteps:
            pass
        else:
            self.summary = engine.summary()
            self.outcome = tuple((each.state, each.value) for each in self.summary.processes)
            self.unmet = sorted(each.span.start for each in self.summary.unmet)
            self.time = engine.now
        return self

    @property
    def ending(self):
        return self.outcome or self.panic

    @property
    def verdict(self):
        """How it ended, when, and what was still owed."""
        return self.ending, self.time, self.unmet

    @property
    def behaviour(self):
        """All that can be seen of it. A panic may overtake the signals that were sent before."""
        if self.panic:
            return self.prints, f"{self.panic[0]} at {self.panic[1]}"
        listening = self.summary and [list(each.listening) for each in self.summary.processes]
        return self.prints, self.signals, self.verdict, listening


class Variant(NamedTuple):
    """A way to set up the fast engine, which must make no difference to what a program means."""

    without: tuple = ()
    has_facts: bool = True
    limits: tuple = ()

    def __repr__(self):
        parts = [f"without {each.name}" for each in self.without]
        parts += ["without facts"] * (not self.has_facts) + [f"{k}={v}" for k, v in self.limits]
        return ", ".join(parts) or "as shipped"


# With these, a small program takes the paths that are there for large or long ones.
_SHORT_TURNS = (("SHORTEST_TURN", 1), ("LONGEST_TURN", 1))
_SMALL_FUNCTIONS = (("MAX_LIVE", 2), ("MAX_NESTING", 1), ("MAX_DEPTH", 2), ("_MAX_PATH", 1))
_NO_ROOM = (("_MIN_ROOM", -(10**9)), ("_STRIDE", 1))

AS_SHIPPED = Variant()
VARIANTS = [
    *[Variant(without=(each,)) for each in Optimisation],
    Variant(without=tuple(Optimisation), limits=_SHORT_TURNS),
    Variant(has_facts=False),
    Variant(limits=_SHORT_TURNS + _NO_ROOM),
    Variant(limits=_SHORT_TURNS + _SMALL_FUNCTIONS[:1]),
    Variant(limits=_SHORT_TURNS + _SMALL_FUNCTIONS[1:] + _NO_ROOM),
]


@contextmanager
def _limited(limits):
    """Sets each constant in every module of the fast engine that has it."""
    ours = ("aeff_cli.compiler.", "aeff_cli.runtime.")
    modules = [module for name, module in sys.modules.items() if name.startswith(ours)]
    with ExitStack() as stack:
        for name, value in limits:
            holders = [module for module in modules if hasattr(module, name)]
            assert holders, f"the fast engine no longer has {name}"
            for module in holders:
                stack.enter_context(patch.object(module, name, value))
        yield


def fast(subject, variant=AS_SHIPPED, seed=None, network="tree"):
    program, run = subject.program, Run()
    facts = program.checker.facts() if variant.has_facts else Facts(set(), {})
    with _limited(variant.limits):
        settings = Settings(seed, 10 * MAX_STEPS, network=network)
        engine = FastEngine(program.declarations, facts, settings, run, variant.without)
        return run.watch(engine, subject)


def resampled(subject, seeds, network):
    """One engine runs them all, as for `explore --sample`."""
    program, observer, runs = subject.program, Run(), []
    settings = Settings(0, network=network)
    engine = FastEngine(program.declarations, program.checker.facts(), settings, observer)
    for seed in seeds:
        observer.__init__()
        engine.reset(seed, 10 * MAX_STEPS)
        runs.append(copy(observer.watch(engine, subject)))
    return runs


def question(subject, network="tree"):
    return Question(subject.program.declarations, subject.interrupts, subject.feed, network)


def explored(subject, max_states, network="tree"):
    """No failure ends the search."""
    system, feed = question(subject, network).start()
    search = Search(system, limits_for(max_states), Demands(none_blocked=True), feed)
    list(search.run(thorough=True))
    return search


def endings(search):
    faults = search.findings.faults
    return search.findings.outcomes.keys() | {at for at in faults if faults[at].kind == "panic"}


def is_found(run, search):
    can_fail = ("unmet", None) in search.findings.faults
    return run.ending in endings(search) and (can_fail or not run.unmet)


def reference(subject, seed=None, tracer=None, network="tree"):
    run = Run()
    settings = Settings(seed, MAX_STEPS, network=network)
    engine = ReferenceEngine(subject.program.declarations, settings, run, tracer)
    return run.watch(engine, subject)
