"""Mistakes in the forms that few other languages have: signals, promises and effect handlers."""

from aeff_cli.diagnostics import Diagnostic, Note, Span, repair
from aeff_cli.syntax.errors.stopped_parser import OPEN_FORMS, Scene, error

CLAUSES = "a clause is `return p`, `label#command p k` or `any m`"

_HANDLERS = ("handle", "continue", "discontinue")


def label_parameter(scene: Scene) -> Diagnostic | None:
    if scene.token.kind == "LABEL" and scene.accepts("_") and scene.innermost("fun"):
        return error("only a `let` can have a label parameter", scene.token.span)
    return None


def interrupt(scene: Scene) -> Diagnostic | None:
    if scene.goal != "interrupt" or len(scene.before) > 1:
        return None
    if not scene.before:
        message = "an interrupt starts with the name of an operation"
        return error(message, scene.token.span, _before_operation(scene))
    name = scene.previous.value
    if scene.token.kind in OPEN_FORMS | {"-", "-."}:
        return _bare_payload(scene)
    hint = f"give it one, as in `{name} 1`, or `{name} ()` if it carries nothing"
    return error("this interrupt has no payload", scene.previous.span, hint)


def _before_operation(scene: Scene) -> str:
    text = scene.token.span.text
    if scene.next.kind == "NAME" and text in ("send", "↑"):
        return f"leave out the `{text}`"
    if scene.next.kind == "NAME" and text.isdigit():
        return f"in a list of interrupts, a time is written `@{text}`"
    return "it is the operation and its payload, as in `size 10`"


def signal(scene: Scene) -> Diagnostic | None:
    if scene.just_read("send") and scene.reads(0, "(", "NAME") and scene.accepts("NAME", "("):
        hint = f"the payload follows the name, as in `send {scene.next.value} (…)`"
        return error("the operation of a `send` is not in brackets", scene.token.span, hint)
    if not scene.just_read("send", "NAME") or not scene.accepts("CONSTANT"):
        return None
    if scene.token.kind in OPEN_FORMS - {"let"} | {"-", "-."}:
        return _bare_payload(scene)
    here = scene.at(-2).span.to(scene.previous.span)
    hint = "every signal has one: write `{}` if there is nothing to say"
    return error("this `send` has no payload", here, repair(hint, here, f"{here.text} ()"))


def _bare_payload(scene: Scene) -> Diagnostic:
    payload = scene.term_from(0, stops=[";"])
    hint = payload and repair("write `{}`", payload, f"({payload.text})")
    return error("this payload needs brackets", scene.token.span, hint)


def interrupt_handler(scene: Scene) -> Diagnostic | None:
    kind, span = scene.token.kind, scene.token.span
    if scene.just_read("promise"):
        hint = "write `promise (op x -> …)`"
        return error("a handler goes in brackets after `promise`", scene.previous.span, hint)
    if scene.just_read("promise", "(") and kind in ("fun", "function"):
        hint = "it starts with the operation that it waits for: `promise (op x -> …)`"
        return error("an interrupt handler is not a function", span, hint)
    if scene.just_read("promise", "(", "NAME"):
        hint = f"write `promise ({scene.previous.value} x -> …)`, with `()` or `_` to ignore it"
        return error("this handler has no pattern for the payload", scene.previous.span, hint)
    bracket = scene.bracket
    if not bracket or scene.at(scene.distance(bracket) - 1).kind != "promise":
        return None
    if kind == ")" and scene.accepts("->"):
        hint = "the body goes inside the brackets: `promise (op x -> …)`"
        return error("this handler has no body", span, hint)
    if kind == "at" and scene.accepts(")", "at"):
        hint = "write `promise (op x again state -> …) at first`"
        return error("`at` comes after the handler's closing bracket", span, hint)
    if kind == "NAME" and scene.accepts("->") and scene.just_read("NAME", "NAME"):
        hint = "after the payload come a name that reinstalls and one state: put several in a tuple"
        return error("this handler has too many parameters", span, hint)
    is_another = kind == "->" and scene.accepts(")") and not scene.innermost("with", "function")
    if is_another or (kind == "|" and (scene.accepts(")") or scene.previous is bracket)):
        return error(
            "a `promise` has only one arm, for one operation",
            span,
            "give each operation a `promise` of its own: `promise (a x -> …); promise (b y -> …)`",
            "to tell one operation's payloads apart, `match` in the body",
        )
    return None


def first_state(scene: Scene) -> Diagnostic | None:
    """What follows `at` is an atom."""
    word = scene.innermost("at")
    start = scene.distance(word) + 1 if word else 0
    is_cut_short = scene.just_read("at") or (start < 0 and not scene.opens_line)
    state = word and is_cut_short and scene.term_from(start, stops=[";", ","])
    if not state or state.end < scene.token.span.end:
        return None
    fix = repair("write `{}`", state, f"({state.text})")
    return error("this first state needs brackets", state, fix)


def clause(scene: Scene) -> Diagnostic | None:
    kind, span = scene.token.kind, scene.token.span
    if scene.reads(0, "with", "NAME", "handle") and scene.in_term:
        advice = "write `handle t with | …`. To reuse one, put it in a function that takes a thunk"
        return error("a handler is not a value", span, advice)
    if kind != "with" and scene.innermost("continue", after="with") and not scene.after_term:
        return _bare_continue(scene)
    form = scene.innermost("match", "function", *_HANDLERS)
    bar = scene.innermost("with", "|", "function")
    if not form or not bar or scene.in_term or scene.after_term:
        return None
    start = scene.distance(bar) + 1
    first = scene.at(start)
    if first.kind == "effect" or (first.kind == "COMMAND" and form.kind not in _HANDLERS):
        hint = Note("write `handle t with | return x -> … | label#command argument k -> …`")
        if first.kind == "effect":
            return error("a clause does not start with `effect`", first.span, hint)
        return error(f"a `{form.kind}` cannot handle a command", first.span, hint)
    if form.kind not in _HANDLERS:
        return None
    if first.kind == "COMMAND" or scene.innermost("with", "|", "and") is not bar:
        if kind != "->" or not scene.accepts("_"):
            return None
        if not scene.accepts("_", "->") and first is not scene.previous:
            return None
        hint = Note("write `label#command argument k -> …`, with `()` or `_` for no argument")
        return error("this clause has to name an argument and the continuation", span, hint)
    if first.value in ("return", "any"):
        return None
    if first.kind == "NAME" and start < -1 and scene.accepts("->") and kind in ("NAME", "_"):
        hint = Note(f"a command is written with its label, as in `label#{first.value}`")
        return error(f"a clause cannot start with `{first.value}`", first.span, hint)
    if (start == 0 and kind in ("_", "(", "[", "CONSTRUCTOR", "CONSTANT")) or (
        start == -1 and first.kind == "NAME" and kind in ("->", ",", "::", "as")
    ):
        return _bare_value(scene, start)
    return None


def _bare_value(scene: Scene, start: int) -> Diagnostic:
    end = next((i for i in range(start, 40) if scene.at(i + 1).kind in ("->", "END")), start)
    pattern = scene.at(start).span.to(scene.at(end).span)
    hint = repair("write `{}`", pattern, f"return {pattern.text}")
    return error("the clause for a value starts with `return`", pattern, hint, CLAUSES)


def _bare_continue(scene: Scene) -> Diagnostic | None:
    word = scene.innermost("continue", after="with")
    assert word
    message = "this `continue` has no `with`"
    if not scene.innermost("handle"):
        return error(message, word.span, "write `continue k x with | return y -> …`")
    call = Span(word.span.source, word.span.start, scene.at(scene.distance(word) + 1).span.start)
    hint = "the `k` of a `handle` is a function: leave out `continue`"
    return error(message, word.span, repair(hint, call, ""))


def declaration(scene: Scene) -> Diagnostic | None:
    name, span = scene.previous, scene.token.span
    if scene.just_read("operation", "NAME") and scene.accepts(":"):
        if scene.token.kind in ("of", "=", "::", "->"):
            message = f"expected `:` after `{name.value}`, but found {scene.found()}"
            return error(message, span, repair("write `{}`", span, ":"))
        fix = Note(f"its type follows a colon, as in `operation {name.value} : int`")
        if scene.opens_line or scene.token.kind == "END":
            hint = f"write `operation {name.value} : unit` if it carries nothing"
            fix = repair(hint, name.span.after, " : unit")
        return error("this operation has no payload type", name.span, fix)
    is_one_command = scene.reads(-1, "effect", "CONSTRUCTOR", ":")  # As in Eff.
    if is_one_command or (scene.just_read("effect", "NAME") and scene.token.kind in (":", "{")):
        effect = "state" if is_one_command else name.value
        hint = f"as in `effect {effect} = | get : unit -> int | put : int -> unit`"
        return error("an effect has a name, and then `=` and its commands", span, hint)
    return None
