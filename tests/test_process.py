"""What only a real process shows: pipes, signals, limits on memory, and what gets imported."""

import json
import os
import resource
import signal
import subprocess
import sys

import pexpect
import pytest

from aeff_cli import __version__
from tests.support import COMMAND, ROOT, run

FEED = ROOT / "examples" / "feed.aeff"
ENDLESS = "operation tick : int\nlet rec go n = send tick n; go (n + 1)\nrun go 0"
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")


@pytest.fixture
def program(tmp_path):
    def write(text):
        (tmp_path / "main.aeff").write_text(text, encoding="utf-8")
        return tmp_path / "main.aeff"

    return write


def start(*arguments):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    # A test runner in the background ignores Ctrl-C, and would hand that on.
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        **pipes,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def on_a_terminal(*arguments, **environment):
    command = [*COMMAND, *map(str, arguments)]
    child = pexpect.spawn(command[0], command[1:], env=os.environ | environment, timeout=120)
    return child.read()


def test_version():
    assert run("--version") == (0, f"aeff {__version__}\n", "")


@pytest.mark.parametrize(
    "arguments",
    [["run", FEED], ["run", "--seed=3", "--json", FEED], ["check", "--types", FEED]],
    ids=["run", "seed", "types"],
)
def test_output_does_not_depend_on_hashing(arguments):
    (result,) = {run(*arguments, PYTHONHASHSEED=seed) for seed in "012"}
    assert result.code == 0 and result.stdout


@pytest.mark.parametrize("flags", [[], ["--json"], ["--engine=reference"]])
def test_a_closed_pipe_ends_an_endless_run_silently(program, flags):
    with start("run", *flags, program(ENDLESS)) as process:
        assert "tick" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_ctrl_c_says_where_each_process_stood(program, engine):
    text = """operation go : unit
        let rec forever () = forever ()
        run await (promise (go () -> <<1>>))
        run length (range 1 500); print "looping"; forever ()"""
    with start("run", "--engine", engine, program(text)) as process:
        assert process.stdout.readline() == "looping\n"
        process.send_signal(signal.SIGINT)
        first, second = process.stdout.read().splitlines()
        assert first.startswith("process 1 is blocked at ") and first.endswith("waiting for go")
        assert second == "process 2 is still running"
        assert (process.stderr.read(), process.wait()) == ("", 130)


def test_a_co_process_answers_each_line_before_the_next_is_written(program):
    text = """operation ask : int
        operation answer : int
        run promise (ask n again -> send answer (n * n); again ())"""
    with start("run", "--json", "--interrupts", "-", program(text)) as process:
        for n in (3, 12):
            print(f"ask {n}", file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["payload"] == str(n * n)
        process.send_signal(signal.SIGINT)
        end = json.loads(process.stdout.read())
        assert (end["event"], end["interrupted"], process.wait()) == ("end", True, 130)


@only_linux
@pytest.mark.parametrize(
    "text",
    [
        "let rec grow xs = grow (1 :: xs)\nrun grow []",
        'let rec double s = double (s ^ s)\nrun double "a"',
        "let rec fork () = spawn (fork ()); spawn (fork ())\nrun fork ()",
    ],
    ids=["little by little", "all at once", "spawning"],
)
def test_running_out_of_memory_is_a_located_panic(program, text):
    result = subprocess.run(
        [*COMMAND, "run", program(text)],
        capture_output=True,
        encoding="utf-8",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20)),
        timeout=120,
    )
    assert result.returncode == 3
    assert "main.aeff:" in result.stderr and "error[out-of-memory]" in result.stderr


@only_linux
def test_a_full_disk_is_reported():
    with open("/dev/full", "w") as full:
        result = subprocess.run([*COMMAND, "run", FEED], stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 2
    assert result.stderr == b"aeff: cannot write: No space left on device\n"


def test_an_ascii_terminal_gets_stand_ins(program):
    path = program('operation say : string\nrun send say "ž"')
    shown = on_a_terminal("run", "--color=never", path, PYTHONIOENCODING="ascii")
    assert shown.splitlines()[0] == rb'^ say "\u{17e}"'


def test_a_pipe_gets_utf_8_whatever_the_locale(program):
    result = run("run", program('run print "ž"'), LC_ALL="C", PYTHONUTF8="0")
    assert result.stdout.startswith("ž\n")


@pytest.mark.parametrize(
    ("flag", "no_color", "coloured"),
    [("auto", "", True), ("auto", "1", False), ("always", "1", True), ("never", "", False)],
)
def test_colour_on_a_terminal(program, flag, no_color, coloured):
    path = program('run "[red]" + 1')
    shown = on_a_terminal("check", "--color", flag, path, TERM="xterm", NO_COLOR=no_color)
    assert (b"\x1b[" in shown) == coloured
    assert b'"[red]"' in shown


def test_run_imports_nothing_that_it_does_not_need():
    run("run", FEED)  # With nothing cached, Lark has to build the tables.
    lines = run("run", FEED, PYTHONPROFILEIMPORTTIME="1").stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "aeff_cli.compiler.engine" in imported
    assert not imported & {"rich", "prompt_toolkit", "pygments", "lark", "aeff_cli.semantics"}


@pytest.mark.parametrize("debug", ["", "1"])
def test_a_bug_shows_its_traceback_only_when_asked(debug):
    sabotage = "from aeff_cli import pipeline; pipeline.load = None; import aeff_cli.__main__"
    result = subprocess.run(
        [sys.executable, "-c", sabotage, "check", FEED],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"AEFF_DEBUG": debug},
    )
    assert result.returncode == 70
    assert ("Traceback" in result.stderr) == bool(debug)
    assert debug or result.stderr.count("\n") == 1


def test_the_shell_is_offered_commands_and_flags():
    def completions(words):
        cursor = str(len(words.split()) - 1)
        return run(_AEFF_COMPLETE="bash_complete", COMP_WORDS=words, COMP_CWORD=cursor).stdout

    assert completions("aeff ex") == "plain,explore\n"
    assert completions("aeff run --see") == "plain,--seed\n"
    assert completions("aeff run fe") == "file,fe\n"


@only_linux
def test_looking_at_memory_disturbs_nothing(program):
    """The looks come as often as they can, in the middle of imports and of a long write."""
    often = "from aeff_cli.terminal import memory; memory._SECONDS_BETWEEN_LOOKS = 1e-4"
    path = program('run iter print (replicate 50 (join "" (replicate 50000 "word")))')
    command = [sys.executable, "-u", "-c", f"{often}; import aeff_cli.__main__", "run", path]
    result = subprocess.run([*command, "--quiet"], capture_output=True)
    assert (result.returncode, result.stderr, len(result.stdout)) == (0, b"", 50 * 200_001)
