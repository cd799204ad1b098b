"""A file that comes from the cache is as it would be if it were checked."""

from unittest.mock import patch

import pytest

from aeff_cli import cache, pipeline
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import program as programs
from aeff_cli.pipeline.library import libraries
from tests.support import aeff, run

JOBS = """operation done : int
operation other : int
type job = Job of (unit -> unit)
let perform (Job f) = f ()
let launch f = spawn (unbox f ())
let finish () = send done 1
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**files):
        for name, text in files.items():
            (tmp_path / f"{name}.aeff").write_text(text)

    return write


def parsed(*arguments):
    """The imports that a command has to read as text. Its results are those without any cache."""
    with patch.object(cache, "_folder", lambda: None):
        expected = aeff(*arguments)
    with patch.object(programs, "parse_file", wraps=programs.parse_file) as parse:
        assert aeff(*arguments) == expected
    names = [call.args[0].name.removesuffix(".aeff") for call in parse.call_args_list]
    return sorted(name for name in names if name != "main" and not name.startswith("stdlib"))


def check():
    return parsed("check", "--types", "main.aeff")


def test_a_change_costs_that_file_and_those_that_use_it(project):
    project(
        jobs=JOBS,
        left="import jobs\nlet a = Job finish\nlet half (Some n) = n / 2",
        right="let b () = Jobs.launch [| Jobs.finish |]; Map.singleton 1 2",
        main="run Jobs.perform Left.a; Right.b ()\nrun promise (Jobs.done n -> <<n>>)",
    )
    assert check() == ["jobs", "left", "right"]
    assert check() == parsed("run", "main.aeff") == []
    project(right="let b () = 1")
    assert check() == ["right"]
    project(jobs=JOBS.replace("send done", "send other"))
    assert check() == ["jobs", "left"]
    assert check() == []


def test_a_module_is_looked_for_each_time(project):
    project(user="let n = List.length [1]", main="run User.n")
    assert check() == ["user"]
    project(list='let length _ = "own"')
    assert check() == ["list", "user"]


def test_a_file_with_an_error_is_checked_each_time(project):
    project(wrong="let a = 1 + true", user="let b = Wrong.a", main="run User.b")
    assert check() == check() == ["user", "wrong"]


def test_what_two_files_put_in_one_declared_arrow_is_kept_for_each(project):
    both = "let a = Jobs.Job Jobs.finish"
    project(jobs=JOBS, one=both, two=both, main="run One.a; Two.a; ()")
    assert check() == ["jobs", "one", "two"]
    project(main="run Jobs.perform Two.a")
    assert check() == []


@pytest.mark.parametrize(
    "reader", ["let quiet j : unit ! {} = Jobs.perform j", "let a = Jobs.perform (Jobs.Job id)"]
)
@pytest.mark.parametrize("main", ["import reader\nimport noisy", "import noisy\nimport reader"])
def test_files_that_are_right_apart_are_wrong_together(project, reader, main):
    project(jobs=JOBS, reader=reader, noisy="let a = Jobs.Job Jobs.finish")
    for alone in ("import reader", "import noisy"):
        project(main=alone)
        assert aeff("check", "main.aeff").code == 0
    project(main=main)
    assert "reader" in check()


def test_a_long_chain_in_an_import(project):
    project(long=f"let xs = [{'1; ' * 5_000}]", main="run length Long.xs")
    assert run("run", "main.aeff").stdout == "process 1 returned 5000\n"
    assert parsed("check", "main.aeff") == []


def test_the_library_comes_back_with_the_same_types_and_facts():
    text = "".join(f"import {name}\n" for name in libraries()) + "run race [[| fun () -> 1 |]]"

    def summary():
        program = pipeline.load([Source("all.aeff", text)])
        checker, facts = program.checker, program.checker.facts()
        names = [name for scope in program.imports.values() for name in scope.exported.values()]
        return (
            [(name.name, checker.type_of_name(name)) for name in names],
            [str(each.span) for each in program.declarations],
            sorted(str(each.span) for each in facts.flat),
            [(str(p.span), sorted(o.name for o in ops)) for p, ops in facts.handled.items()],
        )

    with patch.object(cache, "_folder", lambda: None):
        expected = summary()
    assert summary() == expected
    with patch.object(programs, "parse_file", wraps=programs.parse_file) as parse:
        assert summary() == expected
    assert parse.call_count == 1
