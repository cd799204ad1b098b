"""Terms that only the compiler makes, to put what it has already into a tree that it lowers."""

from collections.abc import Callable
from typing import Any

from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.core import terms as t
from aeff_cli.frozen import record


@record
class Call(t.Term):
    """A call of one of the runtime's functions."""

    function: Callable[..., Any]
    arguments: tuple[t.Term, ...]
    purity: Purity = Purity.PURE


@record
class Lowered(t.Term):
    """A value that is at hand already."""

    value: Expression
