"""What a pool of processes and a cluster have in common."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from aeff_cli.diagnostics import Diagnostic, Note, Refused

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")

_PATIENCE_SECONDS = 2.0


class Workers(NamedTuple):
    executor: "Executor"
    size: int
    task: Callable[..., Any] | None = None  # What calls `serialisation.tally` there, if need be.
    on_delay: Callable[[], None] = lambda: None  # Called now and then while a result is awaited.

    def result(self, future: "Future[T]") -> T:
        while True:
            try:
                return future.result(_PATIENCE_SECONDS)
            except TimeoutError:
                if future.done():  # It has just come, or the error is the task's own.
                    return future.result()
                self.on_delay()


class NoWorkers(Refused):
    """They cannot be had, or have been lost. That says nothing about the program."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(Diagnostic("no-workers", message, None, [Note(hint)]))


class NotRepeated(Exception):
    """This seed failed on a worker, and does not fail here."""
