"""Guesses what an unknown name was meant to be."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.diagnostics import Span

_COMMENT = "a comment is written `(* … *)`"

# What people bring from OCaml, Haskell and Python.
_HABITS = {
    "==": "equality is written `=`",
    **dict.fromkeys(["!=", "/="], "inequality is written `<>`"),
    "++": "lists are joined with `@`, and strings with `^`",
    "%": "the remainder is written `mod`",
    **dict.fromkeys(["<-", "+=", "-="], "a reference is changed with `r := !r + 1`"),
    **dict.fromkeys(["//", "--", "/*"], _COMMENT),
    "$": "use brackets, or `x |> f`",
    "=>": "write `->`",
    "True": "write `true`",
    "False": "write `false`",
    "Just": "write `Some`",
    "Nothing": "write `None`",
    **dict.fromkeys(["failwith", "raise", "error"], '`panic "why"` ends the run with an error'),
    **dict.fromkeys(["print_endline", "print_string", "putStrLn", "printf"], "write `print`"),
    **dict.fromkeys(["string_of_int", "string_of_float", "show", "str"], "write `toString`"),
    "print_int": "write `print (toString n)`",
    "int_of_string": "write `parseInt`, which gives an option",
    "len": "write `length` for a list, or `stringLength` for a string",
    "rev": "write `reverse`",
    "lambda": "a function is written `fun x -> …`",
}


def suggest(
    namespace: Namespace,
    text: str,
    span: Span,
    scope: Scope,
    locals: Collection[str],
    defining: Collection[str],
) -> str | None:
    if namespace == "name" and text in defining:
        return f"a function that calls itself needs `rec`: write `let rec {text}`"
    if namespace in ("name", "constructor") and text in _HABITS:
        return _HABITS[text]
    declaration = rf"^(?:let rec|let|and|type|operation|effect) +{re.escape(text)}(?![\w'])"
    if later := re.compile(declaration, re.MULTILINE).search(span.source.text, span.end):
        line = span.source.position(later.start())[0]
        return f"it is declared later, on line {line}: a declaration has to come before its uses"
    if namespace == "name" and text in scope.visible["operation"]:
        return f"`{text}` is an operation: write `send {text} …`, or `promise ({text} x -> …)`"
    if namespace == "name" and (command := scope.visible["command"].get(text)):
        return f"`{text}` is a command: write `{command.effect.name}#{text}`"
    if namespace == "type" and text in scope.visible["effect"]:
        return f"`{text}` is an effect: it belongs in braces, after a `!`"
    known = [*(locals if namespace == "name" else ()), *scope.visible[namespace]]
    if close := get_close_matches(text[:100], known, n=1, cutoff=0.7):
        return f"did you mean `{close[0]}`?"
    return f"declare it first: `operation {text} : …`" if namespace == "operation" else None
