"""Imported files as they are once checked, kept in the cache, one entry each.

An image has a file's scope, warnings and interface, and after those its declarations, which are
thawed only if they are needed. It refers to the objects of other images by number. So it holds for
one text, and for the very images of the files that it uses, each of which has a random stamp.
"""

import os
import pickle
import re
import zlib
from collections.abc import Callable, Sequence
from functools import cache, cached_property

from aeff_cli import cache as disk
from aeff_cli.checker.checker import Checker, Mark
from aeff_cli.core.scope import Scope
from aeff_cli.cpython import shallow_recursion
from aeff_cli.diagnostics import Diagnostic, Source
from aeff_cli.frozen import record
from aeff_cli.pipeline import library
from aeff_cli.pipeline.pickling import Freezer, Thawer, inside_out
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.lexer import scan

_MODULE = re.compile(r"(?<![A-Za-z0-9_'])([A-Z][A-Za-z0-9_']*+)\.")
_PRELUDE = ""
# A number that stands for an image's source, which is read afresh each time.
_SOURCE = -1
# Where it does not matter which object it is, an image has a copy of its own.
_COPIED = str, bytes, tuple, list, dict, set, frozenset, type, type(len), type(lambda: None)


@record
class Need:
    """An `import` at the top of a file, or else the first mention of a module."""

    is_import: bool
    text: str
    start: int
    end: int


@record
class Image:
    key: str
    text: str
    needs: Sequence[Need]
    stamps: Sequence[bytes]  # Of the image of each need.
    stamp: bytes
    externals: Sequence[tuple[str, int]]  # The key of an image, and the number of an object.
    content: bytes


class _Loaded:
    """An image that is a part of this program."""

    def __init__(
        self, source: Source | None, stamp: bytes, objects: Callable[[], dict[int, object]]
    ) -> None:
        self.source = source
        self.stamp = stamp
        self._objects = objects

    @cached_property
    def objects(self) -> dict[int, object]:
        return self._objects() | {_SOURCE: self.source}


class ImportCache:
    """Those of one program. `origin` stands for the toolchain and the bytes of its prelude."""

    def __init__(self, checker: Checker, origin: int, prelude: Thawer) -> None:
        self._checker = checker
        self._origin = origin
        self._loaded = {_PRELUDE: _Loaded(None, b"", prelude.objects)}
        self._owners: dict[int, tuple[str, int]] = {}  # By `id`, for the images that are indexed.
        self._indexed: set[str] = set()

    def find(self, source: Source) -> Image | None:
        if self._loaded.pop(key := _key(source), None):  # The program has been rewound.
            self._owners, self._indexed = {}, set()
        stored = disk.read(_entry(key), self._origin)
        image: Image | None = pickle.loads(stored) if stored else None
        return image if image and (image.key, image.text) == (key, source.text) else None

    def link(
        self, image: Image, source: Source, used: Sequence[Scope | None]
    ) -> tuple[Scope, list[Diagnostic]] | None:
        """Adds it to the checker, if it was made with these very files and still fits."""
        if self._stamps(used) != image.stamps:
            return None
        externals = [self._loaded[key].objects[number] for key, number in image.externals]
        thawer = Thawer(image.content, [source, *externals])
        _, scope, warnings, interface = thawer.load()
        if not self._checker.link(interface, cache(thawer.load)):
            return None
        self._loaded[image.key] = _Loaded(source, image.stamp, thawer.objects)
        return scope, warnings

    def store(
        self,
        scope: Scope,
        needs: Sequence[Need],
        used: Sequence[Scope | None],
        warnings: list[Diagnostic],
        mark: Mark,
    ) -> None:
        """Of the file that has been checked since the mark, if it can have an image."""
        source, stamps = scope.file, self._stamps(used)
        if source is None or stamps is None or not disk.is_available():
            return
        owners = self._index()
        interface, checked = self._checker.since(mark, lambda node: id(node) in owners)
        if interface is None:
            return
        for ahead in ((), inside_out(checked)):
            freezer = Freezer(owners.__contains__, [source])
            try:
                with shallow_recursion():
                    freezer.dump(([*ahead], scope, warnings, interface))
                    objects = freezer.objects()
                    freezer.dump(checked)
            except RecursionError:
                continue
            externals = [owners[id(each)] for each in freezer.externals[1:]]
            content, stamp = freezer.stream.getvalue(), os.urandom(8)
            image = Image(_key(source), source.text, needs, stamps, stamp, externals, content)
            disk.write(_entry(image.key), self._origin, pickle.dumps(image))
            self._loaded[image.key] = _Loaded(source, stamp, objects.copy)
            return

    def _stamps(self, used: Sequence[Scope | None]) -> list[bytes] | None:
        stamps = []
        for file in [scope and scope.file for scope in used]:
            loaded = self._loaded.get(_key(file)) if file else None
            if loaded is None or loaded.source is not file:
                return None
            stamps.append(loaded.stamp)
        return stamps

    def _index(self) -> dict[int, tuple[str, int]]:
        """An image lists the objects of others that it refers to, but those come before it."""
        for key in [key for key in self._loaded if key not in self._indexed]:
            self._indexed.add(key)
            for number, value in self._loaded[key].objects.items():
                if value is not None and not isinstance(value, _COPIED):
                    self._owners.setdefault(id(value), (key, number))
        return self._owners


def needs_of(source: Source, commands: Sequence[s.Tree]) -> list[Need]:
    needs = []
    for command in commands:
        if not isinstance(command, s.Import):
            break
        needs.append(Need(True, command.name.text, *command.name.span[1:]))
    mentions: dict[str, Need] = {}
    candidates = set(_MODULE.findall(source.text))  # Some may be in comments or strings.
    for kind, _, start, end in scan(source):
        if len(mentions) == len(candidates):
            break
        if kind in ("MODULE", "COMMAND") and (found := _MODULE.search(source.text, start, end)):
            mentions.setdefault(found[1], Need(False, found[1], *found.span(1)))
    return [*needs, *mentions.values()]


def _key(source: Source) -> str:
    return source.name if source.library else library.identity(source.name)


def _entry(key: str) -> str:
    """Two files with one entry would only take turns in it."""
    return f"file-{zlib.crc32(os.fsencode(key)):08x}"
