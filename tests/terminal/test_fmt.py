"""`aeff fmt` on files: what it writes, what it leaves, and its exit codes."""

import codecs
import os
import resource
import subprocess

import pytest

from tests.formatter.test_limits import SHAPES
from tests.support import COMMAND, aeff

UGLY, NEAT = 'run  print "ž"\nrun\n2', 'run print "ž"\nrun 2\n'


@pytest.fixture
def ugly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.aeff").write_text(UGLY, encoding="utf-8")
    return tmp_path / "a.aeff"


def is_untouched(path):
    return path.read_text(encoding="utf-8") == UGLY and os.listdir(path.parent) == [path.name]


def test_a_folder_is_rewritten_and_a_neat_file_is_not_touched(ugly):
    os.makedirs("inner/.hidden")
    for name in ("inner/b.aeff", "inner/.hidden/c.aeff", "inner/d.txt"):
        (ugly.parent / name).write_text(UGLY, encoding="utf-8")
    assert aeff("fmt", ".") == (0, "", "formatted ./a.aeff\nformatted ./inner/b.aeff\n")
    assert ugly.read_text(encoding="utf-8") == NEAT
    before = ugly.stat()
    assert aeff("fmt", ".") == aeff("fmt", "--check", ".") == (0, "", "")
    assert (ugly.stat().st_ino, ugly.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_check_and_diff_write_nothing(ugly):
    assert aeff("fmt", "--check", "a.aeff") == (6, "would reformat a.aeff\n", "")
    diff = aeff("fmt", "--diff", "a.aeff")
    assert diff.code == 0
    assert diff.stdout.endswith('-2\n\\ No newline at end of file\n+run print "ž"\n+run 2\n')
    assert aeff("fmt", "--diff", "--check", "a.aeff") == (6, diff.stdout, "")
    assert aeff("fmt", "--check", "-", stdin=UGLY).code == 6
    assert is_untouched(ugly)


def test_a_diff_has_the_mark_and_the_line_ends_of_the_file(ugly):
    ugly.write_bytes("\ufeffrun 1\r\nrun  2\r\n".encode())
    assert aeff("fmt", "--diff", "a.aeff").stdout.endswith(" \ufeffrun 1\r\n-run  2\r\n+run 2\r\n")


def test_a_file_that_fails_is_left_alone_and_stops_no_other(ugly):
    (ugly.parent / "0.aeff").write_text("run  (1")
    assert aeff("fmt", "--check", ".").code == 1
    assert aeff("fmt", "--check", ".", "missing.aeff").code == 2
    result = aeff("fmt", ".")
    assert result.code == 1
    assert "0.aeff:1:6: error[unclosed-bracket]" in result.stderr
    assert (ugly.parent / "0.aeff").read_text() == "run  (1"
    assert ugly.read_text(encoding="utf-8") == NEAT


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_encoding_and_line_ends_stay(ugly, mark, encoding, line_end):
    ugly.write_bytes(mark + UGLY.replace("\n", line_end).encode(encoding))
    assert aeff("fmt", ugly).code == 0
    assert ugly.read_bytes() == mark + NEAT.replace("\n", line_end).encode(encoding)
    assert aeff("fmt", "--check", ugly).code == 0


def test_a_link_stays_a_link_and_a_mode_stays(ugly):
    ugly.chmod(0o751)
    os.symlink("a.aeff", "link.aeff")
    assert aeff("fmt", "link.aeff").code == 0
    assert os.readlink("link.aeff") == "a.aeff"
    assert (ugly.read_text(encoding="utf-8"), ugly.stat().st_mode & 0o777) == (NEAT, 0o751)


@pytest.mark.skipif(os.geteuid() == 0, reason="the superuser may write anywhere")
@pytest.mark.parametrize("locked", [".", "a.aeff"])
def test_what_is_read_only_is_left(ugly, locked):
    os.chmod(locked, 0o555)
    result = aeff("fmt", "a.aeff")
    os.chmod(locked, 0o755)
    assert result.code == 2
    assert "cannot write a.aeff" in result.stderr
    assert is_untouched(ugly)


def test_a_write_that_stops_half_way_loses_nothing(ugly):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))

    command = [*COMMAND, "fmt", "a.aeff"]
    done = subprocess.run(command, capture_output=True, preexec_fn=fill_the_disk)
    assert done.returncode == 2
    assert b"error[unwritable-file]: cannot write a.aeff" in done.stderr
    assert is_untouched(ugly)


@pytest.mark.parametrize("step", ["fsync", "chmod", "replace"])
def test_ctrl_c_loses_nothing(ugly, step, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    aeff("fmt", "--check", "a.aeff")  # The cache is written by the same calls.
    monkeypatch.setattr(os, step, interrupt)
    assert aeff("fmt", "a.aeff").code == 130
    assert is_untouched(ugly)


def test_an_edit_made_meanwhile_is_kept(ugly, monkeypatch):
    aeff("fmt", "--check", "a.aeff")
    monkeypatch.setattr(os, "fsync", lambda _: ugly.write_text("run 3"))
    assert aeff("fmt", "a.aeff").code == 2
    assert ugly.read_text() == "run 3"


def test_standard_input_goes_to_standard_output_at_the_nesting_limit():
    deep = [SHAPES[shape](1000) for shape in ("functions", "lists", "types")]
    text = "\n".join([UGLY, *deep]).replace("\n", "\r\n")
    done = subprocess.run([*COMMAND, "fmt", "-"], input=text.encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.startswith(NEAT.replace("\n", "\r\n").encode())
    assert done.stdout.count(b"fun x ->") == 1000
