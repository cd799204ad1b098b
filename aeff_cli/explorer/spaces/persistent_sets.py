"""Finds a set of actors whose actions are all that needs trying in a state.

An actor is a process, or a queue in the tree. One *needs* another if that may, by acting first,
change what it can do. If a set has all that its members need, then whatever the rest do commutes
with the actions of the set, and some schedule that begins with one of those does the same.
"""

from collections.abc import Callable


def smallest_closed_set(active: int, needs: Callable[[int], int], last: int = 0) -> int:
    """The active members of one. Sets are bits, and `needs` is given an actor's position.

    It begins from those of `last` only if there are no others.
    """
    known: dict[int, int] = {}
    best, size, tried = active, active.bit_count(), 0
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
            if (count := (closed & active).bit_count()) < size:
                best, size = closed & active, count
        tried |= seed
    return best
