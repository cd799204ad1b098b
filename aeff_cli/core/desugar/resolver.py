"""Looks names up, among the local ones first, and keeps the errors that desugaring finds."""

from collections.abc import Iterable, Sequence
from typing import Any, cast

from aeff_cli.codes import Code
from aeff_cli.core.desugar.modules import Modules
from aeff_cli.core.desugar.suggestions import Adviser, for_reinstalling
from aeff_cli.core.names import Field, FieldUse, LabelVariable, Variable
from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.diagnostics import Diagnostic, Note, Span, errors, in_order, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax import surface as s

# A hint looks no further out than this many forms.
_NEAR = 50


class Resolver:
    def __init__(
        self, scope: Scope, adviser: Adviser | None = None, modules: Modules | None = None
    ) -> None:
        self.scope = scope
        self.modules = modules
        self.adviser = adviser or Adviser()
        self.diagnostics: list[Diagnostic] = []
        self.locals: dict[str, Variable] = {}  # A label parameter is here as `#n`.
        # For hints: the definitions and interrupt handlers whose bodies we are in. A function
        # that is defined without `rec` is here as its name.
        self.enclosing: list[s.Tree] = []
        self._shadowed: list[tuple[str, Variable | None]] = []
        self._misreading: tuple[Span, Diagnostic] | None = None

    def error(self, code: Code, message: str, span: Span, *notes: Note) -> None:
        self.diagnostics.append(Diagnostic(code, message, span, notes))

    def suspect(self, extent: Span, cause: Diagnostic) -> None:
        """`extent` may not mean what its author thinks. If it has an error, `cause` is why."""
        self._misreading = self._misreading or (extent, cause)

    def account(self, checked: Iterable[Diagnostic]) -> list[Diagnostic]:
        """All that is wrong with the command, once the checker has had its say."""
        found = [*self.diagnostics, *checked]
        if not found:
            return found
        if self._misreading:
            extent, cause = self._misreading
            if any(error.span and error.span.overlaps(extent) for error in errors(found)):
                return [cause]
        return in_order(found)

    def mark(self) -> int:
        return len(self._shadowed)

    def bind(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            key = "#" * isinstance(variable, LabelVariable) + variable.name
            self._shadowed.append((key, self.locals.get(key)))
            self.locals[key] = variable

    def unbind(self, mark: int) -> None:
        """Ends the scope of all that was bound since `mark`."""
        while len(self._shadowed) > mark:
            key, previous = self._shadowed.pop()
            if previous is None:
                del self.locals[key]
            else:
                self.locals[key] = previous

    def label(self, text: str) -> str | LabelVariable:
        variable = self.locals.get("#" + text)
        return variable if isinstance(variable, LabelVariable) else text

    def observe(self, tree: s.Name | s.Constructor, variable: Variable) -> None:
        """A variable where it is bound, or a local one at a use, for a subclass that keeps them."""

    def resolve(self, namespace: Namespace, name: s.Name | s.Constructor) -> Any:
        """As `find`, for a name that may have a module before it."""
        if name.module is None:
            return self.find(namespace, name.text, name.span)
        assert self.modules
        return self.modules.member(namespace, name.module, name, self.diagnostics)

    def fields(self, names: Sequence[s.Name]) -> tuple[FieldUse, ...] | None:
        """None after an error. One that is not in scope is none yet: its type may be known."""
        reported, uses = len(self.diagnostics), []
        self.check_distinct("field", [(name.text, name.span) for name in names])
        for name in names:
            candidates: Sequence[Field] = self.scope.fields.get(name.text, ())
            if name.module:
                assert self.modules
                candidates = self.modules.fields(name.module, name, self.diagnostics)
                if not candidates:
                    return None
            uses.append(FieldUse(name.text, name.span, candidates, bool(name.module)))
        return tuple(uses) if len(self.diagnostics) == reported else None

    def find(self, namespace: Namespace, text: str, span: Span) -> Any:
        """The top-level name, or None once it has been reported as unknown."""
        found = self.scope.visible[namespace].get(text)
        if found is None:
            self._report_unknown(namespace, text, span)
        return found

    def _report_unknown(self, namespace: Namespace, text: str, span: Span) -> None:
        hint, is_foreign = None, False
        if namespace == "name":
            hint = self._unbound_here(text)
            is_foreign = not hint and other_languages.is_keyword(text)
        if is_foreign:
            hint = other_languages.for_form(span)
        hint = hint or self.adviser.suggest(namespace, text, span, self.scope, self.locals)
        notes = [hint] if hint else []
        self.error(
            cast(Code, f"unknown-{namespace}"), f"unknown {namespace} `{text}`", span, *notes
        )
        if is_foreign:
            self.suspect(span, self.diagnostics[-1])

    def _unbound_here(self, text: str) -> Note | None:
        """For a name that a form around it could have bound."""
        for form in reversed(self.enclosing[-_NEAR:]):
            if isinstance(form, s.Name) and form.text == text:
                hint = f"a function that calls itself needs `rec`: write `let rec {text}`"
                return repair(hint, form.span.before, "rec ")
            if isinstance(form, s.Promise) and (note := for_reinstalling(text, form)):
                return note
        return None

    def check_distinct(self, what: str, names: Iterable[tuple[str, Span]]) -> None:
        first: dict[str, Span] = {}
        for text, span in names:
            if text in first:
                note = Note("this is the first", first[text])
                self.error("duplicate-name", f"the {what} `{text}` is here twice", span, note)
            first.setdefault(text, span)
