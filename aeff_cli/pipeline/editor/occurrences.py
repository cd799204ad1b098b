"""Each name that a command writes, and what it stands for. Desugaring is watched to find them."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.names import FieldUse, Name, Variable
from aeff_cli.core.program import Declaration, roots_of
from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import Source, Span
from aeff_cli.pipeline.library import identity
from aeff_cli.syntax import surface as s

Role = Literal["declaration", "use", "send", "handler"]


class Module(Name):
    """A file, as `import shapes` or `Shapes.area` names it."""

    __slots__ = ()


class Occurrence(NamedTuple):
    """`span` has the name alone, without a module or brackets. `{ id }` is two at one place."""

    span: Span
    name: Name
    role: Role


class _Declared(NamedTuple):
    namespace: Namespace
    name: Name
    export: bool


class _Included(NamedTuple):
    scope: Scope
    export: bool


class JournalledScope(Scope):
    """It can be rebuilt as it was at any earlier time."""

    def __init__(self, outer: Scope, file: Source) -> None:
        super().__init__(outer, file)
        self._outer, self._source = outer, file
        self.journal: list[_Declared | _Included] = []

    def declare(self, namespace: Namespace, name: Name, export: bool = True) -> None:
        self.journal.append(_Declared(namespace, name, export))
        super().declare(namespace, name, export)

    def include(self, other: Scope, export: bool = True) -> None:
        length = len(self.journal)
        super().include(other, export)
        self.journal[length:] = [_Included(other, export)]

    def until(self, length: int) -> "JournalledScope":
        earlier = JournalledScope(self._outer, self._source)
        for entry in self.journal[:length]:
            if isinstance(entry, _Included):
                earlier.include(*entry)
            else:
                earlier.declare(*entry)
        return earlier


class Recorder(Resolver):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.uses: list[tuple[Span, Name | FieldUse]] = []

    def observe(self, tree: s.Name | s.Constructor, variable: Variable) -> None:
        self.uses.append((tree.span, variable))

    def resolve(self, namespace: Namespace, name: s.Name | s.Constructor) -> Any:
        if found := super().resolve(namespace, name):
            self.uses.append((name.span, found))
            if name.module:
                self.uses.append((name.module.span, _module(name.module.text, found.span.source)))
        return found

    def fields(self, names: Sequence[s.Name]) -> tuple[FieldUse, ...] | None:
        uses = super().fields(names)
        self.uses += [(use.span, use) for use in uses or ()]
        return uses

    def declared(self, command: s.Tree, start: int) -> None:
        """Adds what the command has put in the scope's journal, from `start` on."""
        assert isinstance(self.scope, JournalledScope)
        for entry in self.scope.journal[start:]:
            if isinstance(entry, _Declared):
                if not isinstance(entry.name, Variable):
                    self.uses.append((entry.name.span, entry.name))
            elif isinstance(command, s.Import) and (file := entry.scope.file):
                self.uses.append((command.name.span, _module(command.name.text, file)))


def occurrences(
    uses: Sequence[tuple[Span, Name | FieldUse]], declaration: Declaration | None
) -> Iterator[Occurrence]:
    roles = dict(_roles(declaration))
    for span, use in uses:
        name = use.field if isinstance(use, FieldUse) else use
        if name and (place := span_of_word(span, name.name)):
            role = "declaration" if span == name.span else roles.get(span.end, "use")
            yield Occurrence(place, name, role)


def key_of(name: Name) -> object:
    """Each document has its own objects for the names of an import. This is equal for them all."""
    source = name.span.source
    file = source.name if source.library else identity(source.name)
    return file, name.span.start, type(name), "" if isinstance(name, Module) else name.name


def span_of_word(span: Span, text: str) -> Span | None:
    """None if the name is not written there, as `<<>>` is not in `<<int>>`."""
    start = span.source.text.rfind(text, span.start, span.end)
    return Span(span.source, start, start + len(text)) if start >= 0 else None


def nodes_of(declaration: Declaration | None) -> Iterator[t.Node]:
    return (node for root in roots_of(declaration) for node in walk(root))


def _roles(declaration: Declaration | None) -> Iterator[tuple[int, Role]]:
    """By where the name ends."""
    for node in nodes_of(declaration):
        match node:
            case t.Send(_, t.OperationName(span)):
                yield span.end, "send"
            case t.Promise(_, t.OperationName(span)) | t.OnCommand(_, t.Selector(span)):
                yield span.end, "handler"


def _module(text: str, file: Source) -> Module:
    return Module(text, Span(file, 0, 0))
