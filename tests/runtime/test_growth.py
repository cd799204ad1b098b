"""A deep nest costs no more for each level than a shallow one, counted in lines of Python."""

import sys

import pytest

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import load
from aeff_cli.values.engine import Settings
from tests.properties.engines import Run
from tests.support import ROOT


def lines_run(program, size):
    engine = FastEngine(program.declarations, program.checker.facts(), Settings(), run := Run())
    engine.load()
    interrupt, lines = program.interrupt(Source("--interrupt", f"size {size}")), 0

    def count(*_):
        nonlocal lines
        lines += 1
        return count

    before = sys.gettrace()
    sys.settrace(count)
    try:
        engine.start([interrupt])
    finally:
        sys.settrace(before)
    assert int(*run.prints) >= size
    return lines


@pytest.mark.parametrize("name", ["handlers", "calms", "resumptions"])
def test_four_times_the_depth_takes_four_times_the_work(name):
    path = ROOT / "tests" / "bench" / "nests" / f"{name}.aeff"
    program = load([Source(path.name, path.read_text(encoding="utf-8"))])
    assert lines_run(program, 1200) < 4.5 * lines_run(program, 300)
