"""Replaces a file so that, whatever happens, it has all of its old bytes or all of its new ones."""

import errno
import os
import stat
from contextlib import suppress

from aeff_cli.diagnostics import Note
from aeff_cli.terminal.file_io import Unwritable


def replace_file(path: str, old: bytes, new: bytes) -> None:
    """A symbolic link stays one, and what it leads to is replaced."""
    try:
        _replace(os.path.realpath(path), old, new)
    except OSError as error:
        raise Unwritable(path, error, Note("it is as it was")) from None


def _replace(path: str, old: bytes, new: bytes) -> None:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "it is not a regular file")
    if not os.access(path, os.W_OK):  # Renaming would ask only the folder.
        raise OSError(errno.EACCES, "it is read-only")
    # The name is chosen first, so that a Ctrl-C at any point finds what there is to remove.
    draft = os.path.join(os.path.dirname(path), f".aeff-fmt-{os.urandom(8).hex()}")
    try:
        _write(draft, new, status)
        with open(path, "rb") as current:
            if current.read(len(old) + 1) != old:
                raise OSError(errno.EBUSY, "something else has changed it meanwhile")
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _write(path: str, data: bytes, like: os.stat_result) -> None:
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if hasattr(os, "chown"):
        for owner, group in (-1, like.st_gid), (like.st_uid, -1):
            with suppress(OSError):  # Only some users may give a file away.
                os.chown(path, owner, group)
    os.chmod(path, stat.S_IMODE(like.st_mode))
