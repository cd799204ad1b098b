"""Colours Æff for Pygments, and so for Sphinx, MkDocs and the REPL."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, include, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from aeff_cli.syntax.lexer import BOOLEANS, KEYWORDS, WORD_OPERATORS
from aeff_cli.syntax.literals import FLOAT, INTEGER

_END = r"(?![\w'#])"
_NAME = r"[a-z_][A-Za-z0-9_']*"
_MODULE = r"[A-Z][A-Za-z0-9_']*\."


class AeffLexer(RegexLexer):
    """Accepts any text: the stepper's notation and a half-typed line are not errors to mark."""

    name = "Æff"
    aliases = ("aeff",)
    filenames = ("*.aeff",)
    mimetypes = ("text/x-aeff",)

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\A#!.*", Comment.Hashbang),
            (r"\s+", Text.Whitespace),
            (r"\(\*", Comment.Multiline, "comment"),
            (r'"', String, "string"),
            (rf"(?:{_NAME}(?:\.{_NAME})*)?#(?:{_MODULE})?{_NAME}", Name.Label),
            (rf"(?<=\brun as )monitor{_END}", Keyword),
            (rf"(?:operation|send|promise){_END}", Keyword, "operation"),
            (rf"↑ ?(?:{_NAME}[₀-₉]*)?", Name.Tag),
            (rf"↓ ?(?:{_NAME}[₀-₉]*)?", Name.Decorator),
            (words(sorted(KEYWORDS), suffix=_END), Keyword),
            (words(sorted(BOOLEANS), suffix=_END), Keyword.Constant),
            (words(sorted(WORD_OPERATORS), suffix=_END), Operator.Word),
            (rf"{_NAME}[₀-₉]*", Name),
            (_MODULE, Name.Namespace),
            (r"[A-Z][A-Za-z0-9_']*", Name.Class),
            (rf"\.{_NAME}", Name.Attribute),
            (r"'[A-Za-z_][A-Za-z0-9_']*", Keyword.Type),
            (rf"(?=[0-9_]+[.eE]){FLOAT}", Number.Float),
            (INTEGER, Number.Integer),
            (r"<<|>>(?!=)|\[\||\|\]|[()\[\]{},;.⟨⟩]", Punctuation),
            (r"[-=<>|&$@^+*/%!~?:×↦→←](?:(?!<<|>>|\|\])[-=<>|&$@^+*/%!~?.:])*", Operator),
            (r".", Text),
        ],
        "operation": [
            (r"[^\S\n]+", Text.Whitespace),
            (r"\((?!\*)", Punctuation),
            (_MODULE, Name.Namespace),
            (_NAME, Name.Tag, "#pop"),
            (r"", Text, "#pop"),
        ],
        "comment": [
            (r"\(\*", Comment.Multiline, "#push"),
            (r"\*\)", Comment.Multiline, "#pop"),
            (r"[^(*]+|[(*]", Comment.Multiline),
        ],
        "string": [
            (r'[^"\\]+', String),
            (r"\\\(", String.Interpol, "interpolation"),
            (r"\\(?:u\{[0-9A-Fa-f]+\}|u[0-9A-Fa-f]{4}|[\s\S])?", String.Escape),
            (r'"', String, "#pop"),
        ],
        "interpolation": [(r"\)", String.Interpol, "#pop"), include("in string")],
        "brackets": [(r"\)", Punctuation, "#pop"), include("in string")],
        # Here brackets are counted, to find the one that ends the interpolation.
        "in string": [
            (rf"promise{_END}", Keyword),
            (r"\((?!\*)", Punctuation, "brackets"),
            include("root"),
        ],
    }


# The terminal's own colours, which suit its background whether that is light or dark.
PALETTE = {
    Comment: "green",
    Keyword: "magenta",
    Keyword.Constant: "yellow",
    Keyword.Type: "blue",
    Name.Class: "blue",
    Name.Decorator: "red",
    Name.Label: "cyan",
    Name.Namespace: "blue",
    Name.Tag: "cyan",
    Number: "yellow",
    String: "green",
    String.Interpol: "magenta",
}
