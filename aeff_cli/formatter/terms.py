"""Terms and patterns. Each rule takes the tokens of its form from the cursor, left to right."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from aeff_cli.document import (
    BREAK,
    LINE,
    SOFT_LINE,
    SPACE,
    Doc,
    Group,
    IfBroken,
    concat,
    group,
    size_of,
)
from aeff_cli.formatter import shapes, words
from aeff_cli.formatter.cursor import Cursor
from aeff_cli.formatter.shapes import SHORT
from aeff_cli.formatter.types import type_
from aeff_cli.syntax import surface as s

T = TypeVar("T")

# A function hangs from a call only if what comes before it, and after it, is no longer than this.
_BEFORE_HANGING = 60
_AFTER_HANGING = 2  # Arguments.

# Two plain arms may share a line if they are no longer than this together.
_ARMS_ON_A_LINE = 50

# A broken chain of these has one operand to a line. Any other fills its lines.
_STACKED = frozenset(["|>", "&&", "&", "||", "or"])


def term(tokens: Cursor, node: s.Tree) -> Doc:
    lead = tokens.lead()
    doc = _RULES.get(type(node), words.word)(tokens, node)
    return concat(lead, doc) if lead else doc


def body(tokens: Cursor, node: s.Tree, hangs: bool = False) -> Doc:
    """What follows `=` or `then`. If it `hangs`, its first line stays beside that."""
    if hangs and not tokens.has_lead:
        return concat(group(LINE, indent=2), _hanging(tokens, node))
    return concat(LINE, term(tokens, node), indent=2)


def _hanging(tokens: Cursor, node: s.Tree) -> Doc:
    if not isinstance(node, s.Bracketed) or not shapes.is_bracketed_block(node):
        return term(tokens, node)
    parts = tokens.take(), SOFT_LINE, term(tokens, node.inner), tokens.take()
    return group(*parts, indent=2, anchor="line", solid=SHORT)


def _aligned(tokens: Cursor, node: s.Tree) -> Doc:
    """A term that starts within a line."""
    doc = term(tokens, node)
    return doc if shapes.trails(node) or shapes.opens(node) else group(doc, anchor="column")


# Steps and definitions


def _block(tokens: Cursor, node: s.Tree) -> Doc:
    """Only `a; b` and `mask l in b` may have one line, and they break with the group around."""
    steps: list[Doc] = []
    may_share = isinstance(node, s.Seq | s.Rename)
    while isinstance(node, s.Seq | s.Let | s.LetRec | s.Rename):
        if isinstance(node, s.Seq):
            step, node = concat(term(tokens, node.first), tokens.take()), node.rest
        elif isinstance(node, s.Rename):
            step, node = words.adaptor(tokens), node.body
        elif tokens.kind == "let":
            step, node = _let(tokens, node.bindings), node.body
        else:
            step, node = _papers_let(tokens, node.bindings[0]), node.body
        steps.append(concat(step, LINE, tokens.lead(spaced=True)))
    return concat(*steps, "" if may_share and len(steps) == 1 else BREAK, term(tokens, node))


def _let(tokens: Cursor, nodes: Sequence[s.Binding]) -> Group:
    earlier, last = bindings(tokens, nodes[:-1]), nodes[-1]
    lead, defined = tokens.lead(spaced=True), _binding(tokens, last)
    is_closed = shapes.opens(last.body) and not shapes.is_bracketed_block(last.body)
    return concat(earlier, lead, group(defined, SPACE if is_closed else LINE, tokens.take()))


def _papers_let(tokens: Cursor, node: s.Binding) -> Group:
    """`promise (…) as p in`, `await t until <<p>> in` or `unbox t as [| p |] in`."""
    bound, keyword = term(tokens, node.body), tokens.take()
    target = (
        _wrapped(tokens, node.target)
        if isinstance(node.body, s.Unary)
        else _aligned(tokens, node.target)
    )
    return concat(bound, group(LINE, keyword, SPACE, target, SPACE, tokens.take()))


def bindings(tokens: Cursor, nodes: Sequence[s.Binding]) -> Doc:
    """From the `let` on. Each ends its line."""
    lines = [(tokens.lead(spaced=True), group(_binding(tokens, node)), BREAK) for node in nodes]
    return concat(*[doc for line in lines for doc in line])


def _binding(tokens: Cursor, node: s.Binding) -> Doc:
    head: list[Doc] = [tokens.take(), SPACE]
    if tokens.kind == "rec":
        head += tokens.take(), SPACE
    head += _aligned(tokens, node.target), _parameters(tokens, node.parameters)
    if node.result:
        head.append(group(LINE, tokens.take(), SPACE, type_(tokens, node.result)))
    left = group(*head, SPACE, tokens.take(), indent=4)
    if node.parameters and isinstance(node.body, s.Seq | s.Promise):
        return concat(left, concat(BREAK, term(tokens, node.body), indent=2))
    hangs = shapes.opens(node.body) or shapes.is_function(node.body)
    return concat(left, body(tokens, node.body, hangs))


def _parameters(tokens: Cursor, nodes: Sequence[s.Tree]) -> Doc:
    return concat(*[group(LINE, term(tokens, node)) for node in nodes])


def _fun(tokens: Cursor, node: s.Fun) -> Doc:
    hangs = shapes.is_function(node.body) and not isinstance(node.body, s.Fun)
    return group(_fun_head(tokens, node), body(tokens, node.body, hangs), anchor="line")


def _fun_head(tokens: Cursor, node: s.Fun) -> Doc:
    parts = tokens.take(), _parameters(tokens, node.parameters), SPACE, tokens.take()
    return group(*parts, indent=4, solid=2 * SHORT)


def _promise(tokens: Cursor, node: s.Promise) -> Doc:
    head = [tokens.words(2), words.word(tokens, node.operation)]
    binders = [each for each in (node.payload, node.again, node.state) if each]
    head += _parameters(tokens, binders), _guard(tokens, node.guard), SPACE, tokens.take()
    rest = [body(tokens, node.body), tokens.take()]
    if node.initial:
        gap = SPACE if shapes.is_simple(node.initial) else LINE
        rest += gap, tokens.take(), SPACE, term(tokens, node.initial)
    return group(group(*head, indent=4, solid=2 * SHORT), *rest, anchor="line")


# Branches


def _if(tokens: Cursor, node: s.If) -> Doc:
    clauses: list[Doc] = []
    keywords = tokens.take()
    while True:
        head = group(keywords, SPACE, _aligned(tokens, node.condition), LINE, tokens.take())
        clauses.append(group(head, _branch(tokens, node.then)))
        if not node.otherwise:
            return group(*clauses)
        clauses += LINE, tokens.lead()
        keywords = tokens.take()
        if not isinstance(node.otherwise, s.If) or tokens.has_lead:
            return group(*clauses, group(keywords, _branch(tokens, node.otherwise)))
        keywords, node = concat(keywords, SPACE, tokens.take()), node.otherwise


def _branch(tokens: Cursor, node: s.Tree) -> Doc:
    if isinstance(node, s.Seq):  # On one line, it would seem to end at the `;`.
        return concat(BREAK, term(tokens, node), indent=2)
    return body(tokens, node, shapes.opens(node))


def _match(tokens: Cursor, node: s.Match) -> Doc:
    room = _ARMS_ON_A_LINE if shapes.are_plain(node.arms) else 0
    if node.scrutinee is None:
        return group(tokens.take(), barred(tokens, node.arms, _arm, room), indent=2, anchor="line")
    head = group(tokens.take(), body(tokens, node.scrutinee), LINE, tokens.take())
    return group(head, barred(tokens, node.arms, _arm, room))


def _handle(tokens: Cursor, node: s.Handle) -> Doc:
    head = [tokens.words(1 + (node.form == "shallow"))]
    for subject in node.subjects:
        if tokens.kind == "and":
            head += LINE, tokens.take()
        head.append(body(tokens, subject))
    return group(group(*head, LINE, tokens.take()), barred(tokens, node.rows, _row))


def _calm(tokens: Cursor, node: s.Calm) -> Doc:
    attempt = concat(group(tokens.take(), body(tokens, node.body)), LINE, tokens.lead())
    return group(attempt, group(tokens.take(), body(tokens, node.fallback)))


def barred(
    tokens: Cursor, cases: Sequence[T], rule: Callable[[Cursor, T], Doc], room: int = 0
) -> Doc:
    """Several cases share a line only within `room`. On lines of their own, each has a `|`."""
    parts = [LINE, tokens.lead(), IfBroken("| "), rule(tokens, cases[0])] if cases else []
    for case in cases[1:]:
        parts += LINE, tokens.lead(spaced=True), tokens.take(), SPACE, rule(tokens, case)
    doc = concat(*parts)
    return concat(BREAK, doc) if len(cases) > 1 and doc.size > room else doc


def _arm(tokens: Cursor, node: s.Arm) -> Doc:
    return _case(tokens, [term(tokens, node.pattern), _guard(tokens, node.guard, 2)], node.body)


def _row(tokens: Cursor, node: s.Row) -> Doc:
    columns: list[Doc] = []
    for clause in node.clauses:
        if columns:
            columns += LINE, tokens.take(), SPACE
        columns.append(concat(tokens.take(), _parameters(tokens, clause.patterns), indent=2))
    return _case(tokens, [group(*columns, indent=2)], node.body)


def _case(tokens: Cursor, left: Sequence[Doc], right: s.Tree) -> Doc:
    head = concat(*left, SPACE, tokens.take())
    return group(head, concat(body(tokens, right), indent=2))


def _guard(tokens: Cursor, node: s.Tree | None, indent: int = 0) -> Doc:
    return group(LINE, tokens.take(), SPACE, _aligned(tokens, node), indent=indent) if node else ""


def _either(tokens: Cursor, node: s.Either) -> Doc:
    parts = [term(tokens, node.choices[0])]
    for choice in node.choices[1:]:
        link = concat(LINE, tokens.take(), SPACE, term(tokens, choice))
        parts.append(group(link) if shapes.is_simple(choice) else link)
    return group(*parts, solid=SHORT)


def _alias(tokens: Cursor, node: s.Alias) -> Doc:
    return concat(term(tokens, node.pattern), SPACE, tokens.take(), SPACE, term(tokens, node.name))


# Calls and operators


def _apply(tokens: Cursor, node: s.Apply) -> Doc:
    if shapes.is_prefixed(node):
        return concat(words.prefix(tokens), term(tokens, node.arguments[0]))
    return _call(tokens, term(tokens, node.function), node.arguments)


def _send(tokens: Cursor, node: s.Send) -> Doc:
    head = concat(tokens.take(), SPACE, words.word(tokens, node.operation))
    return _call(tokens, head, [node.payload])


def _unary(tokens: Cursor, node: s.Unary) -> Doc:
    if node.form in ("fulfilled", "box"):
        return _wrapped(tokens, node.operand)
    return _call(tokens, tokens.take(), [node.operand])


def _wrapped(tokens: Cursor, node: s.Tree) -> Doc:
    """`<<t>>` or `[| t |]`."""
    padding = SPACE if tokens.kind == "[|" else ""
    return concat(tokens.take(), padding, _aligned(tokens, node), padding, tokens.take())


def _call(tokens: Cursor, head: Doc, arguments: Sequence[s.Tree]) -> Doc:
    """One argument may hang. If none does, each that is more than a word has a line of its own."""
    hanging = _hanging_argument(arguments)
    docs: list[Doc] = []
    for position, argument in enumerate(arguments):
        if position == hanging and not tokens.has_lead:
            before = concat(head, *[concat(SPACE, doc) for doc in docs])
            if size_of(before) <= _BEFORE_HANGING:
                hung = body(tokens, argument, hangs=True)
                after = concat(_parameters(tokens, arguments[position + 1 :]), indent=2)
                return group(
                    group(before, solid=_BEFORE_HANGING), hung, after, anchor="line", solid=SHORT
                )
        docs.append(term(tokens, argument))
    parts, follows_word = [], True
    for argument, doc in zip(arguments, docs, strict=True):
        is_word = shapes.is_simple(argument)
        parts.append(group(LINE, doc) if is_word and follows_word else concat(LINE, doc))
        follows_word = is_word
    return group(head, concat(*parts, indent=2), anchor="line", solid=SHORT)


def _hanging_argument(arguments: Sequence[s.Tree]) -> int | None:
    """The only function among them, if few words follow it, or else a last one in brackets."""
    functions = [position for position, each in enumerate(arguments) if shapes.trails(each)]
    if not functions:
        return len(arguments) - 1 if shapes.opens(arguments[-1]) else None
    later = arguments[functions[0] + 1 :]
    is_last = len(later) <= _AFTER_HANGING and all(map(shapes.is_simple, later))
    return functions[0] if is_last else None


def _infix(tokens: Cursor, node: s.Infix) -> Doc:
    first, *others = shapes.operands(node)
    parts, operator = [term(tokens, first)], node.operator.text
    for operand in others:
        if operator != ":=" and isinstance(operand, s.Fun):
            # `m >>= fun x ->` reads as a step, so what follows it is not indented.
            head = concat(SPACE, tokens.take(), group(LINE), _fun_head(tokens, operand))
            is_chain = isinstance(rest := operand.body, s.Infix) and isinstance(rest.right, s.Fun)
            return concat(group(*parts, head), BREAK if is_chain else LINE, term(tokens, rest))
        if operator == ":=" or shapes.is_function(operand):
            hangs = shapes.opens(operand) or shapes.is_function(operand)
            parts += SPACE, tokens.take(), group(body(tokens, operand, hangs))
        else:
            link = concat(LINE, tokens.take(), SPACE, _aligned(tokens, operand))
            parts.append(link if operator in _STACKED else group(link))
    return group(*parts, solid=SHORT)


def _project(tokens: Cursor, node: s.Project) -> Doc:
    return concat(term(tokens, node.record), words.dot(tokens), words.word(tokens, node.field))


# Brackets and data


def _bracketed(tokens: Cursor, node: s.Bracketed) -> Doc:
    if tokens.kind == "begin":
        padding = BREAK if shapes.is_block(node.inner) else LINE
        return enclosed(tokens, tokens.take(), term(tokens, node.inner), padding)
    parts = [tokens.take(), _aligned(tokens, node.inner)]
    if node.type:
        parts.append(group(LINE, tokens.take(), SPACE, type_(tokens, node.type), indent=2))
    return group(*parts, tokens.take(), solid=SHORT)


def _tuple(tokens: Cursor, node: s.Tuple) -> Doc:
    return group(_items(tokens, node.items), solid=SHORT)


def _list(tokens: Cursor, node: s.List) -> Doc:
    if not node.items:
        return concat(tokens.take(), tokens.take())
    return enclosed(tokens, tokens.take(), _items(tokens, node.items), SOFT_LINE)


def _items(tokens: Cursor, items: Sequence[s.Tree]) -> Doc:
    """Words fill their lines, and anything larger has a line of its own."""
    parts, fills = [term(tokens, items[0])], all(map(shapes.is_simple, items))
    for item in items[1:]:
        parts.append(tokens.take())
        link = concat(LINE, tokens.lead(spaced=True), term(tokens, item))
        parts.append(group(link) if fills else link)
    return concat(*parts)


def _record(tokens: Cursor, node: s.Record) -> Doc:
    opener = tokens.take()
    parts: list[Doc] = []
    if node.base:
        parts += term(tokens, node.base), SPACE, tokens.take(), LINE
    for field in node.fields:
        parts += tokens.lead(spaced=field is not node.fields[0]), _field(tokens, field)
        if tokens.kind == ";":
            parts += tokens.take(), LINE
    if tokens.kind == "_":
        parts.append(tokens.take())
    return enclosed(tokens, opener, concat(*parts), LINE)


def _field(tokens: Cursor, node: s.Field) -> Doc:
    name = words.word(tokens, node.name)
    if tokens.kind != "=":
        return name
    hangs = shapes.opens(node.value) or shapes.is_function(node.value)
    return group(name, SPACE, tokens.take(), body(tokens, node.value, hangs))


def enclosed(tokens: Cursor, opener: Doc, contents: Doc, padding: Doc) -> Doc:
    """Takes the closing bracket, which has a line of its own if the contents have."""
    inside = concat(padding, contents, tokens.lead(), indent=2)
    return group(opener, inside, padding, tokens.take(), anchor="line", solid=SHORT)


_RULES: dict[type[s.Tree], Callable[[Cursor, Any], Doc]] = {
    **dict.fromkeys([s.Seq, s.Let, s.LetRec, s.Rename], _block),
    s.Fun: _fun,
    s.Promise: _promise,
    s.If: _if,
    s.Match: _match,
    s.Handle: _handle,
    s.Calm: _calm,
    s.Either: _either,
    s.Alias: _alias,
    s.Apply: _apply,
    s.Send: _send,
    s.Unary: _unary,
    s.Infix: _infix,
    s.Project: _project,
    s.Bracketed: _bracketed,
    s.Tuple: _tuple,
    s.List: _list,
    s.Record: _record,
}
