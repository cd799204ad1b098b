"""The files of `aeff explore --save-trace` and `aeff repl --replay`."""

import io
from collections.abc import Sequence

from aeff_cli.core.program import Interrupt
from aeff_cli.explorer.stories import notation, traces
from aeff_cli.explorer.stories.events import deeds_of
from aeff_cli.explorer.stories.failures import Failure
from aeff_cli.explorer.stories.replay import find_schedule
from aeff_cli.explorer.stories.traces import Places, Trace
from aeff_cli.explorer.verdict import Question
from aeff_cli.pipeline import Program
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.syntax.decoding import encoding_of
from aeff_cli.terminal import file_io
from aeff_cli.terminal.interrupts import given_interrupts, listed_interrupts
from aeff_cli.values.printing import show

_MAX_BYTES = 256 << 20


def save_trace(
    name: str,
    failure: Failure,
    question: Question,
    files: Sequence[str],
    stdlib: bool,
    interrupts: Sequence[str],
) -> None:
    places, diagnostic = Places(question.declarations), failure.diagnostic
    has_outcome = failure.kind != "panic" and not failure.is_endless
    trace = Trace(
        *(name, places.digest, stdlib, files, interrupts),
        events=places.events(deeds_of(failure.moments())),
        failure=diagnostic.code,
        outcome=traces.outcome_lines(failure.summary.processes) if has_outcome else [],
        version=traces.VERSION,
        network=question.network,
        inputs=[_as_a_line(each) for each in question.later],
        at=diagnostic.span and places.of(diagnostic.span),
        steps=notation.spelled(failure.moments()),
    )
    file_io.write_text(name, traces.write(trace))


def _as_a_line(interrupt: Interrupt) -> str:
    text = interrupt.span.source.text.strip()  # Its time and any long comment are blanked out.
    return text if interrupt.time is None else f"@{show(interrupt.time)} {text}"


def open_trace(path: str) -> Trace:
    data = file_io.read_bytes(path, _MAX_BYTES)
    return traces.read(path, data.decode(encoding_of(data), "replace").removeprefix("\ufeff"))


def replay(trace: Trace, program: Program) -> list[Step]:
    """Every step from the start of the program to the failure."""
    places = Places(program.declarations)
    traces.check_program(trace, places)
    first = given_interrupts(program, trace.interrupts)
    lines = "\n".join(trace.inputs).encode("utf-8", "replace")
    later = [*listed_interrupts(program, trace.name, io.BufferedReader(io.BytesIO(lines)))]
    question = Question(program.declarations, first, later, trace.network)
    return find_schedule(trace, places, *question.start())
