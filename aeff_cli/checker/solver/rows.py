"""Rows in which a label may occur several times, after Leijen's *Extensible Records with Scoped
Labels*.

A call does not unify the function's row with its caller's at once. The labels *flow* from one to
the other as they become known, and the two are unified only if a `let` generalises a variable
that a caller could add to. So whether a row turns out to be closed, and may be used under more
labels, does not depend on the order of the text.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Protocol

from aeff_cli.checker.types.clashes import (
    Escape,
    Infinite,
    Miscount,
    Mislabelled,
    Mismatch,
    TooLarge,
    Unhandled,
    Unmatched,
)
from aeff_cli.checker.types.reasons import Reason, Trail, join, step
from aeff_cli.checker.types.representation import (
    MAX_LABELS,
    Closed,
    Entry,
    Flow,
    Label,
    Row,
    Tail,
    Type,
    Var,
    end,
    front,
    unroll,
)
from aeff_cli.core.names import LabelVariable
from aeff_cli.diagnostics import Span


class TypeUnifier(Protocol):
    """Rows hold types and types hold rows. This is what rows need of the solver for types."""

    level: int
    label_levels: dict[LabelVariable, int]
    span: Span

    def unify(self, found: Type, expected: Type) -> None: ...

    def lower_row(self, row: Row, level: int, binding: Var | Tail | None = None) -> None: ...


class Rows:
    def __init__(self, unifier: TypeUnifier) -> None:
        self.unifier = unifier
        # For each label parameter, the labels that it has been told apart from, and where.
        self.apart: dict[LabelVariable, dict[Label, Span]] = {}
        # For each function with label parameters around here, its level and what flows into it.
        self._label_scopes: list[tuple[int, list[Flow]]] = []

    def flow(self, source: Row, target: Row, span: Span) -> None:
        """A computation whose row is `source` runs where the row is `target`."""
        taken: list[Label] = []
        while isinstance(source := front(source), Entry):
            try:
                target = self._take(target, source, step(span))
            except Unhandled as clash:
                clash.taken = clash.taken or taken.count(clash.entry.label)
                raise
            taken.append(source.label)
            if len(taken) > MAX_LABELS:
                raise TooLarge
            source = source.rest
        if not isinstance(source, Tail) or source is (target := front(target)):
            return
        if isinstance(target, Closed) or source.rigidity == "abstract":
            self.unify(source, target)
            return
        if (latest := next(reversed(source.outflows), None)) and front(latest.target) is target:
            return
        flow = Flow(source, target, span)
        source.outflows[flow] = None
        if isinstance(last := end(target), Tail):
            last.inflows[flow] = None
        self.expose(flow)

    def expose(self, flow: Flow) -> None:
        """Where labels may yet come from outside, no inner `let` may generalise."""
        level = flow.source.level
        if self._label_scopes and level < self._label_scopes[-1][0]:
            level, entering = self._label_scopes[-1]
            entering.append(flow)
        self.unifier.lower_row(flow.target, level)

    def enter_labels(self, labels: Iterable[LabelVariable]) -> None:
        """Begins the definition of a function with these label parameters."""
        self.unifier.label_levels.update(dict.fromkeys(labels, self.unifier.level))
        self._label_scopes.append((self.unifier.level, []))

    def leave_labels(self) -> list[Flow]:
        """The flows from outside into the function, each of which is then for `admit`."""
        return self._label_scopes.pop()[1]

    def admit(self, flow: Flow) -> None:
        """What comes from outside cannot name a label parameter, so under one it has no labels."""
        if flow in flow.source.outflows:
            try:
                self.expose(flow)
            except Escape as clash:
                if not isinstance(clash.variable, LabelVariable):
                    raise
                reason = Reason("label parameter", flow.span, clash.variable.name)
                self.bind(flow.source, Closed(reason))

    def settle(self, flow: Flow) -> None:
        """Makes the two ends of a flow equal. A closed target can also do with no labels at all."""
        self._forget(flow)
        entries, last = unroll(flow.target)
        if flow.source.rigidity == "flexible":
            try:
                self.unify(flow.source, flow.target)
            except Infinite:  # The function came out of one of these labels, as a reader's answer.
                if flow.source.link:
                    raise
                self.bind(flow.source, Closed(Reason("answer", flow.span)))
        elif entries and isinstance(last, Tail):
            raise Miscount(entries[0], flow.source)
        else:
            self.unify(flow.source, last)

    def unify(self, found: Row, expected: Row) -> None:
        found, expected = front(found), front(expected)
        if found is expected:
            return
        tails = [r for r in (found, expected) if isinstance(r, Tail) and r.rigidity == "flexible"]
        if tails:
            tail = min(tails, key=lambda tail: len(tail.outflows) + len(tail.inflows))
            self.bind(tail, expected if tail is found else found)
        elif isinstance(found, Entry):
            self.unify(found.rest, self._take(expected, found, ()))
        elif isinstance(expected, Entry):
            self.unify(expected, found)
        elif isinstance(found, Tail) and found.rigidity == "rigid" and isinstance(expected, Closed):
            self.bind(found, expected)  # This is the constraint `where 'e unlabelled`.
        elif isinstance(found, Closed) and isinstance(expected, Tail):
            self.unify(expected, found)
        elif isinstance(found, Tail):
            raise Unmatched(found, expected)

    def bind(self, tail: Tail, row: Row) -> None:
        entries, last = unroll(row)
        if last is tail:
            raise Miscount(entries[0], tail)
        self.unifier.lower_row(row, tail.level, tail)
        # A flow into a row that has labels goes on as it was, to that row's new end.
        ending = [] if entries else [flow for flow in tail.inflows if front(flow.target) is tail]
        waiting = dict.fromkeys([*tail.outflows, *ending])
        for flow in waiting:
            self._forget(flow)
        tail.link = row
        if isinstance(last, Tail):
            last.inflows |= tail.inflows
        tail.inflows = {}
        for flow in waiting:
            self.flow(flow.source, flow.target, flow.span)

    def tell_apart(self, labels: Iterable[Label], span: Span) -> None:
        """Notes that the program relies on these being different labels."""
        distinct = dict.fromkeys(labels)
        if all(isinstance(label, str) for label in distinct):
            return
        for pair in combinations(distinct, 2):
            for label, other in (pair, pair[::-1]):
                if isinstance(label, LabelVariable):
                    self.apart.setdefault(label, {}).setdefault(other, span)

    def _forget(self, flow: Flow) -> None:
        flow.source.outflows.pop(flow, None)
        if isinstance(last := end(flow.target), Tail):
            last.inflows.pop(flow, None)

    def _take(self, row: Row, wanted: Entry, trail: Trail) -> Row:
        """`row` without its innermost occurrence of the wanted label. It grows one if it can."""
        skipped = []
        while isinstance(row := front(row), Entry) and row.label != wanted.label:
            if not isinstance(row.label, str) or not isinstance(wanted.label, str):
                self.tell_apart((row.label, wanted.label), self.unifier.span)
            skipped.append(row)
            row = row.rest
        if isinstance(row, Entry):
            try:
                self.unifier.unify(wanted.type, row.type)
            except Mismatch:
                raise Mislabelled(wanted, row) from None
            if wanted.command and not row.command:
                row.command, row.trail = wanted.command, join(row.trail, join(trail, wanted.trail))
            rest = row.rest
        else:
            rest = self._grow(row, _lacking(wanted, skipped), trail)
        for entry in reversed(skipped):
            rest = Entry(entry.label, entry.type, rest, entry.command, entry.trail)
        return rest

    def _grow(self, last: Row, wanted: Sequence[Entry], trail: Trail) -> Row:
        """Gives a row these labels at its end, and returns what then follows the first."""
        first = wanted[0]
        if not isinstance(last, Tail) or last.rigidity != "flexible":
            trail = join(trail, first.trail)
            raise Unhandled(Entry(first.label, first.type, last, first.command, trail), last)
        row: Row = Tail(last.level)
        for entry in reversed(wanted):
            rest = row
            row = Entry(entry.label, entry.type, rest, entry.command, join(trail, entry.trail))
        source = end(first)
        self.bind(last, row)
        # If that gave the wanting row a label once more, it would go on doing so for ever.
        gained = {entry.label for entry in unroll(source)[0]}
        for entry in wanted:
            if entry.label in gained:
                raise Miscount(entry, source)
        return rest


def _lacking(first: Entry, present: Sequence[Entry]) -> list[Entry]:
    """An entry that a row lacks, and the run of others after it that the row lacks too.

    They are added together, because each addition is passed on through every flow from that row.
    """
    seen, run, row = {entry.label for entry in (first, *present)}, [first], front(first.rest)
    if all(isinstance(label, str) for label in seen):  # A label parameter has to be told apart.
        while isinstance(row, Entry) and isinstance(row.label, str) and row.label not in seen:
            seen.add(row.label)
            run.append(row)
            row = front(row.rest)
    return run
