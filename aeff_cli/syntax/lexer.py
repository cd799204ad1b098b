"""Text to tokens. A mistake becomes a token too, so that the parser can go on after it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from aeff_cli.codes import Code
from aeff_cli.diagnostics import Diagnostic, Note, Source, Span, repair
from aeff_cli.frozen import new_tuple
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.literals import FLOAT, INTEGER, InvalidEscape, read_integer, unescape

MAX_NESTING = 1000

WORD_OPERATORS = frozenset(["asr", "land", "lor", "lsl", "lsr", "lxor", "mod", "or"])
KEYWORDS = frozenset(
    """and as at await begin calm continue discontinue effect else end fun function handle if import
    in let mask match of operation promise rec rename run send shallow spawn then type unbox until
    when with""".split()  # noqa: SIM905
)
COMMAND_WORDS = frozenset(["let", "type", "operation", "effect", "import", "run", "PARALLEL"])
BOOLEANS = {"true": True, "false": False}
CLOSERS = {"(": ")", "[": "]", "{": "}", "<<": ">>", "[|": "|]", "begin": "end"}

_OPENING = frozenset([*CLOSERS, "TEXT_START"])
_CLOSING = frozenset([*CLOSERS.values(), "TEXT_END"])
_TYPOGRAPHY = {
    "×": "*",
    "↦": "->",
    "→": "->",
    "|->": "->",
    "←": "<-",
    "↑": "send",
    "⟨": "<<",
    "⟩": ">>",
}
_OWN_KIND = frozenset(["=", "*", "-", "-.", "@", "<-", "!", "|", "->", "::"])

_NAME = r"[a-z_][A-Za-z0-9_']*+"
_CAPITAL = r"[A-Z][A-Za-z0-9_']*+"
_TOKEN = re.compile(
    rf"""[\s\ufeff]*(?:
      (?P<COMMAND>{_NAME}(?:\.{_NAME})*+\#(?:{_CAPITAL}\.)?{_NAME})
    | (?P<NAME>{_NAME})
    | (?P<field>\.{_NAME})
    | (?P<comment>\(\*)
    | (?P<punctuation>;;|<<|>>(?!=)|\[\||\|\]|[()\[\]{{}},;×↦→←↑⟨⟩]|:(?![:=])|\.(?![0-9.]))
    | (?P<symbol>::|:=|(?:>>=|[-=<>|&$@^+*/%!~?])(?:(?!<<|>>|\|\])[-=<>|&$@^+*/%!~?.:])*)
    | (?P<number>[0-9](?:[eE][-+](?=[0-9])|[\w.])*)
    | (?P<module>{_CAPITAL}\.)
    | (?P<CONSTRUCTOR>{_CAPITAL})
    | (?P<string>")
    | (?P<character>'(?:[^'\\\n]|\\.)'(?![\w']))
    | (?P<TYPE_VARIABLE>'[A-Za-z_][A-Za-z0-9_']*)
    | (?P<LABEL>\#{_NAME})
    | (?P<END>\Z)
    | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_TEXT = re.compile(r'((?:[^"\\]++|\\[^(])*+)("|\\\()')
_TEXT_KINDS = {
    ('"', '"'): "CONSTANT",
    ('"', "\\("): "TEXT_START",
    (")", "\\("): "TEXT_MIDDLE",
    (")", '"'): "TEXT_END",
}

# A token as the parser reads it: its kind, value, start and end. Most never need a `Span`.
Lexeme = tuple[str, Any, int, int]


class Token(NamedTuple):
    """`kind` is a terminal of the grammar, `END`, or `ERROR`, whose value is a diagnostic."""

    kind: str
    value: Any
    span: Span

    @property
    def lexeme(self) -> Lexeme:
        return self.kind, self.value, self.span.start, self.span.end


def tokenize(source: Source, position: int = 0) -> list[Token]:
    """The last token is `END`."""
    return [
        new_tuple(Token, (kind, value, new_tuple(Span, (source, start, end))))
        for kind, value, start, end in scan(source, position)
    ]


def scan(source: Source, position: int = 0) -> Iterator[Lexeme]:
    text = source.text
    if position == 0 and text.startswith("#!"):
        position = len(text.partition("\n")[0])
    nesting = 0
    # The `\(` of each interpolation under way, and above it None for each `(` that is open in it.
    brackets: list[Span | None] = []
    # Most words mean the same wherever they are. With the blank before it, each has here its kind,
    # value and length.
    seen: dict[str, tuple[str, Any, int]] = {}
    while match := _TOKEN.match(text, position):
        position = end = match.end()
        if known := seen.get(match[0]):
            kind, value, length = known
            yield kind, value, end - length, end
            continue
        group = match.lastgroup or ""
        word = match[group]
        start = end - len(word)
        if brackets and word == "(":
            brackets.append(None)
        elif brackets and word == ")" and brackets.pop():
            group = "string"
        if group == "punctuation":
            kind = value = _TYPOGRAPHY.get(word, word)
        elif group == "NAME":
            kind, value = _word(word)
        elif group == "field":  # In one match, or each name of `a.b.c…` would look ahead for a `#`.
            yield ".", ".", start, start + 1
            (kind, value), start = _word(word[1:]), start + 1
        elif group == "string":
            token = _text(source, start)
            if token.kind == "ERROR":
                token = _unclosed_interpolation(brackets[0]) if brackets and brackets[0] else token
                brackets, position = [], len(text)
            else:
                position = token.span.end
                if token.kind in ("TEXT_START", "TEXT_MIDDLE"):
                    brackets.append(Span(source, position - 2, position))
                token = _unescaped(token)
            kind, value, start, end = token.lexeme
        elif group == "comment":
            if (position := comment_end(text, start)) >= 0:
                continue
            kind, value, _ = _unclosed_comment(Span(source, start, end))
            position = len(text)
        elif group == "END":
            break
        elif word == "||" and (after := _end_of_run(text, end)):
            kind, value = "PARALLEL", "|| run"
            position = end = after
        elif meaning := _meaning(group, word):
            kind, value = meaning
        else:
            kind, value, _ = _mistake(group, word, Span(source, start, end))
        if kind in _OPENING:
            nesting += 1
            if nesting > MAX_NESTING:
                message = f"brackets nest too deeply here: the limit is {MAX_NESTING:,}"
                yield _error("nesting-too-deep", message, Span(source, start, end)).lexeme
                yield "END", "", start, end
                return
        elif kind in _CLOSING:
            nesting -= nesting > 0
        elif group not in ("field", "string") and kind != "ERROR" and word != "||":
            seen[match[0]] = kind, value, end - start
        yield kind, value, start, end
    if brackets and brackets[0]:
        yield _unclosed_interpolation(brackets[0]).lexeme
    end = len(text.rstrip())
    yield "END", "", end, end


def _end_of_run(text: str, position: int) -> int | None:
    """Of the word `run`, if that comes next."""
    while position >= 0 and (match := _TOKEN.match(text, position)):
        if match.lastgroup != "comment":
            return match.end() if match["NAME"] == "run" else None
        position = comment_end(text, match.start("comment"))
    return None


def _word(word: str) -> tuple[str, Any]:
    if word in KEYWORDS or word == "_":
        return word, word
    if word in BOOLEANS:
        return "CONSTANT", BOOLEANS[word]
    return "INFIX" if word in WORD_OPERATORS else "NAME", word


def _meaning(group: str, word: str) -> tuple[str, Any] | None:
    """The kind and value of any other token that is a single match. None for a mistake."""
    match group:
        case "number" if (word.isascii() and word.isdigit()) or re.fullmatch(INTEGER, word):
            return "CONSTANT", read_integer(word)
        case "number" if re.fullmatch(FLOAT, word):
            return "CONSTANT", float(word.replace("_", ""))
        case "symbol" if (word := _TYPOGRAPHY.get(word, word)) in _OWN_KIND:
            return word, word
        case "symbol":
            return "PREFIX" if word[0] in "!~?" else "INFIX", word
        case "module":
            return "MODULE", word[:-1]
        case "number" | "character" | "stray":
            return None
    return group, word


def _mistake(group: str, word: str, span: Span) -> Token:
    if group == "number":
        hint = "for a list of numbers, write `range 1 10`" if ".." in word else None
        return _error("syntax", f"`{word[:40]}` is not a number", span, hint)
    if group == "character":
        fix = repair("write a string: `{}`", span, other_languages.as_string(word))
        return _error("syntax", "Æff has no character literals", span, fix)
    return _stray(word, span)


def _text(source: Source, start: int) -> Token:
    """The characters of a string, from a `"` or a `)` up to a `"` or a `\\(`."""
    match = _TEXT.match(source.text, start + 1)
    if match is None:
        return _error(
            "unclosed-string", "this string is never closed", Span(source, start, start + 1)
        )
    return Token(
        _TEXT_KINDS[source.text[start], match[2]], match[1], Span(source, start, match.end())
    )


def _unescaped(text: Token) -> Token:
    try:
        return Token(text.kind, unescape(text.value), text.span)
    except InvalidEscape as invalid:
        source, offset = text.span.source, text.span.start + 1
        place = Span(source, offset + invalid.start, offset + invalid.end)
        return _error("invalid-escape", "this is not a valid escape", place, invalid.hint)


def _unclosed_interpolation(opener: Span) -> Token:
    hint = r"a term in a string ends with `)`. For a backslash, write `\\`"
    return _error("unclosed-string", r"this `\(` is never closed", opener, hint)


def comment_end(text: str, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "(*" else -1
        if depth == 0:
            return mark.end()
    return -1


def _unclosed_comment(span: Span) -> Token:
    is_operator = span.source.text.startswith("(*)", span.start)
    hint = (
        "multiplication is written `( * )`" if is_operator else "comments nest, and end with `*)`"
    )
    return _error("unclosed-comment", "this comment is never closed", span, hint)


def _stray(character: str, span: Span) -> Token:
    import unicodedata

    if character in "“”„‟«»‘’‚‛":
        message = f"`{character}` is a typographic quote"
        return _error("typography", message, span, other_languages.with_plain_quotes(span))
    if character in "‐‑‒–—―−":
        message = f"`{character}` is a typographic dash"
        return _error("typography", message, span, repair("write `{}`", span, "-"))
    hints = {
        "#": other_languages.COMMENT,
        "'": 'a string is written in double quotes: `"…"`',
        "\\": other_languages.FORMS["lambda"],
        "λ": other_languages.FORMS["lambda"],
        ".": "a float starts with a digit, and a list of numbers is written `range 1 10`",
        "`": "only operators can be written between their operands",
        "\0": "the file may be UTF-16 without a byte-order mark: save it as UTF-8",
    }
    hint = hints.get(character, "names are made of ASCII letters" if character.isalpha() else None)
    shown = f"`{character}`" if character.isprintable() else "this character"
    if not (character.isascii() and character.isprintable()):
        shown += f" (U+{ord(character):04X} {unicodedata.name(character, 'control code')})"
    return _error("syntax", f"{shown} cannot be used here", span, hint)


def _error(code: Code, message: str, span: Span, hint: Note | str | None = None) -> Token:
    notes = [Note(hint) if isinstance(hint, str) else hint] if hint else []
    return Token("ERROR", Diagnostic(code, message, span, notes), span)
