"""Mistakes in the forms that few other languages have: signals, promises and effect handlers."""

from aeff_cli.diagnostics import Diagnostic, Note, Span, repair
from aeff_cli.syntax.errors.stopped_parser import OPEN_FORMS, StoppedParser, error

CLAUSES = "a clause is `return p`, `label#command p k` or `any m`"

_HANDLERS = ("handle", "continue", "discontinue")


def label_parameter(parser: StoppedParser) -> Diagnostic | None:
    if parser.token.kind == "LABEL" and parser.accepts("_") and parser.innermost("fun"):
        return error("only a `let` can have a label parameter", parser.token.span)
    return None


def interrupt(parser: StoppedParser) -> Diagnostic | None:
    if parser.goal != "interrupt" or len(parser.before) > 1:
        return None
    if not parser.before:
        message = "an interrupt starts with the name of an operation"
        return error(message, parser.token.span, _before_operation(parser))
    name = parser.previous.value
    if parser.token.kind in OPEN_FORMS | {"-", "-."}:
        return _bare_payload(parser)
    hint = f"give it one, as in `{name} 1`, or `{name} ()` if it carries nothing"
    return error("this interrupt has no payload", parser.previous.span, hint)


def _before_operation(parser: StoppedParser) -> str:
    text = parser.token.span.text
    if parser.next.kind == "NAME" and text in ("send", "↑"):
        return f"leave out the `{text}`"
    if parser.next.kind == "NAME" and text.isdigit():
        return f"in a list of interrupts, a time is written `@{text}`"
    return "it is the operation and its payload, as in `size 10`"


def signal(parser: StoppedParser) -> Diagnostic | None:
    if parser.just_read("send") and parser.reads(0, "(", "NAME") and parser.accepts("NAME", "("):
        hint = f"the payload follows the name, as in `send {parser.next.value} (…)`"
        return error("the operation of a `send` is not in brackets", parser.token.span, hint)
    if not parser.just_read("send", "NAME") or not parser.accepts("CONSTANT"):
        return None
    if parser.token.kind in OPEN_FORMS - {"let"} | {"-", "-."}:
        return _bare_payload(parser)
    here = parser.at(-2).span.to(parser.previous.span)
    hint = "every signal has one: write `{}` if there is nothing to say"
    return error("this `send` has no payload", here, repair(hint, here, f"{here.text} ()"))


def _bare_payload(parser: StoppedParser) -> Diagnostic:
    payload = parser.term_from(0, stops=[";"])
    hint = payload and repair("write `{}`", payload, f"({payload.text})")
    return error("this payload needs brackets", parser.token.span, hint)


def interrupt_handler(parser: StoppedParser) -> Diagnostic | None:
    kind, span = parser.token.kind, parser.token.span
    if parser.just_read("promise"):
        hint = "write `promise (op x -> …)`"
        return error("a handler goes in brackets after `promise`", parser.previous.span, hint)
    if parser.just_read("promise", "(") and kind in ("fun", "function"):
        hint = "it starts with the operation that it waits for: `promise (op x -> …)`"
        return error("an interrupt handler is not a function", span, hint)
    if parser.just_read("promise", "(", "NAME"):
        hint = f"write `promise ({parser.previous.value} x -> …)`, with `()` or `_` to ignore it"
        return error("this handler has no pattern for the payload", parser.previous.span, hint)
    bracket = parser.bracket
    if not bracket or parser.at(parser.distance(bracket) - 1).kind != "promise":
        return None
    if kind == ")" and parser.accepts("->"):
        hint = "the body goes inside the brackets: `promise (op x -> …)`"
        return error("this handler has no body", span, hint)
    if kind == "at" and parser.accepts(")", "at"):
        hint = "write `promise (op x again state -> …) at first`"
        return error("`at` comes after the handler's closing bracket", span, hint)
    if kind == "NAME" and parser.accepts("->") and parser.just_read("NAME", "NAME"):
        hint = "after the payload come a name that reinstalls and one state: put several in a tuple"
        return error("this handler has too many parameters", span, hint)
    is_another = kind == "->" and parser.accepts(")") and not parser.innermost("with", "function")
    if is_another or (kind == "|" and (parser.accepts(")") or parser.previous is bracket)):
        return error(
            "a `promise` has only one arm, for one operation",
            span,
            "give each operation a `promise` of its own: `promise (a x -> …); promise (b y -> …)`",
            "to tell one operation's payloads apart, `match` in the body",
        )
    return None


def first_state(parser: StoppedParser) -> Diagnostic | None:
    """What follows `at` is an atom."""
    word = parser.innermost("at")
    start = parser.distance(word) + 1 if word else 0
    is_cut_short = parser.just_read("at") or (start < 0 and not parser.opens_line)
    state = word and is_cut_short and parser.term_from(start, stops=[";", ","])
    if not state or state.end < parser.token.span.end:
        return None
    fix = repair("write `{}`", state, f"({state.text})")
    return error("this first state needs brackets", state, fix)


def clause(parser: StoppedParser) -> Diagnostic | None:
    kind, span = parser.token.kind, parser.token.span
    if parser.reads(0, "with", "NAME", "handle") and parser.in_term:
        advice = "write `handle t with | …`. To reuse one, put it in a function that takes a thunk"
        return error("a handler is not a value", span, advice)
    if kind != "with" and parser.innermost("continue", after="with") and not parser.after_term:
        return _bare_continue(parser)
    form = parser.innermost("match", "function", *_HANDLERS)
    bar = parser.innermost("with", "|", "function")
    if not form or not bar or parser.in_term or parser.after_term:
        return None
    start = parser.distance(bar) + 1
    first = parser.at(start)
    if first.kind == "effect" or (first.kind == "COMMAND" and form.kind not in _HANDLERS):
        hint = Note("write `handle t with | return x -> … | label#command argument k -> …`")
        if first.kind == "effect":
            return error("a clause does not start with `effect`", first.span, hint)
        return error(f"a `{form.kind}` cannot handle a command", first.span, hint)
    if form.kind not in _HANDLERS:
        return None
    if first.kind == "COMMAND" or parser.innermost("with", "|", "and") is not bar:
        if kind != "->" or not parser.accepts("_"):
            return None
        if not parser.accepts("_", "->") and first is not parser.previous:
            return None
        hint = Note("write `label#command argument k -> …`, with `()` or `_` for no argument")
        return error("this clause has to name an argument and the continuation", span, hint)
    if first.value in ("return", "any"):
        return None
    if first.kind == "NAME" and start < -1 and parser.accepts("->") and kind in ("NAME", "_"):
        hint = Note(f"a command is written with its label, as in `label#{first.value}`")
        return error(f"a clause cannot start with `{first.value}`", first.span, hint)
    if (start == 0 and kind in ("_", "(", "[", "CONSTRUCTOR", "CONSTANT")) or (
        start == -1 and first.kind == "NAME" and kind in ("->", ",", "::", "as")
    ):
        return _bare_value(parser, start)
    return None


def _bare_value(parser: StoppedParser, start: int) -> Diagnostic:
    end = next((i for i in range(start, 40) if parser.at(i + 1).kind in ("->", "END")), start)
    pattern = parser.at(start).span.to(parser.at(end).span)
    hint = repair("write `{}`", pattern, f"return {pattern.text}")
    return error("the clause for a value starts with `return`", pattern, hint, CLAUSES)


def _bare_continue(parser: StoppedParser) -> Diagnostic | None:
    word = parser.innermost("continue", after="with")
    assert word
    message = "this `continue` has no `with`"
    if not parser.innermost("handle"):
        return error(message, word.span, "write `continue k x with | return y -> …`")
    call = Span(word.span.source, word.span.start, parser.at(parser.distance(word) + 1).span.start)
    hint = "the `k` of a `handle` is a function: leave out `continue`"
    return error(message, word.span, repair(hint, call, ""))


def declaration(parser: StoppedParser) -> Diagnostic | None:
    name, span = parser.previous, parser.token.span
    if parser.just_read("operation", "NAME") and parser.accepts(":"):
        if parser.token.kind in ("of", "=", "::", "->"):
            message = f"expected `:` after `{name.value}`, but found {parser.found()}"
            return error(message, span, repair("write `{}`", span, ":"))
        fix = Note(f"its type follows a colon, as in `operation {name.value} : int`")
        if parser.opens_line or parser.token.kind == "END":
            hint = f"write `operation {name.value} : unit` if it carries nothing"
            fix = repair(hint, name.span.after, " : unit")
        return error("this operation has no payload type", name.span, fix)
    is_one_command = parser.reads(-1, "effect", "CONSTRUCTOR", ":")  # As in Eff.
    if is_one_command or (parser.just_read("effect", "NAME") and parser.token.kind in (":", "{")):
        effect = "state" if is_one_command else name.value
        hint = f"as in `effect {effect} = | get : unit -> int | put : int -> unit`"
        return error("an effect has a name, and then `=` and its commands", span, hint)
    return None
