"""Parts of a program as bytes, and back again."""

import io
import pickle
from typing import Any

from aeff_cli.checker.types import representation
from aeff_cli.checker.types.representation import PURE, Row, Type
from aeff_cli.core import builtins
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import BUILT_IN

# These are the same objects in every program, so the bytes refer to them and do not copy them.
_SHARED = [
    *(BUILT_IN, BUILT_IN.source, PURE.node),
    *(value for value in vars(builtins).values() if isinstance(value, Name)),
    *(value for value in vars(representation).values() if isinstance(value, Type | Row)),
]
_POSITIONS = {id(value): position for position, value in enumerate(_SHARED)}


def freeze(value: object) -> bytes:
    stream = io.BytesIO()
    _Freezer(stream).dump(value)
    return stream.getvalue()


def thaw(frozen: bytes) -> Any:
    return _Thawer(io.BytesIO(frozen)).load()


class _Freezer(pickle.Pickler):
    def persistent_id(self, value: object) -> int | None:
        return _POSITIONS.get(id(value))


class _Thawer(pickle.Unpickler):
    def persistent_load(self, position: int) -> object:
        return _SHARED[position]
