"""What `eventually` has asked of each process."""

from aeff_cli.diagnostics import Span
from aeff_cli.runtime.scheduling.processes import Process
from aeff_cli.values.data import Promise
from aeff_cli.values.engine import Unmet
from aeff_cli.values.naming import spelled

_MIN_ROOM = 256


class Obligations:
    """Those that have been met are dropped now and then, so a monitor can watch for ever."""

    def __init__(self) -> None:
        self._owed: dict[Process, list[tuple[Promise, Span]]] = {}
        self._room = _MIN_ROOM

    def add(self, process: Process, promise: Promise, span: Span) -> None:
        self._owed.setdefault(process, []).append((promise, span))
        self._room -= 1
        if self._room < 0:
            self._drop_met()

    def forgive(self, process: Process) -> None:
        self._owed.pop(process, None)

    def unmet(self) -> list[Unmet]:
        """By process, and then the oldest first."""
        self._drop_met()
        return [
            Unmet(process.id, span, spelled(process.title))
            for process in sorted(self._owed, key=lambda process: process.id)
            for _, span in self._owed[process]
        ]

    def _drop_met(self) -> None:
        self._owed = {
            process: left
            for process, owed in self._owed.items()
            if (left := [(each, span) for each, span in owed if each.leader().content is None])
        }
        self._room = _MIN_ROOM + sum(map(len, self._owed.values()))
