"""Guesses what an unknown name was meant to be."""

import re
from collections.abc import Callable, Collection

from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.diagnostics import Span
from aeff_cli.syntax import other_languages

# A guess takes time in proportion to the program, so a file gets only so many.
_MAX_GUESSES = 20


class Adviser:
    """`library_of` tells which library would bring a name into scope, if any would."""

    def __init__(self, library_of: Callable[[Namespace, str], str | None] | None = None) -> None:
        self.library_of = library_of
        self.guesses = 0

    def suggest(
        self, namespace: Namespace, text: str, span: Span, scope: Scope, locals: Collection[str]
    ) -> str | None:
        self.guesses += 1
        if self.guesses > _MAX_GUESSES:
            return None
        if namespace in ("name", "constructor") and text in other_languages.NAMES:
            return other_languages.NAMES[text]
        if hint := _declared_later(text, span) or _of_another_kind(namespace, text, span, scope):
            return hint
        if self.library_of and (library := self.library_of(namespace, text)):
            return f"it is in a library: write `import {library}` first"
        from difflib import get_close_matches

        known = [*(locals if namespace == "name" else ()), *scope.visible[namespace]]
        if close := get_close_matches(text[:100], known, n=1, cutoff=0.7):
            return f"did you mean `{close[0]}`?"
        return f"declare it first: `operation {text} : …`" if namespace == "operation" else None


def _declared_later(text: str, span: Span) -> str | None:
    declaration = rf"^(?:let rec|let|and|type|operation|effect) +{re.escape(text)}(?![\w'])"
    if later := re.compile(declaration, re.MULTILINE).search(span.source.text, span.end):
        line = span.source.position(later.start())[0]
        return f"it is declared later, on line {line}: a declaration has to come before its uses"
    return None


def _of_another_kind(namespace: Namespace, text: str, span: Span, scope: Scope) -> str | None:
    if namespace == "name" and text in scope.visible["operation"]:
        return f"`{text}` is an operation: write `send {text} …`, or `promise ({text} x -> …)`"
    if namespace == "name" and (command := scope.visible["command"].get(text)):
        return f"`{text}` is a command: write `{command.effect.name}#{text}`"
    if namespace == "type" and text in scope.visible["effect"]:
        return f"`{text}` is an effect: it belongs in braces, after a `!`"
    if namespace == "constructor" and span.source.text.endswith("let ", 0, span.start):
        return f"only constructors start with a capital letter: write `{text[0].lower()}{text[1:]}`"
    return None
