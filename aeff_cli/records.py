"""The one way that this package declares an immutable record."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, eq_default=False)
def record(cls: type[T]) -> type[T]:
    """A dataclass that is equal only to itself, and that mypy holds to be frozen.

    Freezing at run time would triple the cost of making a tree, and generated `==`, `hash` and
    `repr` methods would recurse through C on trees that can be a million nodes deep.
    """
    return dataclass(slots=True, eq=False, repr=False)(cls)
