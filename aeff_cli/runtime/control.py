"""What compiled code calls to pause, to fail, and to enter a delimiter that has no clauses."""

from collections.abc import Callable
from typing import NoReturn

from aeff_cli.runtime.delimiters import Clock, Delimiter, Routes
from aeff_cli.runtime.machine import Machine
from aeff_cli.runtime.unwinding import push, restarting
from aeff_cli.values.data import Value
from aeff_cli.values.engine import no_match

STOP = (Machine.stop,)
_RUN_DRY = (Machine.run_dry,)


def pause(function: Callable[..., Value], arguments: tuple[Value, ...]) -> None:
    push(_RUN_DRY)
    push((restarting, function, arguments))


def fail() -> NoReturn:
    raise no_match()


def rename(routes: Routes, body: Value) -> None:
    push((Machine.delimit, Delimiter(routes), body))


def calm(body: Value, fallback: Value) -> None:
    push((Machine.delimit, Delimiter(fallback=fallback), body))


def preempt(period: int, body: Value) -> None:
    push((Machine.delimit, Delimiter(clocks=(Clock(period),)), body))
