"""The shape in which a core term is written: as an operator, a list, or a function's parameters."""

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS, NIL
from aeff_cli.core.interpolation import pieces_of
from aeff_cli.core.lists import cells
from aeff_cli.core.printer import forms, patterns
from aeff_cli.core.printer.patterns import show_pattern
from aeff_cli.core.traversal import can_fail
from aeff_cli.syntax.literals import show_literal
from aeff_cli.syntax.operators import JUNCTIONS, fixity, is_prefix

# How tightly a form holds together. The infix operators lie between ITEM and NEGATION.
SEQUENCE, OPEN, CLOSED, ITEM = range(4)
NEGATION, APPLICATION, KEYWORD, PROJECTION, PREFIXED, ATOM = range(20, 26)

NEGATIONS = ("~-", "~-.")


def strength_of(term: t.Term) -> int:
    if infix := as_infix(term):
        return operator_level(infix[0])[0]
    if prefix := as_prefix(term):
        return NEGATION if prefix[0] in NEGATIONS else PREFIXED
    match term:
        case t.Let(_, t.Wildcard()):
            return SEQUENCE
        case t.If():
            return CLOSED
        case t.Project():
            return PROJECTION
        case t.Promise():
            return ITEM
        case t.Constant(_, value) if type(value) in (int, float):
            return NEGATION if show_literal(value)[0] == "-" else ATOM
        case t.Construct(_, constructor) if constructor is CONS:
            return ATOM if is_nil(cells(term)[1]) else operator_level("::")[0]
        case t.Construct(_, _, argument):
            return APPLICATION if argument else ATOM
        case t.Apply() if pieces_of(term):
            return ATOM
        case t.Apply() | t.Preemptible() | t.Finally() | t.Spawn(items=t.Term()):
            return APPLICATION
        case t.Send() | t.Await() | t.Unbox() | t.Spawn() | forms.Spawning():
            return KEYWORD
    return OPEN if isinstance(term, _OPEN_FORMS) else ATOM


_OPEN_FORMS = (
    *(t.Let, t.LetRec, t.Lambda, t.Match, t.Handle, t.Continue, t.Calm, t.Rename),
    *(forms.Installed, forms.AwaitUntil),
)


def ends_in_arms(term: t.Term) -> bool:
    if isinstance(term, t.Lambda):
        return not _is_fun(term)
    return isinstance(term, t.Match | t.Handle | t.Continue)


def operator_level(name: str) -> tuple[int, bool]:
    found = fixity(name)
    assert found
    return ITEM + found.strength, found.right


def _name(term: t.Term) -> str | None:
    if isinstance(term, t.Primitive):
        return term.name
    return term.variable.name if isinstance(term, t.Local | t.Global) else None


def as_infix(term: t.Term) -> tuple[str, t.Term, t.Term] | None:
    match term:
        case t.Junction(_, conjunction, left, right):
            return "&&" if conjunction else "||", left, right
        case t.Apply(_, function, t.Tuple(_, [left, right])) if name := _name(function):
            short_circuits = isinstance(function, t.Primitive) and name in JUNCTIONS
            return (name, left, right) if fixity(name) and not short_circuits else None
    return None


def as_prefix(term: t.Term) -> tuple[str, t.Term] | None:
    match term:
        case t.Apply(_, function, operand) if (name := _name(function)) and is_prefix(name):
            # `-1` would be read as a constant.
            folds = name in NEGATIONS and isinstance(operand, t.Constant)
            return None if folds else (name, operand)
    return None


def is_nil(term: t.Term) -> bool:
    return isinstance(term, t.Construct) and term.constructor is NIL


def _is_fun(term: t.Lambda) -> bool:
    """`fun` would put off a match that may fail until the next argument has come."""
    first = term.arms[0]
    early = isinstance(first.body, t.Lambda) and can_fail(first.pattern)
    return len(term.arms) == 1 and not first.guard and not early


def parameters_of(term: t.Term) -> tuple[list[str], t.Term]:
    parameters = []
    while isinstance(term, t.Lambda) and _is_fun(term):
        parameters.append(show_pattern(term.arms[0].pattern, patterns.ATOM))
        term = term.arms[0].body
    return parameters, term


def is_implied(row: t.Row) -> bool:
    """Whether this is the `return x -> x` that desugaring supplies."""
    match row:
        case t.Row(span, [t.OnReturn(_, t.Bind(_, bound))], t.Local(_, used)):
            return bound is used and bound.span == span
    return False
