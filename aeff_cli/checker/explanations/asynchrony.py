"""Hints for a mismatch at a signal, a promise, or an interrupt handler's state."""

from aeff_cli.checker.explanations.conversions import OPENING
from aeff_cli.checker.explanations.mismatch_site import MismatchSite, head_of, written
from aeff_cli.checker.types.representation import Arrow
from aeff_cli.core import builtins as b
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Note, repair
from aeff_cli.syntax.other_languages import inbox_of


def for_asynchrony(site: MismatchSite) -> Note | str | None:
    return _for_library(site) or _for_missing_else(site) or _for_promises(site)


def for_state(site: MismatchSite) -> Note | None:
    """`promise (…) at a, b` is a pair of the promise and `b`."""
    for node in site.ancestors():
        if isinstance(node, t.Promise) and node.state:
            pair = site.context.parents.get(node)
            wants_pair = isinstance(node.handler.state, t.Components)
            if wants_pair and isinstance(pair, t.Tuple) and pair.items[0] is node:
                state = written(node.state).to(written(pair.items[-1]))
                return repair("`at` takes one value: write `{}`", state, f"({state.text})")
    return None


def _for_library(site: MismatchSite) -> Note | str | None:
    head = head_of(site.call) if site.call and site.kind == "argument" else None
    if head and head.span.text == "Inbox.make":
        return f"it takes a function that installs a handler: `Inbox.make {inbox_of('op')}`"
    if not isinstance(head, t.Primitive) or head.name != "eventually":
        return None
    # The usual advice, to write `<<…>>`, would give a property that cannot fail.
    if isinstance(site.node, t.Await):
        hint = "it takes the promise itself, and does not wait: leave out the `await`"
        return repair(hint, site.node.span, site.node.span.text.removeprefix("await").lstrip())
    if isinstance(site.found, Arrow):
        return None
    return "it takes the promise of a handler, as in `eventually (promise (op x when … -> <<()>>))`"


def _for_missing_else(site: MismatchSite) -> Note | str | None:
    """The usual advice, to `await` the promise, would block until the handler has fired."""
    node = site.node
    if site.kind != "no else" or site.has is not b.PROMISE:
        return None
    if isinstance(node, t.Apply) and site.reinstalls(head_of(node)):
        return "the handler has to give a promise either way: `else <<()>>` stops it listening"
    if isinstance(node, t.Promise):
        return site.applying("to install the handler and drop its promise, use `ignore`", "ignore ")
    return None


def _for_promises(site: MismatchSite) -> Note | str | None:
    node, found = site.node, site.found
    if site.reinstalls(node):
        name = node.span.text
        if site.wanted is b.PROMISE:
            hint = f"`{name}` reinstalls the handler when it is called: write `{name} ()`"
            return site.between(hint, "(" * bool(site.call), " ()" + ")" * bool(site.call))
        return f"a name after the payload reinstalls the handler: a pair is written `(x, {name})`"
    if site.call and site.reinstalls(head_of(site.call)):
        if site.is_one_of_a_tuple:
            return f"a handler's state is one value, as in `{head_of(site.call).span.text} (x, y)`"
        return "it takes the handler's next state, or `()` if the handler has no `at`"
    if site.has and site.has.name == "task" and site.has.span.source.library:
        hint = "this is a task: `wait` for it to get its value"
        if site.kind == "await" and site.parent:
            return repair(hint, site.parent.span, f"(wait {written(node).text})")
        return site.applying(hint, "wait ")
    if site.has is b.CHANNEL and site.wanted is b.PROMISE:
        hint = "this is a channel: `{}` is a promise of its next post"
        return site.between(hint, "(listen ", " (fun x -> <<x>>))")
    if site.kind in ("await", "unbox") and isinstance(found, Arrow):
        return f"`{site.kind}` takes only the atom after it, so a call needs brackets: `(f x)`"
    if site.kind == "await" and site.has not in OPENING:
        hint = "this is a value already: leave out the `await`"
        return repair(hint, site.parent.span, written(node).text) if site.parent else hint
    if site.kind == "handler" and site.has is b.UNIT and site.wanted is b.PROMISE:
        return "end it with `; <<()>>`, or reinstall the handler: `op x again -> …; again ()`"
    if isinstance(site.parent, t.Send) and site.is_one_of_a_tuple:
        return f"a payload is one value, as in `send {site.name} (x, y)`"
    return None
