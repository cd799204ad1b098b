"""The REPL through a pipe.

Each sessions/NAME.in is a session. NAME.expected shows its lines as they are read, after `> `,
among the answers. A first line `(* $ aeff repl … *)` gives the arguments.
"""

import codecs
import io
import re
import shlex
import signal
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from aeff_cli.session.repl import dialogue
from aeff_cli.syntax.decoding import MAX_BYTES
from aeff_cli.terminal.commands import execute
from tests.support import COMMAND, ROOT, aeff

FOLDER = Path(__file__).parent / "sessions"
SESSIONS = sorted(FOLDER.glob("*.in"))


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


class Typist(io.RawIOBase):
    """Gives one line to each read, and echoes it."""

    def __init__(self, lines):
        self._lines = iter(lines)

    def readable(self):
        return True

    def readinto(self, buffer):
        if (line := next(self._lines, None)) is None:
            return 0
        print(f"> {line}".rstrip())
        data = f"{line}\n".encode()
        buffer[: len(data)] = data
        return len(data)


@pytest.fixture
def converse(monkeypatch):
    def transcript(lines, *arguments):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(Typist(lines))))
        with redirect_stdout(io.StringIO()) as both, redirect_stderr(both):
            assert execute(["repl", *map(str, arguments)]) == 0
        return both.getvalue()

    return transcript


def repl(*arguments, lines=()):
    return aeff("repl", *arguments, stdin="".join(f"{line}\n" for line in lines))


@pytest.mark.parametrize("session", SESSIONS, ids=lambda path: path.stem)
def test_session(session, converse, snapshot):
    lines = session.read_text(encoding="utf-8").splitlines()
    command = re.fullmatch(r"\(\* \$ aeff repl (.*) \*\)", lines[0])
    text = converse(lines[1:], *shlex.split(command[1])) if command else converse(lines)
    snapshot(session.with_suffix(".expected"), text)


def test_a_pipe_gets_plain_text_and_never_loads_prompt_toolkit():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "repl", "examples/remote_call.aeff"],
        input=b"1 + 2\n:step\n:help\n",
        capture_output=True,
        check=True,
    )
    assert b"aeff_cli.session.views.overview" in done.stderr
    assert b"prompt_toolkit" not in done.stderr
    assert b"3 : int\n" in done.stdout
    assert b"\x1b" not in done.stdout
    assert b"aeff>" not in done.stdout


def test_ctrl_c_in_a_pipe_says_where_each_process_stood():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "repl"], **pipes, encoding="utf-8") as child:
        child.stdin.write('run print "going"; let rec f x = f x in f 0\n:step 1000000000\n')
        child.stdin.flush()
        assert any("going" in line for line in child.stdout)
        child.send_signal(signal.SIGINT)
        assert "process 1 is running" in child.stdout.read()
    assert child.returncode == 130


def test_colour_changes_no_text():
    lines = (FOLDER / "markup.in").read_text(encoding="utf-8").splitlines()
    coloured = repl("--color", "always", lines=lines).stdout
    assert "\x1b[" in coloured
    assert re.sub(r"\x1b\[[0-9;]*m", "", coloured) == repl(lines=lines).stdout


def test_answers_go_to_stdout_and_diagnostics_to_stderr():
    code, stdout, stderr = repl(lines=["missing", "1"])
    assert (code, stdout) == (0, "1 : int\n")
    assert stderr.startswith("<stdin>:1:1: error[unknown-name]")


# Files


def test_a_missing_file_is_wrong_usage():
    code, stdout, stderr = repl("nowhere.aeff", lines=["1"])
    assert (code, stdout) == (2, "")
    assert "cannot read nowhere.aeff" in stderr


def test_a_refused_file_defines_nothing_and_the_session_goes_on(tmp_path):
    (file := tmp_path / "a.aeff").write_text("let good = 1\nlet bad = good + true\n")
    code, stdout, stderr = repl(file, lines=["good", "2"])
    assert (code, stdout) == (1, "2 : int\n")
    assert re.findall(r"error\[(.*?)\]", stderr) == ["type-mismatch", "unknown-name"]


def test_reload_reads_the_file_as_it_is_now_unless_it_is_refused(tmp_path, converse):
    file = tmp_path / "with space.aeff"

    def lines():
        file.write_text("let n = true + 1")
        yield f':load "{file}"'
        file.write_text("let n = 1")
        yield from (":reload", "let typed = n", "n")
        file.write_text("let n = (")
        yield from (":reload", "n + typed")
        file.write_text("let n = 3")
        yield from (":reload", "n", "typed")

    transcript = converse(lines())
    assert re.findall(r"^(\d+) : int$", transcript, re.MULTILINE) == ["1", "2", "3"]
    assert re.findall(r"error\[(.*?)\]", transcript)[::2] == ["type-mismatch", "unknown-name"]


def test_a_file_that_is_loaded_twice_starts_its_processes_once():
    stdout = repl("examples/remote_call.aeff", lines=[":load ./examples/remote_call"]).stdout
    assert set(re.findall(r"process \d", stdout)) == {"process 1", "process 2"}


# Replay


@pytest.fixture
def trace(tmp_path):
    path = tmp_path / "bad.trace"
    assert aeff("explore", "examples/lost_update.aeff", "--save-trace", path).code == 3
    return path


def test_a_replay_leads_to_the_panic_each_time(trace):
    code, stdout, stderr = repl("--replay", trace, lines=[":continue", ":reset", ":continue"])
    assert code == 0
    assert len(re.findall(r"step (\d+) of \1 in the trace · after panic", stdout)) == 2
    assert stderr.count("examples/lost_update.aeff:") == 2


def test_another_pick_leaves_the_trace_and_back_returns_to_it(trace):
    stdout = repl("--replay", trace, lines=[":pick 2", ":back"]).stdout
    titles = re.findall(r"── (.*?) [·─]", stdout)
    assert titles[0] == "step 1"
    assert re.fullmatch(r"step 0 of \d+ in the trace", titles[1])


def test_a_replay_stops_where_the_trace_of_an_endless_run_ends(tmp_path):
    (file := tmp_path / "a.aeff").write_text("""
        operation ask : int
        operation reply : int
        let rec tick () = sleep 10; tick ()
        run promise (ask n -> if oneOf [true; false] then send reply n; <<()>>); tick ()
        run as monitor promise (ask _ -> eventually (promise (reply _ -> <<()>>)); <<()>>)
    """)
    flags = ["--network", "pairs", "--interrupts", "-", "--save-trace", tmp_path / "a.trace"]
    assert aeff("explore", file, *flags, stdin="@15 ask 1").code == 6
    stdout = repl("--replay", tmp_path / "a.trace", lines=[":continue"]).stdout
    story, _, view = stdout.partition("The trace ends here.")
    assert "moves on to 15 ms" in story and "process 2 (monitor) handles ↓ ask 1" in story
    assert "eventually: line 6" in view and "||" not in view


def test_a_trace_of_another_program_is_refused(trace):
    code, _, stderr = repl("--replay", trace, "examples/feed.aeff")
    assert code == 1
    assert "error[trace-mismatch]" in stderr


def test_a_damaged_trace_is_refused(trace):
    trace.write_bytes(trace.read_bytes()[:-20])
    code, _, stderr = repl("--replay", trace)
    assert code == 1
    assert "error[damaged-trace]" in stderr


# Input and limits

TEXT = '#!/usr/bin/env aeff\nlet s =\n\t"ž"\ns\u00a0^ "!"\n'


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
    ids=["utf-8", "mark", "utf-16-le", "utf-16-be", "crlf", "cr"],
)
def test_the_encoding_changes_nothing(data):
    assert aeff("repl", stdin=data) == (0, 's : string = "ž"\n"ž!" : string\n', "")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('"café"'.encode("cp1252"), "<stdin>:2:5: error[encoding]"),
        (b"1" * (MAX_BYTES + 5), "<stdin>:2:1: error[file-too-large]"),
        (b"(" * 1001 + b"1" + b")" * 1001, "1,000"),
    ],
    ids=["code page", "size", "depth"],
)
def test_a_line_that_is_refused_spoils_no_other(line, complaint):
    code, stdout, stderr = aeff("repl", stdin=b"1\n" + line + b"\n2\n")
    assert (code, stdout) == (0, "1 : int\n2 : int\n")
    assert complaint in stderr
    assert stderr.count("error[") == 1


def test_a_phrase_may_have_ten_thousand_lines():
    lines = ["let x = 0 in", *["let x = x + 1 in"] * 10_000, "x"]
    assert repl(lines=lines) == (0, "10000 : int\n", "")


def test_a_deep_stack_can_be_shown():
    lines = ["let rec f n = 1 + f n", "run let r = ref 0 in f r", ":step 30000"]
    done = subprocess.run([*COMMAND, "repl"], input="\n".join(lines).encode(), capture_output=True)
    assert done.returncode == 0
    assert "«f ref₀»" in done.stdout.decode()


def test_in_a_pipe_what_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(dialogue, "PIPED_CALLS", 10_000)
    monkeypatch.setattr(dialogue, "PIPED_STEPS", 50)
    lines = ["let rec f x = f x", "f 0", "let n : int = f 0", "run f 0", ":continue", ":next"]
    code, stdout, stderr = repl(lines=lines)
    assert code == 0
    assert stderr.count("error[step-limit]") == 2
    assert stdout.count("Paused after 50 steps") == 2
    assert "── step 100 " in stdout
