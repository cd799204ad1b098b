"""Questions about the shape of one term, and the shapes that the rewritings build."""

from collections.abc import Container

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import can_fail, unannotated, walk
from aeff_cli.diagnostics import Span
from aeff_cli.syntax.operators import COMPARISONS

# The primitives that have a result for all operands, and do nothing else.
_TOTAL = frozenset(
    ["+", "-", "*", "~-", "+.", "-.", "*.", "~-.", "^", "not", "land", "lor", "lxor"]
)


def spine(term: t.Term) -> tuple[t.Term, list[t.Apply]]:
    """`f a b` is `f`, with the applications `f a` and `f a b`."""
    applications = []
    while isinstance(term := unannotated(term), t.Apply):
        applications.append(term)
        term = term.function
    return term, applications[::-1]


def stages(function: t.Term) -> list[t.Lambda]:
    """One for each parameter. Nothing happens until the last has its argument, not even a panic."""
    found = []
    while isinstance(function := unannotated(function), t.Lambda):
        found.append(function)
        match function.arms:
            case [t.Arm(_, pattern, None, body)] if is_function(body) and not can_fail(pattern):
                function = body
            case _:
                break
    return found


def variable_of(pattern: t.Pattern) -> Variable | None:
    """The variable that is all of this pattern."""
    while isinstance(pattern, t.Typed):
        pattern = pattern.pattern
    return pattern.variable if isinstance(pattern, t.Bind) else None


def applied(span: Span, function: Variable, *arguments: t.Term) -> t.Term:
    term: t.Term = t.Local(span, function)
    for argument in arguments:
        term = t.Apply(span, term, argument)
    return term


def taking(span: Span, parameter: Variable, body: t.Term) -> t.Lambda:
    return t.Lambda(span, (t.Arm(span, t.Bind(span, parameter), None, body),))


def as_conditional(junction: t.Junction) -> t.If:
    decided = t.Constant(junction.span, not junction.conjunction)
    sides = (junction.right, decided) if junction.conjunction else (decided, junction.right)
    return t.If(junction.span, junction.left, *sides)


def is_function(term: t.Term) -> bool:
    return isinstance(unannotated(term), t.Lambda)


def is_timeless(term: t.Term, varying: Container[Variable] = ()) -> bool:
    """Whether it can be computed early: it cannot fail, and neither reads nor changes anything."""
    for part in walk(term):
        match part:
            case t.Local(_, variable) if variable not in varying:
                pass
            case t.Apply(_, t.Primitive(_, name)) if name in _TOTAL:
                pass
            case t.Apply(_, t.Primitive(_, name), t.Tuple(_, [_, t.Constant(_, right)])) if (
                name in COMPARISONS or (name in ("/", "mod") and right != 0)
            ):
                pass
            case t.Constant() | t.Global() | t.Tuple() | t.Construct() | t.Primitive():
                pass
            case t.Record() | t.Update() | t.Project() | t.If() | t.Junction():
                pass
            case _:
                return False
    return True
