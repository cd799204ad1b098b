"""Forms that are unfinished, misplaced, or short of brackets."""

from aeff_cli.diagnostics import Diagnostic, Note, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.errors.stopped_parser import OPEN_FORMS, StoppedParser, error, is_first_column
from aeff_cli.syntax.lexer import CLOSERS, COMMAND_WORDS, KEYWORDS, WORD_OPERATORS, Token

# What a form is still waiting for, and the words that can have begun it.
AWAITED = {
    "then": ("if",),
    "in": ("let", "as", "until", "mask", "rename"),
    "with": ("match", "handle", "calm", "continue", "discontinue"),
    **{closer: (opener,) for opener, closer in CLOSERS.items()},
}
_ENDINGS = frozenset([*AWAITED, *COMMAND_WORDS, "else", "END", ";;", "|", "and"])


def reserved_word(parser: StoppedParser) -> Diagnostic | None:
    word, span = parser.token.span.text, parser.token.span
    if word not in KEYWORDS | WORD_OPERATORS or not parser.accepts("NAME", parser.next.kind):
        return None
    if parser.in_term:  # There it may mean what it says.
        is_form = word in OPEN_FORMS | {"in", "then", "else"}
        if is_form or parser.opens_line or parser.after_term:
            return None
        if parser.next.kind in ("NAME", "CONSTANT", "(", "END"):
            return None
    elif (parser.opens_line and word in COMMAND_WORDS) or (
        parser.accepts("=") and word in _ENDINGS
    ):
        return None
    return error(f"`{word}` is a reserved word", span, f"use another name, such as `{word}'`")


def needs_brackets(parser: StoppedParser) -> Diagnostic | None:
    word, span = parser.token.kind, parser.token.span
    if word not in OPEN_FORMS or not parser.in_term:
        return None
    stops = []
    if parser.after_term:
        if word == "let" and (parser.opens_line or parser.accepts("in")):
            return None
        if parser.opens_line:
            hint = "perhaps the line before needs a `;` or an `in` at its end"
            return error(f"`{word}` cannot start here", span, hint)
        where = "as an argument"
    elif parser.previous.kind == ",":
        where, stops = "after a comma", [",", ";"]
    elif (bracket := parser.bracket) and bracket.kind == "[":
        where, stops = "in a list", [";"]
    else:
        where, stops = "here", [";"]
    advice, form = f"write `({word} …)`", parser.term_from(0, stops)
    fix = repair(advice, form, f"({form.text})") if form else advice
    return error(f"`{word}` needs brackets {where}", span, fix)


def misplaced(parser: StoppedParser) -> Diagnostic | None:
    kind, span = parser.token.kind, parser.token.span
    if kind == "in" and parser.accepts("END") and (let := parser.innermost("let")):
        message = "this `let` is at the top level, so it cannot have `in`"
        if let.span.source.position(let.span.start)[1] > 1:
            hint = "if this `let` continues a term, what comes before it needs a `;` at its end"
            return error(message, let.span, hint)
        hint = "to compute something, start a process: `run let … in …`"
        return error(message, let.span, repair(hint, let.span.before, "run "))
    if kind == "and" and parser.accepts("END") and parser.innermost("let"):
        hint = "write a second `let`, or add `rec`"
        return error("at the top level, `and` goes with `let rec`", span, hint)
    if kind == "else" and parser.innermost("else"):
        hint = "an `else` branch ends at `;`: put a sequence in brackets"
        return error("this `else` has no `if`", span, hint)
    if kind == "|]" and parser.just_read("[|"):
        return error("a box cannot be empty", span, "`[| t |]` is a box, and `[]` a list")
    if kind == "<<" and parser.accepts("_"):
        return error("a pattern cannot open a promise", span, "`await` gives its value")
    if parser.just_read("CONSTRUCTOR", "NAME") or parser.just_read("CONSTRUCTOR", "_"):
        return _curried_pattern(parser)
    return None


def _curried_pattern(parser: StoppedParser) -> Diagnostic | None:
    count = next(n for n in range(len(parser.tokens)) if parser.at(n).kind not in ("NAME", "_"))
    if not count or parser.after_term or not parser.accepts(",", "_"):
        return None
    head, fields = parser.at(-2), [parser.at(n).span for n in range(-1, count)]
    pattern = f"{head.value} ({', '.join(field.text for field in fields)})"
    message = f"a constructor takes one argument, but `{head.value}` has {len(fields)}"
    whole = head.span.to(fields[-1])
    return error(message, whole, repair("write `{}`", whole, pattern))


def not_a_command(parser: StoppedParser) -> Diagnostic | None:
    token, after = parser.token, parser.next
    is_between = parser.goal == "file" and parser.accepts("END") and not parser.after_term
    if not is_between or not parser.opens_line or token.kind in _ENDINGS:
        return None
    name, hint = token.span.text[:30], Note("to compute something, start a process: `run …`")
    if name in ("pub", "export", "public") and after.kind != "=":
        word = token.span._replace(end=after.span.start)
        hint = repair("a name is public unless it begins with `_`: leave this out", word, "")
        return error(f"Æff has no `{name}`", token.span, hint)
    rest = next(
        n for n in range(1, len(parser.tokens) + 1) if parser.at(n).kind not in ("NAME", "_")
    )
    is_defined = parser.at(rest).kind == "="
    if name in other_languages.DEFINERS and is_defined and rest > 1:
        hint = repair("a definition starts with `{}`", token.span, "let")
    elif name == "open" and after.kind == "CONSTRUCTOR":
        library = after.value[0].lower() + after.value[1:]
        hint = repair("write `{}`", token.span.to(after.span), f"import {library}")
    elif name in other_languages.COMMANDS and after.kind not in ("=", ":", "::"):
        hint = Note(other_languages.COMMANDS[name])
    elif token.kind == "NAME" and is_defined:
        hint = repair(f"a definition starts with `let`: `let {name} …`", token.span.before, "let ")
    elif token.kind == "NAME" and after.kind in ("::", ":"):
        hint = Note(f"a type goes inside the definition: `let {name} : int -> int = …`")
    elif parser.reads(0, "-", "NAME", "("):
        hint = Note(other_languages.COMMANDS["module"])
    elif term := parser.term_from(0):
        rest_of_line = term.source.text[term.end : term.end + 80].partition("\n")[0].strip()
        if rest_of_line.startswith("->") or after.value in other_languages.DEFINERS:
            hint = Note(other_languages.COMMANDS["def"])
        elif not rest_of_line or rest_of_line.startswith((";", "(*")):
            hint = repair(hint.message, token.span.before, "run ")
    return error("expected `let`, `run`, or a declaration", token.span, hint)


def unfinished_form(parser: StoppedParser) -> Diagnostic | None:
    token = parser.token
    if token.kind not in _ENDINGS:
        return None
    for awaited, openers in AWAITED.items():
        opener = parser.innermost(*openers, after=awaited)
        if opener is None:
            continue
        if awaited == "in" and (stray := _semicolon_before(parser, opener)):
            fix = repair("leave it out: nothing goes between two definitions", stray.span, "")
            return error("this `;` makes the next `let` a part of the same term", stray.span, fix)
        expected = Note(f"expected `{awaited}` before {parser.found()}", token.span)
        if opener.kind not in CLOSERS:
            message = f"this `{opener.kind}` has no `{awaited}`"
            return error(message, opener.span, expected, _completion(parser, opener, awaited))
        if parser.closer(opener) and token.kind not in set(CLOSERS.values()) - {"end"}:
            break  # The bracket is closed, and the token is out of place inside it.
        what = "`begin`" if opener.kind == "begin" else "bracket"
        message = f"this {what} is never closed"
        return Diagnostic("unclosed-bracket", message, opener.span, [expected])
    if token.kind == "end" and not parser.innermost("begin"):
        hint = "only `begin` has an `end`: leave it out"
        extra = parser.previous.span.after.to(token.span)
        return error("this `end` closes nothing", token.span, repair(hint, extra, ""))
    if token.kind == ">>" and parser.after_term and not parser.innermost("<<"):
        hint = "`compose f g` joins two functions, and `asr` shifts bits"
        return error("this `>>` closes nothing", token.span, hint)
    if token.kind in CLOSERS.values() and not parser.bracket:
        return error(f"this `{token.span.text}` closes nothing", token.span)
    return None


def _semicolon_before(parser: StoppedParser, let: Token) -> Token | None:
    """The one that ends the line before a `let` in the first column."""
    before = parser.at(parser.distance(let) - 1)
    return before if let.kind == "let" and before.kind == ";" and is_first_column(let) else None


def _completion(parser: StoppedParser, opener: Token, awaited: str) -> Note | None:
    """The missing word, where the text leaves no doubt about its place."""
    end = parser.previous.span.after
    if awaited == "then":
        return Note("write `if … then … else …`")
    if awaited == "with" and parser.token.kind == "|":
        return repair("write `{}` before the first `|`", end, " with")
    if awaited != "in" or opener.kind != "let":
        return None
    semicolon = parser.innermost(";", "let", "=", "->", "then")
    column = parser.token.span.source.position
    indent = column(opener.span.start)[1]
    if semicolon and semicolon.kind == ";" and semicolon.span.line == opener.span.line:
        return repair("a local definition ends with `{}`, not `;`", semicolon.span, " in")
    for distance in range(parser.distance(opener) + 1, 1):
        before, token = parser.at(distance - 1).span, parser.at(distance).span
        if before.line < token.line and 1 < column(token.start)[1] <= indent:
            return repair(f"write `{{}}` at the end of line {before.line}", before.after, " in")
    return None
