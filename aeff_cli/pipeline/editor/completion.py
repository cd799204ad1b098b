"""The names that can stand at the cursor.

The command is cut off there, given a name in the place of the word being typed, and finished by
error recovery. Desugaring then shows what kind of name that is, and which locals are in scope.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.desugar.commands import desugar
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.names import FieldUse, LabelVariable, Name, Variable
from aeff_cli.core.program import Declaration
from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.diagnostics import Refused, Source
from aeff_cli.pipeline import library
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.pipeline.editor.document import Document
from aeff_cli.pipeline.editor.hover import Kind, kind_of
from aeff_cli.pipeline.editor.occurrences import nodes_of
from aeff_cli.pipeline.program import Program
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.lexer import BOOLEANS, COMMAND_WORDS, KEYWORDS, Token, tokenize
from aeff_cli.syntax.parser import parse_commands
from aeff_cli.syntax.repair import repaired

_WORD_BACKWARDS = re.compile(r"[A-Za-z0-9_']*")
_IS_WORD = re.compile(r"[A-Za-z_]")
_LONGEST_WORD = 200
_PLACEHOLDER = "cursor'''"


class Completion(NamedTuple):
    """`text` goes in the place of the word before the cursor. `detail` is its type."""

    text: str
    kind: Kind
    detail: str | None = None
    doc: str | None = None


class _Probe(Resolver):
    """Notes what is asked about the name that ends the text."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.asked: list[Namespace] = []
        self.in_scope: list[Variable] = []
        self.visible = self.scope.visible

    def observe(self, tree: s.Name | s.Constructor, variable: Variable) -> None:
        if variable.span != tree.span:
            self._ask("name", tree)

    def resolve(self, namespace: Namespace, name: s.Name | s.Constructor) -> Any:
        return None if self._ask(namespace, name) else super().resolve(namespace, name)

    def fields(self, names: Sequence[s.Name]) -> tuple[FieldUse, ...] | None:
        for name in names:
            self._ask("field", name)
        return super().fields(names)

    def _ask(self, namespace: Namespace, name: s.Tree) -> bool:
        if name.span.start < name.span.end == len(name.span.source.text):
            self.asked.append(namespace)
            self.in_scope = [v for v in self.locals.values() if not isinstance(v, LabelVariable)]
            self.visible = Scope(self.scope).visible  # A `let` declares its name only afterwards.
            return True
        return False


def word_before(text: str, offset: int) -> str:
    """What a completion replaces."""
    word = _WORD_BACKWARDS.match(text[max(0, offset - _LONGEST_WORD) : offset][::-1])
    return word[0][::-1] if word else ""


def completions(document: Document, offset: int) -> list[Completion]:
    """The nearest first. Each has the letters of the word before the cursor, in that order."""
    text = document.source.text
    typed = word_before(text, offset)
    start = offset - len(typed)
    command, scope = document.context_at(start - 1)
    source = Source(document.source.name, text[:start] + _PLACEHOLDER, document.source.library)
    tokens = tokenize(source, command)
    written = [token for token in tokens if token.kind not in ("ERROR", "END")]
    if not written or written[-1].span.end <= start or not _IS_WORD.match(typed or "x"):
        return []  # In a comment, a string or a number.
    offers = _Offers(document.program, scope, typed)
    if len(written) == 1 or (text[start - 1] == "\n" and _is_whole([*written[:-1], tokens[-1]])):
        offers.words("keyword", sorted(COMMAND_WORDS & KEYWORDS))
    elif written[-2].kind == "import":
        modules = library.modules(source, document.program.stdlib)
        offers.words("module", [name[0].lower() + name[1:] for name in modules])
    else:
        mark = document.program.mark()
        try:
            offers.in_command([*written, tokens[-1]])
        finally:
            document.program.rewind(mark)
            document.program.enter(document.scope)
    return list(offers.found.values())


class _Offers:
    def __init__(self, program: Program, scope: Scope, typed: str) -> None:
        self._program = program
        self._scope = scope
        self._fits = re.compile("".join(f"(?>.*?{letter})" for letter in typed), re.I).match
        self.found: dict[str, Completion] = {}

    def words(self, kind: Kind, words: Iterable[str]) -> None:
        for word in filter(self._fits, words):
            self.found.setdefault(word, Completion(word, kind))

    def in_command(self, tokens: list[Token]) -> None:
        program, scope = self._program, self._scope
        probe = _Probe(scope, None, program.modules(scope))
        commands = [each for each in repaired(tokens) if not isinstance(each, s.Import)]
        declaration = desugar(probe, commands[0]) if commands else None
        # Where nothing is looked up, a pattern or a clause is being written.
        asked = probe.asked or ["constructor"]
        asked += ["constructor"] * ("name" in asked)
        if module := _module_before(tokens):
            with suppress(Refused):
                members = program.module(module, scope).members
                self._names(name for namespace in asked for name in members[namespace].values())
            return
        if probe.asked and declaration and self._locals_or_fields(declaration, probe):
            return
        for namespace in asked:
            self._names(reversed(probe.visible[namespace].values()))
        if "name" in asked or not probe.asked:
            for command in scope.visible["command"].values():
                self._name(command, f"{command.effect.name}#{command.name}")
            self.words("keyword", sorted([*KEYWORDS, *BOOLEANS]))
        assert scope.file
        self.words("module", library.modules(scope.file, program.stdlib))

    def _locals_or_fields(self, declaration: Declaration, probe: _Probe) -> bool:
        """Says whether these are all: they are after the dot of a record whose type is known."""
        nodes = list(nodes_of(declaration))
        end = len(declaration.span.source.text)
        records = [n.record for n in nodes if isinstance(n, t.Project) and n.field.span.end == end]
        binders = {node.variable: node for node in nodes if isinstance(node, t.Bind)}
        watched = [*records, *binders.values()]
        with self._program.checker.inspection(declaration, watched) as inspection:
            if fields := records and inspection.fields_of(records[-1]):
                self._names(field for field in fields if field.name[0] != "_")
                return True
            for variable in reversed(probe.in_scope) if "name" in probe.asked else ():
                if self._fits(text := variable.name) and _IS_WORD.match(text):
                    type = inspection.show(binders[variable]) if variable in binders else None
                    self.found[text] = Completion(text, kind_of(variable, type), type)
        return False

    def _names(self, names: Iterable[Name]) -> None:
        for name in names:
            if _IS_WORD.match(name.name):
                self._name(name, name.name)

    def _name(self, name: Name, text: str) -> None:
        if self._fits(text) and text not in self.found:
            type = self._program.checker.type_of_name(name)
            self.found[text] = Completion(text, kind_of(name, type), type, doc_of(name))


def _is_whole(tokens: list[Token]) -> bool:
    return tokens[-2].kind != ";" and parse_commands(tokens) is not None


def _module_before(tokens: Sequence[Token]) -> s.Module | None:
    """In `Shapes.x` or `label#Shapes.x`, which the last token ends."""
    before, last, _ = tokens[-3:]
    if last.kind == "COMMAND" and "." in (command := last.value.partition("#")[2]):
        return s.Module(last.span, command.partition(".")[0])
    return s.Module(before.span, before.value) if before.kind == "MODULE" else None
