"""Finds and reads the files that a program imports, and the standard library."""

import os
import re

from aeff_cli.core.scope import Namespace
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source
from aeff_cli.syntax import surface
from aeff_cli.syntax.decoding import MAX_BYTES, decode

PACKAGE = os.path.dirname(os.path.dirname(__file__))

# A wheel has the library inside the package, and a checkout has it beside the package.
_IN_WHEEL = os.path.join(PACKAGE, "stdlib")
STDLIB = _IN_WHEEL if os.path.isdir(_IN_WHEEL) else os.path.join(os.path.dirname(PACKAGE), "stdlib")
PRELUDE = os.path.join(STDLIB, "prelude.aeff")


def locate(name: surface.Name, stdlib: bool) -> str:
    """The path of `name.aeff` beside the importing file, or else in the standard library."""
    importer = name.span.source
    folders = [] if importer.library else [os.path.dirname(importer.name)]
    if stdlib and (importer.library or not name.text.startswith("_")):
        folders.append(STDLIB)
    for folder in folders:
        path = os.path.join(folder, f"{name.text}.aeff")
        # A user's own `async.aeff` can still import the library's.
        is_importer = path == importer.name and name.text in libraries()
        if os.path.isfile(path) and not is_importer:
            return path
    where = "beside this file" + " or in the standard library" * stdlib
    hint = f"the library has {', '.join(libraries())}" if stdlib else "--no-stdlib is in force"
    message = f"there is no `{name.text}.aeff` {where}"
    raise Refused(Diagnostic("unknown-import", message, name.span, [Note(hint)]))


def identity(path: str) -> str:
    """The same for each path to one file."""
    try:
        return os.path.realpath(path)
    except OSError:  # The working folder has been deleted, though `..` still leads out of it.
        return os.path.normpath(path)


def libraries() -> list[str]:
    """Those that a user can import. The ones whose names begin with `_` serve only the others."""
    files = [file for file in sorted(os.listdir(STDLIB)) if not file.startswith(("_", "prelude"))]
    return [file.removesuffix(".aeff") for file in files if file.endswith(".aeff")]


def declaring(namespace: Namespace, name: str) -> str | None:
    """The first library with such a name. It is for a hint, so a look at the text will do."""
    before = {
        "name": "^(?:let rec|let|and) ",
        "type": "^type [^=]*",
        "effect": "^effect [^=]*",
        "command": r"^(?:effect .*=.*| +\|) ",
    }.get(namespace)
    if before is None or name.startswith("_") or name.endswith("_"):
        return None
    after = {"name": " ", "command": " :"}.get(namespace, " =")
    declaration = re.compile(rf"{before}\b{re.escape(name)}{after}", re.MULTILINE)
    for library in libraries():
        if declaration.search(read(os.path.join(STDLIB, f"{library}.aeff")).text):
            return library
    return None


def read(path: str) -> Source:
    library = os.path.dirname(path) == STDLIB
    name = f"stdlib/{os.path.basename(path)}" if library else path
    with open(path, "rb") as stream:
        return decode(name, stream.read(MAX_BYTES + 1), library)
