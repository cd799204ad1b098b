"""The declarations that have been checked, in order.

Those of a file that came from the cache are fetched only once they are asked for: to check other
files, its signatures are enough.
"""

from collections.abc import Callable, Iterator, Sequence

from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.frozen import record


@record
class Checked:
    declaration: p.Declaration
    flat: Sequence[t.Primitive]  # Its comparisons that can be left to Python.


Fetch = Callable[[], Sequence[Checked]]


class DeclarationLog:
    def __init__(self) -> None:
        self.entries: list[Checked | Fetch] = []
        self._definitions: dict[Variable, t.Term] = {}
        self._indexed = 0  # How many of the entries are in `_definitions`.

    def since(self, length: int = 0) -> Iterator[Checked]:
        for entry in self.entries[length:]:
            if isinstance(entry, Checked):
                yield entry
            else:
                yield from entry()

    def truncate(self, length: int) -> None:
        del self.entries[length:]
        if self._indexed > length:
            self._definitions, self._indexed = {}, 0

    def definitions(self) -> dict[Variable, t.Term]:
        for checked in self.since(self._indexed):
            declaration = checked.declaration
            if isinstance(declaration, p.Define):
                self._definitions |= dict.fromkeys(p.defined_by(declaration), declaration.term)
            elif isinstance(declaration, p.DefineRec):
                self._definitions |= {f.binder.variable: f.function for f in declaration.functions}
        self._indexed = len(self.entries)
        return self._definitions
