"""Hints for a mismatch at a signal, a promise, or an interrupt handler's state."""

from aeff_cli.checker.explanations.conversions import OPENING
from aeff_cli.checker.explanations.mismatch_site import Slip, head_of, written
from aeff_cli.checker.types.representation import Arrow
from aeff_cli.core import builtins as b
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Note, repair
from aeff_cli.syntax.other_languages import inbox_of


def for_asynchrony(slip: Slip) -> Note | str | None:
    return _for_library(slip) or _for_missing_else(slip) or _for_promises(slip)


def for_state(slip: Slip) -> Note | None:
    """`promise (…) at a, b` is a pair of the promise and `b`."""
    for node in slip.ancestors():
        if isinstance(node, t.Promise) and node.state:
            pair = slip.context.parents.get(node)
            wants_pair = isinstance(node.handler.state, t.Components)
            if wants_pair and isinstance(pair, t.Tuple) and pair.items[0] is node:
                state = written(node.state).to(written(pair.items[-1]))
                return repair("`at` takes one value: write `{}`", state, f"({state.text})")
    return None


def _for_library(slip: Slip) -> Note | str | None:
    head = head_of(slip.call) if slip.call and slip.kind == "argument" else None
    if head and head.span.text == "Inbox.make":
        return f"it takes a function that installs a handler: `Inbox.make {inbox_of('op')}`"
    if not isinstance(head, t.Primitive) or head.name != "eventually":
        return None
    # The usual advice, to write `<<…>>`, would give a property that cannot fail.
    if isinstance(slip.node, t.Await):
        hint = "it takes the promise itself, and does not wait: leave out the `await`"
        return repair(hint, slip.node.span, slip.node.span.text.removeprefix("await").lstrip())
    if isinstance(slip.found, Arrow):
        return None
    return "it takes the promise of a handler, as in `eventually (promise (op x when … -> <<()>>))`"


def _for_missing_else(slip: Slip) -> Note | str | None:
    """The usual advice, to `await` the promise, would block until the handler has fired."""
    node = slip.node
    if slip.kind != "no else" or slip.has is not b.PROMISE:
        return None
    if isinstance(node, t.Apply) and slip.reinstalls(head_of(node)):
        return "the handler has to give a promise either way: `else <<()>>` stops it listening"
    if isinstance(node, t.Promise):
        return slip.applying("to install the handler and drop its promise, use `ignore`", "ignore ")
    return None


def _for_promises(slip: Slip) -> Note | str | None:
    node, found = slip.node, slip.found
    if slip.reinstalls(node):
        name = node.span.text
        if slip.wanted is b.PROMISE:
            hint = f"`{name}` reinstalls the handler when it is called: write `{name} ()`"
            return slip.between(hint, "(" * bool(slip.call), " ()" + ")" * bool(slip.call))
        return f"a name after the payload reinstalls the handler: a pair is written `(x, {name})`"
    if slip.call and slip.reinstalls(head_of(slip.call)):
        if slip.is_one_of_a_tuple:
            return f"a handler's state is one value, as in `{head_of(slip.call).span.text} (x, y)`"
        return "it takes the handler's next state, or `()` if the handler has no `at`"
    if slip.has and slip.has.name == "task" and slip.has.span.source.library:
        hint = "this is a task: `wait` for it to get its value"
        if slip.kind == "await" and slip.parent:
            return repair(hint, slip.parent.span, f"(wait {written(node).text})")
        return slip.applying(hint, "wait ")
    if slip.has is b.CHANNEL and slip.wanted is b.PROMISE:
        hint = "this is a channel: `{}` is a promise of its next post"
        return slip.between(hint, "(listen ", " (fun x -> <<x>>))")
    if slip.kind in ("await", "unbox") and isinstance(found, Arrow):
        return f"`{slip.kind}` takes only the atom after it, so a call needs brackets: `(f x)`"
    if slip.kind == "await" and slip.has not in OPENING:
        hint = "this is a value already: leave out the `await`"
        return repair(hint, slip.parent.span, written(node).text) if slip.parent else hint
    if slip.kind == "handler" and slip.has is b.UNIT and slip.wanted is b.PROMISE:
        return "end it with `; <<()>>`, or reinstall the handler: `op x again -> …; again ()`"
    if isinstance(slip.parent, t.Send) and slip.is_one_of_a_tuple:
        return f"a payload is one value, as in `send {slip.name} (x, y)`"
    return None
