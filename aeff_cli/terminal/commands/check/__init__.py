"""`aeff check`"""

from collections.abc import Sequence
from contextlib import suppress

import click

from aeff_cli import cpython, pipeline
from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Diagnostic, Refused, Source, Span, errors
from aeff_cli.frozen import record
from aeff_cli.pipeline.library import identity
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal import file_io
from aeff_cli.terminal.commands import endings, options
from aeff_cli.terminal.commands.check.signatures import list_types
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output
from aeff_cli.wording import counted


@record
class _Request:
    stdlib: bool
    types: bool
    outside: Sequence[str]
    failing: Sequence[str]  # The severities that fail the check.


@click.command()
@options.files
@click.option("--types", is_flag=True, help="List the type of each definition and process.")
@click.option(
    "--input",
    "outside",
    metavar="OP",
    multiple=True,
    help="This operation comes from outside, so its handlers are not unheard. Repeatable.",
)
@click.option("--deny-warnings", is_flag=True, help="Exit with 1 if there is a warning.")
@click.option("--strict", is_flag=True, help="Exit with 1 if there is a warning or advice.")
@click.option(
    "--each",
    is_flag=True,
    help="Check each file as a program of its own, and each .aeff file under a folder.",
)
@options.no_stdlib
@options.color
@options.json
def check(
    files: Sequence[str],
    types: bool,
    outside: Sequence[str],
    deny_warnings: bool,
    strict: bool,
    each: bool,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Type-check only."""
    output = Output(json, color)
    failing = ["error"] + ["warning"] * (deny_warnings or strict) + ["advice"] * strict
    checks = _Checks(_Request(not no_stdlib, types, outside, failing), output)
    return endings.guarded(output, lambda: checks.each(files) if each else checks.whole(files))


class _Checks:
    """Checks one program or many, and ends with the worst of their verdicts."""

    def __init__(self, request: _Request, output: Output) -> None:
        self._request = request
        self._output = output
        self._exit = Exit.SUCCESS
        self._reported: set[object] = set()
        self._undeclared = dict.fromkeys(request.outside)  # By every program so far.

    def whole(self, paths: Sequence[str]) -> Exit:
        sources = [file_io.read_source(path) for path in paths]
        with cpython.tenured():
            program = pipeline.load(sources, self._request.stdlib)
        if errors(program.diagnostics):
            raise Refused(*program.diagnostics)
        outside = [program.operation(Source("--input", name)) for name in self._request.outside]
        self._report(program.diagnostics + program.checker.unheard_handlers(outside))
        if self._request.types:
            list_types(program, sources, self._output)
        return self._end("no errors")

    def each(self, paths: Sequence[str]) -> Exit:
        files: dict[str, str] = {}
        for path in paths:
            try:
                for file in file_io.sources_at(path):
                    files.setdefault(identity(file), file)
            except Refused as refusal:
                self._refuse(refusal)
        for file in files.values():
            try:
                self._alone(file_io.read_source(file))
            except Refused as refusal:
                self._refuse(refusal)
        for name in self._undeclared if files else ():
            source = Source("--input", name)
            message = f"none of the files has an operation `{name}`"
            self._report([Diagnostic("unknown-operation", message, Span(source, 0, len(name)))])
        return self._end(f"no errors in {counted(len(files), 'file')}")

    def _alone(self, source: Source) -> None:
        """An `--input` counts in the programs that have such an operation."""
        program = pipeline.load([source], self._request.stdlib)
        outside: list[Operation] = []
        for name in self._request.outside:
            with suppress(Refused):
                outside.append(program.operation(Source("--input", name)))
                self._undeclared.pop(name, None)
        if errors(program.diagnostics):
            self._report(program.diagnostics)
            return
        self._report(program.diagnostics + program.checker.unheard_handlers(outside))
        if self._request.types:
            if not self._output.json:
                self._output.stdout.styled([(f"(* {without_controls(source.name)} *)", "dim")])
            list_types(program, [source], self._output, file=source.name)

    def _refuse(self, refusal: Refused) -> None:
        self._report(refusal.diagnostics)
        if isinstance(refusal, file_io.Unreadable):
            self._exit = Exit.USAGE

    def _report(self, diagnostics: Sequence[Diagnostic]) -> None:
        """What is wrong in a file is said once, however many of the programs import it."""
        self._output.diagnostics(d for d in diagnostics if _key(d) not in self._reported)
        self._reported.update(map(_key, diagnostics))
        if any(each.severity in self._request.failing for each in diagnostics):
            self._exit = max(self._exit, Exit.REFUSED)

    def _end(self, all_clear: str) -> Exit:
        output = self._output
        if (
            not (self._reported or self._request.types or output.json)
            and output.stdout.file.isatty()
        ):
            output.stdout.styled([(all_clear, "green")])
        return output.end(self._exit)


def _key(diagnostic: Diagnostic) -> object:
    span = diagnostic.span
    return diagnostic.message, span and (identity(span.source.name), span.start, span.end)
