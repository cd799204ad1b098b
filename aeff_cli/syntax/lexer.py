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
_BRACKETS = _OPENING | _CLOSING
_CONTEXTUAL = _BRACKETS | {".", "ERROR"}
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


class Token(NamedTuple):
    """`kind` is a terminal of the grammar, `END`, or `ERROR`, whose value is a diagnostic."""

    kind: str
    value: Any
    span: Span


def tokenize(source: Source, start: int = 0) -> list[Token]:
    """The last token is `END`."""
    return list(scan(source, start))


def scan(source: Source, start: int = 0) -> Iterator[Token]:
    text, position = source.text, start
    if position == 0 and text.startswith("#!"):
        position = len(text.partition("\n")[0])
    nesting = 0
    # The `\(` of each interpolation under way, and above it None for each `(` that is open in it.
    brackets: list[Span | None] = []
    seen: dict[str, Token] = {}  # Most words mean the same wherever they are.
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or ""
        word, position = match[kind], match.end()
        span = new_tuple(Span, (source, position - len(word), position))
        if token := seen.get(word):
            yield new_tuple(Token, (token[0], token[1], span))
            continue
        if brackets and word == "(":
            brackets.append(None)
        elif brackets and word == ")" and brackets.pop():
            kind = "string"
        if word in _BRACKETS and kind == "punctuation":
            token = new_tuple(Token, (word, word, span))
        elif kind == "field":  # In one match, or each name of `a.b.c…` would look ahead for a `#`.
            yield Token(".", ".", Span(source, span.start, span.start + 1))
            token = _word(word[1:], Span(source, span.start + 1, position))
        elif kind == "string":
            token = _text(source, span.start)
            if token.kind == "ERROR":
                token = _unclosed_interpolation(brackets[0]) if brackets and brackets[0] else token
                brackets, position = [], len(text)
            else:
                position = token.span.end
                if token.kind in ("TEXT_START", "TEXT_MIDDLE"):
                    brackets.append(Span(source, position - 2, position))
                token = _unescaped(token)
        elif kind == "comment":
            if (position := comment_end(text, span.start)) >= 0:
                continue
            token, position = _unclosed_comment(span), len(text)
        elif kind == "END":
            break
        elif word == "||" and (end := _end_of_run(text, position)):
            token, position = Token("PARALLEL", "|| run", Span(source, span.start, end)), end
        else:
            token = _simple(kind, word, span)
            if token.kind not in _CONTEXTUAL and word != "||":
                seen[word] = token
        if token.kind in _OPENING:
            nesting += 1
            if nesting > MAX_NESTING:
                message = f"brackets nest too deeply here: the limit is {MAX_NESTING:,}"
                yield _error("nesting-too-deep", message, token.span)
                yield Token("END", "", token.span)
                return
        elif token.kind in _CLOSING:
            nesting -= nesting > 0
        yield token
    if brackets and brackets[0]:
        yield _unclosed_interpolation(brackets[0])
    end = len(text.rstrip())
    yield Token("END", "", Span(source, end, end))


def _end_of_run(text: str, position: int) -> int | None:
    """Of the word `run`, if that comes next."""
    while position >= 0 and (match := _TOKEN.match(text, position)):
        if match.lastgroup != "comment":
            return match.end() if match["NAME"] == "run" else None
        position = comment_end(text, match.start("comment"))
    return None


def _simple(kind: str, word: str, span: Span) -> Token:
    """One that is a single match."""
    match kind:
        case "NAME":
            return _word(word, span)
        case "module":
            return Token("MODULE", word[:-1], span)
        case "punctuation" | "symbol":
            return _symbol(kind, _TYPOGRAPHY.get(word, word), span)
        case "number":
            return _number(word, span)
        case "character":
            hint = repair("write a string: `{}`", span, other_languages.as_string(word))
            return _error("syntax", "Æff has no character literals", span, hint)
        case "stray":
            return _stray(word, span)
    return Token(kind, word, span)


def _word(word: str, span: Span) -> Token:
    if word in KEYWORDS or word == "_":
        return Token(word, word, span)
    if word in BOOLEANS:
        return Token("CONSTANT", BOOLEANS[word], span)
    return Token("INFIX" if word in WORD_OPERATORS else "NAME", word, span)


def _symbol(kind: str, word: str, span: Span) -> Token:
    if kind == "punctuation" or word in _OWN_KIND:
        return Token(word, word, span)
    return Token("PREFIX" if word[0] in "!~?" else "INFIX", word, span)


def _number(word: str, span: Span) -> Token:
    if (word.isascii() and word.isdigit()) or re.fullmatch(INTEGER, word):
        return Token("CONSTANT", read_integer(word), span)
    if re.fullmatch(FLOAT, word):
        return Token("CONSTANT", float(word.replace("_", "")), span)
    hint = "for a list of numbers, write `range 1 10`" if ".." in word else None
    return _error("syntax", f"`{word[:40]}` is not a number", span, hint)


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
