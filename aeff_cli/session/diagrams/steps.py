"""What the reference engine's steps show in a diagram."""

from collections.abc import Iterable, Sequence

from aeff_cli.diagnostics import Diagnostic
from aeff_cli.semantics import events
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.status import summary
from aeff_cli.semantics.state.store import Snapshot
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import CLOCK, Message, target_title
from aeff_cli.session.diagrams.chart import Chart, Recorder
from aeff_cli.session.stepping.journal import Entry, entry_of
from aeff_cli.session.stepping.timeline import Timeline
from aeff_cli.values import run_events as ev
from aeff_cli.values.engine import Summary


def chart_of(timeline: Timeline, failures: Iterable[Diagnostic] = ()) -> Chart:
    """The steps so far. `failures` are those that the timeline cannot see for itself."""
    journal, recorder = timeline.now.journal, Recorder()
    recent = journal.recent()
    first = journal.first[: journal.length - len(recent)]
    for entry in first:
        _record(recorder, entry)
    recorder.skip(journal.length - len(first) - len(recent))
    for entry in recent:
        _record(recorder, entry)
    return recorder.chart(summary(timeline.now.system), [*failures] or timeline.failures())


def chart_of_schedule(schedule: Sequence[Step], failure: Diagnostic) -> Chart:
    recorder = Recorder()
    for step in schedule:
        record_step(recorder, step)
    return recorder.chart(summary(schedule[-1].take()) if schedule else Summary([], {}), [failure])


def record_step(recorder: Recorder, step: Step) -> None:
    if entry := entry_of(0, step):
        _record(recorder, entry)


def _record(recorder: Recorder, entry: Entry) -> None:
    what = entry.what
    if isinstance(what, events.Event) and entry.name:
        recorder.names[what.process] = entry.name
    match what:
        case ev.Tick():
            recorder(what)
        case events.Sent(_, _, message):
            recorder(ev.Sent(_signal(message)))
        case events.Triggered(process, _, message):
            recorder(ev.Taken(process, _signal(message)))
        case events.Spawned(parent, _, first, names):
            for child, name in enumerate(names, first):
                recorder(ev.Spawned(parent, child, name))
        case events.Printed(process, _, text):
            recorder(ev.printing(process, text))
        case events.Chose(process):
            recorder(ev.choosing(process, what.shown))
        case events.Exit(process):
            recorder(ev.exiting(process))
        case events.PanicEvent(process):
            recorder(ev.panicking(process))


def _signal(message: Message) -> ev.Signal:
    sender = {None: ev.OUTSIDE, CLOCK: ev.CLOCK}.get(message.sender, message.sender)
    assert sender is not None

    def words() -> str:
        return ev.message(target_title(message.target), Snapshot(Table()).of(message.payload))

    return ev.Signal(message, sender, words)
