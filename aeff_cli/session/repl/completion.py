"""What Tab offers: commands, paths, operations or names, by what stands before the cursor."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from glob import glob
from typing import NamedTuple

from aeff_cli.core.scope import Namespace
from aeff_cli.diagnostics import Refused, Source, Span
from aeff_cli.pipeline import Program, library
from aeff_cli.session.repl import commands
from aeff_cli.session.repl.break_commands import message_names
from aeff_cli.syntax import surface
from aeff_cli.syntax.lexer import BOOLEANS, KEYWORDS

_WORD = re.compile(r"(?<![\w'])[\w']*\Z")
_BEFORE_OPERATION = re.compile(r"(?:\bsend\s+|↑\s*|\bpromise\s*\(\s*)\Z")
_MODULE = re.compile(r"(?<![\w'])([A-Z][A-Za-z0-9_']*)\.\Z")
_LOOK_BACK = 200
_PROMPT = Source("<repl>", "")  # Its modules are those of the working folder.


class Offer(NamedTuple):
    """`text` goes in the place of the last `replaces` characters.

    `remark` is put off, so that a type is printed only if its row of the menu comes into view.
    """

    text: str
    replaces: int
    label: str | None = None
    remark: Callable[[], str] | str | None = None


def offers(program: Program, text: str) -> Iterator[Offer]:
    head = commands.COMMAND.match(text)
    if head is None:
        yield from _in_code(program, text)
    elif head.end() == len(text):
        for each in commands.COMMANDS:
            if each.name.startswith(head[1]):
                yield Offer(each.name, len(head[1]), each.usage, each.summary)
    elif command := commands.find(head[1]):
        argument = text[head.end() :].lstrip()
        match command.name:
            case "load":
                yield from _files(argument.rpartition(" ")[2])
            case "interrupt":
                yield from _in_code(program, f"send {argument}")
            case "break":
                yield from _matching(message_names(program), argument)
            case "type":
                yield from _in_code(program, argument)
            case "tree" | "reset":
                yield from _matching(["all"], argument)


def _files(typed: str) -> list[Offer]:
    """A folder is completed with its slash, so that the next Tab looks inside it."""
    folder, start = os.path.split(os.path.expanduser(typed))
    names: list[str] = []
    with suppress(OSError, ValueError), os.scandir(folder or ".") as entries:
        names = [entry.name + "/" * entry.is_dir() for entry in entries]
    wanted = [name for name in names if name.endswith((".aeff", "/"))]
    return _matching([name for name in wanted if start or not name.startswith((".", "__"))], start)


def _in_code(program: Program, text: str) -> Iterator[Offer]:
    text = text[-_LOOK_BACK:]
    found = _WORD.search(text)
    assert found
    word, before = found[0], text[: found.start()]
    visible = program.scope.visible
    if module := _MODULE.search(before):
        yield from _members(program, module[1], before[: module.start()], word)
    elif _BEFORE_OPERATION.search(before):
        yield from _matching([*visible["operation"], *_modules(program, word)], word)
    elif before.endswith("."):
        yield from _matching(visible["field"], word)
    elif before.endswith("#"):
        yield from _matching(visible["command"], word)
    elif before.split()[-1:] == ["import"]:
        beside = [name.removesuffix(".aeff") for name in glob("*.aeff")]
        yield from _matching([*beside, *(library.libraries() * program.stdlib)], word)
    elif word:
        for name in _matching(visible["name"], word):
            yield name._replace(remark=_typer(program, name.text))
        kinds: list[Namespace] = ["constructor", "type", "effect"]
        kinds += ["field"] * (before.count("{") > before.count("}"))
        others = {*KEYWORDS, *BOOLEANS, *(name for kind in kinds for name in visible[kind])}
        others.update(_modules(program, word))
        yield from _matching(others - visible["name"].keys(), word)


def _modules(program: Program, word: str) -> list[str]:
    names = library.modules(_PROMPT, program.stdlib) if word[:1].isupper() else []
    return [f"{name}." for name in names]


def _members(program: Program, module: str, before: str, word: str) -> list[Offer]:
    """The module is loaded only for this, so its types cannot be put off."""
    kinds: list[Namespace] = ["name", "constructor", "type", "effect", "field"]
    if _BEFORE_OPERATION.search(before):
        kinds = ["operation"]
    elif before.endswith(("#", ".")):
        kinds = ["command" if before.endswith("#") else "field"]
    with suppress(Refused), program.checker.attempt():
        mark = program.mark()
        try:
            scope = program.module(surface.Module(Span(_PROMPT, 0, 0), module), program.scope)
            names = {
                text: name for kind in kinds[::-1] for text, name in scope.members[kind].items()
            }
            return [
                offer._replace(remark=program.checker.type_of_name(names[offer.text]))
                for offer in _matching(names, word)
                if offer.text[0].isalpha()
            ]
        finally:
            program.rewind(mark)
    return []


def _typer(program: Program, text: str) -> Callable[[], str]:
    name = program.scope.visible["name"][text]
    return lambda: program.checker.type_of_name(name) or ""


def _matching(names: Iterable[str], start: str) -> list[Offer]:
    return [Offer(name, len(start)) for name in sorted(set(names)) if name.startswith(start)]
