"""The part of the command line that `aeff explore` shares with `aeff run`."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

from aeff_cli.core.program import Interrupt
from aeff_cli.pipeline import Program
from aeff_cli.terminal import file_io
from aeff_cli.terminal.commands import endings
from aeff_cli.terminal.interrupts import given_interrupts, listed_interrupts
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import Network


class Given(NamedTuple):
    files: Sequence[str]
    stdlib: bool
    interrupts: Sequence[str]
    listed: str | None
    network: Network
    fail_on_blocked: bool

    def load(self, output: Output) -> tuple[Program, list[Interrupt], list[Interrupt]]:
        """The program, the interrupts that are there from the start, and those that come later."""
        program = file_io.load_program(self.files, self.stdlib)
        first = given_interrupts(program, self.interrupts)
        later: list[Interrupt] = []
        if self.listed is not None:
            with file_io.opened(self.listed) as stream:
                later += listed_interrupts(program, self.listed, stream)
        endings.say_if_idle(program, output)
        return program, first, later

    def run_command(self, seed: int) -> str:
        words = ["aeff", "run", "--seed", str(seed)]
        words += ["--network", self.network] * (self.network != "tree")
        words += [word for each in self.interrupts for word in ("--interrupt", each)]
        words += [] if self.listed is None else ["--interrupts", self.listed]
        words += ["--fail-on-blocked"] * self.fail_on_blocked + ["--no-stdlib"] * (not self.stdlib)
        return shlex.join([*words, *self.files])
