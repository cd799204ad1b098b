"""Drops an obligation that repeats an older one, or a loop that retries would never be a cycle."""

from functools import cache

from aeff_cli.core import terms as t
from aeff_cli.core.traversal import walk
from aeff_cli.explorer.processes.interning import Shapes, Walk
from aeff_cli.frozen import replace
from aeff_cli.semantics.state.spine import Handler, Obligation, Process
from aeff_cli.semantics.state.store import representative
from aeff_cli.semantics.state.values import Cell
from aeff_cli.values.primitives import PRIMITIVES

_ATOMS = (t.Local, t.Global, t.Constant)
_DATA = (t.Tuple, t.Construct, t.Record, t.Project, t.Fulfilled)
_CONTROL = (t.If, t.Junction, t.Annotated)


def without_repeats(shapes: Shapes, before: Process, process: Process) -> Process:
    """Only those that are new since `before` go, so the others keep their positions."""
    at = sum(each in process.obligations for each in before.obligations)
    while at < len(process.obligations):
        older, (new, *newer) = process.obligations[:at], process.obligations[at:]
        owed = {_promise(process, each) for each in older if each.span == new.span}
        promise, rest = _promise(process, new), replace(process, obligations=(*older, *newer))
        if promise in owed:
            process = rest
        elif owed and process.monitor and (less := _without_twin(shapes, rest, promise, owed)):
            process = less
        else:
            at += 1
    return process


def _without_twin(
    shapes: Shapes, process: Process, promise: Cell, owed: set[Cell]
) -> Process | None:
    """Without the handler of that promise, if one of `owed` has a like one that fires with it.

    It has to be a monitor, where a trigger is no move of the search's and so need not be replayed.
    """
    twins: set[int] = set()
    for depth, layer in enumerate(process.spine):
        if not (isinstance(layer, Handler) and _only_computes(layer.listener.term.handler)):
            twins.clear()  # What lies outside it may hear what nothing inside it does.
            continue
        reach, own = Walk(shapes, process.store), representative(process.store, layer.promise)
        shape = reach.value(layer.listener)
        if own in owed and not reach.cells:
            twins.add(shape)
        elif own == promise and shape in twins:
            rest = process.but(process.spine.splice(depth, depth + 1))
            return None if promise in shapes.dissect(rest).cells else rest
    return None


def _promise(process: Process, obligation: Obligation) -> Cell:
    return representative(process.store, obligation.promise)


@cache
def _only_computes(handler: t.InterruptHandler) -> bool:
    if handler.state:
        return False
    for part in [part for term in (handler.guard, handler.body) if term for part in walk(term)]:
        match part:
            case t.Primitive(_, name) if PRIMITIVES[name].function:
                pass
            case t.Apply(_, t.Primitive()):
                pass
            case _ if not isinstance(part, _ATOMS + _DATA + _CONTROL):
                return False
    return True
