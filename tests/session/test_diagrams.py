"""Sequence diagrams. tests/session/diagrams/NAME.aeff is drawn in NAME.txt, by both engines."""

import re
from xml.etree import ElementTree

import pytest

from tests.support import ROOT, aeff

FOLDER = ROOT / "tests" / "session" / "diagrams"
ENGINES = ["fast", "reference"]

RELAY = """
operation ping : int
operation pong : int
let node id = promise (ping n again when n mod 3 = id -> send pong (10 * n + id); again ())
run spawnEach [| node |] [0; 1; 2]; iter (fun n -> send ping n) (range 1 6)
run promise (pong n again -> print (toString n); again ())
run spawn (send ping 7); spawn (send ping 8)
"""


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)

    def draw(program, *flags, kind="txt"):
        file, name = tmp_path / f"diagram.{kind}", program if program.endswith(".aeff") else "-"
        result = aeff("run", name, "--diagram", file, *flags, stdin=program)
        assert result == aeff("run", name, *flags, stdin=program), "drawing changed the run"
        return file.read_text(encoding="utf-8")

    return draw


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("program", sorted(FOLDER.glob("*.aeff")), ids=lambda path: path.stem)
def test_text(program, engine, drawn, snapshot):
    flags = ["--engine", engine, "--fail-on-blocked"]
    snapshot(program.with_suffix(".txt"), drawn(program.name, *flags))


def test_mermaid(drawn, snapshot):
    snapshot(FOLDER / "markup.mmd", drawn("markup.aeff", kind="mmd"))


def test_a_text_of_the_users_is_no_markup_in_svg(drawn):
    picture = ElementTree.fromstring(drawn("markup.aeff", kind="svg"))
    tags = {element.tag.rpartition("}")[2] for element in picture.iter()}
    assert tags <= {"svg", "title", "style", "rect", "path", "g", "text", "circle", "polygon"}
    assert 'say "</text><script>alert(1)</script>"' in [each.text for each in picture.iter()]


@pytest.mark.parametrize("network", ["tree", "pairs"])
def test_each_arrow_begins_at_its_sender_however_late_it_comes(network, drawn):
    for seed in range(12):
        text = drawn(RELAY, "--seed", seed, "--network", network, kind="mmd")
        lanes = dict(re.findall(r"participant (P\d+) as .*?(?:\((.*)\))?$", text, re.MULTILINE))
        pongs = re.findall(r"(P\d+)->>P1: pong \d(\d)", text)
        assert len(pongs) == text.count("prints") >= 6
        assert all(lanes[sender] == f"node {node}" for sender, node in pongs)
        pings = re.findall(r"(P\d+)->>P\d+: ping (\d)", text)
        assert all((sender == "P0") == (n < "7") for sender, n in pings)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_long_run_keeps_its_start_and_its_end(engine, drawn):
    program = """
    operation ping : int
    operation pong : int
    run promise (ping n again when n > 0 -> send pong n; again ())
    run send ping 1; promise (pong n again -> assert (n < 400); send ping (n + 1); again ())
    """
    lines = drawn(program, "--engine", engine).splitlines()
    assert lines[1].endswith("ping 1") and "assertion failed" in lines[-1]
    assert any(line.endswith("1,401 events left out") for line in lines)
    assert len(lines) < 120


def test_a_crowd_shares_one_lane(drawn):
    text = drawn("operation hi : int run spawnEach [| fun n -> send hi n |] (range 1 30)")
    assert "+: others (16 processes)" in text


def test_an_interrupt_comes_from_outside(drawn):
    program = "operation go : int run await (promise (go n -> <<n>>))"
    for engine in ENGINES:
        text = drawn(program, "--interrupt", "go 3", "--engine", engine, kind="mmd")
        assert "participant P0 as outside" in text and "P0->>P1: go 3" in text


@pytest.mark.parametrize("name", ["a.png", "-", "no/folder/a.svg"])
def test_a_file_that_cannot_be_a_diagram_is_refused_before_the_run(name):
    result = aeff("run", "-", "--diagram", name, stdin='run print "ran"')
    assert (result.code, result.stdout) == (2, "")


def test_a_file_that_cannot_be_written_is_wrong_usage(tmp_path):
    (folder := tmp_path / "a.svg").mkdir()
    result = aeff("run", "-", "--json", "--diagram", folder, stdin="run 1")
    assert result.code == 2
    assert [event.get("code") for event in result.events] == ["unwritable-file", None]


def test_explore_draws_the_schedule_that_fails(tmp_path):
    program = "operation go : int run send go (oneOf [1; 0; 2]) run promise (go n -> <<6 / n>>)"
    assert aeff("explore", "-", "--diagram", tmp_path / "a.mmd", stdin=program).code == 3
    text = (tmp_path / "a.mmd").read_text(encoding="utf-8")
    assert "P0->>P1: go 0" in text and "Note over P1: ✗ panics" in text
