"""What only a real process shows: pipes, signals, limits on memory, and what gets imported."""

import json
import os
import resource
import signal
import subprocess
import sys
import time

import pexpect
import pytest

from aeff_cli import __version__
from tests.support import COMMAND, ROOT, aeff, run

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


def after(preparation, *arguments, **options):
    """The command, in a Python that has first run some code."""
    command = [sys.executable, "-c", f"{preparation}\nimport aeff_cli.__main__", *arguments]
    return subprocess.run(command, capture_output=True, timeout=120, **options)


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


CTRL_C_BY_DEFAULT = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"


def test_ctrl_c_is_never_lost_in_a_loop_that_allocates(program):
    """Much of this loop's time goes on collections, and a signal waits for the end of one."""
    path = program('let rec grow xs = grow ([1] :: xs)\nrun print "looping"; grow []')
    for delay in (0.02, 0.05, 0.1, 0.15, 0.2):
        with start("run", "--quiet", path) as process:
            assert process.stdout.readline() == "looping\n"
            time.sleep(delay)
            process.send_signal(signal.SIGINT)
            try:
                assert process.wait(20) == 130
            finally:
                process.kill()
            assert process.stderr.read() == "process 1 is still running\n"


def test_ctrl_c_is_not_lost_in_a_destructor(program):
    preparation = """from aeff_cli import pipeline
class Dying:
    def __del__(self): signal.raise_signal(signal.SIGINT)
pipeline.load = lambda *given, load=pipeline.load: (Dying() and None) or load(*given)"""
    path = program("let rec forever () = forever ()\nrun forever ()")
    result = after(CTRL_C_BY_DEFAULT + preparation, "run", path)
    assert (result.returncode, result.stderr) == (130, b"")


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["run", "--help"], []])
def test_help_into_a_closed_pipe(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    environment = os.environ | ({} if arguments else {"_AEFF_COMPLETE": "zsh_source"})
    with open(writer, "wb") as pipe:
        result = subprocess.run(
            [*COMMAND, *arguments], stdout=pipe, stderr=subprocess.PIPE, env=environment
        )
    assert (result.returncode, result.stderr) == (141, b"")


def test_the_timer_does_not_outlive_shell_completion():
    slow_exit = "import atexit; atexit.register(print, 'Python is shutting down')"
    result = after(slow_exit, env=os.environ | {"_AEFF_COMPLETE": "zsh_source"})
    assert result.returncode == 0 and b"compdef" in result.stdout
    assert b"shutting down" not in result.stdout


@pytest.mark.parametrize("command", ["run", "check", "explore", "repl"])
def test_a_deleted_working_folder(program, tmp_path, monkeypatch, command):
    path = program("import handlers\nrun 1")
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    for name in (path, "../main.aeff", "-"):
        result = aeff(command, name, stdin="run 1")
        assert (result.code, result.stderr) == (0, "")
    result = aeff(command, "main.aeff")
    assert result.code == 2 and "working folder has been deleted" in result.stderr


def test_windows_expands_files_alone_and_gets_no_crlf(program, tmp_path):
    """Python's own `open` in pure Python takes its line ends from `os.linesep`."""
    as_on_windows = """import _pyio, click, os, types
from aeff_cli.terminal import streams
from aeff_cli.terminal.commands import options
click.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
options._SHELL_EXPANDS, streams.open, os.linesep = False, _pyio.open, "\\r\\n"
"""
    program("operation say : string\nrun promise (say s -> print s; <<()>>)")
    arguments = "run", "--json", "--interrupt", 'say "$HOME"', "~/*.aeff"
    result = after(as_on_windows, *arguments, env=os.environ | {"HOME": str(tmp_path)})
    assert b'"text": "$HOME", "time": 0}\n' in result.stdout and b"\r" not in result.stdout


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


@pytest.mark.parametrize(
    ("flag", "force", "no_color", "coloured"),
    [
        ("--color=auto", "1", "", True),
        ("--color=auto", "0", "", False),
        ("--color=auto", "1", "1", False),
        ("--color=never", "1", "", False),
        ("--json", "1", "", False),
    ],
)
def test_forced_colour_in_a_pipe(monkeypatch, flag, force, no_color, coloured):
    monkeypatch.setenv("FORCE_COLOR", force)
    monkeypatch.setenv("NO_COLOR", no_color)
    assert ("\x1b[" in aeff("run", flag, "-", stdin="run 1").stdout) == coloured


@pytest.mark.parametrize(
    ("text", "cells"),
    [("日本", 4), ("e\u0301", 1), ("\u1112\u1161\u11ab", 2), ("❤\ufe0f", 2), ("👩\u200d🔬", 2)],
    ids=["wide", "combining", "jamo", "emoji form", "joined"],
)
def test_carets_stand_under_their_span(text, cells):
    marks = aeff("check", "-", stdin=f'run "{text}"; 1 + "{text}"').stderr.split("\n")[2]
    assert marks == "     | " + " " * (len('run ""; 1 + ') + cells) + "^" * (cells + 2)


def test_carets_allow_for_the_stand_ins_of_an_ascii_terminal(program):
    line, marks = run("check", program('run "ž" ^ 1'), PYTHONIOENCODING="ascii").stderr.split("\n")[
        1:3
    ]
    assert line.endswith('"\\u{17e}" ^ 1') and marks.index("^") == len(line) - 1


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
    often = "from aeff_cli.terminal import timer; timer._SECONDS = 1e-4"
    path = program('run iter print (replicate 50 (join "" (replicate 50000 "word")))')
    command = [sys.executable, "-u", "-c", f"{often}; import aeff_cli.__main__", "run", path]
    result = subprocess.run([*command, "--quiet"], capture_output=True)
    assert (result.returncode, result.stderr, len(result.stdout)) == (0, b"", 50 * 200_001)


def test_in_real_time_a_line_is_answered_during_a_sleep_and_ctrl_c_ends_it(program):
    text = """operation line : string option
        run sleep 1_000_000_000
        run promise (line l again -> print (toString l); again ())"""
    with start("run", "--real-time", "--lines=line", program(text)) as process:
        print("hello", file=process.stdin, flush=True)
        assert process.stdout.readline() == 'Some "hello"\n'
        process.send_signal(signal.SIGINT)
        assert "process 1" in process.stdout.read()
        assert (process.stderr.read(), process.wait()) == ("", 130)


@pytest.mark.parametrize(
    ("word", "hint"),
    [("chek", "Did you mean 'check'?"), ("help", "are run, check,"), ("a.aeff", "aeff run a.aeff")],
)
def test_a_wrong_command_gets_a_hint(word, hint):
    result = subprocess.run([*COMMAND, word], capture_output=True, text=True)
    assert result.returncode == 2
    assert hint in result.stderr
