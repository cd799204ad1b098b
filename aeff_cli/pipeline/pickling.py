"""Parts of a program as bytes, and back again."""

import io
import pickle
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Any

from aeff_cli.checker.types import representation
from aeff_cli.checker.types.representation import PURE, Row, Type
from aeff_cli.core import builtins
from aeff_cli.core.names import Name
from aeff_cli.core.terms import Node
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.frozen import new_tuple

# These are the same objects in every program, so the bytes refer to them and do not copy them.
_SHARED = [
    *(BUILT_IN, BUILT_IN.source, PURE.node),
    *(value for value in vars(builtins).values() if isinstance(value, Name)),
    *(value for value in vars(representation).values() if isinstance(value, Type | Row)),
]


def freeze(value: object) -> bytes:
    freezer = Freezer()
    freezer.dump(value)
    return freezer.stream.getvalue()


def thaw(frozen: bytes) -> Any:
    return Thawer(frozen).load()


def inside_out(root: object) -> Iterator[object]:
    """Each record after all those in it. `pickle` recurses in C, but not into what it has seen."""
    seen, pending = set(), [(root, False)]
    while pending:
        part, is_opened = pending.pop()
        if is_opened:
            yield part
        elif isinstance(part, tuple | list | set | dict):
            pending += [(item, False) for item in part]
        elif (fields := getattr(part, "__match_args__", None)) and id(part) not in seen:
            seen.add(id(part))
            pending += [(part, True), *[(getattr(part, field), False) for field in fields]]


class Freezer(pickle.Pickler):
    """It lists as `externals`, and does not copy, the `given` objects and each for whose `id`
    `is_external` holds. A `dump` can refer to the objects of those before it."""

    def __init__(
        self, is_external: Callable[[int], bool] = ().__contains__, given: Sequence[object] = ()
    ) -> None:
        self.stream = io.BytesIO()
        super().__init__(self.stream)
        self.externals = list(given)
        self._is_external = is_external
        self._positions = {id(value): place for place, value in enumerate([*_SHARED, *given])}

    def reducer_override(self, value: Any) -> Any:
        """Most objects are terms and their spans, for which the usual way takes thrice as long."""
        key, kind = id(value), type(value)
        if key not in self._positions and self._is_external(key):
            self._positions[key] = len(_SHARED) + len(self.externals)
            self.externals.append(value)
        if key in self._positions:
            return _external, (self._positions[key],)
        if kind is Span:
            return new_tuple, (Span, value[:])
        return (
            (kind, _fields(value.__match_args__)(value))
            if isinstance(value, Node)
            else NotImplemented
        )

    def objects(self) -> dict[int, object]:
        """All that has been copied, by a number that the `Thawer` gives it too."""
        return dict(self.memo.copy().values())


class Thawer(pickle.Unpickler):
    def __init__(self, frozen: bytes, externals: Sequence[object] = ()) -> None:
        super().__init__(io.BytesIO(frozen))
        self._externals = [*_SHARED, *externals]

    def find_class(self, module: str, name: str) -> Any:
        is_external = (module, name) == (__name__, _external.__name__)
        return self._externals.__getitem__ if is_external else super().find_class(module, name)

    def objects(self) -> dict[int, object]:
        return dict(self.memo.copy())


def _external(position: int) -> object:
    raise pickle.UnpicklingError("only a `Thawer` knows the external objects")


@cache
def _fields(names: tuple[str, ...]) -> Callable[[Node], tuple[Any, ...]]:
    return attrgetter(*names) if names[1:] else lambda node: (node.span,)
