"""Finds the branches of a clause that end by resuming, and use `k` for nothing else.

Such a branch just computes the command's answer, so a clause that has one runs in place.
"""

from collections.abc import Mapping, Sequence

from aeff_cli.compiler.analysis.renewing import Renewal
from aeff_cli.compiler.analysis.shapes import mentions, variable_of
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import unannotated, walk
from aeff_cli.frozen import record

# Such a clause is one Python function, so its choices may not nest without limit.
_MAX_BRANCHING = 8


class Ending(t.Term):
    __slots__ = ()


@record
class Answer(Ending):
    """`k value`, under the same handler. Some of that one's variables are first `renewed`."""

    value: t.Term
    renewed: Mapping[Variable, t.Term]


@record
class Capture(Ending):
    """Any other branch. It needs the `continuation`, or has to drop it."""

    continuation: t.Pattern
    body: t.Term


def in_place(rows: Sequence[t.Row], renewal: Renewal | None = None) -> list[t.Arm] | None:
    """The rows for one command as arms whose every branch has an `Ending`, if any is an `Answer`.

    They are those of a deep handler, or of the shallow one of the `renewal`.
    """
    arms, answers = [], False
    for row in rows:
        clause = row.clauses[0]
        if not isinstance(clause, t.OnCommand):
            return None
        k = variable_of(clause.continuation)
        body = k and _Clause(clause.continuation, k, renewal).answering(row.body, 0)
        answers |= bool(body)
        body = body or Capture(row.span, clause.continuation, row.body)
        arms.append(t.Arm(row.span, clause.argument, None, body))
    return arms if answers else None


@record
class _Clause:
    binder: t.Pattern
    k: Variable
    renewal: Renewal | None

    def answering(self, term: t.Term, depth: int) -> t.Term | None:
        """The term with its endings marked, unless none of them is an `Answer`."""
        match term := unannotated(term):
            case t.Let(span, pattern, bound, body):
                rest = self.answering(body, depth)
                return t.Let(span, pattern, bound, rest) if rest and self._fit([bound]) else None
            case t.LetRec(span, functions, body):
                rest = self.answering(body, depth)
                return t.LetRec(span, functions, rest) if rest and self._fit(functions) else None
            case t.If() | t.Junction() | t.Match() if depth == _MAX_BRANCHING:
                return None
            case t.If(span, condition, then, otherwise):
                sides = self._sides([(then, depth + 1), (otherwise, depth)], [condition])
                return t.If(span, condition, *sides) if sides else None
            case t.Junction(span, conjunction, left, right):
                decided = t.Constant(span, not conjunction)
                sides = [right, decided] if conjunction else [decided, right]
                return self.answering(t.If(span, left, *sides), depth)
            case t.Match(span, scrutinee, arms):
                tests = [scrutinee, *[arm.guard for arm in arms if arm.guard]]
                if not (sides := self._sides([(arm.body, depth + 1) for arm in arms], tests)):
                    return None
                pairs = zip(arms, sides, strict=True)
                marked = [t.Arm(arm.span, arm.pattern, arm.guard, side) for arm, side in pairs]
                return t.Match(span, scrutinee, tuple(marked))
            case t.Apply() if self.renewal:
                return self._renewing(term, self.renewal)
            case t.Apply(span, t.Local(_, variable), value) if variable is self.k:
                return Answer(span, value, {}) if self._fit([value]) else None
        return None

    def _sides(
        self, sides: Sequence[tuple[t.Term, int]], tests: Sequence[t.Term]
    ) -> list[t.Term] | None:
        found = [self.answering(side, depth) for side, depth in sides]
        if not any(found) or not self._fit(tests):
            return None
        pairs = zip(found, sides, strict=True)
        return [marked or Capture(side.span, self.binder, side) for marked, (side, _) in pairs]

    def _renewing(self, call: t.Apply, renewal: Renewal) -> t.Term | None:
        if not (found := renewal.arguments(call, self.k)):
            return None
        (changes, answer), span = found, call.span
        if not self._fit([*changes.values(), answer]):
            return None
        values = {parameter: t.Local(span, Variable(parameter.name)) for parameter in changes}
        if answer is renewal.argument and isinstance(answer, t.Local):
            answer = values.get(answer.variable, answer)
        term: t.Term = Answer(span, answer, values)
        for parameter, argument in reversed(changes.items()):
            term = t.Let(span, t.Bind(span, values[parameter].variable), argument, term)
        return term

    def _fit(self, parts: Sequence[t.Node]) -> bool:
        """Whether these can run before there is a `k`."""
        # If the clause were captured and resumed twice, a one-shot `k` would have to panic.
        is_one_shot = self.renewal and isinstance(self.renewal.handler, t.Continue)
        if is_one_shot and any(_may_be_captured(inner) for part in parts for inner in walk(part)):
            return False
        return not any(mentions(part, self.k) for part in parts)


def _may_be_captured(node: t.Node) -> bool:
    if isinstance(node, t.Apply):
        return not isinstance(node.function, t.Primitive)
    return isinstance(node, t.Handle | t.Continue | t.Rename)
