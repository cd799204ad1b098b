"""What leans on CPython's insides, to fit it to deep recursion and to many small values.

Each part names the versions on which it is tested.
"""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import repeat
from operator import length_hint
from types import FrameType, MethodType
from typing import TypeVar

T = TypeVar("T")

# Python's frames are on the heap, so passes over a tree may recurse to any depth (3.11 to 3.13).
RECURSION_LIMIT = 100_000_000

# The second is raised when there is no room for another frame (3.11).
EXHAUSTED = MemoryError, SystemError

# `closure(code, environment)`. Unlike a `partial`, a bound method is called without recursion in C.
# But a chain of them is freed by it, so a tuple has to stand between each two (3.11 to 3.13).
closure = MethodType

# `for _ in fuel(None, n)` takes one of `n` units in a single instruction, and the hint of what is
# left is exact (3.11 to 3.13).
fuel, fuel_left = repeat, length_hint

_FRAME_SLOTS = 1 << 18
_C_LEVELS = 1_500


def with_deep_stack(command: Callable[[], T]) -> T:
    """CPython maps and unmaps 16 KB each time that a recursion crosses the end of its chunk.

    For a frame that claims 2 MB it maps 4 MB, and the frames above it then live in the other half
    (3.11 to 3.13).
    """

    def call() -> T:
        return command()

    sys.setrecursionlimit(RECURSION_LIMIT)
    call.__code__ = call.__code__.replace(co_stacksize=_FRAME_SLOTS)
    return call()


@contextmanager
def shallow_recursion() -> Iterator[None]:
    """For what recurses in C, as `pickle` does: it then raises `RecursionError` in good time.

    On 3.11 only the recursion limit stops it. 3.12 and 3.13 have a limit of their own for C.
    """
    limit, depth, frame = sys.getrecursionlimit(), 0, sys._getframe()
    while frame.f_back:
        depth, frame = depth + 1, frame.f_back
    sys.setrecursionlimit(depth + _C_LEVELS)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


@contextmanager
def tenured() -> Iterator[None]:
    """For making what lives to the end, and next to no cycles besides: the collector does not run,
    and then takes it all for old without a look (3.11 to 3.13)."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()
        gc.enable()


class Collector:
    """Most programs make no cycles, so the collector runs less often while it finds little.

    `gc.callbacks` is no place for this: a Ctrl-C that comes during a collection would be raised in
    the callback, and dropped (3.11 to 3.13).
    """

    # How many new objects there may be before a collection.
    _SOONEST = 20_000
    _FIRST = 8 * _SOONEST  # Start-up makes fewer, and hardly any of them is garbage.
    _LATEST = 64 * _SOONEST
    _YOUNG_PER_OLD = 20

    def __init__(self) -> None:
        gc.set_threshold(self._FIRST, self._YOUNG_PER_OLD, self._YOUNG_PER_OLD)
        self._runs, self._freed = self._totals()

    def pace(self) -> None:
        """Judges by the collections since the last call."""
        runs, freed = self._totals()
        if recent := runs - self._runs:
            threshold = gc.get_threshold()[0]
            was_worthwhile = freed - self._freed > recent * threshold // 16
            later = min(threshold * 4**recent, self._LATEST)
            gc.set_threshold(self._SOONEST if was_worthwhile else later)
        self._runs, self._freed = runs, freed

    @staticmethod
    def _totals() -> tuple[int, int]:
        stats = gc.get_stats()
        return sum(each["collections"] for each in stats), sum(each["collected"] for each in stats)


class Dropped:
    """Keeps a Ctrl-C or a `MemoryError` that was raised where CPython cannot pass it on.

    That is in a destructor, a weak reference's callback or a dying generator (3.11 to 3.13).
    """

    def __init__(self) -> None:
        self._kind: type[BaseException] | None = None
        self._report, sys.unraisablehook = sys.unraisablehook, self._keep

    def raise_again(self, frame: FrameType | None) -> None:
        """For a signal's handler, which is told the `frame` that it has interrupted."""
        if self._kind and not (frame and frame.f_code is Dropped._keep.__code__):
            kind, self._kind = self._kind, None
            raise kind

    def _keep(self, unraisable: "sys.UnraisableHookArgs") -> None:
        if unraisable.exc_type in (KeyboardInterrupt, MemoryError):
            self._kind = unraisable.exc_type
        else:
            self._report(unraisable)
