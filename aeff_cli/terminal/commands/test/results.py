"""What `aeff test` says of each test, and of them all: as text, as JSON, or as JUnit XML."""

import os
import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from aeff_cli.diagnostics import Diagnostic, Note
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal.commands.explore import report
from aeff_cli.terminal.commands.test.cases import Settings, Tried
from aeff_cli.terminal.output import Output
from aeff_cli.terminal.rendering import render
from aeff_cli.terminal.streams import Styled
from aeff_cli.wording import counted

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Result(NamedTuple):
    file: str
    name: str
    tried: Tried
    settings: Settings

    @property
    def has_failed(self) -> bool:
        return bool(self.tried.diagnostics)

    @property
    def extent(self) -> str:
        if self.tried.complete:
            return f"every schedule, {counted(self.tried.states, 'state')}"
        return f"too large to search: {counted(self.tried.samples, 'sample')}, which is no proof"

    @property
    def hints(self) -> list[str]:
        """A command that makes the test the last `run` of its file, if that fails as the test did.

        Standard input cannot be read again, and only a test has to return.
        """
        codes = {each.code for each in self.tried.diagnostics}
        if not os.path.isfile(self.file) or codes == {"unfinished-test"}:
            return []
        network, seed = self.settings.network, self.tried.seed
        flags = ["--network", network] * (network != "tree")
        flags += ["--no-stdlib"] * (not self.settings.stdlib)
        # The flag would find fault with the file's servers too, which a test may leave blocked.
        if "blocked-process" in codes:
            flags.append("--fail-on-blocked")
        words = ["explore"] if seed is None else ["run", "--seed", str(seed)]
        command = shlex.join(["aeff", *words, *flags, self.file, "-"])
        call = shlex.quote(f"run {self.name} ()")
        return [without_controls(f"to repeat it: echo {call} | {command}")]


def line(output: Output, result: Result) -> None:
    tried = result.tried
    if output.json:
        for diagnostic in tried.diagnostics:
            output.diagnostics([report.with_story(diagnostic, tried.story, *result.hints)])
        status = "failed" if result.has_failed else "passed"
        counts = {"states": tried.states} | ({"samples": tried.samples} if tried.samples else {})
        fields = {"name": result.name, "file": result.file, "status": status}
        output.event("test", **fields, complete=tried.complete, **counts)
    elif result.has_failed:
        output.stdout.styled([("  FAILED ", "bold red"), (result.name, "")])
    else:
        style = "dim" if tried.complete else "yellow"
        output.stdout.styled(
            [("  ok     ", "green"), (result.name, ""), (f"  ({result.extent})", style)]
        )


def failure(output: Output, result: Result) -> None:
    output.stdout.line("")
    output.stdout.styled([(f"{result.name} in {without_controls(result.file)} failed", "bold red")])
    for pieces in report.story_lines(result.tried.story):
        output.stdout.styled(pieces)
    *others, last = result.tried.diagnostics
    output.diagnostics([*others, last.with_notes(*map(Note, result.hints))])


def summary(output: Output, results: Sequence[Result], refused: int, left: int) -> None:
    """`refused` counts files, and `left` the tests that Ctrl-C kept from being tried."""
    failed = sum(result.has_failed for result in results)
    sampled = sum(not (result.has_failed or result.tried.complete) for result in results)
    parts = [
        f"{len(results) - failed:,} passed" + f" ({sampled:,} only on samples)" * bool(sampled)
    ]
    parts += [f"{failed:,} failed"] * bool(failed) + [f"{left:,} not tried"] * bool(left)
    parts += [f"{counted(refused, 'file')} refused"] * bool(refused)
    style = "bold red" if failed or refused else "bold yellow" if sampled or left else "bold green"
    output.stdout.line("")
    output.stdout.styled([(", ".join(parts), style)])


def junit(
    results: Sequence[Result], refusals: dict[str, Sequence[Diagnostic]], exhaustive: bool
) -> str:
    from xml.etree import ElementTree  # Only --junit needs it.

    def element(
        parent: ElementTree.Element, tag: str, text: str = "", **given: object
    ) -> ElementTree.Element:
        attributes = {key: _in_xml(str(value)) for key, value in given.items()}
        child = ElementTree.SubElement(parent, tag, attributes)
        child.text = _in_xml(text) or None
        return child

    root = ElementTree.Element("testsuites", name="aeff test")
    suites = {
        file: element(root, "testsuite", name=file)
        for file in [*refusals, *dict.fromkeys(r.file for r in results)]
    }
    for file, diagnostics in refusals.items():
        case = element(suites[file], "testcase", name=file, classname=file, file=file)
        first, text = diagnostics[0], _plain([render(each) for each in diagnostics])
        element(case, "error", text, message=first.message, type=first.code)
    for result in results:
        file, tried = result.file, result.tried
        case = element(
            suites[file],
            "testcase",
            name=result.name,
            classname=file,
            file=file,
            time=f"{tried.seconds:.3f}",
        )
        if result.has_failed:
            lines = [
                *report.story_lines(tried.story),
                *map(render, tried.diagnostics),
                *([(hint, "")] for hint in result.hints),
            ]
            first = tried.diagnostics[0]
            element(case, "failure", _plain(lines), message=first.message, type=first.code)
        elif exhaustive and not tried.complete:
            element(case, "error", message=result.extent, type="state-limit")
        else:
            element(case, "system-out", result.extent)
    for each in (root, *suites.values()):
        for name, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            each.set(name, str(sum(1 for _ in each.iter(tag))))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _plain(lines: Sequence[Sequence[Styled]]) -> str:
    return "\n".join("".join(text for text, _ in pieces) for pieces in lines)


def _in_xml(text: str) -> str:
    """XML has no way at all to write these characters."""
    return _NOT_IN_XML.sub(lambda found: f"\\u{{{ord(found[0]):x}}}", text)
