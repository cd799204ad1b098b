"""The one printer of terms. What it prints of a source term parses back to the same term."""

from collections.abc import Sequence
from typing import NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.printer.terms import Printer
from aeff_cli.core.traversal import children
from aeff_cli.document import group, lay_out

__all__ = ["Laid", "path_to", "print_term", "show_term"]


class Laid(NamedTuple):
    """`text[start:end]` is the marked part."""

    text: str
    start: int
    end: int


def print_term(term: t.Term, path: Sequence[int] | None = None, width: int | None = None) -> Laid:
    """The text, and where in it the part at `path` is. Without a `width` it is one line.

    A path counts among `traversal.children`, from the root down.
    """
    marked: t.Node = term
    for position in path or ():
        marked = children(marked)[position]
    text, marks = lay_out(group(Printer(None if path is None else marked).term(term)), width)
    return Laid(text, *(marks[:2] or (0, 0)))


def show_term(term: t.Term, width: int | None = None) -> str:
    return print_term(term, None, width).text


def path_to(part: t.Node, whole: t.Node) -> list[int]:
    path: list[int] = []

    def search(node: t.Node) -> bool:
        for position, child in enumerate(children(node)):
            if child is part or search(child):
                path.append(position)
                return True
        return False

    search(whole)
    return path[::-1]
