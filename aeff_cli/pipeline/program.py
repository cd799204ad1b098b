"""A program that grows a command at a time. Each is parsed, desugared and checked here."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from aeff_cli.checker.checker import Checker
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
from aeff_cli.pipeline import library
from aeff_cli.syntax import surface
from aeff_cli.syntax.parser import parse_file, parse_interrupt


class Program:
    def __init__(self, stdlib: bool) -> None:
        self.stdlib = stdlib
        self.declarations: list[Declaration] = []
        self.diagnostics: list[Diagnostic] = []
        self.checker = Checker()
        self.base = Scope()  # What every file starts from: the primitives and the prelude.
        self.library_base = self.base  # For stdlib/, with their private names too.
        self.scope = Scope()  # What the files named by the user can see so far.
        self.imports: dict[str, Scope] = {}
        self._loading: dict[str, str] = {}  # The chain of imports under way: path and name.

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
        self._add(commands, self.scope)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If an exception leaves the block, the program is as it was before."""
        declared, reported = len(self.declarations), len(self.diagnostics)
        scope, imports = self.scope, self.imports
        self.scope, self.imports = Scope(scope), dict(imports)
        try:
            with self.checker.attempt():
                yield
        except BaseException:
            self.scope, self.imports = scope, imports
            del self.declarations[declared:], self.diagnostics[reported:]
            raise

    def declare(self, declaration: Declaration) -> None:
        self.declarations.append(declaration)
        self.diagnostics += self.checker.declare(declaration)

    def load_library(self, path: str) -> Scope:
        """A library sees only the prelude and its own imports, whoever imports it."""
        source = library.read(path)
        scope = Scope(self.library_base if source.library else self.base, source)
        self._add(parse_file(source), scope)
        return scope

    def interrupt(self, source: Source) -> Interrupt | None:
        """The checked interrupt that `source` spells, or None if it is blank."""
        if (tree := parse_interrupt(source)) is None:
            return None
        resolver = Resolver(self.scope, modules=self._modules(self.scope))
        if interrupt := desugar_interrupt(resolver, tree):
            resolver.diagnostics += self.checker.check_interrupt(interrupt)
        if found := errors(resolver.diagnostics):
            raise Refused(*found)
        return interrupt

    def operation(self, source: Source) -> Operation:
        """The operation that `source` names."""
        resolver = Resolver(self.scope)
        found: Operation = resolver.find(
            "operation", source.text, Span(source, 0, len(source.text))
        )
        if resolver.diagnostics:
            raise Refused(*resolver.diagnostics)
        return found

    def term(self, tree: surface.Tree) -> Term:
        """A term in the program's scope, not yet checked."""
        resolver = Resolver(self.scope, self._adviser(), self._modules(self.scope))
        term = Terms(resolver).term(tree)
        if errors(resolver.diagnostics):
            raise Refused(*resolver.account([]))
        return term

    def _load_named(self, source: Source) -> None:
        """A later file that imports this one finds it loaded, unless a `run` forbids the import."""
        key, declared = library.identity(source.name), len(self.declarations)
        self._loading = {key: source.name}
        self.scope = Scope(self.scope, source)
        self._add(self._parse(source), self.scope)
        if not any(isinstance(each, Run) for each in self.declarations[declared:]):
            self.imports.setdefault(key, self.scope)

    def _parse(self, source: Source) -> list[surface.Tree]:
        """Its refusal has the syntax errors, and the errors that do not follow from those."""
        try:
            return parse_file(source)
        except Refused as refusal:
            from aeff_cli.syntax.recovery import salvage

            (commands, doubtful), reported = salvage(source), len(self.diagnostics)
            with suppress(Refused):
                self._add(commands, self.scope)
            found = [*refusal.diagnostics]
            for error in errors(self.diagnostics[reported:]):
                if not (
                    error.code.startswith("unknown") and error.span and error.span.text in doubtful
                ):
                    found.append(error)
            del self.diagnostics[reported:]
            raise Refused(*in_order(found)) from None

    def _adviser(self) -> Adviser:
        return Adviser(library.declaring if self.stdlib else None)

    def _add(self, commands: Sequence[surface.Tree], scope: Scope) -> None:
        adviser, modules = self._adviser(), self._modules(scope)
        self._qualify(scope)
        for command in commands:
            if isinstance(command, surface.Import):
                imported = self._import(
                    library.locate(command.name, self.stdlib), command.name.span
                )
                scope.include(imported, export=not command.span.source.library)
                self._qualify(scope)
                continue
            resolver = Resolver(scope, adviser, modules)
            declaration = desugar(resolver, command)
            if isinstance(declaration, Run) and scope is not self.scope:
                hint = Note("only the files that are named on the command line start processes")
                resolver.error("run-in-import", "an imported file has a `run`", command.span, hint)
            self.declarations.append(declaration)
            self.diagnostics += resolver.account(self.checker.declare(declaration))

    def _modules(self, scope: Scope) -> Modules:
        def load(module: surface.Module) -> Scope:
            try:
                return self._import(library.locate_module(module, self.stdlib), module.span)
            finally:
                self._qualify(scope)

        return Modules(load)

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
