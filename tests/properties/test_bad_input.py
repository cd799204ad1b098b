"""Whatever is typed gets a result or a located diagnostic.

The command runs in this process, where what would be exit code 70 is an exception.
"""

import hashlib

import pytest
from hypothesis import strategies as st

from aeff_cli.session.repl.commands import COMMANDS
from aeff_cli.terminal.exits import Exit
from tests.properties.budget import for_all
from tests.properties.generator.programs import concurrent, samples, sequential
from tests.properties.mutation import EXAMPLES, mutants, noise, word_salad
from tests.support import aeff

PROGRAM = """\
type shape = Dot | Line of int * float
type pen = { width : int; name : string }
operation draw : shape list * pen
operation job : [| int -> int |]
let twice x = 2 * x
run let total = ref 0 in
  promise (job f again -> total := !total + unbox f 1; again ());
  promise (draw (_, { name }) -> total := stringLength name; <<()>>);
  assert (!total <> 2)
run send job [| twice |]; spawn (send draw ([], { width = 1; name = "a" }))
"""
INTERRUPTS = [
    'draw ([Dot; Line (-1, 2.5)], { name = "ž\\(1)"; width = 2 })',
    "job [| fun x -> twice (x + 1) |]",
]
PHRASES = [
    *INTERRUPTS,
    *["1", "3", "all", "twice 21", "let y = [1; 2]", "type t = A | B of t", "fun f -> f (f 1)"],
    *["run await (promise (job f -> <<f>>))", "import async", "effect e = c : int -> int"],
    "handle coop#yield () with coop#yield () k -> k ()",
]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "program.aeff"
    path.write_text(PROGRAM, encoding="utf-8")
    return path


def assert_explained(result):
    *events, end = result.events
    assert end["event"] == "end"
    errors = [each for each in events if each.get("severity") == "error"]
    assert bool(errors) == (result.code != Exit.SUCCESS)
    if result.code in (Exit.REFUSED, Exit.PANICKED):
        assert all(each["line"] >= 1 and each["column"] >= 1 for each in errors)


def check_and_run(text):
    result = aeff("check", "--types", "--json", "-", stdin=text)
    assert_explained(result)
    assert result.code in (Exit.SUCCESS, Exit.REFUSED)
    if result.code == Exit.REFUSED:
        assert "\x1b" not in aeff("check", "-", stdin=text).stderr
        return
    for engine in ("fast", "reference"):
        assert_explained(
            aeff("run", "--json", "--max-steps=2000", "--engine", engine, "-", stdin=text)
        )


@for_all(40, mutants(st.sampled_from(EXAMPLES)))
def test_a_mutated_example(text):
    check_and_run(text)


@for_all(15, mutants(samples(sequential, concurrent).map(lambda sample: sample.text)))
def test_a_mutated_sample(text):
    check_and_run(text)


@for_all(60, st.sampled_from([b"", b"run ", b"let f : ", b"\xff\xfe"]), noise)
def test_noise(start, data):
    check_and_run(start + data)


@for_all(40, st.lists(mutants(st.sampled_from(INTERRUPTS)).map(str.encode) | noise, max_size=3))
def test_a_list_of_interrupts(program, lines):
    arguments = ["--json", "--max-steps=2000", "--interrupts", "-", program]
    assert_explained(aeff("run", *arguments, stdin=b"\n".join(lines)))


# A mutant may loop for ever, and only Ctrl-C stops that here. None of these can be recursive.
_phrases = st.sampled_from(PHRASES) | mutants(st.sampled_from(PHRASES)) | word_salad
_names = st.sampled_from([each.name for each in COMMANDS if each.name not in ("quit", "load")])
_commands = st.builds(":{} {}".format, _names, st.just("") | _phrases)


@for_all(30, st.lists((_commands | _phrases).map(str.encode) | noise, max_size=12))
def test_a_piped_session(program, lines):
    result = aeff("repl", program, stdin=b"\n".join(lines))
    assert result.code in (Exit.SUCCESS, Exit.REFUSED)
    assert "\x1b" not in result.stdout + result.stderr


@pytest.fixture(scope="module")
def trace(program):
    path = program.with_suffix(".trace")
    assert aeff("explore", "--save-trace", path, program).code == Exit.PANICKED
    return path.read_text(encoding="ascii")


def sealed(text):
    """With the right checksum, as if someone had edited it with care."""
    lines = [line.strip() for line in text.strip().splitlines()[:-1]]
    digest = hashlib.sha256("\n".join(lines).encode("ascii", "replace")).hexdigest()
    return "\n".join([*lines, f"checksum sha256:{digest}\n"])


@for_all(40, st.data())
def test_a_damaged_trace(program, trace, data):
    edited = mutants(st.just(trace))
    path = program.with_suffix(".damaged")
    path.write_bytes(data.draw((edited.map(sealed) | edited).map(str.encode) | noise))
    result = aeff("repl", "--replay", path, program, stdin=":continue\n")
    assert result.code in (Exit.SUCCESS, Exit.REFUSED)
    assert result.code == Exit.SUCCESS or "error" in result.stderr
