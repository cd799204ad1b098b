"""The files as an editor sees them: unsaved texts, in front of the disk."""

import os
from contextlib import suppress

from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import library


class Buffers(library.Files):
    """`consulted` collects the version of each file that is asked about, a missing one too."""

    def __init__(self, unsaved: dict[str, tuple[str, str]]) -> None:
        self._unsaved = unsaved  # By identity: the path as the editor gave it, and the text.
        self.consulted: dict[str, object] = {}

    def version(self, path: str) -> object:
        """It changes when the file does. None is for no file."""
        if unsaved := self._unsaved.get(library.identity(path)):
            return unsaved[1]
        with suppress(OSError):
            status = os.stat(path)
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return None

    def exists(self, path: str) -> bool:
        self.consulted[path] = version = self.version(path)
        return isinstance(version, str) or super().exists(path)

    def read(self, path: str) -> Source:
        if isinstance(text := self.version(path), str):
            return library.decoded(path, text.encode(errors="replace"))
        return super().read(path)

    def is_saved(self, path: str) -> bool:
        return library.identity(path) not in self._unsaved

    def beside(self, path: str) -> list[str]:
        """The files of its folder, which are all that can import it, with itself first."""
        folder, own = os.path.split(path)
        names = {
            os.path.basename(other)
            for other, _ in self._unsaved.values()
            if library.identity(os.path.dirname(other)) == library.identity(folder)
        }
        with suppress(OSError):
            names.update(name for name in os.listdir(folder or ".") if name.endswith(".aeff"))
        others = [os.path.join(folder, name) for name in sorted(names - {own})]
        # A link to a file is that file.
        files = {library.identity(each): each for each in reversed([path, *others])}
        return [each for each in reversed(files.values()) if each == path or self.exists(each)]
