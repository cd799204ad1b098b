"""The space of a system, on the network that it has."""

from collections.abc import Sequence

from aeff_cli.explorer.processes.assumptions import Assumptions
from aeff_cli.explorer.processes.automata import Automata
from aeff_cli.explorer.spaces.pairs import PairsSpace
from aeff_cli.explorer.spaces.space import Input, Space
from aeff_cli.explorer.spaces.tree import TreeSpace
from aeff_cli.semantics.state.system import System


def space_of(
    system: System, feed: Sequence[Input], assumptions: Assumptions, is_literal: bool = False
) -> Space:
    automata = Automata(assumptions, bool(system.monitors), is_literal)
    return (TreeSpace if system.network == "tree" else PairsSpace)(system, feed, automata)
