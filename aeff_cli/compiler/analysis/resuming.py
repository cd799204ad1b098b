"""Recognises the clauses that need no continuation to be captured for them.

One that ends by resuming, and uses `k` for nothing else, just computes the command's answer.
"""

from collections.abc import Sequence

from aeff_cli.compiler.analysis.shapes import is_timeless, spine
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import can_fail, walk


def answering(rows: Sequence[t.Row]) -> list[t.Arm] | None:
    """For `command p k -> …; k answer`, the arms `p -> …; answer`."""
    arms = []
    for row in rows:
        match row.clauses[0]:
            case t.OnCommand(_, _, _, pattern, t.Bind(_, k)) if body := _answer(row.body, k, 1):
                arms.append(t.Arm(row.span, pattern, None, body))
            case _:
                return None
    return arms


def threading(rows: Sequence[t.Row]) -> list[t.Arm] | None:
    """For `command p k -> fun s -> …; k answer s'`, the arms `(p, s) -> …; (answer, s')`."""
    arms = []
    for row in rows:
        match row.clauses[0], row.body:
            case (
                t.OnCommand(span, _, _, pattern, t.Bind(_, k)),
                t.Lambda(_, [t.Arm(_, state, None, rest)]),
            ) if not can_fail(state) and _is_simple(rest) and (body := _answer(rest, k, 2)):
                arms.append(t.Arm(row.span, t.Components(span, (pattern, state)), None, body))
            case _:
                return None
    return arms


def discards(rows: Sequence[t.Row]) -> bool:
    return all(
        isinstance(clause := row.clauses[0], t.OnCommand)
        and isinstance(clause.continuation, t.Wildcard)
        for row in rows
    )


def _is_simple(term: t.Term) -> bool:
    """It is compiled twice, so it had better hold no handler of its own."""
    return not any(isinstance(part, t.Handle | t.Continue) for part in walk(term))


def _answer(term: t.Term, k: Variable, arity: int) -> t.Term | None:
    answer = _without_resuming(term, k, arity)
    if answer and not any(isinstance(p, t.Local) and p.variable is k for p in walk(answer)):
        return answer
    return None


def _without_resuming(term: t.Term, k: Variable, arity: int) -> t.Term | None:
    match term:
        case t.Let(span, pattern, bound, body) if rest := _without_resuming(body, k, arity):
            return t.Let(span, pattern, bound, rest)
        case t.If(span, condition, first, second):
            then, otherwise = [_without_resuming(side, k, arity) for side in (first, second)]
            return t.If(span, condition, then, otherwise) if then and otherwise else None
        case t.Match(span, scrutinee, arms):
            changed = []
            for arm in arms:
                if (rest := _without_resuming(arm.body, k, arity)) is None:
                    return None
                changed.append(t.Arm(arm.span, arm.pattern, arm.guard, rest))
            return t.Match(span, scrutinee, tuple(changed))
        case t.Apply(_, t.Primitive(_, "panic")):
            return term
        case t.Apply(span):
            head, applications = spine(term)
            if isinstance(head, t.Local) and head.variable is k and len(applications) == arity:
                arguments = tuple([application.argument for application in applications])
                if arity == 1:
                    return arguments[0]
                # In `k answer s'`, the rules compute `s'` only after `k answer` has run.
                return t.Tuple(span, arguments) if is_timeless(arguments[1]) else None
    return None
