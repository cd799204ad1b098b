"""Syntax that is right in Rust, JavaScript or Python, but not here."""

import re

from aeff_cli.diagnostics import Diagnostic, Span, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.errors.stopped_parser import StoppedParser, error

_CLOSURE = re.compile(r"\|(\w+(?:, *\w+)*)\||\|\||[\\λ](\w+(?: +\w+)*) *->")
_QUOTED = re.compile(r"`[^`\n]*`|'[^'\n]*'(?![\w'])")
_INDEX = re.compile(r"\.(?:(?P<tuple>[0-9])|(?P<list>\()|(?P<string>\[))")
_INDEXING = {
    "tuple": "take a tuple apart with `fst` and `snd`, or a pattern: `let (a, b) = … in …`",
    "list": "`nth xs i` is an item of a list",
    "string": "`substring s i 1` is a character of a string",
}


def block(parser: StoppedParser) -> Diagnostic | None:
    """Braces in a term that cannot be a record."""
    opener = parser.bracket
    if not opener or opener.kind != "{" or parser.accepts("TYPE_VARIABLE") or parser.accepts("|"):
        return None
    start = parser.distance(opener)
    first, second = parser.at(start + 1), parser.at(start + 2)
    is_record = first.kind in ("NAME", "MODULE") and second.kind in ("=", ":", "::", ";", ",", "}")
    if is_record or parser.innermost("{", "with", "=") is not opener:
        return None
    outside = StoppedParser(parser.goal, parser.tokens, parser.position + start)
    if not outside.in_term:
        return None
    if first.kind == "}" or (first.kind == "CONSTANT" and second.kind == ":"):
        hint = "a table is `Map.empty`, or `Map.of_list [(key, value); …]`"
        return error("braces hold a record, whose fields are declared names", opener.span, hint)
    word = outside.innermost("match", "if", "with", "then", "=", "->")
    if word and word.kind in ("match", "if"):
        form = "match t with | p -> … | p -> …" if word.kind == "match" else "if … then … else …"
        return error(f"this `{word.kind}` takes no braces", opener.span, f"write `{form}`")
    hint, closer = "to group steps, write `(…)` or `begin … end`", parser.closer(opener)
    whole = closer and opener.span.to(closer.span)
    fix = repair(hint, whole, f"({whole.text[1:-1].strip()})") if whole else hint
    return error("braces hold a record, not a block", opener.span, fix)


def spread(parser: StoppedParser) -> Diagnostic | None:
    span = parser.token.span
    if not span.source.text.startswith("..", span.start) or not parser.bracket:
        return None
    hint = "lists are joined with `@`, and `x :: rest` splits one"
    if parser.bracket.kind == "{":
        hint = "a changed copy of a record is written `{ r with x = … }`"
    return error("dots do not stand for the rest", span, hint)


def closure(parser: StoppedParser) -> Diagnostic | None:
    """`|x| …`, `|| …` or `\\x -> …`."""
    span = parser.token.span
    found = _CLOSURE.match(span.source.text, span.start)
    if not found or not parser.in_term or (parser.after_term and found[0] == "||"):
        return None
    parameters = (found[1] or found[2] or "()").replace(",", " ").split()
    head = Span(span.source, *found.span())
    fix = repair("write `{}`", head, f"fun {' '.join(parameters)} ->")
    return error("a function starts with `fun`", head, fix)


def quotes(parser: StoppedParser) -> Diagnostic | None:
    span = parser.token.span
    found = _QUOTED.match(span.source.text, span.start)
    if not found or not parser.in_term or (parser.token.kind == "ERROR" and found[0][0] == "'"):
        return None
    if parser.after_term and re.fullmatch(r"`[\w.]+`", found[0]):
        return None  # It is meant as an operator.
    whole = Span(span.source, *found.span())
    string = re.sub(r"\$\{([^{}\"]*)\}", r"\\(\1)", other_languages.as_string(whole.text))
    return error("a string is written in double quotes", whole, repair("write `{}`", whole, string))


def indexing(parser: StoppedParser) -> Diagnostic | None:
    dot = parser.previous if parser.previous.kind == "." else parser.token
    found = _INDEX.match(dot.span.source.text, dot.span.start)
    if found and found.lastgroup and dot.span.source.text[dot.span.start - 1].strip(" \n([;,"):
        return error("only a field's name can follow a dot", dot.span, _INDEXING[found.lastgroup])
    opener = parser.bracket
    if parser.token.kind == ":" and opener and opener.kind == "[":
        subject = parser.at(parser.distance(opener) - 1)
        if subject.kind == "NAME" and subject.span.end == opener.span.start:
            hint = "`takeFirst n xs` and `drop n xs` cut a list, and `substring s i n` a string"
            return error("Æff has no slices", parser.token.span, hint)
    return None


def parameters(parser: StoppedParser) -> Diagnostic | None:
    in_head = parser.accepts(")", "=") or parser.accepts(")", "->")
    if parser.token.kind == "," and in_head and not parser.after_term and parser.accepts("*"):
        hint = "each has brackets of its own, as in `let f (a : int) (b : int) : int = …`"
        return error("typed parameters are not separated by commas", parser.token.span, hint)
    return None


def last_comma(parser: StoppedParser) -> Diagnostic | None:
    comma = parser.previous
    if comma.kind == "," and parser.token.kind in (")", "]", "}"):
        fix = repair("leave it out", comma.span, "")
        return error("a comma has to have something after it", comma.span, fix)
    return None


def option_notation(parser: StoppedParser) -> Diagnostic | None:
    kind, previous = parser.token.kind, parser.previous
    let = parser.innermost("let")
    if kind in ("then", "}") and let and parser.at(parser.distance(let) - 1).kind == "if":
        hint = "write `match t with | Some x -> … | None -> …`"
        return error(
            "Æff has no `if let`", parser.at(parser.distance(let) - 1).span.to(let.span), hint
        )
    if previous.span.text == "?" and parser.at(-2).span.end == previous.span.start:
        hint = "`match` on the option or the result, or use `Option.bind` or `Result.bind`"
        return error("`?` does not open an option or a result", previous.span, hint)
    if kind == "as" and parser.after_term and parser.next.kind == "NAME" and not parser.opens_line:
        hint = "convert with a function, such as `floatOfInt`, `intOfFloat` or `toString`"
        type = other_languages.TYPES.get(parser.next.value, parser.next.value)
        if type in ("int", "float", "string"):
            return error("`as` does not convert a value", parser.token.span, hint)
    return None
