"""Rewrites a handler that threads a state as one that renews itself, which can run in place.

    handle t with                            let rec go v m s = shallow handle m v with
    | return x -> fun s -> …           ⇝     | return x -> …
    | put x k -> fun s -> … k v s'           | put x k -> … go v k s'

`s'` must be timeless, since the rules compute it only after `k v` has run. So must the first state
be, for the handler to begin as `go`. Any other comes when `t` has returned or has performed its
first command, which a shallow handler then hands over to `go`.
"""

from typing import Any

from aeff_cli.compiler.analysis.shapes import applied, is_timeless, taking, variable_of
from aeff_cli.compiler.analysis.tail_resumption import in_place
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import unannotated
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.frozen import replace


class _Escapes(Exception):
    """`k` is used in some other way."""


def threaded(term: t.Handle | t.Apply) -> t.Term | None:
    """For a handler, or one that is applied to its first state."""
    handler, state = (term.function, term.argument) if isinstance(term, t.Apply) else (term, None)
    assert isinstance(handler, t.Handle)
    if not handler.deep or (state and not is_timeless(state)):
        return None
    span, go = handler.span, Variable("threading")
    v, m, s = Variable("value"), Variable("resumed"), Variable("state")
    try:
        rows = tuple([_taking(row, s, go) for row in handler.rows])
    except _Escapes:
        return None
    renewed = t.Handle(span, False, (t.Apply(span, _use(m), _use(v)),), rows)
    function: t.Term = renewed
    for parameter in (s, m, v):
        function = taking(span, parameter, function)
    if not any(in_place(renewed, [row], {go: function}) for row in rows):
        return None
    if state:
        start = _call(go, t.Constant(span, ()), _function(Variable("_"), *handler.columns), state)
    else:
        start = t.Handle(span, False, handler.columns, tuple([_first(r, go) for r in handler.rows]))
    return t.LetRec(span, (t.Recursion(span, t.Bind(span, go), function),), start)


def _taking(row: t.Row, state: Variable, go: Variable) -> t.Row:
    clause, function = row.clauses[0], unannotated(row.body)
    if isinstance(clause, t.OnAny) or not isinstance(function, t.Lambda):
        raise _Escapes
    body = t.Match(function.span, _use(state), function.arms)
    if isinstance(clause, t.OnCommand) and not isinstance(clause.continuation, t.Wildcard):
        if (k := variable_of(clause.continuation)) is None:
            raise _Escapes
        body = _resuming_by(go, k, body)
    return t.Row(row.span, row.clauses, body)


def _resuming_by(go: Variable, k: Variable, node: Any) -> Any:
    """With `go v k s` for each `k v s`. What has no `k` in it is not copied."""
    match node:
        case t.Apply(_, t.Apply(_, t.Local(_, name) as head, v), s) if name is k and is_timeless(s):
            return _call(go, _resuming_by(go, k, v), head, _resuming_by(go, k, s))
        case t.Local(_, name) if name is k:
            raise _Escapes
        case t.Node():
            fields: tuple[str, ...] = node.__match_args__
            parts = {field: _resuming_by(go, k, getattr(node, field)) for field in fields[1:]}
            is_same = all(part is getattr(node, field) for field, part in parts.items())
            return node if is_same else replace(node, **parts)
        case (t.Node(), *_):
            items = tuple([_resuming_by(go, k, item) for item in node])
            return node if items == node else items
    return node


def _first(row: t.Row, go: Variable) -> t.Row:
    """`return x -> go x id`, or `c x k -> go x (fun y -> k (c y))`, still to be given the state."""
    span, clause = row.span, row.clauses[0]
    x, y, k, s = Variable("x"), Variable("y"), Variable("k"), Variable("state")
    again: t.Term = _use(y)
    if isinstance(clause, t.OnCommand):
        perform = t.Perform(span, clause.selector, clause.command)
        again = _call(k, t.Apply(BUILT_IN, perform, again))
        argument = t.Alias(span, clause.argument, t.Bind(span, x))
        clause = replace(clause, argument=argument, continuation=t.Bind(span, k))
    else:
        assert isinstance(clause, t.OnReturn)
        clause = t.OnReturn(span, t.Alias(span, clause.pattern, t.Bind(span, x)))
    return t.Row(span, (clause,), _function(s, _call(go, _use(x), _function(y, again), _use(s))))


def _use(variable: Variable) -> t.Term:
    return t.Local(BUILT_IN, variable)


def _function(parameter: Variable, body: t.Term) -> t.Term:
    return taking(BUILT_IN, parameter, body)


def _call(function: Variable, *arguments: t.Term) -> t.Term:
    return applied(BUILT_IN, function, *arguments)
