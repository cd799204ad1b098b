"""Advice about a step whose indent puts it in a branch that it is not in, or the reverse.

An `if` ends at a `;`, and the last arm of a `match` does not. Either slip is often well typed.
"""

import re
from collections.abc import Iterator, Sequence

from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Diagnostic, Note, Span, repair

# A line's start is looked for no further back than this many characters.
_NEAR = 200

_SEMICOLON = re.compile(r"\s*;")


def misleading_indents(
    sequences: Sequence[t.Let], matches: Sequence[tuple[Span, Sequence[t.Arm]]]
) -> Iterator[Diagnostic]:
    for steps in sequences:
        if isinstance(steps.bound, t.If) and (found := _indented_step(steps)):
            yield _advice("inside the `if`, but comes after it", *found)
    for span, arms in matches:
        if found := outdented_step(span, arms):
            yield _advice("after the arms, but is a part of the last one", *found)


def _indented_step(steps: t.Let) -> tuple[t.Term, Note] | None:
    conditional = steps.bound
    branch: t.Term = conditional
    while isinstance(branch, t.If) and (branch is conditional or _indent(branch.span) is None):
        branch = branch.otherwise if branch.has_else else branch.then
    indent = _indent(branch.span)
    if indent is None or indent != _indent(steps.body.span) or not _ends_step(branch.span):
        return None
    if indent <= _margin(conditional.span):
        return None
    hint = "a branch ends at the first `;`: put its steps in brackets, or in `begin … end`"
    return _first_step(steps.body), Note(hint)


def outdented_step(span: Span, arms: Sequence[t.Arm]) -> tuple[t.Term, Note] | None:
    """The first step of the last arm that stands no further right than the arms do."""
    if len(arms) < 2 or not isinstance(rest := arms[-1].body, t.Let):
        return None
    margin, first = _margin(arms[-1].span), _indent(rest.span)
    if first is not None and first <= margin:
        return None  # The whole arm is meant as the rest of the function.
    while isinstance(rest, t.Let):
        indent = _indent(rest.body.span)
        if indent is not None and indent <= margin:
            if not rest.is_sequence:
                break
            hint = "an arm reaches as far as it can, over `;` too: put brackets around the `match`"
            whole = span.to(rest.bound.span)
            is_match = span.text.startswith("match") and _ends_step(whole)
            fix = repair(hint, whole, f"({whole.text})") if is_match else Note(hint)
            return _first_step(rest.body), fix
        rest = rest.body
    return None


def _first_step(term: t.Term) -> t.Term:
    return term.bound if isinstance(term, t.Let) and term.is_sequence else term


def _ends_step(span: Span) -> bool:
    return bool(_SEMICOLON.match(span.source.text, span.end))


def _line_before(span: Span) -> str:
    return span.source.text[max(span.start - _NEAR, 0) : span.start].rpartition("\n")[2]


def _indent(span: Span) -> int | None:
    """Its column, if it begins its line."""
    before = _line_before(span)
    return None if before.strip() else len(before.expandtabs())


def _margin(span: Span) -> int:
    """The indent of the line that it begins on."""
    before = _line_before(span).expandtabs()
    return len(before) - len(before.lstrip())


def _advice(where: str, step: t.Term, hint: Note) -> Diagnostic:
    message = f"this is indented as if it were {where}"
    return Diagnostic("misleading-indent", message, step.span, [hint], "advice")
