"""Code and prose as the client shows them. The user's text is never taken for markup."""

import re
from collections.abc import Sequence

from lsprotocol import types

_CODE_OR_MARK = re.compile(r"(`[^`\n]+`)|[\\`*_\[\]<>#&~|]")


def markup(
    formats: Sequence[types.MarkupKind] | None, code: str | None, *prose: str | None
) -> types.MarkupContent:
    """`formats` are those that the client knows. One that does not say gets plain text."""
    if types.MarkupKind.Markdown not in (formats or ()):
        text = "\n\n".join(filter(None, [code, *prose]))
        return types.MarkupContent(types.MarkupKind.PlainText, text)
    blocks = [_fenced(code)] if code else []
    blocks += [_escaped(paragraph) for paragraph in prose if paragraph]
    return types.MarkupContent(types.MarkupKind.Markdown, "\n\n".join(blocks))


def _fenced(code: str) -> str:
    fence = "`" * max(3, *[len(ticks) + 1 for ticks in re.findall("`*", code)])
    return f"{fence}aeff\n{code}\n{fence}"


def _escaped(prose: str) -> str:
    """What is between backquotes stays code."""
    return _CODE_OR_MARK.sub(lambda found: found[1] or f"\\{found[0]}", prose)
