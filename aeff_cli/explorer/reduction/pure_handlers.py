"""Recognises the interrupt handlers that can only compute a value, fulfil, and reinstall.

A quiet body sends nothing, spawns nothing, uses no reference, and cannot block, panic or loop.
The usual `promise (reply (id', y) when id = id' -> <<y>>)` is one.
"""

from aeff_cli.core import terms as t
from aeff_cli.core.traversal import can_fail, children
from aeff_cli.semantics.state.contexts import Globals
from aeff_cli.semantics.state.values import Closure, Env, Listener
from aeff_cli.syntax.operators import COMPARISONS

# A comparison can panic or read a reference, but then the search starts again without this module.
_TOTAL = COMPARISONS | {"+", "-", "*", "~-", "+.", "-.", "*.", "/.", "^", "not"}
_VALUES = (t.Constant, t.Local, t.Global, t.Primitive, t.OperationName, t.Lambda)
_HARMLESS = (
    t.Tuple,
    t.Construct,
    t.Fulfilled,
    t.Box,
    t.Annotated,
    t.If,
    t.Junction,
    t.Promise,
    t.Record,
    t.Update,
    t.Project,
)
_CALLS = 3  # How far known functions are followed.


def is_quiet(listener: Listener, globals: Globals) -> bool:
    def quiet(node: t.Node, env: Env, again: list[t.Bind], calls: int) -> bool:
        parts = [part for part in children(node) if not isinstance(part, t.Pattern)]
        match node:
            case t.InterruptHandler(_, _, binder, state) if not (state and can_fail(state)):
                again = [*again, binder] if binder else again
            case t.Let(_, pattern) if not can_fail(pattern):
                pass
            case t.Apply(_, t.Primitive(_, name)) if name in _TOTAL:
                pass
            case t.Apply(_, t.Local(_, variable)) if variable in [r.variable for r in again]:
                pass
            case t.Apply(_, t.Local(_, variable) | t.Global(_, variable)) if calls:
                match env.get(variable) or globals.values.get(variable):
                    case Closure(t.Lambda(_, [t.Arm(_, pattern, None, body)]), captured):
                        if can_fail(pattern) or not quiet(body, captured, [], calls - 1):
                            return False
                    case _:
                        return False
            case _ if not isinstance(node, _HARMLESS):
                return isinstance(node, _VALUES)
        return False not in [quiet(part, env, again, calls) for part in parts]

    return quiet(listener.term.handler, listener.env, [], _CALLS)
