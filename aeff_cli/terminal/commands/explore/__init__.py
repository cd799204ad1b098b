"""`aeff explore`"""

import shlex
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import click

from aeff_cli import cpython
from aeff_cli.diagnostics import Diagnostic, Note, Refused
from aeff_cli.explorer.search import DEFAULT_MAX_STATES, Ending, Search, outcome_of
from aeff_cli.explorer.story import story
from aeff_cli.explorer.traces import Places, Trace, outcome_lines
from aeff_cli.pipeline import Program
from aeff_cli.pipeline.library import identity
from aeff_cli.semantics.loading import Fuel, extend
from aeff_cli.semantics.state.system import empty_system
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal import inputs
from aeff_cli.terminal.commands import options
from aeff_cli.terminal.commands.explore import progress, report
from aeff_cli.terminal.commands.explore.sample_options import Sampling, sampling_options
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.interrupts import given_interrupts
from aeff_cli.terminal.output import Output
from aeff_cli.terminal.trace_files import save_trace
from aeff_cli.values.engine import OutOfSteps, Panicked
from aeff_cli.wording import counted

# A panic settles the verdict. Without --max-states, only this many more states are visited.
_AFTER_PANIC = 1000

# Top-level definitions may take this many steps for each state of the bound, as a process may.
_STEPS_PER_STATE = 100

_NO_VERDICT = "there is no verdict"


class _Cut(Enum):
    """Why a search that is not complete stopped."""

    BOUND = "when the bound was reached"
    PANIC = "when it stopped for the panic"
    MEMORY = "when memory ran out"
    INTERRUPTED = "when it was interrupted"


class _Request(NamedTuple):
    files: Sequence[str]
    stdlib: bool
    interrupts: Sequence[str]
    fail_on_blocked: bool
    max_states: int | None
    trace: str | None


@click.command()
@options.files
@options.interrupt
@options.fail_on_blocked
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"Give up, with 4, after N states. The default is {DEFAULT_MAX_STATES:,}.",
)
@click.option(
    "--save-trace",
    "trace",
    metavar="FILE",
    type=options.PATH,
    help="Write the failing schedule, for `aeff repl --replay FILE`.",
)
@sampling_options
@options.no_stdlib
@options.color
@options.json
def explore(
    files: Sequence[str],
    interrupts: Sequence[str],
    fail_on_blocked: bool,
    max_states: int | None,
    trace: str | None,
    sampling: Sampling | None,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Try every schedule, and list the outcomes."""
    if trace is not None and (trace == "-" or trace.endswith(".aeff") or _is_among(trace, files)):
        raise click.UsageError(f"--save-trace takes the name of a file to write, not {trace}")
    output = Output(json, color)
    if sampling:
        from aeff_cli.terminal.commands.explore.samples import Given, explore_samples

        given = Given(files, not no_stdlib, interrupts, None, "tree", fail_on_blocked)
        return options.guarded(output, lambda: explore_samples(given, sampling, output))
    request = _Request(files, not no_stdlib, interrupts, fail_on_blocked, max_states, trace)
    return options.guarded(output, lambda: _explore(request, output))


def _is_among(path: str, files: Sequence[str]) -> bool:
    return identity(path) in map(identity, files)


def _explore(request: _Request, output: Output) -> Exit:
    program = inputs.load_program(request.files, request.stdlib)
    interrupts = given_interrupts(program, request.interrupts)
    bound = request.max_states or DEFAULT_MAX_STATES
    try:
        fuel = Fuel(max(bound, 1000) * _STEPS_PER_STATE)
        system = extend(empty_system(), program.declarations, interrupts, fuel.spend)
    except Panicked as panicked:
        output.diagnostics([panicked.diagnostic])
        _say_if_unsaved(request, output)
        return output.end(Exit.PANICKED, states=0, complete=True, endless=False)
    except OutOfSteps:
        output.diagnostics([_limit("the top-level definitions were still being computed")])
        return output.end(Exit.LIMIT, states=0, complete=False, endless=False)

    options.say_if_idle(program, output)
    search = Search(system, max_states=bound)
    cut = _search(search, request, output)
    report.outcomes(output, search)
    exit = Exit.SUCCESS if search.complete else Exit.LIMIT
    if failed := _failure(search, request):
        exit = _report_failure(search, failed, program, request, output)
    else:
        _say_if_unsaved(request, output)
    exit = Exit.INTERRUPTED if cut is _Cut.INTERRUPTED else exit
    if not output.json:
        report.verdict(output, search, cut.value)
    if exit is Exit.LIMIT and cut is _Cut.MEMORY:
        message = f"the search ran out of memory after {search.states:,} states"
        output.diagnostics([Diagnostic("out-of-memory", message, None, [Note(_NO_VERDICT)])])
    elif exit is Exit.LIMIT:
        large = f", so large that they count as {bound:,}" * (search.states < bound)
        message = f"the search was still going after {search.states:,} states{large}"
        output.diagnostics([_limit(message)])
    sole = [*search.outcomes.values()] if len(search.outcomes) == 1 else [None]
    summary = last.summary if output.json and (last := failed or sole[0]) else None
    facts = {"states": search.states, "complete": search.complete, "endless": search.endless}
    return output.end(exit, summary, **facts)


def _search(search: Search, request: _Request, output: Output) -> _Cut:
    since_panic = 0

    def enough() -> bool:
        nonlocal since_panic
        update()
        since_panic += bool(search.panics)
        return since_panic > _AFTER_PANIC and request.max_states is None

    def status(seconds: float) -> str:
        found = f"{counted(search.states, 'state')}, {counted(len(search.outcomes), 'outcome')}"
        return f"{found}, {search.states / seconds:,.0f} states/s"

    try:
        with progress.shown(output.stderr, status) as update:
            search.run(enough)
    except KeyboardInterrupt:
        return _Cut.INTERRUPTED
    except cpython.EXHAUSTED:
        search.abandon()
        return _Cut.MEMORY
    return _Cut.BOUND if search.is_full else _Cut.PANIC


def _failure(search: Search, request: _Request) -> Ending | None:
    """The first that was found, which has a shortest schedule. A panic comes before a block."""
    if search.panics:
        return next(iter(search.panics.values()))
    return search.blocked if request.fail_on_blocked else None


def _report_failure(
    search: Search, failed: Ending, program: Program, request: _Request, output: Output
) -> Exit:
    exit, told = Exit.PANICKED if failed.panic else Exit.BLOCKED, story(search.schedule(failed))
    hint = f"to step through it, add --save-trace FILE, and then: {_replay('FILE', request)}"
    unsaved = None
    if request.trace is not None:
        places = Places(program.declarations)
        outcome = [] if failed.panic else outcome_lines(outcome_of(failed.summary))
        origin = (places.digest, request.stdlib, request.files, request.interrupts)
        code = report.diagnosis(failed).code
        try:
            save_trace(Trace(request.trace, *origin, places.events(told), code, outcome))
            hint = f"to step through it: {_replay(request.trace, request)}"
        except Refused as refusal:
            unsaved = refusal
    report.failure(output, failed, told, hint)
    others = [ending for ending in search.panics.values() if ending is not failed]
    output.diagnostics([report.diagnosis(ending) for ending in others])
    output.diagnostics(unsaved.diagnostics if unsaved else [])
    return Exit.USAGE if unsaved else exit


def _replay(trace: str, request: _Request) -> str:
    return shlex.join(["aeff", "repl", "--replay", trace, *request.files])


def _say_if_unsaved(request: _Request, output: Output) -> None:
    if request.trace is not None and not output.json:
        name = without_controls(request.trace)
        output.stderr.line(f"no failing schedule was found, so {name} was not written")


def _limit(message: str) -> Diagnostic:
    hint = Note(f"{_NO_VERDICT}: a larger --max-states may reach one")
    return Diagnostic("state-limit", message, None, [hint])
