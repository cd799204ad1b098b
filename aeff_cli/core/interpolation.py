"""A string with terms in it, as the core has it: `"a\\(t)b"` is `_concat ("a", _text t, "b")`."""

from collections.abc import Sequence

from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Span


def interpolation(span: Span, texts: Sequence[str], terms: Sequence[t.Term]) -> t.Term:
    """Each term becomes text before the next one runs, which might change a reference in it."""
    pieces: list[t.Term] = [t.Constant(span, texts[0])]
    for term, text in zip(terms, texts[1:], strict=True):
        pieces += [
            t.Apply(term.span, t.Primitive(term.span, "_text"), term),
            t.Constant(span, text),
        ]
    return t.Apply(span, t.Primitive(span, "_concat"), t.Tuple(span, tuple(pieces)))


def pieces_of(term: t.Term) -> Sequence[t.Term]:
    """What an interpolation joins, or nothing for any other term."""
    match term:
        case t.Apply(_, t.Primitive(_, "_concat"), t.Tuple(_, pieces)):
            return pieces
    return [term] if inserted(term) else ()


def inserted(piece: t.Term) -> t.Term | None:
    """The term of a piece that is not yet text."""
    match piece:
        case t.Apply(_, t.Primitive(_, "_text"), term):
            return term
    return None
