"""Resolves `Shapes.area`. A module is a file, and is loaded when it is first mentioned."""

from collections.abc import Callable
from typing import Any, cast

from aeff_cli.codes import Code
from aeff_cli.core.names import Field
from aeff_cli.core.scope import NAMESPACES, Namespace, Scope
from aeff_cli.diagnostics import Diagnostic, Edit, Note, Refused, Span, repair
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.operators import as_atom

# A guess takes time in proportion to the module, so a file gets only so many.
_MAX_GUESSES = 20

# What other languages' modules have, and OCaml's do not.
_ELSEWHERE = {
    **dict.fromkeys(["Map.get", "Map.lookup"], "`Map.find_opt key m` gives an option"),
    **dict.fromkeys(["Map.put", "Map.set", "Map.insert"], "`Map.add key value m` binds a key"),
    **dict.fromkeys(["Map.keys", "Map.values"], "`Map.bindings m` lists the keys with the values"),
    **dict.fromkeys(["Map.size", "Set.size"], "`cardinal` counts them"),
    **dict.fromkeys(["Map.delete", "Set.delete"], "`remove` takes one out"),
}


class Modules:
    """Those that one file mentions. `load` raises `Refused` for one that cannot be had."""

    def __init__(self, load: Callable[[s.Module], Scope]) -> None:
        self._load = load
        self._scopes: dict[str, Scope | None] = {}
        self._guesses = 0

    def scope(self, module: s.Module, diagnostics: list[Diagnostic]) -> Scope | None:
        """A module that cannot be had is reported only once."""
        if module.text not in self._scopes:
            try:
                self._scopes[module.text] = self._load(module)
            except Refused as refusal:
                self._scopes[module.text] = None
                diagnostics += refusal.diagnostics
        return self._scopes[module.text]

    def member(
        self,
        namespace: Namespace,
        module: s.Module,
        name: s.Name | s.Constructor,
        diagnostics: list[Diagnostic],
    ) -> Any:
        """None once the mistake is among `diagnostics`."""
        if (scope := self.scope(module, diagnostics)) is None:
            return None
        found = scope.members[namespace].get(name.text)
        if found is None:
            diagnostics.append(self._unknown(namespace, module, name, scope))
        return found

    def fields(self, module: s.Module, name: s.Name, diagnostics: list[Diagnostic]) -> list[Field]:
        """All that the module declares with that name."""
        if not self.member("field", module, name, diagnostics):
            return []
        scope = self._scopes[module.text]
        assert scope
        return [field for field in scope.fields[name.text] if field.span.source is scope.file]

    def _unknown(
        self, namespace: Namespace, module: s.Module, name: s.Name | s.Constructor, scope: Scope
    ) -> Diagnostic:
        code, text = cast(Code, f"unknown-{namespace}"), name.text
        declared = scope.visible[namespace].get(text)
        if declared and declared.span.source is scope.file:
            hint = Note("a name that begins with `_` stays within its file")
            message = f"`{text}` is private to the module `{module.text}`"
            return Diagnostic(code, message, name.span, [hint] * text.startswith("_"))
        message = f"the module `{module.text}` has no {namespace} `{text}`"
        self._guesses += 1
        guess = _guess(namespace, module, name, scope) if self._guesses <= _MAX_GUESSES else None
        return Diagnostic(code, message, name.span, [guess] if guess else [])


def _guess(
    namespace: Namespace, module: s.Module, name: s.Name | s.Constructor, scope: Scope
) -> Note | None:
    from difflib import get_close_matches

    text, span = name.text, name.span
    if other := next((kind for kind in NAMESPACES if text in scope.members[kind]), None):
        return Note(f"it has {'an' if other[0] in 'aeiou' else 'a'} {other} of that name")
    if scope.file and scope.file.library and (hint := _ELSEWHERE.get(f"{module.text}.{text}")):
        return Note(hint)
    close = get_close_matches(text[:100], scope.members[namespace], n=1, cutoff=0.7)
    if close and span.text.endswith(text):
        edit = Edit(Span(span.source, span.end - len(text), span.end), close[0])
        return Note(f"did you mean `{module.text}.{close[0]}`?", edit=edit)
    if declared := scope.visible[namespace].get(text):
        origin = declared.span.source
        if origin.library and not origin.module:
            return repair(
                "it is the prelude's, and needs no module: write `{}`", span, as_atom(text)
            )
        return Note(f"a module has only what it declares itself, and this is from {origin.name}")
    if scope.file and not scope.file.library:
        return Note(f"the module is the file {scope.file.name}")
    return None
