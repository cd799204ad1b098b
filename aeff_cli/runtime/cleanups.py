"""`calm` and `finally`. Each is a frame, which the machine looks for when a panic comes.

The outcome that leaves a `finally` is a value or a `Panic`. While the cleanup runs, a second frame
holds that outcome, and shows an exit how far the thread has to go on.
"""

from collections.abc import Iterable

from aeff_cli.runtime.metacontinuation import ROOT, Link, Suspension, frames, rebuilt
from aeff_cli.runtime.unwinding import (
    ABRUPT,
    RESUMPTION,
    SAVED,
    Frame,
    Stack,
    calling,
    push,
    raising,
)
from aeff_cli.values.data import Panic, Value


def calm(body: Value, fallback: Value) -> Value:
    try:
        value = body(())
    except Panic:
        pass
    else:
        return push(calming, fallback) if value is None else value
    return fallback(())


def calming(frame: Frame, value: Value) -> Value:
    return value


def protect(body: Value, cleanup: Value) -> Value:
    """Every resumption of a continuation shares the list, so only the first finds the cleanup."""
    try:
        value = body(())
    except ABRUPT as error:
        raising(error)
        value = None
    return push(protecting, [cleanup]) if value is None else _clean_up([cleanup], value)


def protecting(frame: Frame, outcome: Value) -> Value:
    return _clean_up(frame[SAVED], outcome)


def _clean_up(pending: list[Value], outcome: Value) -> Value:
    if pending and pending.pop()(()) is None:
        return push(_concluding, outcome)
    return _conclude(outcome)


def _concluding(frame: Frame, _: Value) -> Value:
    return _conclude(frame[SAVED])


def _conclude(outcome: Value) -> Value:
    if isinstance(outcome, Panic):
        raise outcome
    return outcome


def abandoned(stack: Stack, chain: Link, then: Value) -> Suspension | None:
    """What an exit leaves of a thread: its cleanups, if it has any, and then a call of `then`."""
    left = _only_cleanups(frames(stack, chain), then)
    return (rebuilt(left), len(left), ROOT, ()) if len(left) > 1 else None


def finishing(suspension: Suspension, then: Value) -> Suspension | None:
    """The same for a thread that is in a cleanup, and first goes on to the end of that."""
    stack, depth, chain, value = suspension
    listed = list(frames(stack, chain))
    ends = [at for at, frame in enumerate(listed) if frame[RESUMPTION] is _concluding]
    if not ends:
        return None
    inside, outside = listed[: ends[-1] + 1], listed[ends[-1] + 1 :]
    if any(frame[RESUMPTION] is calming for frame in outside):
        inside[-1] = _concluding, None, ()  # A panic would have been calmed, so it is over.
    return rebuilt(inside + _only_cleanups(outside, then)), depth, ROOT, value


def _only_cleanups(listed: Iterable[Frame], then: Value) -> list[Frame]:
    return [*[frame for frame in listed if frame[RESUMPTION] is protecting], (calling, None, then)]
