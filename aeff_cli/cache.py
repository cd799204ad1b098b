"""Results that are slow to make and the same every time, kept in the user's cache folder.

A cache never changes a result. An entry carries a checksum over its content and over the files it
was made from, so one that is stale or damaged is made again, and where nothing can be written the
work is simply done each time.

An entry is code that gets run. So it is written for its owner alone, and neither an entry nor a
folder is used that anyone else could have changed.
"""

import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress

# Opening a FIFO would wait for a writer, and a link may lead anywhere. Windows has neither flag.
_WARILY = getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOFOLLOW", 0)


def cached(name: str, inputs: Iterable[str], make: Callable[[], bytes]) -> bytes:
    """What `make` gives, as long as the files `inputs` stay as they are."""
    folder = _folder()
    if folder is None:
        return make()
    # Each installation has its own entries, so that two of them do not undo each other's work.
    installation = zlib.crc32(os.fsencode(__file__ + sys.version))
    path = os.path.join(folder, f"{name}-{installation:08x}")
    origin = 0
    for file in inputs:
        with open(file, "rb") as stream:
            origin = zlib.crc32(stream.read(), origin)

    def checksum(content: bytes) -> bytes:
        return b"%08x%08x" % (origin, zlib.crc32(content))

    stored = _read(path)
    if stored[:16] == checksum(content := stored[16:]):
        return content
    content = make()
    with suppress(OSError):
        _write_whole(path, checksum(content) + content)
    return content


def _folder() -> str | None:
    """Makes it if need be. None if there can be none, or it is not to be trusted."""
    if base := _base():
        folder = os.path.join(base, "aeff")
        with suppress(OSError):
            for each in (base, folder):
                if not os.path.isdir(each):
                    os.makedirs(each, mode=0o700, exist_ok=True)
                    os.chmod(each, 0o700)  # Whatever the umask.
            return folder if _is_ours_alone(os.stat(folder)) else None
    return None


def _base() -> str | None:
    local = os.environ.get("LOCALAPPDATA") if sys.platform == "win32" else None
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    for base in (os.environ.get("XDG_CACHE_HOME"), local, os.path.expanduser(usual)):
        if base and os.path.isabs(base):
            return base
    return None


def _is_ours_alone(status: os.stat_result) -> bool:
    if sys.platform == "win32":  # It has no such modes: the user's profile is private as a whole.
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _read(path: str) -> bytes:
    """Empty if there is no entry to trust. What is judged is the file that was opened."""
    with suppress(OSError), open(path, "rb", opener=_open_warily) as stream:
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode) and _is_ours_alone(status):
            return stream.read()
    return b""


def _open_warily(path: str, flags: int) -> int:
    return os.open(path, flags | _WARILY, 0o600)


def _write_whole(path: str, content: bytes) -> None:
    """Another run sees the old entry or the new one, never a part."""
    draft = f"{path}.{os.urandom(8).hex()}"
    try:
        with open(draft, "xb", opener=_open_warily) as stream:
            stream.write(content)
        os.chmod(draft, 0o600)  # Whatever the umask.
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
