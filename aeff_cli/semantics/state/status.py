"""Where each process of a state stands, in the words of `values.engine`."""

from collections import Counter
from collections.abc import Iterable

from aeff_cli.frozen import replace
from aeff_cli.semantics.state.contexts import Returned
from aeff_cli.semantics.state.spine import Awaiting, Body, Exited, Handler, Process
from aeff_cli.semantics.state.store import resolve, show_value
from aeff_cli.semantics.state.system import System
from aeff_cli.semantics.state.values import PromiseName, Target, target_name, target_title
from aeff_cli.values.engine import Standing, Summary, Unmet


def standing(system: System, process: Process) -> Standing:
    number, focus, store = process.number, process.focus, process.store
    if number == system.panicked:
        return Standing(number, "panicked")
    if isinstance(focus, Exited):
        return Standing(number, "exited")
    targets = listened_to([process])
    listening, titles = (sorted({*map(name, targets)}) for name in (target_name, target_title))
    if isinstance(focus, Returned) and not any(type(layer) is Body for layer in process.spine):
        value = show_value(focus.value, store)
        return Standing(number, "returned", value, listening, titles=titles)
    if isinstance(focus, Awaiting) and isinstance(p := resolve(store, focus.promise), PromiseName):
        place, owed_by = focus.redex.frame.place(), target_title(store[p.index].owed_by)
        return Standing(number, "blocked", None, listening, place, owed_by, titles=titles)
    return Standing(number, "running", None, listening, titles=titles)


def installed(process: Process) -> list[Handler]:
    """The handlers that an interrupt can reach, outermost first."""
    return [layer for layer in process.spine if isinstance(layer, Handler)]


def listened_to(processes: Iterable[Process]) -> set[Target]:
    return {handler.listener.target for process in processes for handler in installed(process)}


def frozen(process: Process) -> list[Handler]:
    """The handlers that wait for a body to finish, outermost first."""
    found: list[Handler] = []
    pending = [(process.spine, process.focus)]
    while pending:
        spine, focus = pending.pop()
        layers = [*spine, *(focus.layers if isinstance(focus, Awaiting) else ())]
        if spine is not process.spine:
            found += [layer for layer in layers if isinstance(layer, Handler)]
        pending += [(at.frozen.spine, at.frozen.focus) for at in layers if isinstance(at, Body)]
    return found


def summary(system: System) -> Summary:
    processes, spawned = system.processes(), Counter(system.collected)
    spawned.update(standing(system, each).state for each in processes if each.spawned)
    runs = [standing(system, system.process(number)) for number in system.runs]
    runs = [replace(each, is_monitor=each.id in system.monitors) for each in runs]
    unmet = [Unmet(p.number, owed.span, p.name) for p in processes for owed in p.obligations]
    return Summary(runs, spawned, unmet)
