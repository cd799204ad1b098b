"""Raises `MemoryError` a little before memory runs out, while there is still enough to say so.

Waiting for the real thing will not do. Linux kills a process that outgrows its container or the
machine, and CPython can loop for ever if it runs out while it is unwinding from having run out.
"""

import os
import sys
from contextlib import suppress

_WIDEST_MARGIN = 48 << 20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# The columns of /proc/self/statm.
_MAPPED, _RESIDENT, _DATA = 0, 1, 5


def gauge() -> "Gauge | None":
    if sys.platform == "linux":
        with suppress(OSError):
            return Gauge()
    return None


class Gauge:
    def __init__(self) -> None:
        self._usage = os.open("/proc/self/statm", os.O_RDONLY)
        self._page = os.sysconf("SC_PAGE_SIZE")
        self._limits = _limits(self._page)
        self._margin = min(_WIDEST_MARGIN, min(self._limits.values()) // 4)
        self._has_raised = False

    def look(self) -> None:
        pages = os.pread(self._usage, 256, 0).split()
        room = min(limit - int(pages[i]) * self._page for i, limit in self._limits.items())
        if room > 2 * self._margin:
            self._has_raised = False
        elif room < self._margin and not self._has_raised:
            self._has_raised = True
            raise MemoryError


def _limits(page: int) -> dict[int, int]:
    import resource

    available = [os.sysconf("SC_PHYS_PAGES") * page]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as stream:
            available.append(int(stream.read()))
    limits = {_RESIDENT: min(available) * 9 // 10}  # Other processes need a share too.
    for column, kind in ((_MAPPED, resource.RLIMIT_AS), (_DATA, resource.RLIMIT_DATA)):
        if (limit := resource.getrlimit(kind)[0]) > 0:
            limits[column] = limit
    return limits


def peak() -> int | None:
    """The most that this process has had resident, in bytes, where the system tells."""
    if sys.platform == "win32":
        return None
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
