"""A list in the core is a chain of `::`, which can be too long to follow by recursion."""

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS


def cells(term: t.Term) -> tuple[list[t.Term], t.Term]:
    """`a :: b :: rest` is `[a, b]` and `rest`."""
    items = []
    while isinstance(term, t.Construct) and term.constructor is CONS:
        assert isinstance(term.argument, t.Tuple)
        item, term = term.argument.items
        items.append(item)
    return items, term
