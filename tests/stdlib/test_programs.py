"""Runs the library's tests, which are written in Æff."""

import re

import pytest

from tests.properties.budget import IS_LONG
from tests.stdlib.loading import PROGRAMS
from tests.support import aeff

FILES = sorted(PROGRAMS.glob("test_*.aeff"))


@pytest.mark.parametrize("file", FILES, ids=lambda path: path.stem)
def test_compiled(file):
    """Each test is a process of one run, unless a monitor would hear them all."""
    text = file.read_text(encoding="utf-8")
    runs = [f"run {name} ()\n" for name in re.findall(r"^let (test_\w+)", text, re.MULTILINE)]
    for program in runs if "as monitor" in text else ["".join(runs)]:
        flags = ["--quiet", "--fail-on-blocked", "--max-steps", 1_000_000]
        result = aeff("run", *flags, file, "-", stdin=program)
        assert (result.code, result.stderr) == (0, ""), program


@pytest.mark.parametrize("network", ["tree", "pairs"] if IS_LONG else ["pairs"])
@pytest.mark.parametrize("file", FILES, ids=lambda path: path.stem)
def test_every_schedule(file, network):
    """Pairs allow all that the tree does, so the tree is left to `make fuzz`."""
    result = aeff("test", "--exhaustive", "--network", network, file)
    assert result.code == 0, result.stdout + result.stderr
