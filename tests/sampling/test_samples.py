"""`aeff explore --sample`: what it finds, that `aeff run` repeats it, and that nothing lingers."""

import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import patch

import pytest

from aeff_cli.compiler.unit import Unit
from aeff_cli.core import terms as t
from aeff_cli.core.program import Facts, Run
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.sampling import serialisation
from aeff_cli.sampling.trials import Subject
from tests.support import COMMAND, aeff

RARE = "run assert (oneOf (range 1 60) <> 7)"

FAILURES = {
    "a panic": (3, [], RARE),
    "a deadlock": (
        5,
        ["--fail-on-blocked"],
        """operation go : unit
        run spawn (if oneOf (range 1 9) > 1 then send go ()); await (promise (go () -> <<()>>))""",
    ),
    "what a monitor is owed": (
        6,
        ["--interrupt", "ask 4"],
        """operation ask : int
        operation reply : int
        run promise (ask n -> sleep 5; (if oneOf (range 1 9) <> n then send reply n); <<()>>)
        run as monitor eventually (promise (reply _ -> <<()>>))""",
    ),
    "the order that a monitor sees": (
        3,
        [],
        """operation n : int
        run spawnEach [| fun me -> send n me |] (range 1 12)
        run as monitor promise (n first -> assert (first < 12); <<()>>)""",
    ),
    "a panic in a program that never ends": (
        3,
        ["--max-steps", "300"],
        "run let rec tick () = sleep 10; assert (oneOf (range 1 99) > 1); tick () in tick ()",
    ),
}


def end(*arguments, stdin):
    result = aeff("explore", "--json", *arguments, "-", stdin=stdin)
    return result.code, result.events


@pytest.mark.parametrize("name", FAILURES)
def test_the_command_that_a_failure_names_repeats_it(name):
    code, flags, program = FAILURES[name]
    found, (*_, diagnostic, last) = end("--sample", 500, *flags, stdin=program)
    assert found == code and last["samples"] == last["seed"] and not last["complete"]
    _, *command = shlex.split(diagnostic["notes"][-1].removeprefix("to repeat it: "))
    again = aeff(*command, "--json", stdin=program)
    *_, repeated, its_last = again.events
    assert again.code == code and its_last["processes"] == last["processes"]
    assert (repeated["code"], repeated["column"]) == (diagnostic["code"], diagnostic["column"])


def test_the_program_is_compiled_once():
    with patch.object(Unit, "link", autospec=True, side_effect=Unit.link) as link:
        code, events = end("--sample", 40, stdin="let items = range 1 3\nrun oneOf items")
    values = [each["processes"][0]["value"] for each in events[:-1]]
    assert (code, values, events[-1]["samples"], link.call_count) == (0, ["1", "2", "3"], 40, 1)


def test_samples_that_are_cut_off_are_counted():
    program = "run let rec tick () = sleep 10; tick () in if oneOf [true; false] then tick ()"
    code, events = end("--sample", 40, "--max-steps", 200, stdin=program)
    assert code == 0 and 0 < events[-1]["cut_off"] < 40


@pytest.mark.parametrize("program", [RARE, "run oneOf (range 1 30)"], ids=["fails", "passes"])
def test_jobs_change_nothing(program):
    assert end("--sample", 300, "--jobs", 3, stdin=program) == end("--sample", 300, stdin=program)


def test_a_long_chain_is_packed_without_overflowing_the_c_stack():
    term = unit = t.Constant(BUILT_IN, ())
    for _ in range(30_000):
        term = t.Apply(BUILT_IN, unit, term)
    run = Run(BUILT_IN, term)
    assert serialisation.pack(Subject([run], Facts(set(), {run: set()})))


@pytest.mark.parametrize(
    "flags",
    [
        ["--jobs=2"],
        ["--max-steps=9"],
        ["--sample=0"],
        ["--sample=1", "--jobs=2", "--cluster=x"],
        ["--sample=1", "--save-trace=x"],
        ["--sample=1", "--max-states=9"],
    ],
)
def test_flags_that_make_no_sense_are_wrong_usage(flags):
    assert aeff("explore", *flags, "-", stdin=RARE).code == 2


def children_of(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("how", ["Ctrl-C", "the parent is killed", "a job is killed"])
def test_no_job_is_left_behind(how, tmp_path):
    (tmp_path / "main.aeff").write_text("run oneOf (range 1 3)")
    with subprocess.Popen(
        [*COMMAND, "explore", "--sample=1000000000", "--jobs=2", tmp_path / "main.aeff"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(jobs := children_of(process)) < 2:
            assert process.poll() is None
            time.sleep(0.01)
        if how == "Ctrl-C":
            os.killpg(process.pid, signal.SIGINT)
        else:
            os.kill(int(jobs[0]) if how == "a job is killed" else process.pid, signal.SIGKILL)
        _, stderr = process.communicate(timeout=60)  # The pipes stay open while any job lives.
    if how == "a job is killed":
        assert process.returncode == 2 and "error[no-workers]" in stderr
    else:
        assert (process.returncode, stderr) == (130 if how == "Ctrl-C" else -signal.SIGKILL, "")
