"""A reduction rule is a function, named as the rule is, whose docstring is the rule's schema."""

from collections.abc import Callable
from typing import Generic, TypeVar

F = TypeVar("F", bound=Callable[..., object], covariant=True)


class Rule(Generic[F]):
    def __init__(self, rewrite: F) -> None:
        self.rewrite = rewrite
        self.name = rewrite.__name__.strip("_").replace("_", "-")
        self.schema = (rewrite.__doc__ or "").partition("\n")[0]
