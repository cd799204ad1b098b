"""A cache never changes a result."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from aeff_cli import cache
from aeff_cli.cache import cached
from tests.support import ROOT, aeff, run

EXAMPLE = ROOT / "examples" / "remote_call.aeff"


@pytest.fixture
def origin(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "origin").write_text("one")
    return tmp_path / "origin"


def test_an_entry_is_used_until_it_is_stale(origin):
    assert cached("entry", [origin], lambda: b"first") == b"first"
    assert cached("entry", [origin], lambda: b"second") == b"first"
    origin.write_text("two")
    assert cached("entry", [origin], lambda: b"third") == b"third"


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-1], lambda data: data.replace(b"s", b"z")]
)
def test_a_damaged_entry_is_made_again(origin, damage):
    cached("entry", [origin], lambda: b"first")
    (entry,) = (origin.parent / "aeff").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert cached("entry", [origin], lambda: b"second") == b"second"
    assert cached("entry", [origin], lambda: b"third") == b"second"


@pytest.mark.parametrize("umask", [0, 0o002, 0o777])
def test_the_cache_is_for_its_owner_alone(origin, umask):
    before = os.umask(umask)
    try:
        cached("entry", [origin], lambda: b"first")
    finally:
        os.umask(before)
    (entry,) = (origin.parent / "aeff").iterdir()
    assert (entry.parent.stat().st_mode & 0o777, entry.stat().st_mode & 0o777) == (0o700, 0o600)


def linked(entry):
    entry.symlink_to(entry.rename(entry.with_name("elsewhere")))


TAMPERING = {
    "the group can write": lambda entry: entry.chmod(0o620),
    "anyone can write": lambda entry: entry.chmod(0o602),
    "anyone can write the folder": lambda entry: entry.parent.chmod(0o777),
    "a link": linked,
    "a FIFO": lambda entry: (entry.unlink(), os.mkfifo(entry, 0o600)),
    "a folder": lambda entry: (entry.unlink(), entry.mkdir()),
}


@pytest.mark.parametrize("way", TAMPERING)
def test_an_entry_that_cannot_be_trusted_is_ignored(origin, way):
    cached("entry", [origin], lambda: b"first")
    TAMPERING[way](*(origin.parent / "aeff").iterdir())
    assert cached("entry", [origin], lambda: b"second") == b"second"


def test_the_cache_of_another_user_is_neither_read_nor_written(origin, monkeypatch):
    cached("entry", [origin], lambda: b"first")
    with monkeypatch.context() as other:
        other.setattr(os, "geteuid", lambda: origin.stat().st_uid + 1)
        assert cached("entry", [origin], lambda: b"second") == b"second"
    assert cached("entry", [origin], lambda: b"third") == b"first"


def test_a_home_that_cannot_be_written(origin):
    """A file in place of a folder stops the superuser too."""
    result = run("run", EXAMPLE, HOME=str(origin), XDG_CACHE_HOME="")
    assert result == aeff("run", EXAMPLE)


def test_runs_that_fill_the_cache_at_once(tmp_path):
    def attempt(_):
        return run("run", EXAMPLE, XDG_CACHE_HOME=str(tmp_path))

    with ThreadPoolExecutor() as pool:
        results = {*pool.map(attempt, range(3)), attempt("with the cache that they left")}
    assert results == {aeff("run", EXAMPLE)}
    entries = sorted(entry.name.rpartition("-")[0] for entry in (tmp_path / "aeff").iterdir())
    assert entries == ["code-run", "grammar", "prelude"]


def test_old_entries_make_room_but_other_files_stay(origin, monkeypatch):
    monkeypatch.setattr(cache, "_MAX_ENTRIES", 3)
    for number in range(4):
        cache.write(f"file-{number:08}", 0, b"old")
    folder = origin.parent / "aeff"
    (folder / "notes").write_text("mine")
    for age, entry in enumerate(sorted(folder.iterdir(), reverse=True)):
        os.utime(entry, (1000 - age, 1000 - age))
    cache._prune.cache_clear()
    cache.write("new", 0, b"new")
    assert [cache.read(f"file-{n:08}", 0) for n in range(4)] == [None, None, b"old", b"old"]
    assert (folder / "notes").exists()
