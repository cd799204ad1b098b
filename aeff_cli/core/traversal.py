"""Questions about terms and patterns that need no knowledge of what each form means."""

from collections.abc import Iterator

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.syntax.operators import COMPARISONS


def children(node: t.Node) -> list[t.Node]:
    """The nodes directly inside this one, in the order of its fields."""
    found: list[t.Node] = []
    fields: tuple[str, ...] = node.__match_args__
    for field in fields[1:]:
        part = getattr(node, field)
        if isinstance(part, t.Node):
            found.append(part)
        elif type(part) is tuple and part and isinstance(part[0], t.Node):
            found += part
    return found


def walk(node: t.Node) -> Iterator[t.Node]:
    """This node and all inside it, in source order."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


def bound_by(pattern: t.Pattern) -> list[Variable]:
    if isinstance(pattern, t.Bind):
        return [pattern.variable]
    return list(dict.fromkeys(p.variable for p in walk(pattern) if isinstance(p, t.Bind)))


def unannotated(term: t.Term) -> t.Term:
    while isinstance(term, t.Annotated):
        term = term.term
    return term


def asserted_comparison(term: t.Term) -> t.Apply | None:
    """The `a = b` of `assert (a = b)`, whose failure shows both values."""
    match term:
        case t.Apply(_, t.Primitive(_, "assert"), condition):
            match condition := unannotated(condition):
                case t.Apply(_, t.Primitive(_, name)) if name in COMPARISONS:
                    return condition
    return None


def can_fail(pattern: t.Pattern) -> bool:
    """Whether the pattern has a test in it. `true | false` has, though it never fails."""
    for part in () if isinstance(pattern, t.Bind) else walk(pattern):
        match part:
            case t.Exactly(_, value) if value != ():
                return True
            case t.Variant(_, constructor) if len(constructor.type.constructors) > 1:
                return True
    return False


def results(term: t.Term) -> Iterator[t.Term]:
    """The terms that can give it its value."""
    pending = [term]
    while pending:
        match term := pending.pop():
            case t.Let(_, _, _, inner) | t.LetRec(_, _, inner) | t.Annotated(_, inner):
                pending.append(inner)
            case t.Rename(_, _, _, _, inner):
                pending.append(inner)
            case t.If(_, _, one, other) | t.Calm(_, one, other):
                pending += one, other
            case t.Match(_, _, arms):
                pending += [arm.body for arm in arms]
            case _:
                yield term
