"""Work grows no faster than the program or its depth, counted in lines of Python."""

import sys

import pytest

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import load
from aeff_cli.values.engine import Settings
from tests.properties.engines import Run
from tests.support import ROOT


def lines_of(action):
    lines = 0

    def count(*_):
        nonlocal lines
        lines += 1
        return count

    before = sys.gettrace()
    sys.settrace(count)
    try:
        action()
    finally:
        sys.settrace(before)
    return lines


def lines_run(program, size):
    engine = FastEngine(program.declarations, program.checker.facts(), Settings(), run := Run())
    engine.load()
    interrupt = program.interrupt(Source("--interrupt", f"size {size}"))
    lines = lines_of(lambda: engine.start([interrupt]))
    assert int(*run.prints) >= size
    return lines


@pytest.mark.parametrize("name", ["handlers", "calms", "resumptions"])
def test_four_times_the_depth_takes_four_times_the_work(name):
    path = ROOT / "tests" / "bench" / "nests" / f"{name}.aeff"
    program = load([Source(path.name, path.read_text(encoding="utf-8"))])
    assert lines_run(program, 1200) < 4.5 * lines_run(program, 300)


def lines_to_compile(branches):
    """A shallow handler that comes back to itself through three choices of so many branches."""

    def choice(callee):
        arms = " ".join(f"| {n} -> {callee} (s + 1) k" for n in range(branches))
        return f"match s with {arms} | _ -> 0"

    text = f"""
        let rec f s k = shallow handle k () with return () -> s | coop#yield () k -> {choice("g")}
        and g s k = {choice("h")}
        and h s k = {choice("f")}
        run f 0 coop#yield"""
    program = load([Source("main.aeff", text)])
    return lines_of(
        FastEngine(program.declarations, program.checker.facts(), Settings(), Run()).load
    )


def test_inlining_does_not_multiply_the_branches_of_a_clause():
    assert lines_to_compile(10) < 3 * lines_to_compile(5)
