"""The scheduler of a run that is being drawn. It runs as any other, and tells what happens."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.runtime.machine import Machine
from aeff_cli.runtime.scheduling.logs import NUMBER, Audience, Log
from aeff_cli.runtime.scheduling.networks import Network
from aeff_cli.runtime.scheduling.processes import OUTSIDE, Handler, Origin, Process
from aeff_cli.runtime.scheduling.scheduler import Scheduler
from aeff_cli.values import run_events as ev
from aeff_cli.values.data import Value
from aeff_cli.values.engine import Observer, Settings
from aeff_cli.values.naming import Title, spelled
from aeff_cli.values.printing import show


class _Postmark(NamedTuple):
    """A signal's number when it was first logged, and its sender."""

    number: int
    sender: int


class _Parcel(NamedTuple):
    postmark: _Postmark
    payload: Value


class _Marking:
    """A network never opens a payload, so it can carry a postmark along to the courier's `send`."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.postmark = _Postmark(0, OUTSIDE)

    def start(self, run: Process) -> None:
        self._network.start(run)

    def fork(self, parent: Process, child: Process) -> None:
        self._network.fork(parent, child)

    def route(self, sender: Process, log: Log, payload: Value) -> Audience | None:
        return self._network.route(sender, log, _Parcel(self.postmark, payload))


class TracingScheduler(Scheduler):
    def __init__(
        self, machine: Machine, settings: Settings, observer: Observer, witness: ev.Witness
    ) -> None:
        super().__init__(machine, settings, observer)
        self._witness = witness
        self._network = self._marking = _Marking(self._network) if self._network else None
        self._postmarks = WeakKeyDictionary[Log, dict[int, _Postmark]]()  # By entry.

    def send(self, log: Log, payload: Value) -> Value:
        if type(payload) is _Parcel:
            postmark, payload = payload
        elif (sender := self.current.id) == OUTSIDE:
            is_alarm = log.operation is ANY_CHANNEL
            postmark = _Postmark(self.number, ev.CLOCK if is_alarm else ev.OUTSIDE)
        else:
            postmark = _Postmark(self.number, sender)
            self._witness(ev.Sent(_signal(postmark, log, payload)))
        self._postmarks.setdefault(log, {})[self.number] = postmark
        if self._marking:
            self._marking.postmark = postmark
        return super().send(log, payload)

    def tell_time(self, time: int) -> None:
        self._witness(ev.Tick(time))

    def tell_panic(self, process: Process) -> None:
        self._witness(ev.panicking(process.id))

    def take(self, handler: Handler, payload: Value) -> None:
        """Compiled code calls this once a signal has met a handler's pattern and guard."""
        postmark = self._postmarks[handler.log][handler.start - 1]
        self._witness(ev.Taken(self.current.id, _signal(postmark, handler.log, payload)))

    def spawn(self, origin: Origin, body: Value, title: Title | None, item: Value = ()) -> Value:
        super().spawn(origin, body, title, item)
        self._witness(ev.Spawned(self.current.id, self.started, spelled(title)))
        return ()

    def one_of(self, items: Value) -> Value:
        item = super().one_of(items)
        self._witness(ev.choosing(self.current.id, lambda: show(item)))
        return item

    def print(self, text: str) -> Value:
        self._witness(ev.printing(self.current.id, text))
        return super().print(text)

    def _exit(self, process: Process) -> bool:
        if is_gone := super()._exit(process):
            self._witness(ev.exiting(process.id))
        return is_gone

    def _trim(self, log: Log) -> None:
        """A guard that is still running has yet to ask for its signal."""
        super()._trim(log)
        kept = {entry[NUMBER] for entry in log.everything.entries}
        kept.update(thread.start - 1 for each in self.unsettled() for thread in each.threads)
        postmarks = self._postmarks.get(log, {})
        self._postmarks[log] = {number: postmarks[number] for number in kept & postmarks.keys()}


def _signal(postmark: _Postmark, log: Log, payload: Value) -> ev.Signal:
    return ev.Signal(postmark.number, postmark.sender, lambda: ev.message(log.title, payload))
