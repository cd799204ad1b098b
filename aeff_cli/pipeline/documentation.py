"""What a name is for: the `(** … *)` comment before its definition, or a built-in's own words."""

import re

from aeff_cli.core.names import Variable
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.runtime.primitives import PRIMITIVES

# The functions of core/builtins.py have no source to hold a comment.
_BUILT_IN_DOCS = {
    "post": "Sends a value on a channel, to every other process.",
    "listen": "Installs a handler for the next post on a channel. To reinstall, listen again.",
    "preemptible": "`preemptible n f` runs `f`, and yields for it about every `n` function calls.",
}
_COMMENT_MARK = re.compile(r"\(\*|\*\)")


def doc_of(name: Variable | PrimitiveName) -> str | None:
    if isinstance(name, PrimitiveName):
        return PRIMITIVES[name.name].doc
    if name.span == BUILT_IN:
        return _BUILT_IN_DOCS.get(name.name)
    before = name.span.source.text[: name.span.start]
    for opening in ("(", "rec"):
        before = before.rstrip().removesuffix(opening)
    before = before.rstrip()
    return _closing_doc(before[: -len("let")]) if before.endswith(("let", "and")) else None


def doc_before(declaration: Span) -> str | None:
    """The doc comment of the type, effect or operation that is declared there."""
    return _closing_doc(declaration.source.text[: declaration.start])


def _closing_doc(text: str) -> str | None:
    """The doc comment with which a text ends, on one line."""
    text = text.rstrip()
    if not text.endswith("*)"):
        return None
    depth = 0
    for mark in reversed(list(_COMMENT_MARK.finditer(text))):
        depth += 1 if mark[0] == "*)" else -1
        if depth == 0:
            comment = text[mark.end() : -len("*)")]
            words = comment.strip("*").split()
            return " ".join(words) if words and comment.startswith("*") else None
    return None
