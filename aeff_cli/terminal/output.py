"""All that a command has to say, as text for people or as one JSON object a line."""

import sys
from collections.abc import Callable, Iterable

from aeff_cli.diagnostics import Diagnostic
from aeff_cli.session.status_lines import spawned_counts, spawned_line, standing_line
from aeff_cli.syntax.literals import show_integer
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.streams import Stream, Styled
from aeff_cli.terminal.styles import styled
from aeff_cli.values.data import Value
from aeff_cli.values.engine import Standing, Summary
from aeff_cli.values.printing import show, show_atom


class Output:
    """The `Observer` of a run. `quiet` leaves only diagnostics and what the program prints."""

    def __init__(self, json: bool, color: str, quiet: bool = False) -> None:
        self.json = json
        self.quiet = quiet
        self.hears_signals = not quiet
        self.clock: Callable[[], int] = lambda: 0
        self.stdout = Stream(sys.stdout, color)
        self.stderr = Stream(sys.stderr, color)

    def event(self, event: str, **fields: object) -> None:
        import json

        self.stdout.line(json.dumps({"event": event, **fields}))

    def _timed(self, event: str, **fields: object) -> None:
        import json

        text = json.dumps({"event": event, **fields})  # It would refuse a very long integer.
        self.stdout.line(f'{text[:-1]}, "time": {show_integer(self.clock())}}}')

    def signal(self, process: int, operation: str, payload: Value) -> None:
        if self.quiet:
            return
        if self.json:
            self._timed("signal", process=process, op=operation, payload=show(payload))
        else:
            self.stdout.styled([(f"↑ {operation}", "cyan"), (f" {show_atom(payload)}", "")])

    def printed(self, process: int, text: str) -> None:
        if self.json:
            self._timed("print", process=process, text=text)
        else:
            self.stdout.line(text)

    def diagnostics(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            if self.json:
                self.event("diagnostic", **_diagnostic_fields(diagnostic))
            else:
                from aeff_cli.terminal.rendering import render

                self.stderr.styled(render(diagnostic, self.stderr.spell))

    def note(self, text: str) -> None:
        """A remark for people, which is no diagnostic and has no place in the JSON."""
        self.stderr.styled([("note", "bold cyan"), (f": {text}", "")])

    def end(self, exit: Exit, summary: Summary | None = None, **fields: object) -> Exit:
        """The last word of every command. `fields` are added to the `end` event."""
        summary = summary or Summary([], {})
        if self.json:
            spawned = {"returned": 0, "blocked": 0, "exited": 0} | dict(spawned_counts(summary))
            processes = [standing_fields(standing) for standing in summary.processes]
            if exit is Exit.INTERRUPTED:
                fields["interrupted"] = True
            self.event("end", status=exit.status, spawned=spawned, processes=processes, **fields)
        elif not self.quiet or exit is Exit.INTERRUPTED:
            stream = self.stderr if self.quiet else self.stdout
            for standing in summary.processes:
                stream.styled(standing_text(standing))
            if counts := spawned_line(summary):
                stream.line(counts.plain)
        return exit


def standing_fields(standing: Standing) -> dict[str, object]:
    fields: dict[str, object] = {"id": standing.id, "state": standing.state}
    if standing.value is not None:
        fields["value"] = standing.value
    if standing.listening:
        fields["listening"] = list(standing.listening)
    return fields


def standing_text(standing: Standing) -> list[Styled]:
    return styled(standing_line(standing))


def _diagnostic_fields(diagnostic: Diagnostic) -> dict[str, object]:
    """A diagnostic without a place, such as a limit on steps, has nulls for one."""
    span = diagnostic.span
    line, column = span.source.position(span.start) if span else (None, None)
    end_line, end_column = span.source.position(span.end) if span else (None, None)
    return {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "file": span.source.name if span else None,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
        "notes": [f"{n.span}: {n.message}" if n.span else n.message for n in diagnostic.notes],
    }
