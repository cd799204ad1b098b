"""The tree of processes, with what is in flight on its branches, in the room that there is."""

from collections.abc import Sequence
from typing import NamedTuple

from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.spine import Process
from aeff_cli.semantics.state.system import NOWHERE, System, place_of
from aeff_cli.session.text import Line, faint
from aeff_cli.session.views.tree_nodes import Block, Manner
from aeff_cli.wording import counted

# What a crowded tree needs besides a line for each process: its root, and the redex's term.
SPARE_ROWS = 3

_ROWS_PER_PROCESS = 3  # With fewer, only the process of the redex shows its term.
FEW_PROCESSES = 6  # With more, a `||` is drawn only where something is happening.
_MARKS_WIDTH = 6  # A term's indent, and the marks around its redex.


class Outline(NamedTuple):
    """The places to draw. Each hangs from the nearest one above it that is drawn too."""

    roots: list[int]
    children: dict[int, list[int]]
    hidden: int  # How many processes are left out.


class _Branch(NamedTuple):
    """A place's block, and the guides that go before its first line and its others."""

    block: Block
    first: str
    rest: str

    def lines(self, rows: int | None) -> list[Line]:
        first, *rest = self.block.heading() + self.block.term(rows)
        guide = faint(self.rest + "  ")
        return [Line(faint(self.first), first), *(Line(guide, line) for line in rest)]


def draw(system: System, step: Step | None, width: int, height: int | None) -> list[Line]:
    """`step` is the one to mark. Without a `height` nothing is left out."""
    count, active = len(system.processes()), [step.place] if step else []
    if height is None or count <= height // _ROWS_PER_PROCESS:
        whole = outline(system, [*active, *system.in_flight], count, count <= FEW_PROCESSES)
        branches = _branches(system, whole, step, width, "usual" if height else "whole")
        rows = None if height is None else _quota([each.block for each in branches], height)
        if rows != 0:
            return [line for branch in branches for line in branch.lines(rows)]
    assert height
    return _crowded(system, step, width, height, count)


def draw_process(system: System, number: int, step: Step | None, width: int) -> list[Line]:
    place = place_of(number)
    here = step if step and step.place == place else None
    return _Branch(Block(system, place, here, width - _MARKS_WIDTH, "whole"), "", "").lines(None)


def outline(system: System, busy: Sequence[int], most: int, every_fork: bool) -> Outline:
    """It has `most` processes: first those that are `busy`, then the `run`s, then the oldest."""
    places = list(system.places())
    leaves = {place for place in places if isinstance(system.node(place).content, Process)}
    ranked = [p for p in [*busy, *map(place_of, system.runs), *sorted(leaves)] if p in leaves]
    shown = set(list(dict.fromkeys(ranked))[:most])
    hidden = len(leaves) - len(shown)
    shown |= set(places if every_fork else [system.root, *busy]) - leaves
    children: dict[int, list[int]] = {NOWHERE: []}
    holders: dict[int, int] = {}
    for place in places:
        above = holders.get(system.node(place).parent, NOWHERE)
        holders[place] = place if place in shown else above
        if place in shown:
            children[above].append(place)
            children[place] = []
    return Outline(children.pop(NOWHERE), children, hidden)


def _crowded(system: System, step: Step | None, width: int, height: int, count: int) -> list[Line]:
    """A line for each process, and what is left for the term of the redex."""
    room = height - SPARE_ROWS
    shown = outline(system, [step.place] if step else [], max(2, room - (count > room)), False)
    branches = _branches(system, shown, step, width, "terse")
    others = counted(shown.hidden, "more process", "more processes")
    more = [Line(faint(f"… and {others}: :tree n shows one"))] if shown.hidden else []
    rows = max(1, height - len(branches) - len(more))
    lines = []
    for branch in branches:
        heading, *term = branch.lines(rows if branch.block.step else 0)
        lines += [heading.cropped(width), *term]
    return lines + more


def _branches(
    system: System, shown: Outline, step: Step | None, width: int, manner: Manner
) -> list[_Branch]:
    branches, pending = [], [(root, "", "") for root in reversed(shown.roots)]
    while pending:
        place, first, rest = pending.pop()
        here = step if step and step.place == place else None
        block = Block(system, place, here, width - len(rest) - _MARKS_WIDTH, manner)
        branches.append(_Branch(block, first, rest))
        for position, child in enumerate(reversed(shown.children[place])):
            corner, side = ("├─ ", "│  ") if position else ("└─ ", "   ")
            pending.append((child, rest + corner, rest + side))
    return branches


def _quota(blocks: Sequence[Block], height: int) -> int:
    """The most rows that any one term may have. What a short one leaves, the others share."""
    room = height - sum(len(block.heading()) for block in blocks)
    sizes = [len(block.term()) for block in blocks]
    fitting = [n for n in range(1, room + 1) if sum(min(size, n) for size in sizes) <= room]
    return max(fitting, default=0)
