"""What the steps so far have done that a watcher would want to hear of."""

from typing import NamedTuple, TypeAlias

from aeff_cli.diagnostics import Span
from aeff_cli.semantics.events import Event, event_of
from aeff_cli.semantics.rules import clock
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.values.run_events import Tick

FIRST_KEPT = 100
LAST_KEPT = 1000


class Entry(NamedTuple):
    """What happened at a step, or in words, what the user did after it.

    `name` is that of the process of an event, which may have left the system since.
    """

    step: int
    what: Event | Tick | str
    name: str | None = None


def arrival(interrupt: Span) -> str:
    return f"↓ {interrupt.text} comes from outside"


def entry_of(number: int, step: Step) -> Entry | None:
    if step.rule is clock.tick:
        return Entry(number, Tick(step.system.now + step.move.depth))
    if event := event_of(step):
        process = step.system.process(event.process)
        return Entry(number, event, process.label)
    return None


_Entries: TypeAlias = "tuple[Entry, _Entries] | None"


class Journal(NamedTuple):
    """Of `length` entries in all, the `first`, and at least the `LAST_KEPT` last, newest first."""

    first: tuple[Entry, ...] = ()
    last: _Entries = None
    length: int = 0

    def add(self, entry: Entry) -> "Journal":
        last = self.last
        if self.length % LAST_KEPT == 0:
            last = None
            for kept in self.recent():
                last = kept, last
        first = (*self.first, entry) if self.length < FIRST_KEPT else self.first
        return Journal(first, (entry, last), self.length + 1)

    def recent(self) -> list[Entry]:
        found: list[Entry] = []
        entries = self.last
        while entries and len(found) < LAST_KEPT:
            entry, entries = entries
            found.append(entry)
        return found[::-1]
