"""Runs each program of tests/cases/ and examples/, and compares what it prints.

A line `(* $ aeff check --types *)` in a program is a command, to which the file is the last
argument. Without one the command is `aeff run`. A run that names no engine and no seed must end
the same way on both engines, and without the compiler's optimisations. Standard input is
NAME.stdin, or the FILE of a last `< FILE`. A program whose name begins with `_` is only there to
be imported.
"""

import re
import shlex
from functools import partial
from unittest.mock import patch

import pytest

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.compiler.unit import Optimisation
from tests.support import ROOT, aeff

CASES = sorted((ROOT / "tests" / "cases").rglob("[!_]*.aeff"))
EXAMPLES = [
    path.relative_to(ROOT)
    for path in sorted((ROOT / "examples").rglob("*.aeff"))
    if re.search(r"^run\b", path.read_text(encoding="utf-8"), re.MULTILINE)
]

LEANED_ON = {
    "async": "UNCURRYING LOOPS TOTALITY REINSTALLING BREVITY INDEXING",
    "handlers": "UNCURRYING TOTALITY IN_PLACE RENEWING THREADING SPECIALISING REUSING HOISTING",
    "found": " ".join(each.name for each in Optimisation),
}


def transcript(program):
    text = program.read_bytes().decode("utf-8", "replace")
    parts = []
    for command in re.findall(r"^\(\* \$ aeff (.*?) \*\)$", text, re.MULTILINE) or ["run"]:
        flags, _, redirected = command.partition(" < ")
        feed = program.with_name(redirected or f"{program.stem}.stdin")
        stdin = feed.read_bytes() if redirected or feed.exists() else b""
        arguments = [*shlex.split(flags), program.name]
        result = aeff(*arguments, stdin=stdin)
        if arguments[0] == "run" and not {"--engine", "--trace", "--seed"} & set(arguments):
            reference = aeff(*arguments, "--engine", "reference", stdin=stdin)
            assert in_any_order(reference) == in_any_order(result)
            for without in ways_to_compile(program):
                with patch(
                    f"{FastEngine.__module__}.FastEngine", partial(FastEngine, without=without)
                ):
                    assert in_any_order(aeff(*arguments, stdin=stdin)) == in_any_order(result), (
                        without
                    )
        parts += [f"$ aeff {flags} {program.name}{command.removeprefix(flags)}\n"]
        parts += [result.stdout, result.stderr]
        parts += [f"[exit {result.code}]\n"] if result.code else []
    return "".join(parts)


def ways_to_compile(program):
    """With no optimisation, and with all but one for those that the folder's cases lean on."""
    names = LEANED_ON.get(program.parent.name, "").split()
    return [list(Optimisation), *([Optimisation[name]] for name in names)]


def in_any_order(result):
    """The engines may interleave the lines of different processes differently."""
    return result.code, sorted(result.stdout.split("\n")), result.stderr


@pytest.mark.parametrize("program", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case(program, snapshot, monkeypatch):
    monkeypatch.chdir(program.parent)
    snapshot(program.with_suffix(".expected"), transcript(program))


def name_of(example):
    return example.relative_to("examples").with_suffix("").as_posix()


@pytest.mark.parametrize("example", EXAMPLES, ids=name_of)
def test_example(example, snapshot, monkeypatch):
    monkeypatch.chdir(ROOT / example.parent)
    snapshot(ROOT / "tests" / example.with_suffix(".expected"), transcript(ROOT / example))


@pytest.mark.parametrize("example", EXAMPLES, ids=name_of)
def test_example_says_what_it_shows_and_has_no_warnings(example):
    text = (ROOT / example).read_text(encoding="utf-8")
    names = re.findall(r"(?:--interrupt ['\"]|--lines |lines such as `)(\w+)", text)
    assert text.startswith("(* ")
    flags = [f"--input={name}" for name in names]
    assert aeff("check", "--strict", *flags, ROOT / example) == (0, "", "")
