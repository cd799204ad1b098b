"""The modules of this package that a command has needed, as one entry of the cache.

To find and open so many small files takes a tenth of a short run. As with a `.pyc`, a module's
code is used only while its source has the size and the time that it had.
"""

import marshal
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from aeff_cli import cache

_Stamp = tuple[int, int]


@contextmanager
def bundled(command: str) -> Iterator[None]:
    entry, origin = f"code-{command}", sys.flags.optimize
    bundle = _Bundle(cache.read(entry, origin))
    usual = sys.meta_path
    if cache.is_available():
        sys.meta_path = [bundle, *usual]
    try:
        yield
    finally:
        sys.meta_path = usual
    if bundle.has_changed:
        with suppress(MemoryError):  # The command has had its say.
            cache.write(entry, origin, marshal.dumps(bundle.modules))


class _Bundle:
    """A finder and a loader, as `importlib` defines them."""

    def __init__(self, stored: bytes | None) -> None:
        # For each module, its file, the stamp of that, and its marshalled code.
        self.modules: dict[str, tuple[str, _Stamp | None, bytes]]
        self.modules = marshal.loads(stored) if stored else {}
        self.has_changed = False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("aeff_cli.") or not (self._has(name) or self._add(name, path)):
            return None
        file = self.modules[name][0]
        spec = ModuleSpec(name, self, origin=file)  # type: ignore[arg-type]
        spec.has_location = True
        if file.endswith("__init__.py"):
            spec.submodule_search_locations = [os.path.dirname(file)]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes the usual one."""

    def exec_module(self, module: ModuleType) -> None:
        exec(marshal.loads(self.modules[module.__name__][2]), vars(module))

    def _has(self, name: str) -> bool:
        found = self.modules.get(name)
        return found is not None and _stamp(found[0]) == found[1]

    def _add(self, name: str, path: Sequence[str] | None) -> bool:
        spec = PathFinder.find_spec(name, path)
        if spec is None or not isinstance(loader := spec.loader, SourceFileLoader):
            return False
        self.modules[name] = loader.path, _stamp(loader.path), marshal.dumps(loader.get_code(name))
        self.has_changed = True
        return True


def _stamp(file: str) -> _Stamp | None:
    with suppress(OSError):
        status = os.stat(file)
        return status.st_size, status.st_mtime_ns
    return None
