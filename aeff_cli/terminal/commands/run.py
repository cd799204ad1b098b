"""`aeff run`"""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext

import click

from aeff_cli import cpython
from aeff_cli.core.program import Interrupt
from aeff_cli.diagnostics import Diagnostic, Refused
from aeff_cli.pipeline import Program
from aeff_cli.terminal import inputs
from aeff_cli.terminal.commands import options
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.interrupts import given_interrupts, listed_interrupts
from aeff_cli.terminal.output import Output, blocked_diagnostic
from aeff_cli.values.engine import DEFAULT_MAX_DEPTH, Engine, OutOfSteps, Panicked, Settings


@click.command()
@options.files
@click.option("--seed", type=int, metavar="N", help="Take another schedule, as reproducible.")
@options.interrupt
@click.option(
    "--interrupts",
    "listed",
    metavar="FILE",
    type=options.PATH,
    help="One `op value` a line, the next whenever nothing can move. `-` is standard input.",
)
@click.option(
    "--max-steps", type=click.IntRange(min=0), metavar="N", help="Give up, with 4, after N steps."
)
@click.option(
    "--max-depth",
    type=click.IntRange(min=1),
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
@options.no_stdlib
@options.color
@options.json
def run(
    files: Sequence[str],
    seed: int | None,
    interrupts: Sequence[str],
    listed: str | None,
    max_steps: int | None,
    max_depth: int,
    fail_on_blocked: bool,
    quiet: bool,
    engine: str | None,
    trace: bool,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Type-check, then run every process until nothing can move."""
    if trace and engine == "fast":
        raise click.UsageError("--trace shows the rules, which the fast engine does not follow.")
    if listed == "-" and "-" in files:
        raise click.UsageError("Standard input cannot hold both the program and its interrupts.")
    output = Output(json, color, quiet)
    settings = Settings(seed, max_steps, max_depth)

    def command() -> Exit:
        with nullcontext() if listed is None else inputs.opened(listed) as stream:
            program = inputs.load_program(files, not no_stdlib)
            first = given_interrupts(program, interrupts)
            later = listed_interrupts(program, listed, stream) if listed and stream else ()
            runner = _engine(program, settings, output, engine == "reference", trace)
            exit = _drive(runner, first, later, settings, output)
        if exit is Exit.SUCCESS:
            options.say_if_idle(program, output)
        summary = runner.summary()
        blocked = [process for process in summary.processes if process.state == "blocked"]
        if exit is Exit.SUCCESS and fail_on_blocked and blocked:
            output.diagnostics(blocked_diagnostic(process, "is left") for process in blocked)
            exit = Exit.BLOCKED
        return output.end(exit, summary)

    return options.guarded(output, command)


def _engine(
    program: Program, settings: Settings, output: Output, reference: bool, trace: bool
) -> Engine:
    if reference or trace:
        from aeff_cli.semantics.engine import ReferenceEngine
        from aeff_cli.terminal.commands.trace import tracer

        return ReferenceEngine(
            program.declarations, settings, output, tracer(output) if trace else None
        )
    from aeff_cli.compiler.engine import FastEngine

    return FastEngine(program.declarations, program.checker.facts(), settings, output)


def _drive(
    engine: Engine,
    first: Sequence[Interrupt],
    later: Iterable[Interrupt],
    settings: Settings,
    output: Output,
) -> Exit:
    try:
        engine.start(first)
        for interrupt in later:
            engine.interrupt(interrupt)
    except Refused as refusal:
        return options.refuse(output, refusal)
    except Panicked as panicked:
        output.diagnostics([panicked.diagnostic])
        return Exit.PANICKED
    except OutOfSteps:
        message = f"the run was still going after {settings.max_steps:,} steps (see --max-steps)"
        output.diagnostics([Diagnostic("step-limit", message, None)])
        return Exit.LIMIT
    except cpython.EXHAUSTED:  # Where the engine cannot tell the place.
        output.diagnostics([Diagnostic("out-of-memory", "out of memory", None)])
        return Exit.PANICKED
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    return Exit.SUCCESS
