"""Fits CPython to deep recursion and to many small values."""

import gc
import sys
from collections.abc import Callable

# Python 3.11 keeps its own frames on the heap, so passes over a tree may recurse to any depth.
RECURSION_LIMIT = 100_000_000

# How many new objects there may be before the cycle collector runs.
_SOONEST = 20_000
_LATEST = 64 * _SOONEST
_YOUNG_PER_OLD = 20

_FRAME_SLOTS = 1 << 18


def tuned(command: Callable[[], int]) -> int:
    sys.setrecursionlimit(RECURSION_LIMIT)
    gc.set_threshold(_SOONEST, _YOUNG_PER_OLD, _YOUNG_PER_OLD)
    gc.callbacks.append(_pace_collector)
    return _with_room_for_frames(command)


def _pace_collector(phase: str, counts: dict[str, int]) -> None:
    """Most programs make no cycles, so it runs less and less often while it finds little."""
    if phase == "stop":
        threshold = gc.get_threshold()[0]
        was_worthwhile = counts["collected"] > threshold // 16
        gc.set_threshold(_SOONEST if was_worthwhile else min(4 * threshold, _LATEST))


def _with_room_for_frames(command: Callable[[], int]) -> int:
    """CPython maps and unmaps 16 KB each time that a recursion crosses the end of its chunk.

    For a frame that claims 2 MB it maps 4 MB, and the frames above it then live in the other half.
    """

    def call() -> int:
        return command()

    call.__code__ = call.__code__.replace(co_stacksize=_FRAME_SLOTS)
    return call()
