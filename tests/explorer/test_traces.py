"""Saved traces. Those in tests/traces/ are never written again, and must always open."""

import random
import re

import pytest

from aeff_cli import pipeline
from aeff_cli.diagnostics import Refused, Source
from aeff_cli.explorer.processes import safe_steps
from aeff_cli.explorer.stories import traces
from aeff_cli.explorer.stories.events import deeds_of
from aeff_cli.explorer.stories.traces import Event, Places, Trace
from aeff_cli.semantics.events import PanicEvent, event_of
from aeff_cli.semantics.rules.steps import steps
from aeff_cli.semantics.state.status import summary
from aeff_cli.terminal.file_io import load_program
from aeff_cli.terminal.trace_files import open_trace, replay
from tests.support import ROOT, aeff

SAVED = ROOT / "tests" / "traces"
NAMES = sorted(path.name.removesuffix(".trace") for path in SAVED.glob("*.trace"))


def program(name, edit=lambda text: text):
    return pipeline.load([Source(name, edit((SAVED / f"{name}.aeff").read_text("utf-8")))])


def saved(name):
    return open_trace(str(SAVED / f"{name if '.' in name else name + '.v1'}.trace"))


def lasting(event):
    """The wording of a panic is free to change."""
    return event._replace(detail="") if event.kind == "panic" else event


def refusal(action):
    with pytest.raises(Refused) as raised:
        action()
    (diagnostic,) = raised.value.diagnostics
    return diagnostic


def test_a_version_1_trace_of_a_panic_opens():
    last = event_of(replay(saved("panics"), program("panics"))[-1])
    assert isinstance(last, PanicEvent)
    assert (last.panic.code, last.span.line) == ("assertion-failed", 7)


def test_a_version_1_trace_of_a_blocked_process_opens():
    end = replay(saved("blocks"), program("blocks"))[-1].take()
    assert [each.state for each in summary(end).processes] == ["returned", "blocked"]
    assert steps(end) == []


def by_process(events):
    return sorted(map(lasting, events), key=lambda event: (event.process, event.kind == "send"))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("written", [None, "", "2r0 4r7", "2r0*999999999", "t5 i a0 ž"])
def test_a_replay_does_what_was_saved_whatever_has_become_of_its_steps(name, written, monkeypatch):
    monkeypatch.chdir(SAVED)
    trace = saved(name) if written is None else saved(name)._replace(steps=written)
    loaded = load_program(trace.files, trace.stdlib)
    schedule = replay(trace, loaded)
    events = Places(loaded.declarations).events(deeds_of(schedule))
    assert by_process(events) == by_process(trace.events)
    assert schedule[0].system.network == trace.network
    assert bool(steps(schedule[-1].take())) == (name == "lossy.v2")
    for step in schedule:
        same = [s for s in steps(step.system) if (s.place, s.rule) == (step.place, step.rule)]
        assert same or (trace.inputs and step.rule.name == "tick")


@pytest.mark.parametrize("name", NAMES)
def test_the_stepper_opens_it(name, monkeypatch):
    monkeypatch.chdir(SAVED)
    result = aeff("repl", "--replay", f"{name}.trace", stdin=":continue\n")
    assert result.code == 0
    shown = {"blocked-process": "blocked", "unmet-eventually": "eventually: line"}
    assert shown.get(saved(name).failure, saved(name).failure) in "".join(result[1:])


def test_a_new_trace_is_replayed_step_for_step_without_a_search(tmp_path, monkeypatch):
    monkeypatch.chdir(SAVED)
    (tmp_path / "input").write_text('key "a"\n@150 key "b" (* long\n*)\n')
    flags = "--interrupts", tmp_path / "input", "--network", "pairs", "--save-trace", tmp_path / "t"
    assert aeff("explore", *flags, "fed.aeff").code == 6
    monkeypatch.setattr("aeff_cli.explorer.stories.replay._guided", None)
    trace, loaded = open_trace(str(tmp_path / "t")), program("fed")
    assert (trace.version, trace.inputs) == (2, ['key "a"', '@150 key "b"'])
    assert Places(loaded.declarations).events(deeds_of(replay(trace, loaded))) == trace.events


def test_a_trace_holds_a_sleep_of_any_length(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "long.aeff").write_text(text := "run sleep (pow 10 5000); assert false")
    assert aeff("explore", "--save-trace", "t", "long.aeff").code == 3
    monkeypatch.setattr("aeff_cli.explorer.stories.replay._guided", None)
    schedule = replay(open_trace("t"), pipeline.load([Source("long.aeff", text)]))
    assert schedule[-1].system.now == 10**5000


def test_a_replay_keeps_to_the_order_that_was_saved():
    """Either signal can come first, and the failure is the same."""
    text = """operation n : int
run send n 1
run send n 2
run await (promise (n x -> <<x>>)) / 0"""
    loaded = pipeline.load([Source("a.aeff", text)])
    places = Places(loaded.declarations)
    for first in ("n 1", "n 2"):
        events = [
            Event("send", 1, "1:2:5", "n 1"),
            Event("send", 2, "1:3:5", "n 2"),
            Event("trigger", 3, "1:4:12", first),
            Event("panic", 3, "1:4:5", "division by zero"),
        ]
        trace = Trace("t", places.digest, True, ["a.aeff"], [], events, "division-by-zero", [])
        assert places.events(deeds_of(replay(trace, loaded))) == events


def test_a_trace_whose_events_can_no_longer_happen_still_reaches_its_failure():
    trace = saved("panics")
    reordered = trace._replace(events=[*reversed(trace.events[:-1]), trace.events[-1]])
    assert isinstance(event_of(replay(reordered, program("panics"))[-1]), PanicEvent)


def test_a_trace_outlives_a_change_to_the_reduction(monkeypatch):
    monkeypatch.setattr(safe_steps, "SLICE", 1)
    assert isinstance(event_of(replay(saved("panics"), program("panics"))[-1]), PanicEvent)


def test_the_digest_leaves_out_the_library():
    source = Source("a.aeff", "run 1")
    bare, whole = (pipeline.load([source], stdlib).declarations for stdlib in (False, True))
    assert Places(bare).digest == Places(whole).digest


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_digest_leaves_out_names_encodings_and_line_ends(encoding, tmp_path):
    text = (SAVED / "blocks.aeff").read_text("utf-8").replace("\n", "\r\n")
    (tmp_path / "other.aeff").write_bytes(text.encode(encoding))
    loaded = load_program([str(tmp_path / "other.aeff")], stdlib=True)
    assert Places(loaded.declarations).digest == saved("blocks").digest


def test_another_program_is_refused():
    edited = program("panics", lambda text: text.replace("12", "13"))
    diagnostic = refusal(lambda: replay(saved("panics"), edited))
    assert diagnostic.code == "trace-mismatch"
    assert "another program" in diagnostic.message


def test_an_ending_that_cannot_be_reached_is_refused():
    trace = saved("blocks")._replace(outcome=["returned ()", "returned 2"])
    assert "no schedule" in refusal(lambda: replay(trace, program("blocks"))).message


@pytest.mark.parametrize(
    ("damage", "code", "reason"),
    [
        (lambda text: "", "damaged-trace", "not a trace"),
        (lambda text: "run 1\n", "damaged-trace", "not a trace"),
        (lambda text: text[: len(text) // 2], "damaged-trace", "end is missing"),
        (lambda text: text.replace("deposit 10", "deposit 11"), "damaged-trace", "checksum"),
        (lambda text: text.replace("aeff-trace 1", "aeff-trace 3"), "trace-version", "version 3"),
    ],
)
def test_a_damaged_trace_is_refused_with_the_reason(damage, code, reason):
    text = damage((SAVED / "panics.v1.trace").read_text())
    diagnostic = refusal(lambda: traces.read("t", text))
    assert diagnostic.code == code
    assert reason in diagnostic.message


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"files": []}, "missing"),
        ({"events": []}, "missing"),
        ({"outcome": ["blocked"]}, "missing"),
        ({"events": [Event("jump", 1, "1:1:1", "")]}, "line 6 makes no sense"),
        ({"events": [Event("choose", 1, "1:1:1", "")]}, "line 6 makes no sense"),
        ({"version": 2, "network": "ring"}, "missing"),
        ({"files": ["a\0"]}, "no command line"),
        ({"interrupts": ["\ud800"]}, "no command line"),
    ],
)
def test_a_right_checksum_is_not_enough(changes, reason):
    text = traces.write(saved("panics")._replace(**changes))
    assert reason in refusal(lambda: traces.read("t", text)).message


def test_any_change_to_a_character_is_refused():
    text, draw = (SAVED / "panics.v1.trace").read_text(), random.Random(1).random
    for match in re.finditer(r"\S", text):
        other = chr(33 + (ord(match[0]) - 32 + int(draw() * 93)) % 94)
        with pytest.raises(Refused):
            traces.read("t", text[: match.start()] + other + text[match.end() :])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_line_ends_and_encodings_change_nothing(encoding, tmp_path):
    text = (SAVED / "blocks.v1.trace").read_text().replace("\n", "\r\n")
    (tmp_path / "t").write_bytes(text.encode(encoding))
    assert open_trace(str(tmp_path / "t"))[1:] == saved("blocks")[1:]


@pytest.mark.parametrize("name", NAMES)
def test_writing_gives_the_same_bytes(name):
    assert traces.write(saved(name)) == (SAVED / f"{name}.trace").read_text()
