"""Compiles a handler away, where its clauses need their continuations and all calls are known.

Each function that performs is copied in continuation-passing style, and there calls the clauses:

    let rec pick n = if c#flip () then n else pick (n - 1) in
    handle pick 9 + 1 with c#flip () k -> k true * k false

    let flip k () = k true * k false in
    let rec pick' k n = flip (fun b -> if b then k n else pick' k (n - 1)) () in
    pick' (fun x -> x + 1) 9

So a continuation is built as the computation goes, and nothing unwinds to capture it. No copy may
call itself but by a tail call: `--max-depth` could not see such a continuation grow.
"""

from collections.abc import Callable, Sequence

from aeff_cli.compiler.analysis.call_graph import CallGraph, Unknown
from aeff_cli.compiler.analysis.shapes import applied, as_conditional, spine, stages, taking
from aeff_cli.compiler.analysis.tail_resumption import in_place
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Variable
from aeff_cli.core.traversal import unannotated
from aeff_cli.frozen import replace

# A continuation that the program holds, or what makes the code that follows a value.
Rest = Variable | Callable[[t.Term], t.Term]


def specialised(handler: t.Handle, known: Callable[[Variable], t.Term | None]) -> t.Term | None:
    returns: list[t.Arm] = []
    commands: dict[tuple[str, Command], list[t.Row]] = {}
    for row in handler.rows if handler.deep else ():
        match row.clauses[0]:
            case t.OnReturn(_, pattern):
                returns.append(t.Arm(row.span, pattern, None, row.body))
            case t.OnCommand(_, t.Selector(_, t.Label(_, label), 0), command):
                commands.setdefault((label, command), []).append(row)
            case _:
                return None
    if all(_discards(rows) for rows in commands.values()):
        return None
    try:
        graph = CallGraph(handler.columns[0], {label for label, _ in commands}, known)
        if any(in_place(handler, rows, {}) for rows in commands.values()):
            return None
        return _Translation(handler, graph, commands).whole(returns)
    except Unknown:
        return None


def _discards(rows: Sequence[t.Row]) -> bool:
    return all(isinstance(_clause(row).continuation, t.Wildcard) for row in rows)


def _clause(row: t.Row) -> t.OnCommand:
    clause = row.clauses[0]
    assert isinstance(clause, t.OnCommand)
    return clause


class _Translation:
    def __init__(
        self, handler: t.Handle, graph: CallGraph, commands: dict[tuple[str, Command], list[t.Row]]
    ) -> None:
        self._handler = handler
        self._span = handler.span
        self._graph = graph
        self._commands = commands
        self._clauses = {key: Variable(key[1].name) for key in commands}
        self._copies = {f: Variable(f.name) for f in graph.called if f in graph.performing}
        self._within: tuple[Variable, Variable] | None = None  # A function, and its own `k`.

    def whole(self, returns: Sequence[t.Arm]) -> t.Term:
        span, returned = self._span, Variable("returned")
        outer = [name for name in self._copies if name not in self._graph.inner]
        term = self._defining(outer, self._term(self._handler.columns[0], returned))
        for key, rows in self._commands.items():
            term = t.Let(span, t.Bind(span, self._clauses[key]), self._function_for(rows), term)
        return t.Let(span, t.Bind(span, returned), t.Lambda(span, (*returns,)), term)

    def _function_for(self, rows: Sequence[t.Row]) -> t.Term:
        span, k, arms = self._span, Variable("k"), []
        for row in rows:
            clause, body = _clause(row), row.body
            if not isinstance(clause.continuation, t.Wildcard):
                body = t.Let(span, clause.continuation, t.Local(span, k), body)
            arms.append(t.Arm(row.span, clause.argument, None, body))
        function = t.Lambda(span, (*arms,))
        return function if _discards(rows) else taking(span, k, function)

    def _defining(self, names: Sequence[Variable], body: t.Term) -> t.Term:
        """The copies of those of these functions that perform."""
        span, copied = self._span, [name for name in names if name in self._copies]
        group = [t.Recursion(span, t.Bind(span, self._copies[f]), self._copy(f)) for f in copied]
        return t.LetRec(span, (*group,), body) if group else body

    def _copy(self, name: Variable) -> t.Term:
        original, k = self._graph.called[name], Variable("k")
        if original.span.source.library:
            raise Unknown  # A panic there is placed by the calls that are pending.
        *firsts, last = stages(original)
        outer, self._within = self._within, (name, k)
        function = replace(last, arms=self._arms(last.arms, k))
        self._within = outer
        for stage in reversed(firsts):
            function = replace(stage, arms=(replace(stage.arms[0], body=function),))
        return taking(original.span, k, function)

    def _term(self, term: t.Term, rest: Rest) -> t.Term:
        if not self._graph.performs(term):
            return self._give(rest, term)
        if isinstance(term := unannotated(term), t.Junction):
            term = as_conditional(term)
        match term:
            case t.Let(span, t.Bind(_, name) as binder, function, body) if name in self._copies:
                return t.Let(span, binder, function, self._defining([name], self._term(body, rest)))
            case t.Let(span, pattern, bound, body):
                return self._term(bound, lambda v: t.Let(span, pattern, v, self._term(body, rest)))
            case t.LetRec(span, group, body):
                names = [each.binder.variable for each in group]
                return t.LetRec(span, group, self._defining(names, self._term(body, rest)))
            case t.If(span, condition, then, otherwise):
                return self._choice(
                    condition,
                    rest,
                    lambda v, k: t.If(span, v, self._term(then, k), self._term(otherwise, k)),
                )
            case t.Match(span, scrutinee, arms):
                return self._choice(
                    scrutinee, rest, lambda v, k: t.Match(span, v, self._arms(arms, k))
                )
            case t.Tuple(span, items):
                return self._terms(items, lambda vs: self._give(rest, t.Tuple(span, (*vs,))))
            case t.Construct(span, constructor, t.Term() as argument):
                return self._term(
                    argument, lambda v: self._give(rest, t.Construct(span, constructor, v))
                )
            case t.Apply(_, t.Primitive(_, "assert")):
                pass  # Its message shows the comparison.
            case t.Apply():
                arguments = [application.argument for application in spine(term)[1]]
                return self._terms(arguments, lambda vs: self._call(term, vs, rest))
        raise Unknown

    def _terms(self, terms: Sequence[t.Term], rest: Callable[[list[t.Term]], t.Term]) -> t.Term:
        """From left to right. A value is named if something after it performs."""
        span, (first, *others) = self._span, terms
        if not any(self._graph.performs(each) for each in others):
            return self._term(first, lambda v: rest([v, *others]))
        x = Variable("operand")
        later = self._terms(others, lambda vs: rest([t.Local(span, x), *vs]))
        return self._term(first, lambda v: t.Let(span, t.Bind(span, x), v, later))

    def _arms(self, arms: Sequence[t.Arm], k: Variable) -> tuple[t.Arm, ...]:
        if any(arm.guard and self._graph.performs(arm.guard) for arm in arms):
            raise Unknown
        return tuple([replace(arm, body=self._term(arm.body, k)) for arm in arms])

    def _choice(
        self, subject: t.Term, rest: Rest, branches: Callable[[t.Term, Variable], t.Term]
    ) -> t.Term:
        """The branches share what follows, as a function."""
        k = rest if isinstance(rest, Variable) else Variable("join")
        term = self._term(subject, lambda v: branches(v, k))
        return (
            term if k is rest else t.Let(self._span, t.Bind(self._span, k), self._held(rest), term)
        )

    def _call(self, call: t.Term, arguments: list[t.Term], rest: Rest) -> t.Term:
        (head, applications), span = spine(call), call.span
        if call in self._graph.commands:
            assert isinstance(head, t.Perform) and isinstance(head.selector.label, t.Label)
            key = head.selector.label.name, head.command
            k = [] if _discards(self._commands[key]) else [self._held(rest)]
            return applied(span, self._clauses[key], *k, *arguments)
        if (name := self._graph.calls.get(call)) and name in self._copies:
            within, own = self._within or (None, None)
            if within and rest is not own and name in self._graph.reaching({within}):
                raise Unknown
            return applied(span, self._copies[name], self._held(rest), *arguments)
        for application, argument in zip(applications, arguments, strict=True):
            head = t.Apply(application.span, head, argument)
        return self._give(rest, head)

    def _give(self, rest: Rest, value: t.Term) -> t.Term:
        return applied(self._span, rest, value) if isinstance(rest, Variable) else rest(value)

    def _held(self, rest: Rest) -> t.Term:
        span, x = self._span, Variable("answer")
        if isinstance(rest, Variable):
            return t.Local(span, rest)
        return taking(span, x, rest(t.Local(span, x)))
