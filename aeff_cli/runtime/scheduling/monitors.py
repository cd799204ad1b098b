"""What a program that has a monitor calls in place of the usual actions. No other pays for it."""

from collections.abc import Callable, Mapping

from aeff_cli.runtime.scheduling.logs import Log
from aeff_cli.runtime.scheduling.scheduler import Scheduler
from aeff_cli.runtime.unwinding import stop
from aeff_cli.values.data import Value
from aeff_cli.values.panics import FORBIDDEN_TO_MONITORS, monitor_acted

Action = Callable[..., Value]


def watched(scheduler: Scheduler, actions: Mapping[str, Action]) -> dict[str, Action]:
    monitors = scheduler.monitors

    def send(log: Log, payload: Value) -> Value:
        """The sender makes way, so a monitor has heard each signal before anything else happens."""
        scheduler.send(log, payload)
        return stop() if monitors.queue else ()

    def refused_in_monitors(name: str, action: Action) -> Action:
        def act(*arguments: Value) -> Value:
            if scheduler.current.schedule is monitors:
                raise monitor_acted(FORBIDDEN_TO_MONITORS[name])
            return action(*arguments)

        return act

    actions = {**actions, "send": send}
    return actions | {
        name: refused_in_monitors(name, actions[name]) for name in FORBIDDEN_TO_MONITORS
    }
