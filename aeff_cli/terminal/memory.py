"""Raises `MemoryError` a little before memory runs out, while there is still enough to say so.

Waiting for the real thing will not do. Linux kills a process that outgrows its container or the
machine, and CPython can loop for ever if it runs out while it is unwinding from having run out.
"""

import os
import signal
import sys
from contextlib import suppress
from functools import cache

# CPython 3.11 raises the second when it has no room for another frame.
EXHAUSTED = MemoryError, SystemError

_SECONDS_BETWEEN_LOOKS = 0.02  # Of processor time, so a process that waits is never woken.
_MARGIN = 48 << 20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def watch() -> None:
    if sys.platform == "linux":
        signal.signal(signal.SIGPROF, _Watch().look)
        signal.setitimer(signal.ITIMER_PROF, _SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_LOOKS)


class _Watch:
    def __init__(self) -> None:
        self.has_raised = False

    def look(self, *_: object) -> None:
        with suppress(OSError):
            room = _room()
            if room > 2 * _MARGIN:
                self.has_raised = False
            elif room < _MARGIN and not self.has_raised:
                self.has_raised = True
                raise MemoryError


def _room() -> int:
    with open("/proc/self/statm", "rb") as stream:
        mapped, resident = [
            int(pages) * os.sysconf("SC_PAGE_SIZE") for pages in stream.read().split()[:2]
        ]
    most_mapped, most_resident = _limits()
    return min(most_mapped - mapped, most_resident - resident)


@cache
def _limits() -> tuple[int, int]:
    import resource

    kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
    mapped = [limit for kind in kinds if (limit := resource.getrlimit(kind)[0]) > 0]
    resident = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as stream:
            resident.append(int(stream.read()))
    # The rest of the machine or container needs a share too.
    return min(mapped, default=sys.maxsize), min(resident) * 9 // 10
