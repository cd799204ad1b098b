"""`aeff test`"""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from functools import lru_cache
from typing import NamedTuple

import click

from aeff_cli import pipeline
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source
from aeff_cli.explorer.search.search import Search
from aeff_cli.pipeline.library import identity
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal import file_io
from aeff_cli.terminal.commands import endings, options
from aeff_cli.terminal.commands.explore import progress
from aeff_cli.terminal.commands.test import cases, results
from aeff_cli.terminal.commands.test.cases import Settings, Tried
from aeff_cli.terminal.commands.test.results import Result
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import Network
from aeff_cli.wording import counted


class _Job(NamedTuple):
    """One test, as another process can be told of it."""

    file: str
    text: str
    position: int
    name: str
    settings: Settings


@click.command()
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=options.PATH, callback=options.globbed)
@click.option(
    "-k", "wanted", metavar="TEXT", help="Only the tests with this in their name or file."
)
@click.option(
    "--jobs",
    type=options.JOBS,
    default=1,
    metavar="N",
    help="Try N tests at a time.",
)
@click.option(
    "--max-states",
    type=options.Count(),
    metavar="N",
    help=f"Fall back on samples after N states. The default is {cases.DEFAULT_MAX_STATES:,}.",
)
@click.option("--exhaustive", is_flag=True, help="Exit with 4 if a test passes only on samples.")
@click.option("--junit", metavar="FILE", type=options.PATH, help="Write the results as JUnit XML.")
@options.network
@options.no_stdlib
@options.color
@options.json
def test(
    paths: Sequence[str],
    wanted: str | None,
    jobs: int,
    max_states: int | None,
    exhaustive: bool,
    junit: str | None,
    network: Network,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Run each test on every schedule.

    A test is a top-level `let test_… () = …`. In a folder, by default this one, the files are
    those named test_*.aeff or *_test.aeff.
    """
    options.check_output("--junit", junit, paths)
    output, settings = Output(json, color), Settings(not no_stdlib, network, max_states)
    suite = _Suite(output, settings, exhaustive)
    return endings.guarded(output, lambda: suite.run(paths or ["."], wanted or "", jobs, junit))


class _Suite:
    def __init__(self, output: Output, settings: Settings, exhaustive: bool) -> None:
        self._output = output
        self._settings = settings
        self._exhaustive = exhaustive
        self._refusals: dict[str, Sequence[Diagnostic]] = {}
        self._results: list[Result] = []

    def run(self, paths: Sequence[str], wanted: str, workers: int, junit: str | None) -> Exit:
        output = self._output
        _loaded.cache_clear()  # It knows nothing of changes to imported files.
        found = [job for path in _files(paths) for job in self._jobs(path)]
        jobs = [job for job in found if wanted in job.name or wanted in job.file]
        if not jobs and not self._refusals:
            output.diagnostics([_no_test(paths, wanted, len(found))])
            return output.end(Exit.USAGE)
        try:
            self._try(jobs, workers)
        except Refused as refusal:  # The workers were lost.
            output.diagnostics(refusal.diagnostics)
            return output.end(Exit.USAGE)
        except KeyboardInterrupt:
            pass
        left, failed = len(jobs) - len(self._results), [r for r in self._results if r.has_failed]
        if not output.json:
            for result in failed:
                results.failure(output, result)
            results.summary(output, self._results, len(self._refusals), left)
        exit = Exit.INTERRUPTED if left else self._verdict(bool(failed))
        if junit is not None:
            exit = self._save(junit) or exit
        return output.end(exit, passed=len(self._results) - len(failed), failed=len(failed))

    def _jobs(self, path: str) -> list[_Job]:
        try:
            source = file_io.read_source(path)
            program, tests = _loaded(source.name, source.text, self._settings.stdlib)
        except file_io.Unreadable:
            raise
        except Refused as refusal:
            self._refusals[path] = refusal.diagnostics
            self._output.diagnostics(refusal.diagnostics)
            return []
        # A test with a likely mistake may well pass, so nobody would think to run `aeff check`.
        self._output.diagnostics(
            [each for each in program.diagnostics if each.severity == "advice"]
        )
        names = enumerate(each.variable.name for each in tests)
        return [_Job(source.name, source.text, at, name, self._settings) for at, name in names]

    def _try(self, jobs: Sequence[_Job], workers: int) -> None:
        output, file = self._output, None
        with closing(_all_tried(jobs, min(workers, len(jobs)), output)) as tried:
            for job in jobs:
                if job.file != file and not output.json:
                    output.stdout.styled([(without_controls(file := job.file), "bold")])
                self._results.append(Result(job.file, job.name, next(tried), job.settings))
                results.line(output, self._results[-1])

    def _verdict(self, has_failed: bool) -> Exit:
        if self._refusals or has_failed:
            return Exit.REFUSED if self._refusals else Exit.FAILED
        sampled = sum(not result.tried.complete for result in self._results)
        if not (self._exhaustive and sampled):
            return Exit.SUCCESS
        message = f"{counted(sampled, 'test')} could not be searched completely"
        hint = Note("there is no verdict: a larger --max-states may reach one")
        self._output.diagnostics([Diagnostic("state-limit", message, None, [hint])])
        return Exit.LIMIT

    def _save(self, path: str) -> Exit | None:
        try:
            file_io.write_text(path, results.junit(self._results, self._refusals, self._exhaustive))
        except Refused as refusal:
            return endings.refuse(self._output, refusal)
        return None


def _files(paths: Sequence[str]) -> list[str]:
    found: dict[str, str] = {}
    for path in paths:
        listed = [path]
        if os.path.isdir(path):
            listed = []
            with suppress(file_io.NoSources):
                listed = [
                    os.path.normpath(each)
                    for each in file_io.sources_under(path)
                    if _is_of_tests(each)
                ]
        for each in listed:
            found.setdefault(identity(each), each)
    return [*found.values()]


def _is_of_tests(path: str) -> bool:
    return os.path.basename(path).startswith("test_") or path.endswith("_test.aeff")


def _no_test(paths: Sequence[str], wanted: str, found: int) -> Diagnostic:
    if found:
        message = f"no test has `{wanted}` in its name, or in its file's"
        return Diagnostic("usage", message, None)
    hints = [Note("a test is a top-level function, as in `let test_sum () = assert (1 + 1 = 2)`")]
    if any(map(os.path.isdir, paths)):
        hints.append(Note("in a folder, only test_*.aeff and *_test.aeff are looked at"))
    return Diagnostic("usage", f"no test was found in {', '.join(paths)}", None, hints)


@lru_cache(maxsize=1)
def _loaded(name: str, text: str, stdlib: bool) -> tuple[pipeline.Program, list[t.Bind]]:
    program = pipeline.load_accepted([source := Source(name, text)], stdlib)
    return program, cases.tests_of(program, source)


def _tried(job: _Job, watch: Callable[[Search], None] = lambda _: None) -> Tried:
    program, tests = _loaded(job.file, job.text, job.settings.stdlib)
    return cases.try_test(program, tests[job.position], job.settings, watch)


def _all_tried(jobs: Sequence[_Job], workers: int, output: Output) -> Generator[Tried, None, None]:
    """In order, wherever they are tried."""
    if workers > 1:
        from aeff_cli.sampling.pool import pool  # It brings in `multiprocessing`.

        with pool(workers) as executor:
            yield from executor.map(_tried, jobs)
        return
    for job in jobs:
        with progress.of_search(output.stderr) as watch:
            tried = _tried(job, watch)
        yield tried
