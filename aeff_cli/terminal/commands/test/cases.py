"""Finds the tests of a file, and tries one: on every schedule, or else on a sample of them."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.program import (
    Declaration,
    Run,
    defined_by,
    nodes_of,
    tests_in,
)
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, errors
from aeff_cli.explorer.search.findings import Demands
from aeff_cli.explorer.search.limits import Limits, limits_for
from aeff_cli.explorer.search.search import Search
from aeff_cli.explorer.stories.story import Part, story
from aeff_cli.explorer.verdict import Cut, Question, explore
from aeff_cli.frozen import replace
from aeff_cli.pipeline import Program
from aeff_cli.values.engine import Network, OutOfSteps, Panicked

DEFAULT_MAX_STATES = 20_000
SAMPLES = 500
# Beside a ticker every sample takes all its steps, and each of those is a turn of the scheduler.
_ENDLESS_SAMPLES = 25
_STEPS_IF_SEEN_TO_RETURN = 200_000
_DEFAULT_LIMITS = Limits(DEFAULT_MAX_STATES, 400_000)  # A few seconds.


class Settings(NamedTuple):
    stdlib: bool
    network: Network
    max_states: int | None


class Tried(NamedTuple):
    """It has failed if it has `diagnostics`. Unless it is `complete`, it was tried on `samples`."""

    complete: bool
    states: int = 0
    diagnostics: Sequence[Diagnostic] = ()
    story: Sequence[Part] = ()
    samples: int = 0
    seed: int | None = None  # Of the sample that failed.
    seconds: float = 0


def tests_of(program: Program, source: Source) -> list[t.Bind]:
    """Those of the file itself, and not of its imports."""
    own = [each for each in program.declarations if each.span.source is source]
    return [test for declaration in own for test, _ in tests_in(declaration)]


def try_test(
    program: Program, test: t.Bind, settings: Settings, watch: Callable[[Search], None]
) -> Tried:
    """The test is one more `run`, for as long as this takes."""
    began, mark, span = time.perf_counter(), program.mark(), test.span
    run = Run(span, t.Apply(span, t.Global(span, test.variable), t.Constant(span, ())))
    try:
        program.declare(run)
        refusals = errors(program.diagnostics[mark.reported :])
        tried = Tried(True, 0, refusals) if refusals else _searched(program, run, settings, watch)
    except Refused as refusal:
        tried = Tried(True, 0, refusal.diagnostics)
    finally:
        program.rewind(mark)
    located = [replace(each, span=each.span or span) for each in tried.diagnostics]
    return tried._replace(diagnostics=located, seconds=time.perf_counter() - began)


def _searched(
    program: Program, run: Run, settings: Settings, watch: Callable[[Search], None]
) -> Tried:
    runs = [each for each in program.declarations if isinstance(each, Run)]
    question = Question(
        program.declarations,
        network=settings.network,
        demands=Demands(returns=len(runs)),
        limits=limits_for(settings.max_states) if settings.max_states else _DEFAULT_LIMITS,
        covers=_used_by(runs, program.declarations),
    )
    verdict = explore(question, watch)
    if verdict.cut is Cut.INTERRUPTED:
        raise KeyboardInterrupt
    tried = Tried(verdict.complete, verdict.states, verdict.diagnostics)
    if failure := verdict.failure:
        return tried._replace(diagnostics=[failure.diagnostic], story=story(failure))
    if verdict.result != "limit":
        return tried
    return _sampled(program, question, verdict.has_returned)._replace(states=verdict.states)


def _sampled(program: Program, question: Question, has_returned: bool) -> Tried:
    # These bring in the compiler.
    from aeff_cli.sampling.samples import sample
    from aeff_cli.sampling.trials import ENDLESS_DEFINITIONS, Subject

    facts, number = program.checker.facts(), question.demands.returns
    subject = Subject(program.declarations, facts, network=question.network, must_return=number)
    steps = _STEPS_IF_SEEN_TO_RETURN if has_returned else None
    try:
        sampled = sample(subject, SAMPLES, first_steps=steps, count_if_endless=_ENDLESS_SAMPLES)
    except Panicked as panicked:
        return Tried(False, diagnostics=[panicked.diagnostic])
    except OutOfSteps:
        return Tried(False, diagnostics=[ENDLESS_DEFINITIONS])
    tried = Tried(False, samples=sampled.tried)
    if failure := sampled.failure:
        return tried._replace(diagnostics=failure.diagnostics, seed=failure.seed)
    if sampled.cut_off == sampled.tried and not (has_returned or sampled.has_returned):
        message = "the test was not seen to return on any schedule"
        hint = Note("if it only takes long, raise --max-states")
        return tried._replace(diagnostics=[Diagnostic("unfinished-test", message, None, [hint])])
    return tried


def _used_by(runs: Sequence[Run], declarations: Sequence[Declaration]) -> list[Declaration]:
    """The `sometimes` of one test are not asked of another."""
    own = [each for each in declarations if not each.span.source.library]
    definitions = {variable: each for each in own for variable in defined_by(each)}
    used: dict[Declaration, None] = dict.fromkeys(runs)
    pending = [*used]
    while pending:
        for node in nodes_of([pending.pop()]):
            found = definitions.get(node.variable) if isinstance(node, t.Global) else None
            if found and found not in used:
                used[found] = None
                pending.append(found)
    return [*used]
