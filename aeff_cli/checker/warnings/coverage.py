"""Warns of patterns that miss a value or can never match, after Maranget's *Warnings for Pattern
Matching*.

One walk splits the values by their constructors until one arm takes them all. It finds both the
arms that some value reaches, and a value that reaches none.
"""

from collections.abc import Container, Hashable, Sequence
from itertools import count
from typing import NamedTuple

from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor
from aeff_cli.core.records import as_variant, fields_in
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.values.printing import show

# Coverage is NP-hard. Past this many steps, a search gives up.
_MAX_STEPS = 300_000


class Shape(NamedTuple):
    """A pattern that tests something. None is one that does not, and a list is a choice.

    `head` is a constructor, a constant in a 1-tuple, "," for a tuple, or how a clause begins.
    `family` is every head of its type, unless there are too many.
    """

    head: Hashable
    parts: Sequence["Test"]
    family: Sequence[Hashable] | None = None


Test = Shape | list["Test"] | None
# A linked list, with a value for each column. Past its end, any value will do.
Values = tuple[Test, "Values"] | tuple[()]


class Line(NamedTuple):
    """What is left to test of an arm: the number of a list of tests, or 0 if none can fail."""

    tests: int
    arm: int
    guarded: bool


class _GaveUp(Exception):
    pass


def cover(span: Span, arms: Sequence[t.Arm]) -> list[Diagnostic]:
    if _is_one_arm_a_case(arms):
        return []
    if any(_is_invalid(part) for arm in arms for part in walk(arm.pattern)):
        return []
    rows = [([_test(arm.pattern)], arm.guard is not None) for arm in arms]
    place = arms[0].pattern.span if len(arms) == 1 and span.text[:3] in ("let", "fun") else span
    return _warnings(place, rows, [arm.pattern.span for arm in arms])


def _is_invalid(part: t.Node) -> bool:
    return isinstance(part, t.InvalidPattern) or not all(use.field for use in fields_in(part))


def _is_one_arm_a_case(arms: Sequence[t.Arm]) -> bool:
    """Most matches name each constructor once, or leave some to a last arm: they need no search."""
    seen: set[Constructor] = set()
    cases = 1
    for arm in arms:
        pattern = arm.pattern
        if arm.guard or len(seen) == cases:
            return False
        if not isinstance(pattern, t.Variant):
            return arm is arms[-1] and _only_binds(pattern)
        if pattern.constructor in seen or not _only_binds(pattern.argument):
            return False
        seen.add(pattern.constructor)
        cases = len(pattern.constructor.type.constructors)
    return len(seen) == cases


def _only_binds(pattern: t.Pattern | None) -> bool:
    if isinstance(pattern, t.Components | t.Fields):
        return False not in [_only_binds(item) for item in pattern.items]
    if isinstance(pattern, t.Exactly):
        return pattern.value == ()
    return pattern is None or isinstance(pattern, (t.Bind, t.Wildcard))


def cover_clauses(span: Span, rows: Sequence[t.Row]) -> list[Diagnostic]:
    """A column's value is `return p` or one of the commands that it handles."""
    clauses = [clause for row in rows for clause in row.clauses]
    if any(_is_invalid(part) for clause in clauses for part in walk(clause)):
        return []
    columns = [_clause_tests(column) for column in zip(*[row.clauses for row in rows], strict=True)]
    tests = [(list(row), False) for row in zip(*columns, strict=True)]
    return _warnings(span, tests, [row.clauses[0].span.to(row.clauses[-1].span) for row in rows])


def _clause_tests(clauses: Sequence[t.Clause]) -> list[Test]:
    heads = {"return": None}
    family: list[str] = []
    tests: list[Test] = []
    for clause in clauses:
        if isinstance(clause, t.OnCommand):
            selector = clause.selector
            label = selector.label
            name = label.variable.name if isinstance(label, t.Local) else getattr(label, "name", "")
            path = ".".join([name] * (selector.index + 1))
            if (head := f"{path}#{clause.command.name}") not in heads:
                heads |= {f"{path}#{each.name}": None for each in clause.command.effect.commands}
            tests.append(Shape(head, [_test(clause.argument)], family))
        elif isinstance(clause, t.OnReturn):
            tests.append(Shape("return", [_test(clause.pattern)], family))
        else:
            tests.append(None)
    family += heads
    return tests


def _test(pattern: t.Pattern) -> Test:
    match pattern:
        case t.Exactly(_, bool() as value):
            return Shape((value,), (), [(False,), (True,)])
        case t.Exactly(_, value) if value != ():
            return Shape((value,), ())
        case t.Components(_, items):
            return Shape(",", [_test(item) for item in items], [","])
        case t.Variant(_, constructor, argument):
            parts = [_test(argument)] if argument else []
            return Shape(constructor, parts, constructor.type.constructors)
        case t.Fields():
            return _test(as_variant(pattern))
        case t.Alias(_, inner) | t.Typed(_, inner):
            return _test(inner)
        case t.Either(_, choices):
            return [_test(choice) for choice in choices]
    return None


def _warnings(
    span: Span, rows: Sequence[tuple[Sequence[Test], bool]], places: Sequence[Span]
) -> list[Diagnostic]:
    search, found = _Search(thorough=True), []
    reached: Container[int] = search.reached
    missed = None
    try:
        missed = search.run(rows)
    except _GaveUp:
        reached, unknown = range(len(rows)), "it may have unreachable patterns"
        try:
            missed = _Search(thorough=False).run(rows)
        except _GaveUp:
            unknown = "it may miss a case, or have unreachable patterns"
        message = f"this match is too large to analyse: {unknown}"
        hint = Note("split it into smaller matches, one inside the other")
        found.append(Diagnostic("match-too-large", message, span, [hint], "advice"))
    if missed is not None:
        example = " and ".join(_show(test) for test in _take(missed, len(rows[0][0]))[0])
        notes = [Note("a value that nothing matches is a panic")]
        if any(guarded for _, guarded in rows):
            notes.append(Note("an arm with a `when` is not counted, as its guard may be false"))
        message = f"not every case is matched here: for example, `{example}` is not"
        found.append(Diagnostic("inexhaustive-match", message, span, notes, "warning"))
    for arm, place in enumerate(places):
        if arm not in reached:
            example = " and ".join(_show(test) for test in rows[arm][0])
            message = f"this pattern is unreachable: earlier ones already match `{example}`"
            found.append(Diagnostic("unreachable-pattern", message, place, (), "warning"))
    return found


class _Search:
    """Unless it is `thorough`, it looks only for a missed value, and stops at the first.

    Equal lists of tests have one number, so the sides of a choice meet again once they are tested,
    and what comes after them is split once.
    """

    def __init__(self, thorough: bool) -> None:
        self.thorough = thorough
        self.reached: set[int] = set()
        self._steps = 0
        self._cells: list[tuple[Test, int]] = [(None, 0)]  # List 0 is wildcards without end.
        self._numbers = {(id(None), 0): 0}
        self._known: dict[tuple[Line, ...], Values | None] = {}

    def run(self, rows: Sequence[tuple[Sequence[Test], bool]]) -> Values | None:
        return self._missed(
            [self._push(tests, Line(0, arm, guarded)) for arm, (tests, guarded) in enumerate(rows)]
        )

    def _missed(self, lines: Sequence[Line]) -> Values | None:
        """Values that no line matches, if there are any."""
        self._spend(len(lines) + 1)
        left: dict[Line, None] = {}
        for line in lines:
            if line.tests or left:
                left[line] = None
            else:
                self.reached.add(line.arm)
            if not line.tests and not line.guarded:  # It takes all that comes this far.
                if not left or not self.thorough:
                    return None
                break
        if not left:
            return ()
        if (key := tuple(left)) not in self._known:
            self._known[key] = self._split(key)
        return self._known[key]

    def _split(self, lines: Sequence[Line]) -> Values | None:
        firsts = [first for line in lines for first in self._first_tests(line)]
        shapes = {shape.head: shape for shape, _ in firsts if shape}
        groups: dict[Hashable, list[Line]] = {head: [] for head in shapes}
        others = []
        for shape, rest in firsts:
            if shape:
                groups[shape.head].append(self._push(shape.parts, rest))
                continue
            others.append(rest)
            self._spend(len(shapes))
            for head, sibling in shapes.items():
                groups[head].append(self._push([None] * len(sibling.parts), rest))
        missed: Values | None = None
        if (absent := _absent(shapes)) or not shapes:
            if (later := self._missed(others)) is not None:
                missed = absent, later
            if not self.thorough:
                return missed
        for head, group in groups.items():
            if (inner := self._missed(group)) is not None and missed is None:
                parts, later = _take(inner, len(shapes[head].parts))
                missed = Shape(head, parts), later
                if not self.thorough:
                    break
        return missed

    def _push(self, tests: Sequence[Test], line: Line) -> Line:
        rest = line.tests
        for test in reversed(tests):
            cell, rest = (test, rest), self._numbers.setdefault((id(test), rest), len(self._cells))
            if rest == len(self._cells):
                self._cells.append(cell)
        return Line(rest, line.arm, line.guarded)

    def _first_tests(self, line: Line) -> list[tuple[Shape | None, Line]]:
        """The line's first test and the rest of it, once for each choice."""
        test, rest = self._cells[line.tests]
        shorter = Line(rest, line.arm, line.guarded)
        return [(choice, shorter) for choice in _choices(test)]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MAX_STEPS:
            raise _GaveUp


def _choices(test: Test) -> list[Shape | None]:
    if isinstance(test, list):
        return [choice for side in test for choice in _choices(side)]
    return [test]


def _take(values: Values, number: int) -> tuple[list[Test], Values]:
    taken = []
    for _ in range(number):
        first, values = values or (None, ())
        taken.append(first)
    return taken, values


def _absent(shapes: dict[Hashable, Shape]) -> Shape | None:
    """A value whose head is none of these."""
    if not shapes:
        return None
    first = next(iter(shapes.values()))
    if first.family is not None:
        head = next((head for head in first.family if head not in shapes), None)
        has_argument = head.fields if isinstance(head, Constructor) else isinstance(head, str)
        return Shape(head, [None] if has_argument else []) if head else None
    assert isinstance(first.head, tuple)
    kind = type(first.head[0])
    constants = (("a" * n if kind is str else kind(n),) for n in count())
    return Shape(next(head for head in constants if head not in shapes), ())


def _show(test: Test, tight: bool = False, depth: int = 0) -> str:
    """With `tight`, as a constructor's argument. What lies very deep is left out."""
    if isinstance(test, list):
        return _show(test[0], tight, depth)
    if test is None:
        return "_"
    if depth > 12:
        return "…"
    head, depth = test.head, depth + 1
    if head == ",":
        return f"({', '.join([_show(part, False, depth) for part in test.parts])})"
    if isinstance(head, tuple):
        text = show(head[0])
        return f"({text})" if tight and text.startswith("-") else text
    if isinstance(head, Constructor) and head.type.fields:
        return _show_record(head, test.parts[0], depth)
    if head is builtins.CONS:
        cell = test.parts[0]
        first, rest = cell.parts if isinstance(cell, Shape) else (None, None)
        text = f"{_show(first, True, depth)} :: {_show(rest, False, depth)}"
    else:
        name = head.qualified if isinstance(head, Constructor) else str(head)
        continuation = ["_"] * ("#" in name)
        text = " ".join([name, *[_show(part, True, depth) for part in test.parts], *continuation])
    return f"({text})" if tight and test.parts else text


def _show_record(record: Constructor, argument: Test, depth: int) -> str:
    parts = argument.parts if record.fields > 1 and isinstance(argument, Shape) else [argument]
    fields = zip(record.type.fields, parts, strict=False)
    shown = [f"{name} = {_show(part, False, depth)}" for name, part in fields if part]
    others = ["_"] * (len(shown) < record.fields)
    return f"{{{'; '.join(shown + others)}}}" if shown else "_"
