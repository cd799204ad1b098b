"""Looks names up, among the local ones first, and keeps the errors that desugaring finds."""

from collections.abc import Iterable
from typing import Any

from aeff_cli.core.names import LabelVariable, Variable
from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.diagnostics import Diagnostic, Note, Span

# Looking for a close name takes time in proportion to the program.
_MAX_SUGGESTIONS = 20


class Resolver:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.diagnostics: list[Diagnostic] = []
        self.locals: dict[str, Variable] = {}  # A label parameter is here as `#n`.
        self.defining: list[str] = []  # The functions without `rec` whose bodies we are in.
        self._shadowed: list[tuple[str, Variable | None]] = []

    def error(self, code: str, message: str, span: Span, *notes: Note) -> None:
        self.diagnostics.append(Diagnostic(code, message, span, notes))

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

    def find(self, namespace: Namespace, text: str, span: Span) -> Any:
        """The top-level name, or None once it has been reported as unknown."""
        found = self.scope.visible[namespace].get(text)
        if found is None:
            from aeff_cli.core.desugar.suggestions import suggest

            hint = None
            if len(self.diagnostics) < _MAX_SUGGESTIONS:
                hint = suggest(namespace, text, span, self.scope, self.locals, self.defining)
            notes = [Note(hint)] if hint else []
            self.error(f"unknown-{namespace}", f"unknown {namespace} `{text}`", span, *notes)
        return found

    def check_distinct(self, what: str, names: Iterable[tuple[str, Span]]) -> None:
        first: dict[str, Span] = {}
        for text, span in names:
            if text in first:
                note = Note("this is the first", first[text])
                self.error("duplicate-name", f"the {what} `{text}` is here twice", span, note)
            first.setdefault(text, span)


def count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"
