"""Results that are slow to make and the same every time, kept in the user's cache folder.

A cache never changes a result. An entry carries a checksum over its content and over the files it
was made from, so one that is stale or damaged is made again, and where nothing can be written the
work is simply done each time.
"""

import os
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress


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

    with suppress(OSError), open(path, "rb") as stream:
        stored, content = stream.read(16), stream.read()
        if stored == checksum(content) and _is_ours(stream.fileno()):
            return content
    content = make()
    with suppress(OSError):
        _write_whole(path, checksum(content) + content)
    return content


def _folder() -> str | None:
    local = os.environ.get("LOCALAPPDATA") if sys.platform == "win32" else None
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    for base in (os.environ.get("XDG_CACHE_HOME"), local, os.path.expanduser(usual)):
        if base and os.path.isabs(base):
            return os.path.join(base, "aeff")
    return None


def _is_ours(descriptor: int) -> bool:
    """An entry is trusted like code, so one that another user put there is not read."""
    return sys.platform == "win32" or os.fstat(descriptor).st_uid == os.geteuid()


def _write_whole(path: str, content: bytes) -> None:
    """Another run sees the old entry or the new one, never a part."""
    os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)
    draft = f"{path}.{os.getpid()}"
    try:
        with open(draft, "wb") as stream:
            stream.write(content)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
