"""Syntax that is right in OCaml, Haskell or Erlang, but not here."""

import re

from aeff_cli.diagnostics import Diagnostic, Note, Span, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.errors.stopped_parser import StoppedParser, error, is_first_column
from aeff_cli.syntax.lexer import Token

_APPLIED = "as in `int list` or `(int, string) Map.t`"
_COMPARISONS = "=", "<>", "<", ">", "<=", ">="
_COMPREHENSION = "write `map (fun x -> …) xs`, with `filter` for a condition"


def comment(parser: StoppedParser) -> Diagnostic | None:
    line = parser.token.span.line
    for token in parser.recent[-60:]:
        source, start, _ = token.span
        marks = other_languages.COMMENT_MARKS
        if token is parser.token:
            marks += ("{-", "#", "%") if parser.opens_line else ("{-", "#")
        if token.kind != "CONSTANT" and token.span.line == line:
            for mark in marks:
                if source.text.startswith(mark, start):
                    hint = other_languages.as_comment(token.span)
                    return error(f"`{mark}` does not start a comment", token.span, hint)
    return None


def labelled_argument(parser: StoppedParser) -> Diagnostic | None:
    token = parser.token
    hint = other_languages.LABELLED
    if token.value in ("~", "?") and token.kind == "PREFIX" and parser.accepts("_"):
        message = f"Æff has no {'labelled' if token.value == '~' else 'optional'} arguments"
        if token.value == "?":
            return error(message, token.span, "in place of that label, take an `option`")
        return error(message, token.span, repair(f"{hint}: leave out the `~`", token.span, ""))
    if parser.reads(-2, "PREFIX", "NAME", ":") and parser.at(-2).value == "~":
        label = parser.at(-2).span.to(token.span)
        fix = repair(f"{hint}: leave out `{label.text}`", label, "")
        return error("Æff has no labelled arguments", label, fix)
    if parser.reads(-1, "NAME", ":") and parser.at(-2).kind in (":", "->") and _in_type(parser):
        label = parser.previous.span.to(token.span)
        if not parser.accepts("=") and parser.previous.span.end == token.span.start:
            fix = repair(f"{hint}: leave out `{label.text}`", label, "")
            return error("Æff has no labelled arguments", label, fix)
    in_parameter = parser.accepts(")") and parser.accepts(",", "_")
    if in_parameter and parser.reads(-1, "NAME", "=", "CONSTANT"):
        return error("a parameter cannot have a default", token.span, "take an `option`")
    return None


def list_notation(parser: StoppedParser) -> Diagnostic | None:
    opener = parser.bracket
    closer = opener and opener.kind == "[" and parser.accepts("]") and parser.closer(opener)
    if not opener or not closer or parser.token.kind not in ("|", "in"):
        return None
    whole, bar = opener.span.to(closer.span), parser.token.span
    if parser.reads(-2, "NAME", "NAME", "in") or "<-" in bar.to(closer.span).text:
        return error("Æff has no list comprehensions", whole, _COMPREHENSION)
    if parser.token.kind != "|":
        return None
    head, tail = whole.text[1 : bar.start - whole.start], bar.after.to(closer.span).text[:-1]
    cell = f"({head.strip()} :: {tail.strip()})"
    return error("`|` does not put an item on a list", bar, repair("write `{}`", whole, cell))


def form(parser: StoppedParser) -> Diagnostic | None:
    """A word that begins a form elsewhere is a name here, so the parser stops further on."""
    for token in reversed(parser.recent):
        word = token.value if token.kind == "NAME" else ""
        is_taken_in = token is not parser.token and is_first_column(token)  # By the line before.
        if word in other_languages.COMMANDS and is_taken_in and not _is_bound(token):
            message = "expected `let`, `run`, or a declaration"
            return error(message, token.span, other_languages.COMMANDS[word])
        if word not in other_languages.FORMS or _is_bound(token):
            continue
        if word in other_languages.DEFINERS and token is parser.token and parser.accepts("END"):
            return None  # It is meant to begin a definition.
        if word == "receive" and parser.token.kind != "->":
            continue  # A library may have a function of this name.
        hint = other_languages.for_form(token.span)
        if word == "try" and parser.token.kind == "with":
            hint = _as_calm(parser, token) or hint
        return error(f"Æff has no `{word}`", token.span, hint)
    return None


def _is_bound(word: Token) -> bool:
    """Whether it seems to be one of the program's own names."""
    source, name = word.span.source, word.value
    binder = rf"\b(?:let|and|fun|operation|type)\b[^=>\n]{{0,80}}(?<![\w'])(?:{name})(?![\w'])"
    return bool(re.search(rf"{binder}|[{{;] *{name} *:", source.text))


def _as_calm(parser: StoppedParser, word: Token) -> Note | None:
    arrow = 3 if parser.next.kind == "|" else 2
    arrow += parser.reads(arrow - 1, "CONSTRUCTOR", "_")
    if parser.at(arrow - 1).kind not in ("_", "CONSTRUCTOR") or parser.at(arrow).kind != "->":
        return None
    body = word.span.after.to(parser.token.span).text
    whole = word.span.to(parser.at(arrow).span)
    return repair(other_languages.FORMS["try"], whole, f"calm{body}")


def function(parser: StoppedParser) -> Diagnostic | None:
    """An operator with one operand, or a function that lacks its `fun`."""
    if parser.previous.kind in ("INFIX", "*", "=", "@", "::"):
        if parser.at(-2).kind == "(" and parser.next.kind == ")" and parser.accepts(")"):
            return _section(
                parser.at(-2).span.to(parser.next.span), None, parser.previous, parser.token
            )
        touches = parser.previous.span.end == parser.token.span.start
        if parser.at(-3).kind == "(" and parser.token.kind == ")" and parser.in_term and touches:
            whole = parser.at(-3).span.to(parser.token.span)
            return _section(whole, parser.at(-2), parser.previous, None)
    start = next(n for n in range(-1, -len(parser.tokens) - 2, -1) if parser.at(n).kind != "NAME")
    is_arrow = parser.token.kind == "->" and start < -1
    if is_arrow and parser.at(start).kind == "(" and parser.after_term:
        first = parser.at(start + 1).span
        fix = repair("write `{}` before its parameters", first.before, "fun ")
        return error("a function starts with `fun`", first.to(parser.token.span), fix)
    if parser.reads(-2, "function", "NAME", "NAME"):
        fix = repair("for several parameters, write `{}`", parser.at(-2).span, "fun")
        return error("a `function` takes one argument", parser.token.span, fix)
    return None


def ocaml(parser: StoppedParser) -> Diagnostic | None:
    """The parts of OCaml that were left out."""
    token = parser.token
    if parser.reads(-3, "let", "NAME", "CONSTRUCTOR", "in") and parser.at(-2).value == "open":
        hint = f"write `{parser.previous.value}.` before each of its names"
        return error("a module cannot be opened around a term", parser.at(-2).span, hint)
    if parser.reads(-1, "TYPE_VARIABLE", ".") or parser.reads(-1, "(", "type", "NAME"):
        hint = "leave that out: a variable such as `'a` in an annotation stands for any type"
        return error("type variables are not declared", token.span, hint)
    return None


def _section(whole: Span, left: Token | None, operator: Token, right: Token | None) -> Diagnostic:
    other = (left or right or operator).span.text
    x = "y" if other == "x" else "x"
    meant = f"(fun {x} -> {other if left else x} {operator.value} {other if right else x})"
    return error(
        "an operator needs both of its operands", whole, repair("write `{}`", whole, meant)
    )


def condition(parser: StoppedParser) -> Diagnostic | None:
    kind, span = parser.token.kind, parser.token.span
    if not parser.after_term:
        return None
    in_condition = parser.innermost("if", after="then") or parser.innermost("when", after="->")
    if kind == "and" and (in_condition or not (parser.opens_line or _joins_definitions(parser))):
        fix = repair("write `{}`", span, "&&")
        return error("`and` does not join two conditions", span, fix)
    if kind == "in" and (in_condition or (not parser.innermost("let") and parser.next.kind == "[")):
        return error("`in` goes with `let`", span, "`mem x xs` tells whether a list has an item")
    is_ternary = kind == ":" and any(token.span.text == "?" for token in parser.recent[-20:])
    later = [parser.at(n).kind for n in range(1, 20)] if kind == "if" else []
    is_postfix = "else" in later and "then" not in later[: later.index("else")]
    if is_ternary or (is_postfix and not parser.opens_line):
        return error("a conditional starts with `if`", span, "write `if … then … else …`")
    return None


def type_notation(parser: StoppedParser) -> Diagnostic | None:
    kind, span = parser.token.kind, parser.token.span
    if parser.reads(-2, "type", "NAME", "NAME") or parser.reads(
        -2, "type", "NAME", "TYPE_VARIABLE"
    ):
        hint = f"as in `type 'a {parser.previous.value} = …`"
        return error("a type's parameters come before its name", span, hint)
    if parser.reads(-1, "CONSTRUCTOR", ",", "CONSTRUCTOR") and parser.accepts("of"):
        return error("constructors are separated by `|`", span, repair("write `{}`", span, " |"))
    if parser.reads(-4, "let", "NAME", "::", "CONSTRUCTOR", "->"):
        hint = f"as in `let {parser.at(-3).value} : int -> int = …`"
        return error("a type follows one colon, not two", parser.at(-2).span, hint)
    if parser.reads(-2, "=", "NAME", "|") and parser.innermost("type"):
        hint = "as in `type colour = Red | Green`"
        return error("a constructor starts with a capital letter", parser.previous.span, hint)
    wants_type_name = parser.accepts("NAME", "*", "TYPE_VARIABLE") and not parser.accepts("*")
    if wants_type_name and parser.just_read(",", parser.at(-2).kind, ")") and kind != "CONSTRUCTOR":
        hint = "as in `int * string`"
        return error("the type of a tuple is written with `*`", parser.at(-3).span, hint)
    if not _in_type(parser):
        return None
    if parser.reads(-1, "(", ")"):
        whole = parser.previous.span.to(span)
        return error("`()` is a value, not a type", whole, repair("write `{}`", whole, "unit"))
    if kind == "promise" and parser.reads(-2, ":", "NAME"):
        whole = parser.previous.span.to(span)
        fix = repair("write `{}`", whole, f"<<{parser.previous.value}>>")
        return error("the type of a promise is written with `<<` and `>>`", whole, fix)
    if kind == "CONSTRUCTOR" and parser.next.span.text in ("[", "<"):
        whole, name = span.to(parser.at(3).span), other_languages.type_for(span.text)
        if whole.text[-1] not in "]>" or parser.at(2).kind not in ("NAME", "CONSTRUCTOR"):
            return error("a type follows its arguments", span, _APPLIED)
        meant = f"{other_languages.type_for(parser.at(2).value)} {name}"
        return error("a type follows its arguments", whole, repair("write `{}`", whole, meant))
    if span.text in ("[", "<") and parser.next.kind in ("NAME", "TYPE_VARIABLE"):
        message, applied = "a type follows its arguments", _bracketed_argument(parser)
        name = parser.previous.value if parser.accepts("*") else "list"
        if applied is None:
            return error(message, span, _APPLIED)
        return error(message, applied, repair("write `{}`", applied, f"{parser.next.value} {name}"))
    return None


def _bracketed_argument(parser: StoppedParser) -> Span | None:
    """`[int]`, `list[int]` or `list<int>`."""
    first = parser.previous if parser.accepts("*") else parser.token
    last = parser.at(2).span
    return first.span.to(last) if last.text in ("]", ">") else None


def _in_type(parser: StoppedParser) -> bool:
    return parser.accepts("TYPE_VARIABLE", "->") or parser.accepts("*", "TYPE_VARIABLE")


def _joins_definitions(parser: StoppedParser) -> bool:
    """`let a = 1 and b = 2` does, but `let ok = a > 1 and b = 2` joins conditions."""
    names = 0
    while parser.at(names + 1).kind == "NAME":
        names += 1
    comparisons = [token for token in parser.recent if token.span.text in _COMPARISONS]
    is_defining = names > 0 and parser.at(names + 1).kind == "="
    return is_defining and parser.recent[0].kind == "let" and len(comparisons) == 1
