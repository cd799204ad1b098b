"""Finds and reads the files that a program imports, and the standard library."""

import os
import re
from contextlib import suppress
from functools import cache

from aeff_cli.core.scope import Namespace
from aeff_cli.diagnostics import Diagnostic, Edit, Note, Refused, Source
from aeff_cli.syntax import surface
from aeff_cli.syntax.decoding import MAX_BYTES, decode

PACKAGE = os.path.dirname(os.path.dirname(__file__))

# A wheel has the library inside the package, and a checkout has it beside the package.
_IN_WHEEL = os.path.join(PACKAGE, "stdlib")
STDLIB = _IN_WHEEL if os.path.isdir(_IN_WHEEL) else os.path.join(os.path.dirname(PACKAGE), "stdlib")
PRELUDE = os.path.join(STDLIB, "prelude.aeff")

_OCAML_MODULES = {
    **dict.fromkeys(["Printf", "Format"], r'a string can hold terms: `print "n is \(n)"`'),
    "Hashtbl": "use `Map`, in a `ref` if it has to change",
    **dict.fromkeys(["Array", "Seq", "Stack", "Queue"], "use `List`, or `Map` for access by index"),
    **dict.fromkeys(["Char", "Bytes", "Buffer"], "use `String`: a character is a string"),
    **dict.fromkeys(
        ["Stdlib", "Int", "Float", "Bool", "Fun", "Math"], "the prelude's names need no module"
    ),
    **dict.fromkeys(
        ["Lwt", "Eio", "Domain", "Thread", "Mutex"],
        "`spawn` starts a process, which shares no state, and `Async` has tasks",
    ),
    **dict.fromkeys(["Unix", "Sys"], "there is `sleep` and `now ()`, but no files or sockets"),
    "Random": "`oneOf items` makes a choice, which `--seed` varies",
}


class Files:
    """All that a program asks of the disk. An editor answers with its unsaved texts too."""

    def exists(self, path: str) -> bool:
        return os.path.isfile(path)

    def read(self, path: str) -> Source:
        return read(path)

    def is_saved(self, path: str) -> bool:
        return True


def locate(name: surface.Name, stdlib: bool, files: Files) -> str:
    """The path of `name.aeff` beside the importing file, or else in the standard library."""
    importer = name.span.source
    for path in _candidates(name.text, importer, stdlib):
        # A user's own `async.aeff` can still import the library's.
        is_importer = path == importer.name and name.text in libraries()
        if files.exists(path) and not is_importer:
            return path
    where = "beside this file" + " or in the standard library" * stdlib
    hint = f"the library has {', '.join(libraries())}" if stdlib else "--no-stdlib is in force"
    message = f"there is no `{name.text}.aeff` {where}"
    raise Refused(Diagnostic("unknown-import", message, name.span, [Note(hint)]))


def locate_module(module: surface.Module, stdlib: bool, files: Files) -> str:
    """The path of `shapes.aeff` for `Shapes`, found as an import is, but never the file itself."""
    user, stem = module.span.source, module.text[0].lower() + module.text[1:]
    paths = _candidates(stem, user, stdlib)
    for path in paths:
        if files.exists(path) and identity(path) != identity(user.name):
            return path
    message = f"unknown module `{module.text}`"
    if any(files.exists(path) for path in paths):
        span = module.span._replace(end=module.span.end + 1)
        hint = Note(f"that is this file, whose names need no `{span.text}`", edit=Edit(span, ""))
        raise Refused(Diagnostic("unknown-module", message, module.span, [hint]))
    where = "beside this file" + " or in the standard library" * stdlib
    notes = [Note(f"there is no `{stem}.aeff` {where}"), *_other_module(module, stdlib)]
    raise Refused(Diagnostic("unknown-module", message, module.span, notes))


def _candidates(stem: str, user: Source, stdlib: bool) -> list[str]:
    folders = [] if user.library else [os.path.dirname(user.name)]
    if stdlib and (user.library or not stem.startswith("_")):
        folders.append(STDLIB)
    return [os.path.join(folder, f"{stem}.aeff") for folder in folders]


def _other_module(module: surface.Module, stdlib: bool) -> list[Note]:
    from difflib import get_close_matches

    if module.text in _OCAML_MODULES:
        return [Note(_OCAML_MODULES[module.text])]
    close = get_close_matches(module.text[:100], modules(module.span.source, stdlib), 1, 0.7)
    return [Note(f"did you mean `{name}`?", edit=Edit(module.span, name)) for name in close]


def modules(user: Source, stdlib: bool) -> list[str]:
    """Those that a file can mention."""
    files = [f"{name}.aeff" for name in libraries() * stdlib]
    with suppress(OSError):
        folder, own = os.path.split(user.name)
        files += [file for file in os.listdir(folder or ".") if file != own]
    return sorted({name for file in files if (name := module_of(file))})


@cache
def module_of(path: str) -> str | None:
    """`Shapes`, for `shapes.aeff`."""
    match = re.fullmatch(r"([a-z])([A-Za-z0-9_']*)\.aeff", os.path.basename(path))
    return match[1].upper() + match[2] if match else None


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
    with open(path, "rb") as stream:
        return decoded(path, stream.read(MAX_BYTES + 1))


def decoded(path: str, data: bytes) -> Source:
    library = os.path.dirname(path) == STDLIB
    return decode(f"stdlib/{os.path.basename(path)}" if library else path, data, library)


def path_of(source: Source) -> str:
    """The way back. The built-in names are in no file."""
    return os.path.join(STDLIB, os.path.basename(source.name)) if source.library else source.name
