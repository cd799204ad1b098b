"""What Tab offers of records and modules."""

import pytest

from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import load
from aeff_cli.session.repl.completion import offers


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shapes = "operation moved : int\ntype t = { mass : int }\nlet make = 1\nlet _mine = 2"
    (tmp_path / "shapes.aeff").write_text(shapes)
    return load([Source("main.aeff", "type job = { zeal : int; zone : int }")])


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("j.", ["zeal", "zone"]),
        ("{ zeal = 1; zo", ["zone"]),
        ("zo", []),
        ("Sha", ["Shapes."]),
        ("Shapes.", ["make", "mass", "t"]),
        ("send Shapes.m", ["moved"]),
        ("r.Shapes.m", ["mass"]),
        ("List.fold_r", ["fold_right", "fold_right2"]),
        ("Nowhere.", []),
    ],
)
def test_offers(program, typed, offered):
    assert [offer.text for offer in offers(program, typed)] == offered


def test_looking_into_a_module_shows_types_and_loads_nothing(program):
    declared = len(program.declarations)
    assert [offer.remark for offer in offers(program, "Shapes.mak")] == ["int"]
    assert len(program.declarations) == declared
