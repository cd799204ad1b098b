"""`aeff run`"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

import click

from aeff_cli import cpython
from aeff_cli.core.names import Operation
from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import Diagnostic, Refused
from aeff_cli.pipeline import Program
from aeff_cli.session import driver
from aeff_cli.terminal import file_io
from aeff_cli.terminal.commands import endings, options
from aeff_cli.terminal.diagram_files import save_diagram
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.interrupts import (
    given_interrupts,
    line_operation,
    listed_interrupts,
    text_lines,
)
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import (
    DEFAULT_MAX_DEPTH,
    Engine,
    Network,
    OutOfSteps,
    Panicked,
    Settings,
    Summary,
    blocked_diagnostic,
    unmet_diagnostics,
)
from aeff_cli.values.panics import out_of_memory_diagnostic

if TYPE_CHECKING:
    from aeff_cli.session.diagrams.chart import Recorder

_Ending = tuple[Exit, Sequence[Diagnostic]]


@click.command()
@options.files
@click.option("--seed", type=int, metavar="N", help="Take another schedule, as reproducible.")
@options.interrupt
@options.listed
@click.option(
    "--lines",
    metavar="OP",
    help='Each line of standard input comes as `OP (Some "the line")`, and its end as `OP None`.',
)
@click.option(
    "--real-time", is_flag=True, help="Go by the wall clock, and take input as it arrives."
)
@click.option(
    "--max-steps", type=options.Count(least=0), metavar="N", help="Give up, with 4, after N steps."
)
@click.option(
    "--max-depth",
    type=options.Count(),
    metavar="N",
    default=DEFAULT_MAX_DEPTH,
    help=f"Pending calls before a process panics. The default is {DEFAULT_MAX_DEPTH:,}.",
)
@options.fail_on_blocked
@click.option("--quiet", is_flag=True, help="Show only what the program prints.")
@click.option(
    "--engine",
    type=click.Choice(["fast", "reference"]),
    help="The compiler (the default), or the papers' rules one at a time.",
)
@click.option("--trace", is_flag=True, help="Use the reference engine, and show each rule.")
@options.diagram
@options.network
@options.no_stdlib
@options.color
@options.json
def run(
    files: Sequence[str],
    seed: int | None,
    interrupts: Sequence[str],
    listed: str | None,
    lines: str | None,
    real_time: bool,
    max_steps: int | None,
    max_depth: int,
    fail_on_blocked: bool,
    quiet: bool,
    engine: str | None,
    trace: bool,
    diagram: str | None,
    network: Network,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Type-check, then run every process until nothing can move."""
    if trace and engine == "fast":
        raise click.UsageError("--trace shows the rules, which the fast engine does not follow.")
    if listed == "-" and "-" in files:
        raise click.UsageError("Standard input cannot hold both the program and its interrupts.")
    if lines is not None and "-" in (listed, *files):
        other = "interrupts" if listed == "-" else "program"
        raise click.UsageError(f"Standard input cannot hold both the {other} and the --lines.")
    options.check_output("--diagram", diagram, [*files, listed])
    output = Output(json, color, quiet)
    settings = Settings(seed, max_steps, max_depth, network, driver.BURST if real_time else None)

    def command() -> Exit:
        with ExitStack() as resources:
            stream = None if listed is None else resources.enter_context(file_io.opened(listed))
            program = file_io.load_program(files, not no_stdlib)
            first = given_interrupts(program, interrupts)
            text = None if lines is None else line_operation(program, lines)
            recorder = _recorder() if diagram else None
            runner = _engine(program, settings, output, engine == "reference", trace, recorder)
            output.clock = lambda: runner.now

            def later(resources: ExitStack) -> Iterator[Interrupt]:
                with resources:  # Only the thread that reads a pipe can close it without waiting.
                    if listed is not None and stream:
                        yield from listed_interrupts(program, listed, stream)
                if text:
                    yield from text_lines(text, sys.stdin.buffer)

            feed, only = later(resources.pop_all()), None if stream else text
        exit, failures = _drive(runner, first, feed, only, settings)
        summary = runner.summary()
        if exit is Exit.SUCCESS:
            endings.say_if_idle(program, output)
            exit, failures = _judge(summary, fail_on_blocked)
        output.diagnostics(failures)
        if diagram and recorder:
            exit = save_diagram(diagram, recorder.chart(summary, failures), output) or exit
        return output.end(exit, summary)

    return endings.guarded(output, command)


def _recorder() -> "Recorder":
    from aeff_cli.session.diagrams.chart import Recorder

    return Recorder()


def _engine(
    program: Program,
    settings: Settings,
    output: Output,
    reference: bool,
    trace: bool,
    recorder: "Recorder | None",
) -> Engine:
    if reference or trace:
        from aeff_cli.semantics.engine import ReferenceEngine
        from aeff_cli.terminal.commands.run.tracer import tracer

        return ReferenceEngine(
            program.declarations, settings, output, tracer(output if trace else None, recorder)
        )
    from aeff_cli.compiler.engine import FastEngine

    facts = program.checker.facts()
    return FastEngine(program.declarations, facts, settings, output, witness=recorder)


def _drive(
    engine: Engine,
    first: Sequence[Interrupt],
    later: Iterable[Interrupt],
    only: Operation | None,
    settings: Settings,
) -> _Ending:
    try:
        if settings.burst:
            from aeff_cli.terminal.commands.run.real_time import RealWorld

            driver.drive_in_real_time(engine, first, RealWorld(later), only)
        else:
            driver.drive(engine, first, later, only)
    except Refused as refusal:
        return endings.exit_for(refusal), refusal.diagnostics
    except Panicked as panicked:
        return Exit.PANICKED, [panicked.diagnostic]
    except OutOfSteps:
        message = f"the run was still going after {settings.max_steps:,} steps (see --max-steps)"
        return Exit.LIMIT, [Diagnostic("step-limit", message, None)]
    except cpython.EXHAUSTED:
        return Exit.PANICKED, [out_of_memory_diagnostic()]
    except KeyboardInterrupt:
        return Exit.INTERRUPTED, []
    return Exit.SUCCESS, []


def _judge(summary: Summary, fail_on_blocked: bool) -> _Ending:
    """Of a run that has come to its end."""
    if fail_on_blocked and summary.blocked:
        return Exit.BLOCKED, [blocked_diagnostic(each, "is left") for each in summary.blocked]
    return Exit.FAILED if summary.unmet else Exit.SUCCESS, unmet_diagnostics(summary.unmet)
