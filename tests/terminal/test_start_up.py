"""What a command imports, which is most of the time that a short one takes."""

import importlib
import os
import sys

import pytest

import aeff_cli
from aeff_cli.terminal.bytecode import bundled
from tests.support import run

LIBRARIES = ["rich", "prompt_toolkit", "pygments", "lark", "pygls", "json", "dataclasses"]
FOR_ERRORS = ["syntax.errors", "checker.explanations", "checker.types.printing", "core.printer"]
FRONT_ENDS = ["lsp", "browser", "sampling", "session.repl", "session.diagrams"]

# For each command, a module that it needs, and others that it does not.
NEEDS = {
    "run": (
        "compiler.engine",
        ["semantics", "explorer", "formatter", "values.run_events", "compiler.lowering.handlers"],
    ),
    "check": ("checker.checker", ["semantics", "explorer", "formatter", "compiler", "runtime"]),
    "explore": ("explorer.verdict", ["formatter", "compiler.engine", "explorer.stories.traces"]),
    "test": ("explorer.verdict", ["formatter", "compiler.engine", "explorer.stories.traces"]),
    "fmt": ("formatter.terms", ["semantics", "explorer", "checker", "compiler", "core.desugar"]),
}


@pytest.mark.parametrize("command", NEEDS)
def test_a_command_imports_nothing_that_it_does_not_need(command, tmp_path):
    path = tmp_path / "short_test.aeff"
    path.write_text("let test_nothing () = assert true\nrun 1\n")
    assert run(command, path).code == 0  # With nothing cached, Lark has to build the tables.
    lines = run(command, path, PYTHONPROFILEIMPORTTIME="1").stderr.splitlines()
    imported = {line.rpartition("|")[2].strip().removeprefix("aeff_cli.") for line in lines}
    needed, others = NEEDS[command]
    assert needed in imported
    assert not imported & {*LIBRARIES, *FOR_ERRORS, *FRONT_ENDS, *others}


def test_bundled_code_is_used_only_while_its_source_stays(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(aeff_cli, "__path__", [str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    source = tmp_path / "probe.py"

    def imported(text, time):
        if text:
            source.write_text(text)
            os.utime(source, ns=(time, time))
        with bundled("probe"):
            importlib.import_module("aeff_cli.probe")
        module = sys.modules.pop("aeff_cli.probe")
        assert module.__file__ == str(source)
        return module.answer

    assert imported("answer = 1", time=1) == 1
    assert imported("answer = 2", time=1) == 1  # So the source is not read.
    assert imported("answer = 2", time=2) == 2
    assert imported("answer = 30", time=2) == 30
    source.unlink()
    with pytest.raises(ModuleNotFoundError):
        imported(None, time=None)
