"""A cache never changes a result."""

from concurrent.futures import ThreadPoolExecutor

import pytest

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
    assert len(list((tmp_path / "aeff").iterdir())) == 2
