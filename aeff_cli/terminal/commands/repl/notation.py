"""Code as Rich text: coloured, and with its redex marked."""

from rich.text import Text

from aeff_cli.core.printer import Laid
from aeff_cli.terminal.highlighting import PALETTE, AeffLexer

# Both colours are fixed, so that the pair can be read on any background.
_REDEX = "color(16) on color(222)"

_LEXER = AeffLexer()


def code(source: str) -> Text:
    text = Text(source)
    for start, token, word in _LEXER.get_tokens_unprocessed(source):
        if style := PALETTE.get(token) or PALETTE.get(token.parent or token):
            text.stylize(style, start, start + len(word))
    return text


def redex(source: str) -> Text:
    """The brackets show where it is when there is no colour."""
    text = Text(f"«{source}»")
    text.highlight_regex(r"\S.*", _REDEX)
    return text


def marked(laid: Laid) -> Text:
    source, start, end = laid
    if start == end:
        return code(source)
    return Text.assemble(code(source[:start]), redex(source[start:end]), code(source[end:]))
