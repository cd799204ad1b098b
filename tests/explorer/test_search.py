"""`aeff explore`, as far as tests/cases/explore/ cannot show it."""

import io
import shlex
import shutil
from itertools import count
from types import SimpleNamespace

import pytest

from aeff_cli.explorer.search.limits import Limits
from aeff_cli.explorer.search.search import Search
from aeff_cli.terminal.commands import explore
from aeff_cli.terminal.streams import Stream
from aeff_cli.terminal.trace_files import open_trace
from tests.explorer.oracle import no_walk
from tests.support import ROOT, aeff

EXAMPLES = ROOT / "examples"

COUNTER = """operation stop : unit
let rec count n = count (n + 1)
run send stop ()
run promise (stop () -> exitProcess ()); count 0"""


@pytest.mark.parametrize(
    "name",
    ["remote_call", "remote_functions", "random_runner", "heap_runner", "cancellation", "feed"],
)
def test_an_example_is_explored_completely_and_ends_only_as_a_run_does(name):
    path = EXAMPLES / f"{name}.aeff"
    result = aeff("explore", "--json", "--fail-on-blocked", "--max-states", 200, path)
    outcome, end = result.events
    assert (result.code, end["complete"]) == (0, True)
    assert outcome["processes"] == aeff("run", "--json", path).events[-1]["processes"]


@pytest.mark.parametrize(
    ("name", "ending"), [("lost_update", "panicked"), ("missed_cancellation", "is blocked")]
)
def test_the_command_that_it_prints_opens_the_failure(name, ending, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / f"{name}.aeff", "my program.aeff")
    result = aeff("explore", "--fail-on-blocked", "--save-trace", "a trace", "my program.aeff")
    command = result.stdout.partition("to step through it: aeff ")[2].partition("\n")[0]
    replay = aeff(*shlex.split(command), stdin=":continue\n")
    assert replay.code == 0
    assert f"process 2 {ending}" in replay.stdout


@pytest.mark.parametrize("target", ["-", "other.aeff", "./program"])
def test_a_trace_is_never_written_over_a_program(target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "program").write_text("run assert false")
    result = aeff("explore", "--save-trace", target, "program")
    assert result.code == 2
    assert "--save-trace takes the name of a file" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["run assert false"]


def test_a_trace_does_not_grow_with_private_work_or_large_values(tmp_path):
    source = """operation big : int list
    run let r = ref 0 in iter (fun n -> r := !r + n) (range 1 300); send big (range 1 300); 1 / 0"""
    assert aeff("explore", "--save-trace", tmp_path / "t", "-", stdin=source).code == 3
    events = open_trace(str(tmp_path / "t")).events
    assert [(event.kind, len(event.detail)) for event in events] == [("send", 200), ("panic", 16)]


@pytest.mark.parametrize(
    ("mishap", "code", "reason"),
    [(KeyboardInterrupt, 130, "it was interrupted"), (MemoryError, 4, "memory ran out")],
)
def test_a_search_that_is_cut_short_says_what_it_found(mishap, code, reason, monkeypatch):
    run = Search.run

    def cut_short(search):
        for _ in run(search):
            if search.findings.outcomes:
                raise mishap
            yield

    monkeypatch.setattr(Search, "run", cut_short)
    result = aeff("explore", "-", stdin=COUNTER)
    assert result.code == code
    assert "process 2 exited\nsearch incomplete: 1 outcome" in result.stdout
    assert result.stdout.endswith(f"when {reason}\n")
    end = aeff("explore", "--json", "-", stdin=COUNTER).events[-1]
    assert (end["event"], end["status"], end["complete"]) == ("end", "limit", False)


def test_a_failure_soon_ends_an_endless_search_and_a_panic_outranks_a_blocked_process():
    source = """operation n : int
    let rec idle n = if n = 0 then () else idle (n - 1)
    let rec count n = count (n + 1)
    run send n 1
    run send n 2
    run if await (promise (n x -> <<x>>)) = 1 then await (promise (n 3 -> <<()>>))
        else (idle 500; spawn (count 0); assert false)"""
    result = aeff("explore", "--fail-on-blocked", "--max-states", 10**9, "-", stdin=source)
    assert result.code == 3
    assert "is blocked" in result.stdout
    assert result.stdout.endswith("when it stopped for the failure\n")


@pytest.mark.parametrize(
    "endless",
    [
        "let rec go n = go (n + 1)  run go 0",
        "let rec go n = go (n + oneOf [1; 2])  run go 0",
        "let rec go n = go (n + oneOf [1; 2])  run promise (a () -> exitProcess ()); go 0",
        "let rec go n = send b n; go (n + 1)  run go 0",
    ],
)
def test_a_process_with_infinitely_many_states_hides_no_failure_in_another(endless):
    source = f"""operation a : unit  operation b : int  {endless}
    run send a ()  run promise (a () -> assert false; <<()>>)"""
    assert aeff("explore", "--max-states", 20, "-", stdin=source).code == 3


ORDER = """operation a : int  operation b : int
let hear () =
  await (promise (a x again xs -> if length xs = 3 then <<x :: xs>> else again (x :: xs)) at [])
run send a 1  run send a 2  run send a 3  run send a 4  run assert (hear () <> [2; 4; 1; 3])"""


@pytest.mark.parametrize(
    "endless",
    [
        "let rec go n = go (n + 1)  run go 0",
        "let rec go n = go (n + oneOf [1; 2])  run go 0",
        "let rec go n = send b n; go (n + 1)  run go 0",
    ],
)
def test_a_shallow_failure_is_found_without_luck(endless, monkeypatch):
    monkeypatch.setattr("aeff_cli.explorer.search.exploration.walk", no_walk)
    assert aeff("explore", "--max-states", 100, "-", stdin=f"{ORDER} {endless}").code == 3


def test_a_panic_after_a_long_computation_outranks_a_process_that_is_blocked_at_once():
    source = """operation n : int
    let rec idle n = if n = 0 then () else idle (n - 1)
    run send n 1  run send n 2
    run if await (promise (n x -> <<x>>)) = 1 then await (promise (n 3 -> <<()>>))
        else (idle 8000; assert false)"""
    assert aeff("explore", "--fail-on-blocked", "-", stdin=source).code == 3


COUNTS = "let rec count n = if n = 0 then 0 else count (n - 1)"
RALLY = """operation a{0} : int  operation b{0} : int
run promise (a{0} n again -> send b{0} n; again ())
run send a{0} 0; promise (b{0} n again -> if n < 200 then (send a{0} (n + 1); again ()) else <<()>>)
"""


@pytest.mark.parametrize(
    ("source", "bound"),
    [
        (COUNTS + "".join(f" run count {2000 + n}" for n in range(8)), 81),
        ("".join(map(RALLY.format, range(3))), 58),
    ],
    ids=["computing", "messages"],
)
def test_a_bound_that_was_enough_in_the_first_release_still_is(source, bound):
    assert aeff("explore", "--max-states", bound, "-", stdin=source).code == 0


def test_the_work_of_a_spawn_is_only_in_proportion_to_the_crowd():
    source = """operation a : int
    run iter (fun n -> spawn (promise (a m -> <<m + n>>))) (range 1 200)"""
    assert aeff("explore", "--max-states", 400, "-", stdin=source).code == 0


@pytest.mark.parametrize(("count", "code"), [(20_000, 0), (30_000, 4)])
def test_computing_has_a_limit_of_its_own(count, code, monkeypatch):
    monkeypatch.setattr(explore, "DEFAULT_LIMITS", Limits(states=10, work=1, steps=100_000))
    assert aeff("explore", "-", stdin=f"{COUNTS} run count {count}").code == code


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("file", [Terminal, io.StringIO])
def test_progress_is_shown_only_on_a_terminal(file, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(explore.progress, "time", SimpleNamespace(monotonic=count(0, 2).__next__))
    monkeypatch.setattr(explore.progress.memory, "peak", lambda: 30 << 20)
    stream, findings = Stream(file(), "never"), SimpleNamespace(outcomes=[()])
    with explore.progress.of_search(stream) as watch:
        watch(SimpleNamespace(states=5000, depth=70, findings=findings))
    shown, line = stream.file.getvalue(), "5,000 states, 2,500 a second, depth 70, 1 outcome, 30 MB"
    assert line in shown if file is Terminal else not shown
