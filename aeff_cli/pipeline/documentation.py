"""What a name is for: the `(** … *)` comment before its declaration, or a built-in's own words."""

import re

from aeff_cli.core.names import Name
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.values.primitives import PRIMITIVES

# The names of core/builtins.py have no source to hold a comment.
_BUILT_IN_DOCS = {
    "post": "Sends a value on a channel, to every other process.",
    "listen": "Installs a handler for the next post on a channel. To reinstall, listen again.",
    "preemptible": "`preemptible n f` runs `f`, and yields for it about every `n` function calls.",
    "finally": "`finally f cleanup` runs `cleanup` once, when `f` returns, panics or is cancelled.",
    "spawnEach": "Starts a process for each item. Each hears all that the others send.",
    "yield": "Lets another thread have a turn.",
}
# All that may stand between a comment and its name: a keyword or a bar, brackets, type parameters.
_LEAD_IN = re.compile(r"\s*(?:let|let\s+rec|and|type|effect|operation|\|)(?:[\s(),]|'\w+)*")
_COMMENT_MARK = re.compile(r"\(\*|\*\)")


def doc_of(name: Name) -> str | None:
    """On one line, however it was written."""
    if isinstance(name, PrimitiveName):
        return PRIMITIVES[name.name].doc
    if name.span == BUILT_IN:
        return _BUILT_IN_DOCS.get(name.name)
    before, closing, lead_in = name.span.source.text[: name.span.start].rpartition("*)")
    return _closing_doc(before + closing) if _LEAD_IN.fullmatch(lead_in) else None


def _closing_doc(text: str) -> str | None:
    """The doc comment with which a text ends."""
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
