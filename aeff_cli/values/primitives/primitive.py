"""What a row of the table of primitives holds."""

import re
from collections.abc import Callable
from functools import cache
from typing import NoReturn

from aeff_cli.frozen import record
from aeff_cli.values.data import Panic, Value


@record
class Primitive:
    """One without a `function` touches a process or its store, so each engine gives it a rule.

    Those with an `action` may not be used by a top-level `let`, which "cannot {action}".
    One that `orders` values that it also gives back takes the `order` to use as a last argument.
    """

    type: str
    doc: str
    function: Callable[..., Value] | None = None
    action: str | None = None
    mobile: tuple[str, ...] = ()
    orders: bool = False

    @property
    def arity(self) -> int:
        """How many components the argument has."""
        return _arity(self.type)


@cache
def _arity(type: str) -> int:
    return re.sub(r"\(.*?\)", "", type.split("->")[0]).count("*") + 1


def invalid(message: str) -> NoReturn:
    raise Panic("invalid-argument", message)
