"""Finds a set of actors whose actions are all that needs trying in a state.

An actor is a process, or a queue in the tree. One *needs* another if that may, by acting first,
change what it can do. If a set has all that its members need, then whatever the rest do commutes
with the actions of the set, and some schedule that begins with one of those does the same.
"""

from collections.abc import Callable


def smallest_closed_set(active: int, needs: Callable[[int], int], last: int = 0) -> int:
    """The active members of one. Sets are bits, and `needs` is given an actor's position.

    Unless one actor is enough, it keeps to the neighbourhood of the first, so that unrelated races
    are tried in turn and do not multiply. It begins from those of `last` only if it must.
    """
    known: dict[int, int] = {}
    best, size, tried, region = active, active.bit_count(), 0, 0
    seeds = active & ~last or active
    while seeds and size > 1:
        seed = seeds & -seeds
        seeds ^= seed
        closed = pending = seed
        while pending:
            actor = pending & -pending
            if (needed := known.get(actor)) is None:
                needed = known[actor] = needs(actor.bit_length() - 1)
            if needed & tried:
                break  # It has in it a set that was no better than the best.
            pending = pending ^ actor | needed & ~closed
            closed |= needed
        else:
            region, count = region or closed, (closed & active).bit_count()
            if count < size and (count == 1 or closed & region):
                best, size = closed & active, count
        tried |= seed
    return best
