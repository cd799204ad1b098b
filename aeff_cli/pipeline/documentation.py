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
# Before a field there is nothing.
_LEAD_IN = re.compile(r"\s*(?:let|let\s+rec|and|type|effect|operation|\|)(?:[\s(),]|'\w+)*|\s*")
_NEAR = 500
_COMMENT_MARK = re.compile(r"\(\*|\*\)")


def doc_of(name: Name) -> str | None:
    """On one line, however it was written."""
    if isinstance(name, PrimitiveName):
        return PRIMITIVES[name.name].doc
    if name.span == BUILT_IN:
        return _BUILT_IN_DOCS.get(name.name)
    text, start = name.span.source.text, name.span.start
    end = text.rfind("*)", max(0, start - _NEAR), start)
    if end < 0 or not _LEAD_IN.fullmatch(text, end + len("*)"), start):
        return None
    return _doc_before(text, end)


def _doc_before(text: str, end: int) -> str | None:
    """The words of the comment that closes at `end`, if it is a doc comment. Comments nest."""
    start = end
    while (start := text.rfind("(*", 0, start)) >= 0:
        comment = text[start + len("(*") : end]
        marks = _COMMENT_MARK.findall(comment)
        if 2 * marks.count("(*") == len(marks):
            words = comment.strip("*").split()
            return " ".join(words) if words and comment.startswith("*") else None
    return None
