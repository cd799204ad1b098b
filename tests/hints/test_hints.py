"""A hint that names one replacement carries it as an edit, and making that edit ends the error.

Each `.txt` file here holds short programs with a mistake, between blank lines. Beside it is what
is said of each, and what each edit makes of it.
"""

import re
from pathlib import Path

import pytest

from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import load
from tests.test_cases import CASES

LISTS = sorted(Path(__file__).parent.glob("*.txt"))

# An `…` or an "as in" makes a hint an example, and an "or" makes it a choice.
_NAMES_ONE = re.compile(r"(?:^|: )(?:write|did you mean) `[^`…]*`\??$")


def diagnose(text, name):
    return load([Source(name, text)]).diagnostics


def repairs(text, name="mistake.aeff"):
    """Each diagnostic, with the texts that its edits give."""
    found = diagnose(text, name)
    for diagnostic in found:
        for note in diagnostic.notes:
            assert note.edit or not _NAMES_ONE.search(note.message), f"no edit: {note.message}"
        edits = [note.edit for note in diagnostic.notes if note.edit]
        edits = [edit for edit in edits if edit.span.source.name == name]
        for edit in edits:
            left = diagnose(edit.applied(), name)
            growth = len(edit.text) - len(edit.span.text)
            before = repeats(diagnostic, edit, found)
            assert repeats(diagnostic, edit, left, growth) < before, edit.applied()
            assert is_syntax(found) or not is_syntax(left), edit.applied()
        yield diagnostic, [edit.applied() for edit in edits]


def repeats(diagnostic, edit, diagnostics, growth=0):
    """How often the same is said of its place, of the edit's, or of what lies between them."""
    start = min(diagnostic.span.start, edit.span.start)
    end = max(diagnostic.span.end, edit.span.end) + growth
    same = [each for each in diagnostics if each.message == diagnostic.message]
    return sum(start <= each.span.start <= end for each in same)


def is_syntax(diagnostics):
    return any(each.code in ("syntax", "typography") for each in diagnostics)


def report(program):
    lines = [f"> {line}" for line in program.split("\n")]
    found = list(repairs(program + "\n"))
    assert found, f"nothing is said of {program}"
    for diagnostic, repaired in found:
        lines.append(f"at `{diagnostic.span.text[:30]}`: {diagnostic.message}")
        lines += [f"  {note.message}" for note in diagnostic.notes if not note.span]
        for text in repaired:
            changed = [line for line in text.splitlines() if line not in program.split("\n")]
            lines += [f"  + {line}" for line in changed]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("path", LISTS, ids=lambda path: path.stem)
def test_short_mistakes(path, snapshot):
    programs = path.read_text(encoding="utf-8").strip().split("\n\n")
    snapshot(path.with_suffix(".expected"), "\n".join(map(report, programs)))


def has_hints(case):
    expected = case.with_suffix(".expected")
    return expected.exists() and "note: " in expected.read_text(encoding="utf-8")


def test_the_edits_of_every_case():
    made = 0
    for case in filter(has_hints, CASES):
        text = case.read_text(encoding="utf-8", errors="replace")
        made += sum(len(repaired) for _, repaired in repairs(text, str(case)))
    assert made > 40
