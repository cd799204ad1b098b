"""Finds the branches of a clause that end by resuming, and use `k` for nothing else.

Such a branch just computes the command's answer, so a clause that has one runs in place. In a deep
handler it ends in `k v`. In a shallow one it hands `k` to a function, and by tail calls comes to
*the same handler* with `k v` as its computation:

    let rec total sum rest = shallow handle rest () with … | emit n k -> total (sum + n) k

That *renews* the handler: it is a deep one, whose variables change from one command to the next.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from aeff_cli.compiler.analysis.clause_terms import Answer, Capture, Inlined, Outcomes
from aeff_cli.compiler.analysis.shapes import (
    as_conditional,
    is_function,
    is_timeless,
    spine,
    variable_of,
)
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import can_fail, children, unannotated, walk
from aeff_cli.frozen import record, replace

# Such a clause is one Python function, so its choices may not nest without limit.
_MAX_BRANCHING = 8

# Of a function that is inlined, less the handler itself, in nodes; of those on one path; and of
# those on all the paths of one command, which multiply at each function that branches.
_MAX_SIZE = 200
_MAX_INLINED = 3
_MAX_COPIES = 64

Handler = t.Handle | t.Continue


def in_place(
    handler: Handler, rows: Sequence[t.Row], recursive: Mapping[Variable, t.Term]
) -> list[t.Arm] | None:
    """The rows for one command as arms whose every branch has an `Ending`, if any is an `Answer`.

    `recursive` has the functions through which a shallow handler may be renewed.
    """
    arms, answers, copies = [], False, count()
    for row in rows:
        clause = row.clauses[0]
        if not isinstance(clause, t.OnCommand):
            return None
        body = None
        if k := variable_of(clause.continuation):
            body = _Path(handler, recursive, k, {k: None}, (), (), copies).marked(row.body, 0)
        answers |= bool(body)
        body = body or Capture(row.span, clause.continuation, row.body)
        arms.append(t.Arm(row.span, clause.argument, None, body))
    return arms if answers else None


@record
class _Alias:
    """A parameter that is given `source`, which stands for `k`, or `fun () -> source answer`."""

    source: Variable
    answer: t.Local | None


@record
class _Path:
    """A way through a clause and the functions that it has `entered`.

    `aliases` are the variables that stand for `k`, and `passed` the rows of handlers in those.
    """

    handler: Handler
    recursive: Mapping[Variable, t.Term]
    k: Variable
    aliases: Mapping[Variable, _Alias | None]
    passed: tuple[t.Row, ...]
    entered: tuple[Variable, ...]
    copies: Iterator[int]

    def marked(self, term: t.Term, depth: int) -> t.Term | None:
        """The term with its endings marked, unless none of them is an `Answer`."""
        match term := unannotated(term):
            case t.Handle() | t.Continue() if term is self.handler:
                return self._renewal()
            case t.Let(span, pattern, bound, body):
                rest = self.marked(body, depth)
                return t.Let(span, pattern, bound, rest) if rest and self._fit([bound]) else None
            case t.LetRec(span, functions, body):
                rest = self.marked(body, depth)
                return t.LetRec(span, functions, rest) if rest and self._fit(functions) else None
            case t.Apply(span, function, value) if self._is_deep:
                return (
                    Answer(span, value)
                    if _named(function) is self.k and self._fit([value])
                    else None
                )
            case t.Apply():
                return self._call(term, depth)
            case _ if depth == _MAX_BRANCHING:
                return None
            case t.If(span, condition, then, otherwise):
                sides = self._sides([(then, depth + 1), (otherwise, depth)], [condition])
                return t.If(span, condition, *sides) if sides else None
            case t.Junction():
                return self.marked(as_conditional(term), depth)
            case t.Match(span, scrutinee, arms):
                tests = [scrutinee, *[arm.guard for arm in arms if arm.guard]]
                if sides := self._sides([(arm.body, depth + 1) for arm in arms], tests):
                    pairs = zip(arms, sides, strict=True)
                    return t.Match(span, scrutinee, (*[replace(a, body=b) for a, b in pairs],))
            case t.Handle(span, False, columns, rows) if isinstance(self.handler, t.Handle):
                inner = replace(self, passed=self.passed + rows) if self.entered else self
                if sides := inner._sides([(row.body, depth + 1) for row in rows], columns):
                    marked = [replace(r, body=b) for r, b in zip(rows, sides, strict=True)]
                    return Outcomes(span, columns, (*marked,))
        return None

    @property
    def _is_deep(self) -> bool:
        return isinstance(self.handler, t.Handle) and self.handler.deep

    def _sides(
        self, sides: Sequence[tuple[t.Term, int]], tests: Sequence[t.Term]
    ) -> list[t.Term] | None:
        found = [self.marked(side, depth) for side, depth in sides]
        if not any(found) or not self._fit(tests):
            return None
        endings = []
        for marked, (side, _) in zip(found, sides, strict=True):
            if not marked and self.entered and any(isinstance(p, Handler) for p in walk(side)):
                return None
            endings.append(marked or self._capture(side))
        return endings

    def _capture(self, term: t.Term) -> t.Term:
        span = term.span
        for variable, alias in reversed([*self.aliases.items()]):
            if alias:
                value: t.Term = t.Local(span, alias.source)
                if alias.answer:
                    arm = t.Arm(span, t.Wildcard(span), None, t.Apply(span, value, alias.answer))
                    value = t.Lambda(span, (arm,))
                term = t.Let(span, t.Bind(span, variable), value, term)
        return Capture(span, t.Bind(span, self.k), term)

    def _fit(self, parts: Sequence[t.Node]) -> bool:
        """Whether these can run before there is a `k`."""
        for node in [node for part in parts for node in walk(part)]:
            if isinstance(node, t.Local) and node.variable in self.aliases:
                return False
            if self.entered and isinstance(node, Handler):
                return False  # Compiling it here could lead to inlining this function again.
            if isinstance(self.handler, t.Continue) and _may_be_captured(node):
                return False  # If it were then resumed twice, a one-shot `k` would have to panic.
        return True

    # Renewing

    def _call(self, call: t.Apply, depth: int) -> t.Term | None:
        """`let x = argument in …` for each, and then the function's body, with `k` passed on."""
        (head, applications), span = spine(call), call.span
        name = _named(head)
        if name is None or name not in self.recursive:
            return None
        if name in self.entered or len(self.entered) == _MAX_INLINED:
            return None
        body, aliases = self.recursive[name], {**self.aliases}
        if (variables := _inlinable(body, self.handler)) is None:
            return None
        computed: list[tuple[Variable, t.Term]] = []
        bindings: list[tuple[t.Pattern, t.Term]] = []
        for application in applications:
            if not isinstance(function := unannotated(body), t.Lambda):
                return None
            argument, value = unannotated(application.argument), t.Local(span, Variable("argument"))
            (arm, *others), (source, answer) = function.arms, self._resumption(argument)
            parameter = None if others or arm.guard else variable_of(arm.pattern)
            if source and parameter:
                aliases[parameter], body = _Alias(source, value if answer else None), arm.body
                computed += [(value.variable, answer)] if answer else []
                continue
            computed.append((value.variable, argument))
            if others or arm.guard or can_fail(arm.pattern):
                body = t.Match(function.span, value, function.arms)
            else:
                bindings.append((arm.pattern, value))
                body = arm.body
        inner = replace(self, aliases=aliases, entered=(*self.entered, name))
        if len(aliases) == len(self.aliases) or not self._fit([term for _, term in computed]):
            return None
        if next(self.copies) >= _MAX_COPIES or (term := inner.marked(body, depth)) is None:
            return None
        for pattern, bound in reversed(bindings):
            term = t.Let(span, pattern, bound, term)
        term = Inlined(span, variables, term)
        for variable, bound in reversed(computed):
            term = t.Let(span, t.Bind(span, variable), bound, term)
        return term

    def _resumption(self, argument: t.Term) -> tuple[Variable | None, t.Term | None]:
        """For `k` and for `fun () -> k v`, the variable and the `v`."""
        match argument:
            case t.Local(_, variable) if variable in self.aliases:
                return variable, None
            case t.Lambda(
                _,
                [t.Arm(_, t.Wildcard() | t.Exactly(_, ()), None, t.Apply(_, t.Local(_, f), v))],
            ) if f in self.aliases and is_timeless(v):  # It would be computed later, and inside.
                return f, v
        return None, None

    def _renewal(self) -> t.Term | None:
        """Its labels stay as they are, since a recursive call has to pass on the same."""
        match handler := self.handler:
            case t.Handle(_, _, [t.Apply(_, t.Local(_, resumed), answer)]):
                pass
            case t.Continue(_, t.Local(_, resumed), t.Term() as answer):
                pass
            case _:
                return None
        if resumed not in self.aliases or not is_timeless(answer) or not self._fit([answer]):
            return None
        if any(isinstance(row.clauses[0], t.OnAny) for row in handler.rows):
            return None  # Its row is a function of its own, which would not be renewed.
        used = {p.variable: None for r in handler.rows for p in walk(r) if isinstance(p, t.Local)}
        if any(self.aliases.get(variable) for variable in used):
            return None
        for clause in [clause for row in self.passed for clause in row.clauses]:
            if isinstance(clause, t.OnCommand) and variable_of(clause.continuation) in used:
                return None  # The handler holds that continuation bare, and not as a value.
        while alias := self.aliases[resumed]:
            answer, resumed = alias.answer or answer, alias.source
        return Answer(handler.span, answer, (*used,))


def _inlinable(function: t.Term, handler: Handler) -> tuple[Variable, ...] | None:
    """What it binds outside the handler, if it is small and binds no function by name."""
    parts: list[t.Node] = [function]
    for part in parts:
        if len(parts) > _MAX_SIZE or isinstance(part, t.LetRec):
            return None
        if isinstance(part, t.Let) and is_function(part.bound):
            return None
        if part is not handler:
            parts += children(part)
    return tuple([part.variable for part in parts if isinstance(part, t.Bind)])


def _may_be_captured(node: t.Node) -> bool:
    if isinstance(node, t.Apply):
        return not isinstance(node.function, t.Primitive)
    return isinstance(node, Handler | t.Rename)


def _named(term: t.Term) -> Variable | None:
    return term.variable if isinstance(term, t.Local | t.Global) else None
