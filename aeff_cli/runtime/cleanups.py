"""`finally`: a delimiter that runs its cleanup when it is left, whatever leaves it.

The outcome that leaves it is a value or a `Panic`. While the cleanup runs, a second delimiter
holds that outcome, and shows an exit how far the thread has to go on.
"""

from aeff_cli.runtime.delimiters import Delimiter
from aeff_cli.runtime.machine import ROOT, Link, Machine, Suspension
from aeff_cli.runtime.unwinding import Frame, calling, push
from aeff_cli.values.data import Panic, Value


def protect(body: Value, cleanup: Value) -> None:
    """Every resumption of a continuation shares the list, so only the first finds the cleanup."""
    push(
        (
            Machine.delimit,
            Delimiter(environment=[cleanup], returned=_clean_up, sees_panics=True),
            body,
        )
    )


def _clean_up(pending: list[Value], outcome: Value) -> Value:
    if not pending:
        return _conclude(outcome, ())
    return push(
        (Machine.delimit, Delimiter(environment=outcome, returned=_conclude), pending.pop())
    )


def _conclude(outcome: Value, _: Value) -> Value:
    if isinstance(outcome, Panic):
        raise outcome
    return outcome


def is_cleaning(chain: Link) -> bool:
    return any(link[0].returned is _conclude for link in _outwards(chain))


def abandoned(chain: Link, then: Value) -> Suspension | None:
    """What an exit leaves of a thread: its cleanups, if it has any, and then a call of `then`."""
    stack, depth, chain = _only_cleanups(_outwards(chain), then)
    return None if chain is ROOT else (stack, depth, chain, ())


def finishing(suspension: Suspension, then: Value) -> Suspension:
    """The same for a thread that `is_cleaning`, which first goes on to the end of that cleanup."""
    inner_stack, inner_depth, inner_chain, value = suspension
    links = _outwards(inner_chain)
    last = max(at for at, link in enumerate(links) if link[0].returned is _conclude)
    inside, (holder, _, old_depth, _, _), outside = links[:last], links[last], links[last + 1 :]
    if any(link[0].fallback for link in outside):  # A panic would have been calmed, so it is over.
        holder = Delimiter(environment=(), returned=_conclude)
    stack, depth, chain = _only_cleanups(outside, then)
    chain, shift = _link(holder, stack, depth, chain), depth - old_depth
    for delimiter, stack, depth, _, _ in reversed(inside):
        chain = _link(delimiter, stack, depth + shift, chain)
    return inner_stack, inner_depth + shift, chain, value


def _only_cleanups(links: list[Link], then: Value) -> tuple[Frame, int, Link]:
    stack: Frame = calling, then, None
    depth, chain = 1, ROOT
    for delimiter, *_ in reversed(links):
        if delimiter.returned is _clean_up:
            stack, depth, chain = None, depth + 1, _link(delimiter, stack, depth, chain)
    return stack, depth, chain


def _link(delimiter: Delimiter, stack: Frame, depth: int, outer: Link) -> Link:
    return [delimiter, stack, depth, outer, outer[4] + delimiter.clocks]


def _outwards(link: Link) -> list[Link]:
    links = []
    while link is not ROOT:
        links.append(link)
        link = link[3]
    return links
