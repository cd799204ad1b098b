"""Desugars effect handlers, selectors and renamings."""

from collections.abc import Callable, Sequence

from aeff_cli.core import terms as t
from aeff_cli.core.desugar.patterns import Patterns
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.names import Variable
from aeff_cli.diagnostics import Note, Span
from aeff_cli.syntax import surface as s
from aeff_cli.wording import counted


def label(resolver: Resolver, span: Span, text: str) -> t.Term:
    found = resolver.label(text)
    return t.Label(span, found) if isinstance(found, str) else t.Local(span, found)


def perform(resolver: Resolver, tree: s.Perform) -> t.Term:
    span, (*before, last) = tree.span, tree.path
    command = resolver.resolve("command", tree.command)
    if command is None:
        return t.Invalid(span, ())
    others = tuple(label(resolver, span, text) for text in dict.fromkeys(before) if text != last)
    selector = t.Selector(span, label(resolver, span, last), before.count(last), others)
    return t.Perform(span, selector, command)


def handle(
    resolver: Resolver,
    tree: s.Handle,
    subjects: tuple[t.Term, ...],
    desugar: Callable[[s.Tree], t.Term],
) -> t.Term:
    span, columns = tree.span, len(subjects) if tree.form == "shallow" else 1
    rows = []
    for row in tree.rows:
        mark = resolver.mark()
        patterns = Patterns(resolver)
        clauses = [_clause(resolver, patterns, clause) for clause in row.clauses]
        resolver.bind(patterns.bound.values())
        body = desugar(row.body)
        resolver.unbind(mark)
        if len(clauses) != columns:
            has, needs = (
                counted(len(clauses), "clause", zero="no"),
                counted(columns, "column", zero="no"),
            )
            hint = Note("write `shallow handle a and b with | clause and clause -> …`")
            place = row.clauses[0].span.to(row.clauses[-1].span)
            resolver.error("wrong-arity", f"this row has {has}, for {needs}", place, hint)
        elif None not in clauses:
            rows.append(t.Row(row.span, tuple(clause for clause in clauses if clause), body))
    if len(rows) < len(tree.rows):
        return t.Invalid(span, ())
    if columns == 1 and all(isinstance(row.clauses[0], t.OnCommand) for row in rows):
        value = Variable("x", span)
        rows.append(t.Row(span, (t.OnReturn(span, t.Bind(span, value)),), t.Local(span, value)))
    if tree.form in ("deep", "shallow"):
        return t.Handle(span, tree.form == "deep", subjects, tuple(rows))
    return t.Continue(span, subjects[0], subjects[1] if subjects[1:] else None, tuple(rows))


def _clause(resolver: Resolver, patterns: Patterns, tree: s.Clause) -> t.Clause | None:
    first, *rest = [patterns.pattern(pattern) for pattern in tree.patterns]
    if isinstance(tree.head, str):
        return t.OnReturn(tree.span, first) if tree.head == "return" else t.OnAny(tree.span, first)
    head = perform(resolver, tree.head)
    if not isinstance(head, t.Perform):
        return None
    return t.OnCommand(tree.span, head.selector, head.command, first, rest[0])


def rename(resolver: Resolver, tree: s.Rename, body: t.Term) -> t.Term:
    reported = len(resolver.diagnostics)
    outer = [(i, binder) for i, (_, binder) in enumerate(tree.outer) if isinstance(binder, s.Name)]
    resolver.check_distinct("identifier", [(binder.text, binder.span) for _, binder in outer])
    positions = {binder.text: position for position, binder in outer}
    inner = [binder.span.text for _, binder in tree.inner]
    hint = Note("each identifier on the right says which label on the left a command leaves under")
    for _, binder in tree.inner:
        if binder.span.text not in positions:
            message = f"`{binder.span.text}` names no label on the left of this renaming"
            resolver.error("invalid-renaming", message, binder.span, hint)
    for _, binder in outer:
        if binder.text not in inner:
            message = f"`{binder.text}` is not on the right of this renaming"
            resolver.error("invalid-renaming", message, binder.span, Note("to hide it, write `_`"))
    if len(resolver.diagnostics) > reported:
        return t.Invalid(tree.span, ())

    def labels(side: Sequence[tuple[s.Name, s.Tree]]) -> tuple[t.Term, ...]:
        return tuple(label(resolver, name.span, name.text) for name, _ in side)

    targets = tuple(positions[identifier] for identifier in inner)
    return t.Rename(tree.span, labels(tree.outer), labels(tree.inner), targets, body)
