"""A program that grows a command at a time. Each is parsed, desugared and checked here."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from aeff_cli.checker import checker
from aeff_cli.core.desugar.commands import desugar, desugar_interrupt
from aeff_cli.core.desugar.modules import Modules
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.desugar.suggestions import Adviser
from aeff_cli.core.desugar.terms import Terms
from aeff_cli.core.names import Operation
from aeff_cli.core.program import Declaration, Interrupt, Run
from aeff_cli.core.scope import Scope
from aeff_cli.core.terms import Term
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span, errors, in_order
from aeff_cli.frozen import record, replace
from aeff_cli.pipeline import library
from aeff_cli.pipeline.import_cache import ImportCache, Need, needs_of
from aeff_cli.syntax import surface
from aeff_cli.syntax.lexer import Token, tokenize
from aeff_cli.syntax.parser import parse_file, parse_interrupt


@record
class Mark:
    """A point between two commands."""

    reported: int
    imported: int
    checked: checker.Mark


class Program:
    def __init__(self, stdlib: bool) -> None:
        self.stdlib = stdlib
        self.files = library.Files()
        self.images: ImportCache | None = None
        self.diagnostics: list[Diagnostic] = []
        self.checker = checker.Checker()
        self.base = Scope()  # What every file starts from: the primitives and the prelude.
        self.library_base = self.base  # For stdlib/, with their private names too.
        self.scope = Scope()  # What the files named by the user can see so far.
        self.imports: dict[str, Scope] = {}
        self._loading: dict[str, str] = {}  # The chain of imports under way: path and name.

    @property
    def declarations(self) -> list[Declaration]:
        return [checked.declaration for checked in self.checker.log.since()]

    def extend(self, sources: Sequence[Source]) -> None:
        """Stops at a file with a syntax error, as the names that it declares are unknown."""
        try:
            for source in sources:
                self._load_named(source)
        except Refused as refusal:
            self.diagnostics += refusal.diagnostics

    def add(self, commands: Sequence[surface.Tree]) -> None:
        """Commands that are in no file. It raises `Refused` if an import cannot be loaded."""
        self._loading = {}
        self._add(list(commands), self.scope)

    def mark(self) -> Mark:
        return Mark(len(self.diagnostics), len(self.imports), self.checker.mark())

    def rewind(self, mark: Mark) -> None:
        """Forgets all that has been checked since. The caller has to put `scope` back."""
        self.checker.rewind(mark.checked)
        del self.diagnostics[mark.reported :]
        while len(self.imports) > mark.imported:
            self.imports.popitem()

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If an exception leaves the block, the program is as it was before."""
        with self.checker.attempt():
            mark, scope = self.mark(), self.scope
            self.scope = Scope(scope)
            try:
                yield
            except BaseException:
                self.scope = scope
                self.rewind(mark)
                raise

    def enter(self, scope: Scope) -> None:
        """The commands that come next are those of this scope's file, which the user has named."""
        assert scope.file
        self.scope, self._loading = scope, {library.identity(scope.file.name): scope.file.name}
        self._qualify(scope)

    def check(self, command: surface.Tree, resolver: Resolver) -> Declaration | None:
        """Adds a command to the resolver's scope. An import that cannot be loaded is `Refused`."""
        scope = resolver.scope
        if isinstance(command, surface.Import):
            self._include(command.name, scope)
            return None
        declaration = desugar(resolver, command)
        if isinstance(declaration, Run) and scope is not self.scope:
            hint = Note("only the files that are named on the command line start processes")
            resolver.error("run-in-import", "an imported file has a `run`", command.span, hint)
        self.diagnostics += resolver.account(self.checker.declare(declaration))
        return declaration

    def declare(self, declaration: Declaration) -> None:
        self.diagnostics += self.checker.declare(declaration)

    def load_library(self, path: str) -> Scope:
        """A library sees only the prelude and its own imports, whoever imports it.

        The files that it needs are loaded first, so that it can be checked, or linked, in one go.
        """
        source = self.files.read(path)
        scope = Scope(self.library_base if source.library else self.base, source)
        images = self.images if self.files.is_saved(path) else None
        image = images.find(source) if images else None
        commands = None if image else parse_file(source)
        needs = image.needs if image else needs_of(source, commands or [])
        modules = self.modules(scope)
        used = [self._load_need(need, scope, modules) for need in needs]
        if images and image and (linked := images.link(image, source, used)):
            self.diagnostics += linked[1]
            return linked[0]
        commands = parse_file(source) if commands is None else commands
        del commands[: sum(need.is_import for need in needs)]
        if not images or any(isinstance(command, surface.Import) for command in commands):
            self._add(commands, scope, modules)
            return scope
        with self.checker.attempt():
            mark = self.mark()
            self._add(commands, scope, modules)
            if not errors(found := self.diagnostics[mark.reported :]):
                images.store(scope, needs, used, found, mark.checked)
        return scope

    def interrupt(self, source: Source) -> Interrupt | None:
        """The checked interrupt that `source` spells, or None if it is blank."""
        if (tree := parse_interrupt(source)) is None:
            return None
        imported, reported = len(self.imports), len(self.diagnostics)
        resolver = Resolver(self.scope, modules=self.modules(self.scope))
        if interrupt := desugar_interrupt(resolver, tree):
            resolver.diagnostics += self.checker.check_interrupt(interrupt)
        if found := errors([*self.diagnostics[reported:], *resolver.diagnostics]):
            raise Refused(*found)
        has_grown = len(self.imports) > imported
        return replace(interrupt, loaded=self.declarations) if has_grown else interrupt

    def operation(self, source: Source) -> Operation:
        """The operation that `source` names."""
        resolver = Resolver(self.scope, modules=self.modules(self.scope))
        name = surface.Name(Span(source, 0, len(source.text)), source.text)
        match tokenize(source):
            case [Token("MODULE", prefix, span), Token("NAME", text), _]:
                name = surface.Name(name.span, text, surface.Module(span, prefix))
        reported = len(self.diagnostics)
        found: Operation = resolver.resolve("operation", name)
        if refusals := errors([*self.diagnostics[reported:], *resolver.diagnostics]):
            raise Refused(*refusals)
        return found

    def term(self, tree: surface.Tree) -> Term:
        """A term in the program's scope, not yet checked. A module that it mentions is added."""
        resolver = Resolver(self.scope, self.adviser(), self.modules(self.scope))
        term = Terms(resolver).term(tree)
        if errors(resolver.diagnostics):
            raise Refused(*resolver.account([]))
        return term

    def _load_named(self, source: Source) -> None:
        """A later file that imports this one finds it loaded, unless a `run` forbids the import."""
        key, started = library.identity(source.name), len(self.checker.processes())
        self.enter(Scope(self.library_base if source.library else self.scope, source))
        self._add(self._parse(source), self.scope)
        if len(self.checker.processes()) == started:
            self.imports.setdefault(key, self.scope)

    def _parse(self, source: Source) -> list[surface.Tree]:
        """Its refusal has the syntax errors, and the errors that do not follow from those."""
        try:
            return parse_file(source)
        except Refused as refusal:
            from aeff_cli.syntax.recovery import Recovery

            recovery, reported = Recovery(tokenize(source)), len(self.diagnostics)
            with suppress(Refused):
                self._add(recovery.sound_commands(), self.scope)
            found = [*refusal.diagnostics, *recovery.independent(self.diagnostics[reported:])]
            del self.diagnostics[reported:]
            raise Refused(*in_order(found)) from None

    def adviser(self) -> Adviser:
        return Adviser(library.declaring if self.stdlib else None)

    def modules(self, scope: Scope) -> Modules:
        return Modules(lambda module: self.module(module, scope))

    def module(self, module: surface.Module, user: Scope) -> Scope:
        try:
            path = library.locate_module(module, self.stdlib, self.files)
            return self._import(path, module.span)
        finally:
            self._qualify(user)

    def _add(
        self, commands: list[surface.Tree], scope: Scope, modules: Modules | None = None
    ) -> None:
        """It empties the list, so that each tree is freed as the core takes its place."""
        adviser, modules = self.adviser(), modules or self.modules(scope)
        self._qualify(scope)
        commands.reverse()
        while commands:
            self.check(commands.pop(), Resolver(scope, adviser, modules))

    def _load_need(self, need: Need, scope: Scope, modules: Modules) -> Scope | None:
        assert scope.file
        span = Span(scope.file, need.start, need.end)
        if need.is_import:
            return self._include(surface.Name(span, need.text), scope)
        return modules.scope(surface.Module(span, need.text), self.diagnostics)

    def _include(self, name: surface.Name, scope: Scope) -> Scope:
        imported = self._import(library.locate(name, self.stdlib, self.files), name.span)
        scope.include(imported, export=not name.span.source.library)
        self._qualify(scope)
        return imported

    def _qualify(self, scope: Scope) -> None:
        """From now on, names are shown as they would be written in this scope."""
        for file in [each.file for each in self.imports.values() if each.file]:
            file.module = None if scope.reaches(file) else library.module_of(file.name)

    def _import(self, path: str, span: Span) -> Scope:
        key = library.identity(path)
        if key in self._loading:
            cycle = [*list(self._loading.values())[list(self._loading).index(key) :], path]
            message = f"these imports form a cycle: {' imports '.join(cycle)}"
            raise Refused(Diagnostic("import-cycle", message, span))
        if key not in self.imports:
            self._loading[key] = path
            try:
                self.imports[key] = self.load_library(path)
            except OSError as error:
                message = f"cannot read {path}: {error.strerror}"
                raise Refused(Diagnostic("unreadable-file", message, span)) from None
            finally:
                del self._loading[key]
        return self.imports[key]
