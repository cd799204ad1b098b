"""What the commands ask of their options, before they do anything."""

import pytest

from aeff_cli.terminal.commands import NAMES
from tests.support import aeff


@pytest.mark.parametrize("command", NAMES)
def test_help_is_in_words(command):
    result = aeff(command, "--help")
    assert result.code == 0 and "x>=" not in result.stdout and "<=x" not in result.stdout


@pytest.mark.parametrize(
    ("command", "flag", "bounds"),
    [
        ("run", "--max-steps=-1", "from 0 up"),
        ("explore", "--max-states=0", "from 1 up"),
        ("test", "--jobs=1025", "from 1 to 1,024"),
    ],
)
def test_a_number_out_of_range_is_told_the_range(command, flag, bounds):
    result = aeff(command, flag, "-")
    assert result.code == 2 and bounds in result.stderr


@pytest.mark.parametrize(
    ("command", "flag"),
    [("run", "--diagram"), ("explore", "--diagram"), ("explore", "--save-trace")],
)
def test_the_list_of_interrupts_is_not_written_over(command, flag, tmp_path):
    (feed := tmp_path / "feed.txt").write_text("n 0\n")
    program = "operation n : int run 1 / await (promise (n x -> <<x>>))"
    result = aeff(command, "--interrupts", feed, flag, feed, "-", stdin=program)
    assert result.code == 2 and feed.read_text() == "n 0\n"
