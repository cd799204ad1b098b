"""Syntax that is right in OCaml, Haskell or Erlang, but not here."""

import re

from aeff_cli.diagnostics import Diagnostic, Note, Span, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.errors.stopped_parser import Scene, error, is_first_column
from aeff_cli.syntax.lexer import Token

_APPLIED = "as in `int list` or `(int, string) Map.t`"
_COMPREHENSION = "write `map (fun x -> …) xs`, with `filter` for a condition"


def comment(scene: Scene) -> Diagnostic | None:
    line = scene.token.span.line
    for token in scene.recent[-60:]:
        source, start, _ = token.span
        marks = other_languages.COMMENT_MARKS
        if token is scene.token:
            marks += ("{-", "#", "%") if scene.opens_line else ("{-", "#")
        if token.kind != "CONSTANT" and token.span.line == line:
            for mark in marks:
                if source.text.startswith(mark, start):
                    hint = other_languages.as_comment(token.span)
                    return error(f"`{mark}` does not start a comment", token.span, hint)
    return None


def labelled_argument(scene: Scene) -> Diagnostic | None:
    token = scene.token
    hint = other_languages.LABELLED
    if token.value in ("~", "?") and token.kind == "PREFIX" and scene.accepts("_"):
        message = f"Æff has no {'labelled' if token.value == '~' else 'optional'} arguments"
        if token.value == "?":
            return error(message, token.span, "in place of that label, take an `option`")
        return error(message, token.span, repair(f"{hint}: leave out the `~`", token.span, ""))
    if scene.reads(-2, "PREFIX", "NAME", ":") and scene.at(-2).value == "~":
        label = scene.at(-2).span.to(token.span)
        fix = repair(f"{hint}: leave out `{label.text}`", label, "")
        return error("Æff has no labelled arguments", label, fix)
    if scene.reads(-1, "NAME", ":") and scene.at(-2).kind in (":", "->") and _in_type(scene):
        label = scene.previous.span.to(token.span)
        if not scene.accepts("=") and scene.previous.span.end == token.span.start:
            fix = repair(f"{hint}: leave out `{label.text}`", label, "")
            return error("Æff has no labelled arguments", label, fix)
    in_parameter = scene.accepts(")") and scene.accepts(",", "_")
    if in_parameter and scene.reads(-1, "NAME", "=", "CONSTANT"):
        return error("a parameter cannot have a default", token.span, "take an `option`")
    return None


def list_notation(scene: Scene) -> Diagnostic | None:
    opener = scene.bracket
    closer = opener and opener.kind == "[" and scene.accepts("]") and scene.closer(opener)
    if not opener or not closer or scene.token.kind not in ("|", "in"):
        return None
    whole, bar = opener.span.to(closer.span), scene.token.span
    if scene.reads(-2, "NAME", "NAME", "in") or "<-" in bar.to(closer.span).text:
        return error("Æff has no list comprehensions", whole, _COMPREHENSION)
    if scene.token.kind != "|":
        return None
    head, tail = whole.text[1 : bar.start - whole.start], bar.after.to(closer.span).text[:-1]
    cell = f"({head.strip()} :: {tail.strip()})"
    return error("`|` does not put an item on a list", bar, repair("write `{}`", whole, cell))


def form(scene: Scene) -> Diagnostic | None:
    """A word that begins a form elsewhere is a name here, so the parser stops further on."""
    for token in reversed(scene.recent):
        word = token.value if token.kind == "NAME" else ""
        is_taken_in = token is not scene.token and is_first_column(token)  # By the line before.
        if word in other_languages.COMMANDS and is_taken_in and not _is_bound(token):
            message = "expected `let`, `run`, or a declaration"
            return error(message, token.span, other_languages.COMMANDS[word])
        if word not in other_languages.FORMS or _is_bound(token):
            continue
        if word in other_languages.DEFINERS and token is scene.token and scene.accepts("END"):
            return None  # It is meant to begin a definition.
        if word == "receive" and scene.token.kind != "->":
            continue  # A library may have a function of this name.
        hint = other_languages.for_form(token.span)
        if word == "try" and scene.token.kind == "with":
            hint = _as_calm(scene, token) or hint
        return error(f"Æff has no `{word}`", token.span, hint)
    return None


def _is_bound(word: Token) -> bool:
    """Whether it seems to be one of the program's own names."""
    source, name = word.span.source, word.value
    binder = rf"\b(?:let|and|fun|operation|type)\b[^=>\n]{{0,80}}(?<![\w'])(?:{name})(?![\w'])"
    return bool(re.search(rf"{binder}|[{{;] *{name} *:", source.text))


def _as_calm(scene: Scene, word: Token) -> Note | None:
    arrow = 3 if scene.next.kind == "|" else 2
    arrow += scene.reads(arrow - 1, "CONSTRUCTOR", "_")
    if scene.at(arrow - 1).kind not in ("_", "CONSTRUCTOR") or scene.at(arrow).kind != "->":
        return None
    body = word.span.after.to(scene.token.span).text
    whole = word.span.to(scene.at(arrow).span)
    return repair(other_languages.FORMS["try"], whole, f"calm{body}")


def function(scene: Scene) -> Diagnostic | None:
    """An operator with one operand, or a function that lacks its `fun`."""
    if scene.previous.kind in ("INFIX", "*", "=", "@", "::"):
        if scene.at(-2).kind == "(" and scene.next.kind == ")" and scene.accepts(")"):
            return _section(
                scene.at(-2).span.to(scene.next.span), None, scene.previous, scene.token
            )
        touches = scene.previous.span.end == scene.token.span.start
        if scene.at(-3).kind == "(" and scene.token.kind == ")" and scene.in_term and touches:
            whole = scene.at(-3).span.to(scene.token.span)
            return _section(whole, scene.at(-2), scene.previous, None)
    start = next(n for n in range(-1, -len(scene.tokens) - 2, -1) if scene.at(n).kind != "NAME")
    is_arrow = scene.token.kind == "->" and start < -1
    if is_arrow and scene.at(start).kind == "(" and scene.after_term:
        first = scene.at(start + 1).span
        fix = repair("write `{}` before its parameters", first.before, "fun ")
        return error("a function starts with `fun`", first.to(scene.token.span), fix)
    if scene.reads(-2, "function", "NAME", "NAME"):
        fix = repair("for several parameters, write `{}`", scene.at(-2).span, "fun")
        return error("a `function` takes one argument", scene.token.span, fix)
    return None


def ocaml(scene: Scene) -> Diagnostic | None:
    """The parts of OCaml that were left out."""
    token = scene.token
    if scene.reads(-3, "let", "NAME", "CONSTRUCTOR", "in") and scene.at(-2).value == "open":
        hint = f"write `{scene.previous.value}.` before each of its names"
        return error("a module cannot be opened around a term", scene.at(-2).span, hint)
    if scene.reads(-1, "TYPE_VARIABLE", ".") or scene.reads(-1, "(", "type", "NAME"):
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


def condition(scene: Scene) -> Diagnostic | None:
    kind, span = scene.token.kind, scene.token.span
    if not scene.after_term:
        return None
    in_condition = scene.innermost("if", after="then") or scene.innermost("when", after="->")
    if kind == "and" and (in_condition or not scene.opens_line):
        fix = repair("write `{}`", span, "&&")
        return error("`and` does not join two conditions", span, fix)
    if kind == "in" and (in_condition or (not scene.innermost("let") and scene.next.kind == "[")):
        return error("`in` goes with `let`", span, "`mem x xs` tells whether a list has an item")
    is_ternary = kind == ":" and any(token.span.text == "?" for token in scene.recent[-20:])
    later = [scene.at(n).kind for n in range(1, 20)] if kind == "if" else []
    is_postfix = "else" in later and "then" not in later[: later.index("else")]
    if is_ternary or (is_postfix and not scene.opens_line):
        return error("a conditional starts with `if`", span, "write `if … then … else …`")
    return None


def type_notation(scene: Scene) -> Diagnostic | None:
    kind, span = scene.token.kind, scene.token.span
    if scene.reads(-2, "type", "NAME", "NAME") or scene.reads(-2, "type", "NAME", "TYPE_VARIABLE"):
        hint = f"as in `type 'a {scene.previous.value} = …`"
        return error("a type's parameters come before its name", span, hint)
    if scene.reads(-1, "CONSTRUCTOR", ",", "CONSTRUCTOR") and scene.accepts("of"):
        return error("constructors are separated by `|`", span, repair("write `{}`", span, " |"))
    if scene.reads(-4, "let", "NAME", "::", "CONSTRUCTOR", "->"):
        hint = f"as in `let {scene.at(-3).value} : int -> int = …`"
        return error("a type follows one colon, not two", scene.at(-2).span, hint)
    if scene.reads(-2, "=", "NAME", "|") and scene.innermost("type"):
        hint = "as in `type colour = Red | Green`"
        return error("a constructor starts with a capital letter", scene.previous.span, hint)
    wants_type_name = scene.accepts("NAME", "*", "TYPE_VARIABLE") and not scene.accepts("*")
    if wants_type_name and scene.just_read(",", scene.at(-2).kind, ")") and kind != "CONSTRUCTOR":
        hint = "as in `int * string`"
        return error("the type of a tuple is written with `*`", scene.at(-3).span, hint)
    if not _in_type(scene):
        return None
    if scene.reads(-1, "(", ")"):
        whole = scene.previous.span.to(span)
        return error("`()` is a value, not a type", whole, repair("write `{}`", whole, "unit"))
    if kind == "promise" and scene.reads(-2, ":", "NAME"):
        whole = scene.previous.span.to(span)
        fix = repair("write `{}`", whole, f"<<{scene.previous.value}>>")
        return error("the type of a promise is written with `<<` and `>>`", whole, fix)
    if kind == "CONSTRUCTOR" and scene.next.span.text in ("[", "<"):
        whole, name = span.to(scene.at(3).span), other_languages.type_for(span.text)
        if whole.text[-1] not in "]>" or scene.at(2).kind not in ("NAME", "CONSTRUCTOR"):
            return error("a type follows its arguments", span, _APPLIED)
        meant = f"{other_languages.type_for(scene.at(2).value)} {name}"
        return error("a type follows its arguments", whole, repair("write `{}`", whole, meant))
    if span.text in ("[", "<") and scene.next.kind in ("NAME", "TYPE_VARIABLE"):
        message, applied = "a type follows its arguments", _bracketed_argument(scene)
        name = scene.previous.value if scene.accepts("*") else "list"
        if applied is None:
            return error(message, span, _APPLIED)
        return error(message, applied, repair("write `{}`", applied, f"{scene.next.value} {name}"))
    return None


def _bracketed_argument(scene: Scene) -> Span | None:
    """`[int]`, `list[int]` or `list<int>`."""
    first = scene.previous if scene.accepts("*") else scene.token
    last = scene.at(2).span
    return first.span.to(last) if last.text in ("]", ">") else None


def _in_type(scene: Scene) -> bool:
    return scene.accepts("TYPE_VARIABLE", "->") or scene.accepts("*", "TYPE_VARIABLE")
