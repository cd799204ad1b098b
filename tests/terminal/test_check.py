"""`aeff check`: which severities fail it, and `--each`."""

import pytest

from aeff_cli.checker.checker import Checker
from aeff_cli.diagnostics import Diagnostic
from tests.support import aeff


@pytest.mark.parametrize(
    ("severity", "flag", "code"),
    [
        ("warning", "--types", 0),
        ("warning", "--deny-warnings", 1),
        ("warning", "--strict", 1),
        ("advice", "--deny-warnings", 0),
        ("advice", "--strict", 1),
    ],
)
def test_what_fails_a_check(monkeypatch, severity, flag, code):
    found = Diagnostic("unheard-handler", "look", None, severity=severity)
    monkeypatch.setattr(Checker, "unheard_handlers", lambda *_: [found])
    result = aeff("check", flag, "-", stdin="run 1")
    assert (result.code, result.stderr) == (code, f"{severity}[unheard-handler]: look\n")


@pytest.fixture
def each(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(files, *arguments):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        result = aeff("check", "--each", "--json", *arguments)
        *events, end = result.events
        assert end["event"] == "end"
        return result.code, [(e["file"], e.get("code") or e["name"]) for e in events]

    return check


def test_each_file_is_a_program_of_its_own(each):
    files = {"a.aeff": "let x = 1", "b.aeff": "run x", "c.aeff": "run (", "d.aeff": "run 1"}
    assert each(files, *files) == (1, [("b.aeff", "unknown-name"), ("c.aeff", "unclosed-bracket")])


def test_a_folder_is_searched_in_order(each):
    names = ["p/b.aeff", "p/a.aeff", "p/deep/er/c.aeff", "p/notes.txt", "p/.venv/d.aeff"]
    _, found = each(dict.fromkeys(names, "let x = 1"), "--types", "p", "./p/a.aeff")
    assert found == [("p/a.aeff", "x"), ("p/b.aeff", "x"), ("p/deep/er/c.aeff", "x")]


def test_an_error_in_a_shared_import_is_reported_once(each):
    files = {"a.aeff": "import lib", "b.aeff": "import lib", "lib.aeff": "let x = y"}
    assert each(files, "a.aeff", ".") == (1, [("lib.aeff", "unknown-name")])


@pytest.mark.parametrize("unreadable", ["gone.aeff", "empty"])
def test_what_cannot_be_read_does_not_stop_the_rest(each, unreadable):
    code, found = each({"a.aeff": "run x", "empty/notes.txt": ""}, unreadable, "a.aeff")
    assert (code, found) == (2, [(None, "unreadable-file"), ("a.aeff", "unknown-name")])


def test_an_input_need_be_in_only_one_of_the_programs(each):
    files = {"a.aeff": "operation go : int\nrun promise (go n -> <<n>>)", "b.aeff": "run 1"}
    assert each(files, "--strict", ".") == (1, [("./a.aeff", "unheard-handler")])
    assert each(files, "--strict", "--input=go", ".") == (0, [])
    assert each(files, "--input=go", "--input=og", ".") == (1, [("--input", "unknown-operation")])
