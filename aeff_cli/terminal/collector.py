"""Paces Python's cycle collector.

Programs make millions of small tuples, and most make no cycles. At the usual thresholds the
collector would take most of the time, so it runs less and less often while it finds little.
"""

import gc

_SOONEST = 20_000
_LATEST = 64 * _SOONEST
_YOUNG_PER_OLD = 20


def pace() -> None:
    gc.set_threshold(_SOONEST, _YOUNG_PER_OLD, _YOUNG_PER_OLD)
    gc.callbacks.append(_adapt)


def _adapt(phase: str, counts: dict[str, int]) -> None:
    if phase == "stop":
        threshold = gc.get_threshold()[0]
        was_worthwhile = counts["collected"] > threshold // 16
        gc.set_threshold(_SOONEST if was_worthwhile else min(4 * threshold, _LATEST))
