"""What checking a file adds to a program, in a form that can be added to another program.

Signatures are only ever added. But a file can also reach into the effects of earlier ones: it puts
a function into a declared arrow, or has a library spawn one. As long as nothing bounds or reads
such an effect, what is in it already makes no difference, and adding the same again is exact.
"""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from aeff_cli.checker.types.inclusion import Inclusions, Node, Part
from aeff_cli.checker.types.reasons import Trail
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.frozen import record


@record
class Interface:
    tables: list[dict[Any, Any]]  # What is new in each of `Signatures.tables`.
    inclusions: list[tuple[Node, Part, Trail]]  # In the effects of other files.


def interface(
    signatures: Signatures,
    sizes: Sequence[int],
    journal: Sequence[Inclusions],
    is_foreign: Callable[[Node], bool],
) -> Interface | None:
    """None if the outcome has depended on what other files had put in some effect."""
    inclusions = []
    for made in journal:
        if any(is_foreign(node) and is_foreign(other) for node, other in made.consulted):
            return None
        inclusions += [each for each in made.lasting if is_foreign(each[0])]
    if any(node.bounds for node, _, _ in inclusions):
        return None
    tables = [
        dict([*islice(reversed(table.items()), len(table) - size)][::-1])
        for table, size in zip(signatures.tables(), sizes, strict=True)
    ]
    return Interface(tables, inclusions)


def link(signatures: Signatures, interface: Interface, inclusions: Inclusions) -> bool:
    """If it cannot be done, nothing is changed."""
    if any(node.bounds for node, _, _ in interface.inclusions):
        return False
    for table, new in zip(signatures.tables(), interface.tables, strict=True):
        table.update(new)
    for node, part, trail in interface.inclusions:
        inclusions.include(node, part, trail)
    return True
