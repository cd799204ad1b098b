"""Results that are slow to make and the same every time, kept in the user's cache folder.

A cache never changes a result. An entry carries a checksum over its content and over the files it
was made from, so one that is stale or damaged is made again, and where nothing can be written the
work is simply done each time.

An entry is code that gets run. So it is written for its owner alone, and neither an entry nor a
folder is used that anyone else could have changed.
"""

import os
import re
import stat
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache

# Opening a FIFO would wait for a writer, and a link may lead anywhere. Windows has neither flag.
_WARILY = getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOFOLLOW", 0)


# Past either of these, the older half of the entries goes.
_MAX_ENTRIES = 2_000
_MAX_BYTES = 256 << 20
_ENTRY = r"(file-[0-9a-f]{8}|code-[a-z]+|prelude|grammar)-[0-9a-f]{8}"


def cached(name: str, inputs: Iterable[str], make: Callable[[], bytes]) -> bytes:
    """What `make` gives, as long as the files `inputs` stay as they are."""
    return remembered(name, fingerprint(inputs), make)


def remembered(name: str, origin: int, make: Callable[[], bytes]) -> bytes:
    if (content := read(name, origin)) is None:
        write(name, origin, content := make())
    return content


def fingerprint(files: Iterable[str]) -> int:
    origin = 0
    for file in files:
        with open(file, "rb", buffering=0) as stream:
            origin = zlib.crc32(stream.read(), origin)
    return origin


def is_available() -> bool:
    return _folder() is not None


def read(name: str, origin: int) -> bytes | None:
    """What was written under this name with the same `origin`, if it is still whole."""
    folder = _folder()
    checksum, content = _read(_path(folder, name)) if folder else (b"", b"")
    return content if checksum == _checksum(origin, content) else None


def write(name: str, origin: int, content: bytes) -> None:
    if folder := _folder():
        with suppress(OSError):
            _prune(folder)
        with suppress(OSError):
            _write_whole(_path(folder, name), _checksum(origin, content) + content)


def _path(folder: str, name: str) -> str:
    # Each installation has its own entries, so that two of them do not undo each other's work.
    installation = zlib.crc32(os.fsencode(__file__ + sys.version))
    return os.path.join(folder, f"{name}-{installation:08x}")


def _checksum(origin: int, content: bytes) -> bytes:
    return b"%08x%08x" % (origin, zlib.crc32(content))


@cache
def _prune(folder: str) -> None:
    """Once in a process is enough. Files come and go, and their entries would pile up."""
    with os.scandir(folder) as entries:
        ours = [entry for entry in entries if re.match(_ENTRY, entry.name)]
        found = [(entry.stat(follow_symlinks=False), entry.path) for entry in ours]
    if len(found) > _MAX_ENTRIES or sum(status.st_size for status, _ in found) > _MAX_BYTES:
        found.sort(key=lambda entry: entry[0].st_mtime)
        for _, path in found[: (len(found) + 1) // 2]:
            os.remove(path)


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
    # Windows has no such modes, but a private profile. A web page has its own file system.
    if sys.platform == "win32" or sys.platform == "emscripten":
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _read(path: str) -> tuple[bytes, bytes]:
    """The checksum and the content, if the file that was opened is one to trust."""
    with suppress(OSError), open(path, "rb", buffering=0, opener=_open_warily) as stream:
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode) and _is_ours_alone(status):
            return stream.read(16), stream.read()
    return b"", b""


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
