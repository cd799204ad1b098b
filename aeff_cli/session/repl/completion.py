"""What Tab offers: commands, paths, operations or names, by what stands before the cursor."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from glob import glob

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from aeff_cli.core.names import Variable
from aeff_cli.core.scope import Namespace
from aeff_cli.pipeline import Program, library
from aeff_cli.session import commands
from aeff_cli.syntax.lexer import BOOLEANS, KEYWORDS

_WORD = re.compile(r"(?<![\w'])[\w']*\Z")
_BEFORE_OPERATION = re.compile(r"(?:\bsend\s+|↑\s*|\bpromise\s*\(\s*)\Z")
_LOOK_BACK = 200


class Completions(Completer):
    def __init__(self, program: Callable[[], Program]) -> None:
        self._program = program
        self._paths = PathCompleter(
            expanduser=True, file_filter=lambda path: path.endswith(".aeff") or os.path.isdir(path)
        )

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        head = commands.COMMAND.match(text)
        if head is None:
            yield from self._in_code(text)
        elif head.end() == len(text):
            for each in commands.COMMANDS:
                if each.name.startswith(head[1]):
                    yield Completion(
                        each.name, -len(head[1]), each.usage, display_meta=each.summary
                    )
        elif command := commands.find(head[1]):
            argument = text[head.end() :].lstrip()
            match command.name:
                case "load":
                    yield from self._files(argument.rpartition(" ")[2], event)
                case "interrupt":
                    yield from self._in_code(f"send {argument}")
                case "type":
                    yield from self._in_code(argument)
                case "tree" | "reset":
                    yield from _matching(["all"], argument)

    def _files(self, start: str, event: CompleteEvent) -> Iterator[Completion]:
        """A folder is completed with its slash, so that the next Tab looks inside it."""
        for found in self._paths.get_completions(Document(start), event):
            name = found.display_text
            if not name.startswith((".", "__")) or os.path.basename(start):
                yield Completion(found.text + "/" * name.endswith("/"), display=name)

    def _in_code(self, text: str) -> Iterator[Completion]:
        text, program = text[-_LOOK_BACK:], self._program()
        found = _WORD.search(text)
        assert found
        word, before = found[0], text[: found.start()]
        visible = program.scope.visible
        if _BEFORE_OPERATION.search(before):
            yield from _matching(visible["operation"], word)
        elif before.endswith("#"):
            yield from _matching(visible["command"], word)
        elif before.split()[-1:] == ["import"]:
            beside = [name.removesuffix(".aeff") for name in glob("*.aeff")]
            yield from _matching([*beside, *(library.libraries() * program.stdlib)], word)
        elif word:
            for name in _matching(visible["name"], word):
                yield Completion(name.text, -len(word), display_meta=self._typer(name.text))
            kinds: list[Namespace] = ["constructor", "type", "effect"]
            others = {*KEYWORDS, *BOOLEANS, *(name for kind in kinds for name in visible[kind])}
            yield from _matching(others - visible["name"].keys(), word)

    def _typer(self, text: str) -> Callable[[], str]:
        """A type is printed only if its row of the menu comes into view."""
        program = self._program()
        name = program.scope.visible["name"][text]
        if isinstance(name, Variable):
            return lambda: program.checker.type_of_variable(name)
        return lambda: program.checker.type_of_primitive(text)


def _matching(names: Iterable[str], start: str) -> list[Completion]:
    return [Completion(name, -len(start)) for name in sorted(set(names)) if name.startswith(start)]
