"""A compiled run, taken in slices so that the page can show its output and stop it."""

from collections import deque
from collections.abc import Callable, Sequence
from time import monotonic

from aeff_cli.browser import encoding
from aeff_cli.browser.encoding import Json
from aeff_cli.compiler.engine import FastEngine
from aeff_cli.core.program import Run as RunCommand
from aeff_cli.diagnostics import Diagnostic
from aeff_cli.session.diagrams.chart import Chart, Recorder
from aeff_cli.session.driver import BURST
from aeff_cli.session.status_lines import spawned_line, standing_line
from aeff_cli.session.text import Line, code, faint
from aeff_cli.values.data import Value
from aeff_cli.values.engine import Network, Panicked, Settings, unmet_diagnostics
from aeff_cli.values.printing import show_atom
from aeff_cli.wording import time_text

SECONDS_PER_SLICE = 0.05

# A page has far less memory than a terminal's process.
_MAX_DEPTH = 1_000_000
_LINES_PER_SLICE = 500


class Run:
    """It is its engine's `Observer` too. Of a flood, only the last lines are ever spelled out."""

    hears_signals = True

    def __init__(self, text: str, seed: int | None, network: Network) -> None:
        self._program = program = encoding.checked(text)
        self._recorder = Recorder()
        settings = Settings(seed, max_depth=_MAX_DEPTH, network=network, burst=BURST)
        self._engine = FastEngine(
            program.declarations, program.checker.facts(), settings, self, witness=self._recorder
        )
        self._output: deque[Callable[[], Line]] = deque(maxlen=_LINES_PER_SLICE)
        self._written = 0
        self._failures: Sequence[Diagnostic] = ()

    def signal(self, process: int, operation: str, payload: Value) -> None:
        self._write(lambda: Line(code(f"↑ {operation} {show_atom(payload)}")))

    def printed(self, process: int, text: str) -> None:
        self._write(lambda: Line(text))

    def start(self) -> Json:
        return self._slice(lambda: self._engine.start(()))

    def more(self) -> Json:
        return self._slice(lambda: None)

    def interrupt(self, text: str) -> Json:
        interrupt = encoding.interrupt_of(self._program, text)
        self._write(lambda: Line(code(f"↓ {interrupt.span.text}"), faint("  from outside")))
        return self._slice(lambda: self._engine.interrupt(interrupt))

    def stop(self) -> Json:
        return self._progress("stopped")

    def chart(self) -> Chart:
        return self._recorder.chart(self._engine.summary(), self._failures)

    def _write(self, line: Callable[[], Line]) -> None:
        self._output.append(line)
        self._written += 1

    def _slice(self, first: Callable[[], None]) -> Json:
        engine, end = self._engine, monotonic() + SECONDS_PER_SLICE
        self._failures = ()
        try:
            first()
            while (time := engine.now if engine.is_busy else engine.next_alarm()) is not None:
                if monotonic() > end:
                    return self._progress("running")
                engine.advance(time)
        except Panicked as panicked:
            self._failures = [panicked.diagnostic]
            return self._progress("panicked")
        self._failures = unmet_diagnostics(engine.summary().unmet)
        return self._progress("finished")

    def _progress(self, status: str) -> Json:
        output, skipped = [line() for line in self._output], self._written - len(self._output)
        self._output.clear()
        self._written = 0
        return {
            "status": status,
            "output": [encoding.line(each) for each in output],
            "skipped": skipped,
            "clock": time_text(self._engine.now) if self._engine.now else None,
            "ending": [] if status == "running" else [*map(encoding.line, self._ending())],
            "problems": [encoding.problem(each) for each in self._failures],
        }

    def _ending(self) -> list[Line]:
        if not any(isinstance(each, RunCommand) for each in self._program.declarations):
            return [Line("This program has no ", code("run"), ", so no process starts.")]
        summary = self._engine.summary()
        return [*map(standing_line, summary.processes), *filter(None, [spawned_line(summary)])]
