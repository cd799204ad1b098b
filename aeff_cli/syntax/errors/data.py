"""Slips in records, modules, strings with terms in them, and named effects."""

from aeff_cli.diagnostics import Diagnostic, repair
from aeff_cli.syntax.errors.stopped_parser import Scene, error


def record(scene: Scene) -> Diagnostic | None:
    token, opener = scene.token, scene.bracket
    if not opener or opener.kind != "{":
        return None
    starts_field = scene.at(-2).kind in ("{", ";", "with") and scene.previous.kind == "NAME"
    if scene.at(-2).value == "mutable" and scene.reads(-2, "NAME", "NAME", ":"):
        hint = (
            f"give it a reference, `{scene.previous.value} : … ref`, or copy with `{{ r with … }}`"
        )
        return error("a field cannot be `mutable`", scene.at(-2).span, hint)
    if starts_field and token.kind == ":" and scene.accepts("="):
        fix = repair("write `{}`", token.span, " =" if _touches(scene) else "=")
        return error("a field is given its value by `=`", token.span, fix)
    if starts_field and token.kind == "=" and scene.accepts(":"):
        fix = repair("write `{}`", token.span, ":")
        return error("a field is given its type by `:`", token.span, fix)
    if token.kind == ":" and scene.reads(-2, ",", "NAME") and scene.after_term:
        both = scene.at(-2).span.to(token.span)
        fix = repair("write `{}`", both, f"; {scene.previous.value} =")
        return error("fields are separated by `;`, and given their values by `=`", both, fix)
    if token.kind == "." and starts_field and scene.next.kind == "NAME":
        return _unnamed_field(scene, -1)
    if token.kind in (";", "}") and scene.reads(-4, "{", "NAME", ".", "NAME"):
        return _unnamed_field(scene, -3)
    is_next_field = scene.next.kind == "NAME" and scene.at(2).kind in ("=", ":", ",", ";", "}")
    if token.kind == "," and is_next_field and scene.accepts(";", "NAME"):
        fix = repair("write `{}`", token.span, ";")
        return error("fields are separated by `;`", token.span, fix)
    return None


def _unnamed_field(scene: Scene, start: int) -> Diagnostic | None:
    """`{ r.x; … }`, where `start` is the place of the `r`."""
    if scene.at(start + 3).kind not in (";", "}"):
        return None
    value, name = scene.at(start).span.to(scene.at(start + 2).span), scene.at(start + 2).value
    fix = repair("write `{}`", value, f"{name} = {value.text}")
    return error("only a variable can stand for a field and its value", value, fix)


def module(scene: Scene) -> Diagnostic | None:
    if scene.reads(-2, "MODULE", "("):
        name = scene.at(-2).value
        hint = f"write `{name}.` before each of its names"
        return error("a module cannot be opened around a term", scene.at(-2).span, hint)
    token = scene.token
    wants_type = scene.accepts("NAME", "*", "TYPE_VARIABLE") and not scene.in_term
    is_alone = token.kind == "CONSTRUCTOR" and scene.next.span.text not in ("<", "[")
    if wants_type and is_alone and token.value in ("Map", "Set", "Inbox"):
        fix = repair("write `{}`", token.span, f"{token.value}.t")
        return error(f"`{token.value}` is a module, not a type", token.span, fix)
    return None


def interpolation(scene: Scene) -> Diagnostic | None:
    token = scene.token
    if token.kind == "TEXT_START" and scene.accepts("CONSTANT"):
        hint = "bind the string to a name, and test it in a `when`"
        return error("a string in a pattern cannot have terms in it", token.span, hint)
    if scene.previous.kind in ("TEXT_START", "TEXT_MIDDLE") and token.span.text[:1] == ")":
        empty = token.span._replace(start=scene.previous.span.end - 2, end=token.span.start + 1)
        hint = r"put one there, as in `\(x)`. For a backslash, write `\\`"
        return error(r"there is no term in this `\()`", empty, hint)
    return None


def named_effect(scene: Scene) -> Diagnostic | None:
    if scene.reads(-1, "!", "NAME") and scene.accepts("{", "}") and not scene.in_term:
        fix = repair("write `{}`", scene.token.span, f"{{{scene.token.value}}}")
        message = "the name of an effect belongs in braces"
        return error(message, scene.token.span, fix) if scene.next.kind != "NAME" else None
    return None


def _touches(scene: Scene) -> bool:
    return scene.previous.span.end == scene.token.span.start
