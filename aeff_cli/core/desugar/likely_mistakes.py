"""Text that parses, though its author is likely to have meant something else.

Each is reported only if that text has an error, and then in the place of the command's others.
"""

import re
from collections.abc import Container

from aeff_cli.diagnostics import Diagnostic, Note, Span, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.lexer import KEYWORDS, WORD_OPERATORS


def misreading(call: s.Apply) -> Diagnostic | None:
    text, head = call.span.source.text, call.function
    for argument in call.arguments:
        span = argument.span
        if isinstance(argument, s.Label) and isinstance(head, s.Constant):
            return _error("`#` does not start a comment", span, other_languages.as_comment(span))
        if isinstance(argument, s.Name) and text[span.start - 1] == "\n":
            if text[call.span.start - 1 : call.span.start] == "\n":
                return None  # This author does not indent.
            message = "this line is read as more arguments for the line before"
            hint = "to compute something, start a process with `run`. To join two steps, use `;`"
            known = other_languages.COMMANDS | other_languages.FORMS
            return _error(message, span, Note(known.get(span.text, hint)))
    first = call.arguments[0]
    if isinstance(head, s.Name) and isinstance(first, s.Apply) and first.span.text[:2] == "! ":
        bang = first.function.span
        return _error("`!` does not send a message", bang, Note(other_languages.SIGNALS))
    if isinstance(head, s.Name) and text.startswith(("!(", "!["), head.span.end):
        hints = {"vec": "a list is written `[1; 2]`", "format": other_languages.INTERPOLATION}
        hint = hints.get(
            head.text, 'call a function, as in `print "n = \\(n)"` or `assert (a = b)`'
        )
        return _error("Æff has no macros", head.span._replace(end=head.span.end + 1), Note(hint))
    if isinstance(head, s.Constant) and text.startswith('"""', head.span.start):
        hint = "one pair of quotes will do: a string may span lines"
        quotes = Span(head.span.source, head.span.start, head.span.start + 3)
        return _error("Æff has no triple quotes", quotes, Note(hint))
    return None


def misread_operator(chain: s.Infix) -> Diagnostic | None:
    left, operator = chain.left, chain.operator
    if operator.text == "<-" and isinstance(left, s.Project):
        return _assigned_field(left)
    if operator.text == "=>" and isinstance(left, s.Name | s.Bracketed | s.Constant):
        head = left.span.to(operator.span)
        inner = left.inner if isinstance(left, s.Bracketed) and not left.type else left
        names = [
            each.span.text for each in (inner.items if isinstance(inner, s.Tuple) else [inner])
        ]
        fix = repair("write `{}`", head, f"fun {' '.join(names)} ->")
        return _error("a function starts with `fun`", head, fix)
    return None


def cell_with_bar(pattern: s.List) -> Diagnostic | None:
    """`[h | t]`, which is a list of one item that matches either pattern."""
    match pattern.items:
        case [s.Either(_, [first, s.Name() | s.Constructor() as rest])]:
            hint = repair("write `{}`", pattern.span, f"({first.span.text} :: {rest.text})")
            return _error("`|` does not split a list", pattern.span, hint)
    return None


def swallowed_field(record: s.Record, fields: Container[str]) -> Diagnostic | None:
    """A value that goes on over `, y = …`, or as a `fun` does, over `; y = …`."""

    def is_field(tree: s.Tree) -> bool:
        while isinstance(tree, s.Infix) and tree.operator.text != "=":
            tree = tree.left
        name = tree.left if isinstance(tree, s.Infix) else None
        return isinstance(name, s.Name) and name.text in fields

    for field in record.fields:
        value = field.value
        if isinstance(value, s.Tuple) and is_field(value.items[1]):
            gap = Span(value.span.source, value.items[0].span.end, value.items[1].span.start)
            fix = repair("write `;`", gap, gap.text.replace(",", ";", 1))
            return _error("fields are separated by `;`", gap._replace(end=gap.start + 1), fix)
    last: s.Tree | None = value
    while last and (last := _ending(last)):
        if isinstance(last, s.Seq):
            following = last.rest.first if isinstance(last.rest, s.Seq) else last.rest
            if is_field(following):
                meant = value.span.to(last.first.span)
                message = f"this `{meant.text.split()[0]}` takes in the fields after it"
                return _error(message, meant, repair("write `{}`", meant, f"({meant.text})"))
    return None


def _assigned_field(target: s.Project) -> Diagnostic:
    record = target.record.span.text if isinstance(target.record, s.Name) else "r"
    copy = f"`{{ {record} with {target.field.text} = … }}` makes a changed copy"
    hint = Note(f"{copy}, and a field that holds a `ref` is set by `:=`")
    return _error("the fields of a record cannot change", target.span, hint)


def _ending(tree: s.Tree) -> s.Tree | None:
    """The part of a term that reaches as far right as it can."""
    match tree:
        case s.Fun() | s.Let() | s.LetRec() | s.Rename():
            return tree.body
        case s.Match(_, _, [*_, last]) | s.Handle(_, _, _, [*_, last]):
            return last.body
        case s.Seq(_, _, rest) | s.Calm(_, _, rest) | s.If(_, _, _, rest):
            return rest
    return None


def missing_argument(constructor: s.Constructor) -> Note:
    """For a constructor that takes an argument, and stands alone."""
    span, name = constructor.span, constructor.span.text
    if negative := other_languages.negative_argument(span):
        return negative
    before = span.source.text[max(0, span.start - 20) : span.start].rstrip()
    if before.endswith(("|", "with", "function")):
        return repair("write `{}`", span, f"{name} _")
    if before.endswith(("map", "|>")):
        return repair("a constructor is no function: write `{}`", span, f"(fun x -> {name} x)")
    argument = re.compile(r' +([\w\'.]+|"[^"\\\n]*"|\([^()\n]*\))').match(
        span.source.text, span.end
    )
    if argument and argument[1] not in KEYWORDS | WORD_OPERATORS:
        whole = span._replace(end=argument.end())
        return repair("with its argument it needs brackets: `{}`", whole, f"({whole.text})")
    return Note(f"write `({name} x)`, or as a function, `(fun x -> {name} x)`")


def extra_argument(constructor: s.Constructor) -> Note:
    """For a constructor that takes no argument, and is followed by one."""
    source, _, end = constructor.span
    if unit := re.compile(r" ?\(\)").match(source.text, end):
        return repair("leave out the `()`", Span(source, end, unit.end()), "")
    name = constructor.text
    return Note(f"if what follows it is something else, put it in brackets, as `({name})`")


def _error(message: str, span: Span, hint: Note) -> Diagnostic:
    return Diagnostic("syntax", message, span, [hint])
