"""`aeff test`, as far as tests/cases/test/ cannot show it."""

import shlex
from xml.etree import ElementTree

import pytest

from aeff_cli.terminal.commands.test import cases
from tests.support import aeff, run

PASSES = "let test_one () = ()"
HOSTILE = r'let test_text () = panic "]]><a b=\"&amp;\u{1}\u{ffff}[red]"'
RARE = "let test_rare () = assert (sum (map (fun _ -> oneOf [0; 1]) (range 1 30)) <> 21)"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")

    return write


def listed(*arguments):
    events = aeff("test", "--json", *arguments).events
    return [(e["file"].replace("\\", "/"), e["name"]) for e in events if e["event"] == "test"]


def test_it_finds_files_by_name_and_each_test_once(folder):
    names = "test_a.aeff", "b_test.aeff", "deep/test_c.aeff", ".hidden/test_d.aeff", "other.aeff"
    folder(dict.fromkeys(names, PASSES) | {"test_e.aeff": "import other  let test_two () = ()"})
    found = [(name, "test_one") for name in ("b_test.aeff", "test_a.aeff")]
    found += ("test_e.aeff", "test_two"), ("deep/test_c.aeff", "test_one")
    assert listed() == listed(".", "test_a.aeff") == found
    assert listed("other.aeff") == [("other.aeff", "test_one")]
    assert listed("-k", "two") == listed("-k", "_e.") == [("test_e.aeff", "test_two")]


@pytest.mark.parametrize("arguments", [[], ["missing"], ["-"], ["--junit", "a.aeff"]])
def test_nothing_to_test_is_wrong_usage(arguments, folder):
    assert aeff("test", *arguments, stdin="run 1").code == 2


def test_junit_has_every_result_and_keeps_text_as_text(folder):
    folder({"test_a.aeff": f"{PASSES}\n{HOSTILE}", "test_b&.aeff": "let test_x () = 1 + true"})
    assert aeff("test", "--junit", "out.xml").code == 1
    root = ElementTree.parse("out.xml").getroot()
    assert [root.get(name) for name in ("tests", "failures", "errors")] == ["3", "1", "1"]
    (failure,), (error,) = root.iter("failure"), root.iter("error")
    assert failure.get("message") == r']]><a b="&amp;\u{1}\u{ffff}[red]'
    assert failure.text.startswith("a schedule that panics")
    assert "test_b&.aeff:1:" in error.text
    assert aeff("test", "--junit", "no/folder.xml", "test_a.aeff").code == 2


def test_jobs_change_nothing(folder):
    folder({"test_a.aeff": f"{HOSTILE}\n{PASSES}", "test_b.aeff": "let test_empty () = hd []"})
    assert run("test", "--jobs", 2) == aeff("test")


@pytest.mark.parametrize(("text", "how"), [(HOSTILE, "explore"), (RARE, "run")])
def test_the_command_that_it_prints_repeats_the_failure(text, how, folder, monkeypatch):
    folder({"test_a.aeff": text})
    monkeypatch.setattr("aeff_cli.explorer.search.exploration._DULL_WALKS", 0)
    result = aeff("test", "--max-states", 3)
    _, line, _, _, *command = shlex.split(result.stderr.partition("to repeat it: ")[2])
    assert (result.code, command[0]) == (6, how)
    assert aeff(*command, stdin=line).code == 3


@pytest.mark.parametrize("flags", [[], ["--json"], ["--junit", "out.xml"]])
def test_it_prints_no_command_for_a_test_that_came_from_standard_input(flags, folder):
    folder({})
    result = aeff("test", *flags, "-", stdin="let test_x () = assert false")
    assert result.code == 6
    assert "to repeat it" not in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("text", "code"),
    [("let test_x () = count 0", 6), ("run count 0  let test_x () = ()", 0)],
)
def test_samples_that_never_end_pass_only_if_the_test_returns(text, code, monkeypatch):
    monkeypatch.setattr(cases, "SAMPLES", 2)
    monkeypatch.setattr("aeff_cli.sampling.samples._FIRST_STEPS", 1000)
    source = f"let rec count n = count (n + 1)\n{text}"
    assert aeff("test", "--max-states", 5, "-", stdin=source).code == code


def test_a_program_that_does_not_end_gets_fewer_samples():
    source = "let rec count n = count (n + 1)  run count 0  let test_nothing () = ()"
    assert "25 samples" in aeff("test", "--max-states", 5, "-", stdin=source).stdout


def test_ctrl_c_says_what_was_found(folder, monkeypatch):
    folder({"test_a.aeff": f"{HOSTILE}\n{PASSES}"})
    try_test = cases.try_test

    def interrupted(program, test, *others):
        if test.variable.name == "test_one":
            raise KeyboardInterrupt
        return try_test(program, test, *others)

    monkeypatch.setattr(cases, "try_test", interrupted)
    result = aeff("test")
    assert (result.code, result.stdout.splitlines()[-1]) == (130, "0 passed, 1 failed, 1 not tried")
