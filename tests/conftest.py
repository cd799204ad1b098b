import os
import sys

import pytest

from aeff_cli.cpython import RECURSION_LIMIT

sys.setrecursionlimit(RECURSION_LIMIT)


def pytest_addoption(parser):
    parser.addoption("--refresh", action="store_true", help="rewrite every expected output")


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """The tests neither read nor disturb the cache, history and settings of whoever runs them."""
    home = tmp_path_factory.mktemp("home")
    for name in ("XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"):
        os.environ[name] = str(home / name.lower())
    for name in ("NO_COLOR", "FORCE_COLOR", "AEFF_DEBUG", "PYTHONIOENCODING"):
        os.environ.pop(name, None)


@pytest.fixture
def snapshot(request):
    """`snapshot(path, text)` holds the file to be the text, or under `--refresh` makes it so."""

    def compare(path, text):
        is_current = path.exists() and text == path.read_text(encoding="utf-8")
        if request.config.getoption("--refresh") and not is_current:
            path.write_text(text, encoding="utf-8")
        assert path.exists(), f"{path} is missing: run `make snapshots`"
        assert text == path.read_text(encoding="utf-8")

    return compare
