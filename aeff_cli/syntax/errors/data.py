"""Mistakes in records, modules, strings with terms in them, and named effects."""

from aeff_cli.diagnostics import Diagnostic, repair
from aeff_cli.syntax.errors.stopped_parser import StoppedParser, error


def record(parser: StoppedParser) -> Diagnostic | None:
    token, opener = parser.token, parser.bracket
    if not opener or opener.kind != "{":
        return None
    starts_field = parser.at(-2).kind in ("{", ";", "with") and parser.previous.kind == "NAME"
    if parser.at(-2).value == "mutable" and parser.reads(-2, "NAME", "NAME", ":"):
        hint = (
            f"give it a reference, `{parser.previous.value} : … ref`, or copy with `{{ r with … }}`"
        )
        return error("a field cannot be `mutable`", parser.at(-2).span, hint)
    if starts_field and token.kind == ":" and parser.accepts("="):
        fix = repair("write `{}`", token.span, " =" if _touches(parser) else "=")
        return error("a field is given its value by `=`", token.span, fix)
    if starts_field and token.kind == "=" and parser.accepts(":"):
        fix = repair("write `{}`", token.span, ":")
        return error("a field is given its type by `:`", token.span, fix)
    if token.kind == ":" and parser.reads(-2, ",", "NAME") and parser.after_term:
        both = parser.at(-2).span.to(token.span)
        fix = repair("write `{}`", both, f"; {parser.previous.value} =")
        return error("fields are separated by `;`, and given their values by `=`", both, fix)
    if token.kind == "." and starts_field and parser.next.kind == "NAME":
        return _unnamed_field(parser, -1)
    if token.kind in (";", "}") and parser.reads(-4, "{", "NAME", ".", "NAME"):
        return _unnamed_field(parser, -3)
    is_next_field = parser.next.kind == "NAME" and parser.at(2).kind in ("=", ":", ",", ";", "}")
    if token.kind == "," and is_next_field and parser.accepts(";", "NAME"):
        fix = repair("write `{}`", token.span, ";")
        return error("fields are separated by `;`", token.span, fix)
    return None


def _unnamed_field(parser: StoppedParser, start: int) -> Diagnostic | None:
    """`{ r.x; … }`, where `start` is the place of the `r`."""
    if parser.at(start + 3).kind not in (";", "}"):
        return None
    value, name = parser.at(start).span.to(parser.at(start + 2).span), parser.at(start + 2).value
    fix = repair("write `{}`", value, f"{name} = {value.text}")
    return error("only a variable can stand for a field and its value", value, fix)


def module(parser: StoppedParser) -> Diagnostic | None:
    if parser.reads(-2, "MODULE", "("):
        name = parser.at(-2).value
        hint = f"write `{name}.` before each of its names"
        return error("a module cannot be opened around a term", parser.at(-2).span, hint)
    token = parser.token
    wants_type = parser.accepts("NAME", "*", "TYPE_VARIABLE") and not parser.in_term
    is_alone = token.kind == "CONSTRUCTOR" and parser.next.span.text not in ("<", "[")
    if wants_type and is_alone and token.value in ("Map", "Set", "Inbox"):
        fix = repair("write `{}`", token.span, f"{token.value}.t")
        return error(f"`{token.value}` is a module, not a type", token.span, fix)
    return None


def interpolation(parser: StoppedParser) -> Diagnostic | None:
    token = parser.token
    if token.kind == "TEXT_START" and parser.accepts("CONSTANT"):
        hint = "bind the string to a name, and test it in a `when`"
        return error("a string in a pattern cannot have terms in it", token.span, hint)
    if parser.previous.kind in ("TEXT_START", "TEXT_MIDDLE") and token.span.text[:1] == ")":
        empty = token.span._replace(start=parser.previous.span.end - 2, end=token.span.start + 1)
        hint = r"put one there, as in `\(x)`. For a backslash, write `\\`"
        return error(r"there is no term in this `\()`", empty, hint)
    return None


def named_effect(parser: StoppedParser) -> Diagnostic | None:
    if parser.reads(-1, "!", "NAME") and parser.accepts("{", "}") and not parser.in_term:
        fix = repair("write `{}`", parser.token.span, f"{{{parser.token.value}}}")
        message = "the name of an effect belongs in braces"
        return error(message, parser.token.span, fix) if parser.next.kind != "NAME" else None
    return None


def _touches(parser: StoppedParser) -> bool:
    return parser.previous.span.end == parser.token.span.start
