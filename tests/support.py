"""Runs the command inside the test's own process, which is many times faster than starting one."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from aeff_cli.terminal.commands import execute

ROOT = Path(__file__).parent.parent

# For the tests that need a real process.
COMMAND = [sys.executable, "-m", "aeff_cli"]


class Result(NamedTuple):
    code: int
    stdout: str
    stderr: str

    @property
    def events(self):
        return [json.loads(line) for line in self.stdout.split("\n") if line]


def aeff(*arguments, stdin=""):
    data = stdin.encode() if isinstance(stdin, str) else stdin
    reader = io.TextIOWrapper(io.BufferedReader(io.BytesIO(data)), encoding="utf-8")
    stdout, stderr = io.StringIO(), io.StringIO()
    with patch("sys.stdin", reader), redirect_stdout(stdout), redirect_stderr(stderr):
        code = execute([str(argument) for argument in arguments])
    return Result(int(code), stdout.getvalue(), stderr.getvalue())


def run(*arguments, **environment):
    """The same, in a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | environment,
        timeout=120,
    )
    return Result(done.returncode, done.stdout, done.stderr)
