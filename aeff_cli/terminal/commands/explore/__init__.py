"""`aeff explore`"""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

import click

from aeff_cli.diagnostics import Refused
from aeff_cli.explorer.search.findings import Demands
from aeff_cli.explorer.search.limits import DEFAULT_LIMITS, Limits, limits_for
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.explorer.stories.story import story
from aeff_cli.explorer.verdict import Cut, Question, Result
from aeff_cli.explorer.verdict import explore as explored
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal.commands import endings, options
from aeff_cli.terminal.commands.explore import progress, report
from aeff_cli.terminal.commands.explore.given import Given
from aeff_cli.terminal.commands.explore.sample_options import Sampling, sampling_options
from aeff_cli.terminal.diagram_files import save_diagram
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import Network

_EXITS: dict[Result, Exit] = {
    "passed": Exit.SUCCESS,
    "panic": Exit.PANICKED,
    "blocked": Exit.BLOCKED,
    "unmet": Exit.FAILED,
    "limit": Exit.LIMIT,
}


class _Wanted(NamedTuple):
    """The files to write, if there is a failure."""

    trace: str | None
    diagram: str | None


@click.command()
@options.files
@options.interrupt
@options.listed
@options.network
@options.fail_on_blocked
@click.option(
    "--max-states",
    type=options.Count(),
    metavar="N",
    help=f"Give up, with 4, after N states. The default is {DEFAULT_LIMITS.states:,}.",
)
@click.option(
    "--save-trace",
    "trace",
    metavar="FILE",
    type=options.PATH,
    help="Write the failing schedule, for `aeff repl --replay FILE`.",
)
@options.diagram
@sampling_options
@options.no_stdlib
@options.color
@options.json
def explore(
    files: Sequence[str],
    interrupts: Sequence[str],
    listed: str | None,
    network: Network,
    fail_on_blocked: bool,
    max_states: int | None,
    trace: str | None,
    diagram: str | None,
    sampling: Sampling | None,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Try every schedule, and list the outcomes."""
    options.check_output("--save-trace", trace, [*files, listed])
    options.check_output("--diagram", diagram, [*files, listed])
    if listed == "-" and "-" in files:
        raise click.UsageError("Standard input cannot be both the program and the interrupts.")
    output = Output(json, color)
    given = Given(files, not no_stdlib, interrupts, listed, network, fail_on_blocked)
    if sampling:
        from aeff_cli.terminal.commands.explore.samples import explore_samples

        return endings.guarded(output, lambda: explore_samples(given, sampling, output))
    limits = limits_for(max_states) if max_states else DEFAULT_LIMITS
    wanted = _Wanted(trace, diagram)
    return endings.guarded(output, lambda: _explore(given, limits, wanted, output))


def _explore(given: Given, limits: Limits, wanted: _Wanted, output: Output) -> Exit:
    program, first, later = given.load(output)
    demands = Demands(none_blocked=given.fail_on_blocked)
    question = Question(program.declarations, first, later, given.network, demands, limits)
    with progress.of_search(output.stderr) as watch:
        verdict = explored(question, watch)
    report.outcomes(output, verdict)
    exit, failure = _EXITS[verdict.result], verdict.failure
    if failure:
        exit = _report_failure(failure, question, given, wanted, output) or exit
        output.diagnostics(verdict.diagnostics)
    elif not output.json:
        for name in filter(None, wanted):
            unwritten = f"no failing schedule was found, so {name} was not written"
            output.stderr.line(without_controls(unwritten))
    if not output.json:
        report.verdict(output, verdict)
    if not failure:
        output.diagnostics(verdict.diagnostics)
    sole = verdict.outcomes[0] if len(verdict.outcomes) == 1 else None
    return output.end(
        Exit.INTERRUPTED if verdict.cut is Cut.INTERRUPTED else exit,
        (failure.summary if failure else sole) if output.json else None,
        states=verdict.states,
        complete=verdict.complete,
        endless=verdict.endless,
        network=given.network,
    )


def _report_failure(
    failure: Failure, question: Question, given: Given, wanted: _Wanted, output: Output
) -> Exit | None:
    """The exit code, if a file cannot be written."""
    replay = shlex.join(["aeff", "repl", "--replay", wanted.trace or "FILE", *given.files])
    hint, unsaved = f"to step through it, add --save-trace FILE, and then: {replay}", None
    if wanted.trace is not None:
        from aeff_cli.terminal.trace_files import save_trace

        try:
            save_trace(wanted.trace, failure, question, given.files, given.stdlib, given.interrupts)
            hint = f"to step through it: {replay}"
        except Refused as refusal:
            hint, unsaved = "it was not saved", refusal
    report.failure(output, failure.diagnostic, story(failure), without_controls(hint))
    exit = None
    if wanted.diagram is not None:
        from aeff_cli.session.diagrams.steps import chart_of_schedule

        chart = chart_of_schedule(failure.outline, failure.diagnostic)
        exit = save_diagram(wanted.diagram, chart, output)
    output.diagnostics(unsaved.diagnostics if unsaved else [])
    return Exit.USAGE if unsaved else exit
