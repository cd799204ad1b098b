"""The files of `aeff explore --save-trace` and `aeff repl --replay`."""

from aeff_cli.diagnostics import Diagnostic, Refused
from aeff_cli.explorer import traces
from aeff_cli.explorer.replay import find_schedule
from aeff_cli.explorer.traces import Places, Trace
from aeff_cli.pipeline import Program
from aeff_cli.semantics.loading import extend
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.system import empty_system
from aeff_cli.syntax.decoding import encoding_of
from aeff_cli.terminal import inputs
from aeff_cli.terminal.interrupts import given_interrupts

_MAX_BYTES = 256 << 20


def save_trace(trace: Trace) -> None:
    try:
        with open(trace.name, "w", encoding="ascii", newline="\n") as file:
            file.write(traces.write(trace))
    except OSError as error:
        message = f"cannot write {trace.name}: {(error.strerror or '').lower()}"
        raise Refused(Diagnostic("unwritable-file", message, None)) from None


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
    interrupts = given_interrupts(program, trace.interrupts)
    system = extend(empty_system(), program.declarations, interrupts)
    return find_schedule(trace, places, system)
