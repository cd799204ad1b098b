"""How much a state counts against the bound on a search.

A state takes time in proportion to its size. If each counted as one, a program whose interrupts,
handlers or processes pile up for ever would take quadratic time to reach the bound.
"""

from aeff_cli.semantics.state.contexts import Focus
from aeff_cli.semantics.state.spine import Awaiting, Body, Process, Spine
from aeff_cli.semantics.state.system import System

_PARTS_PER_STATE = 32


def weight(system: System) -> int:
    parts = 0
    for place in system.places():
        node = system.node(place)
        parts += len(node.flight)
        if isinstance(node.content, Process):
            parts += 1 + _layers(node.content.spine, node.content.focus)
    return max(1, parts // _PARTS_PER_STATE)


def _layers(spine: Spine, focus: Focus) -> int:
    frozen = [layer.frozen for layer in spine if isinstance(layer, Body)]
    waiting = _layers(focus.layers, focus.redex) if isinstance(focus, Awaiting) else 0
    return spine.length + waiting + sum([_layers(each.spine, each.focus) for each in frozen])
