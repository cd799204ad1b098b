"""The one way that this package declares an immutable record.

It is a small part of `dataclasses`, which would take a quarter of the start-up time to build the
two hundred classes here.
"""

from collections.abc import Callable
from functools import cache
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast, dataclass_transform

T = TypeVar("T")

# `new_tuple(Span, (source, start, end))` takes half the time of `Span(source, start, end)`.
new_tuple: Callable[[type[T], tuple[Any, ...]], T] = tuple.__new__  # type: ignore[assignment]


@dataclass_transform(frozen_default=True, eq_default=False)
def record(cls: type[T]) -> type[T]:
    """A class with slots for its fields, that is equal only to itself and that mypy holds frozen.

    Freezing at run time would triple the cost of making a tree, and generated `==`, `hash` and
    `repr` methods would recurse through C on trees that can be a million nodes deep.
    """
    own = tuple(cls.__annotations__)
    fields = (*getattr(cls, "__match_args__", ()), *own)
    body = {name: each for name, each in vars(cls).items() if name not in _MADE_BY_PYTHON}
    inherited = getattr(cls.__init__, "__defaults__", None) or ()
    defaults = (*inherited, *[body.pop(name) for name in own if name in body])
    code = _initialiser(len(fields)).replace(co_varnames=("self", *fields), co_names=fields)
    body.update(
        __slots__=own,
        __match_args__=fields,
        __qualname__=cls.__qualname__,
        __init__=FunctionType(code, {}, "__init__", defaults),
    )
    return cast(type[T], type(cls.__name__, cls.__bases__, body))


def replace(original: T, **changes: object) -> T:
    """A copy of a record with some fields changed."""
    kind: Any = type(original)
    return cast(
        T, kind(**{name: getattr(original, name) for name in kind.__match_args__} | changes)
    )


_MADE_BY_PYTHON = ("__dict__", "__weakref__")


@cache
def _initialiser(size: int) -> CodeType:
    """Code that stores each of its arguments in a field, for `record` to put the names in."""
    names = [f"field{number}" for number in range(size)]
    stores = "".join(f"; self.{name} = {name}" for name in names)
    module = compile(f"def __init__(self, {', '.join(names)}): pass{stores}", "<record>", "exec")
    return next(each for each in module.co_consts if isinstance(each, CodeType))
