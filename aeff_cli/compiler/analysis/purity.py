"""Which functions do nothing that another part of the program could notice, but panic."""

from collections.abc import Callable

from aeff_cli.core import terms as t
from aeff_cli.core.traversal import children
from aeff_cli.values.primitives import PRIMITIVES

_DATA = (t.Constant, t.Tuple, t.Construct, t.Record, t.Update, t.Project, t.Annotated)
_CONTROL = (t.Apply, t.Let, t.If, t.Junction, t.Match, t.Arm)


def is_pure(function: t.Lambda, acts: Callable[[t.Local | t.Global], bool]) -> bool:
    """Of a function that cannot unwind, and so calls only primitives and known functions.

    `acts` says whether a variable names a known function that is not pure. To make a function is
    pure, whatever that does when it is called.
    """
    pending: list[t.Node] = [*function.arms]
    while pending:
        match node := pending.pop():
            case t.Lambda() | t.Pattern():
                pass
            case t.Local() | t.Global() if not acts(node):
                pass
            case t.Primitive(_, name) if PRIMITIVES[name].function or name == "!":
                pass
            case _ if isinstance(node, _DATA + _CONTROL):
                pending += children(node)
            case _:
                return False
    return True
