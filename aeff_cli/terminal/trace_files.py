"""The files of `aeff explore --save-trace` and `aeff repl --replay`."""

from collections.abc import Sequence

from aeff_cli.explorer.stories import traces
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.explorer.stories.replay import find_schedule
from aeff_cli.explorer.stories.traces import Places, Trace
from aeff_cli.explorer.verdict import Question
from aeff_cli.pipeline import Program
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.syntax.decoding import encoding_of
from aeff_cli.terminal import inputs
from aeff_cli.terminal.interrupts import given_interrupts

_MAX_BYTES = 256 << 20


def save_trace(
    name: str,
    failure: Failure,
    question: Question,
    files: Sequence[str],
    stdlib: bool,
    interrupts: Sequence[str],
) -> None:
    places, code = Places(question.declarations), failure.diagnostic.code
    outcome = [] if failure.kind == "panic" else traces.outcome_lines(failure.summary.processes)
    origin = places.digest, stdlib, files, interrupts
    trace = Trace(name, *origin, places.events(failure.deeds), code, outcome)
    inputs.write_text(name, traces.write(trace))


def open_trace(path: str) -> Trace:
    with inputs.opened(path) as stream:
        try:
            data = stream.read(_MAX_BYTES)
        except OSError as error:
            raise inputs.Unreadable(path, error) from None
    return traces.read(path, data.decode(encoding_of(data), "replace").removeprefix("\ufeff"))


def replay(trace: Trace, program: Program) -> list[Step]:
    """Every step from the start of the program to the failure."""
    places = Places(program.declarations)
    traces.check_program(trace, places)
    question = Question(program.declarations, given_interrupts(program, trace.interrupts))
    return find_schedule(trace, places, *question.start())
