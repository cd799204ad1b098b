"""Errors about a value that would go to another process, though its type is not mobile."""

from aeff_cli.checker.explanations.places import elsewhere, keyword
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.clashes import Immobile
from aeff_cli.checker.types.printing import show_briefly
from aeff_cli.checker.types.representation import Arrow, Con, Type, Var, find
from aeff_cli.core import builtins
from aeff_cli.core.names import Name, TypeName
from aeff_cli.diagnostics import Diagnostic, Note, Span, repair

_CULPRITS: dict[Name | None, tuple[str, str]] = {
    builtins.REF: ("a reference", "processes share no state: pass on what it holds, `!r`"),
    builtins.PROMISE: ("a promise", "`await` it first, and pass on its value"),
    builtins.CONTINUATION: ("a continuation", "it can only be resumed in its own process"),
}


def explain_immobile(context: Context, clash: Immobile, span: Span) -> None:
    culprit, (kind, place, name) = clash.culprit, clash.reason
    type, part = show_briefly(clash.type, culprit)
    if isinstance(culprit, Con):
        what, hint = _CULPRITS[culprit.name]
    elif isinstance(culprit, Var):
        what, hint = "a command's own type", f"whoever performs the command chooses `{part}`"
    elif kind == "payload":
        what, hint = "a function", f"box it: `[| {part} |]`"
    else:
        what, hint = "a function", "box it, as `[| fun x -> … |]`, and `unbox` it where it is used"
    notes = []
    if kind == "payload":
        message = f"the payload of `{name}` has to be mobile, but `{type}` is not"
    elif kind == "boxed result" and span == place:
        message = f"a computed value has to be mobile to go in a box, but `{type}` is not"
        notes.append(Note("only a value, such as a `fun`, is boxed as it stands"))
    elif kind in ("spawn", "box") and span.text == name:
        user = "`spawn`" if kind == "spawn" else "box"
        message = f"a {user} uses `{name}` from outside, but its type `{type}` is not mobile"
        notes += elsewhere(f"this is the {user}", keyword(place), span)
        if isinstance(culprit, Arrow):
            hint += ", or define it at the top level"
    else:
        message = f"this needs `{type}` to be mobile, and it is not"
        if kind == "primitive":
            notes.append(Note("a channel carries only mobile values"))
        elif place.source.library:
            notes.append(Note("the library hands it to another process"))
        else:
            user = "`spawn`" if kind == "spawn" else "box"
            uses = f"uses `{name}` from outside" if name else "holds a computed value"
            notes += elsewhere(f"this {user} {uses}", keyword(place), span)
    holds = f"it is {what}" if find(clash.type) is culprit else f"it can hold {what}, `{part}`"
    is_boxable = kind == "payload" and isinstance(find(clash.type), Arrow)
    fix = repair(hint, span, f"[| {span.text} |]") if is_boxable else Note(hint)
    if _is_handle(find(clash.type)):
        notes.append(
            Note("it stays in the process that made it: use it there, and pass on results")
        )
    else:
        notes += [Note(f"{holds}, which cannot go to another process"), fix]
    cause = (
        (clash.reason, type) if not place.source.library and name and span.text == name else None
    )
    context.report(Diagnostic("not-mobile", message, span, notes), cause)


def _is_handle(type: Type) -> bool:
    return isinstance(type, Con) and isinstance(type.name, TypeName) and type.name.is_handle
