"""Errors about signals and interrupt handlers that an annotation, or a top-level `let`, forbids."""

import re

from aeff_cli.checker.explanations.places import elsewhere, follow, namesakes
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.inclusion import Node, On, Part, Violation
from aeff_cli.checker.types.reasons import Trail
from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Diagnostic, Note, Span, repair
from aeff_cli.values.panics import Outside, monitor_acted, top_level_effect


def explain_violation(context: Context, violation: Violation) -> None:
    bound, part, path = violation
    cause: object
    if isinstance(part, Node):
        does, last = f"can have any effect in `{part.name}`", "it is used here"
        hint, cause = f"end the annotation with it, as in `{{… | {part.name}}}`", part.name
    elif isinstance(part, On):
        name = part.operation.qualified
        does, last = f"can install a handler for `{name}`", f"`{name}` is handled here"
        hint, cause = f"add `on {name} {{…}}`", (bound.reason, "on", part.operation)
        if part.operation is path.handler:
            does = f"can reinstall the handler for `{name}`"
            hint = (
                "a handler that reinstalls itself, or has a guard, has a recursive effect: "
                f"`on {name} ({{…, on {name} 'r}} as 'r)`"
            )
    else:
        name = part.qualified
        does = "can post to a channel" if part is ANY_CHANNEL else f"can send `{name}`"
        last = "this posts" if part is ANY_CHANNEL else f"`{name}` is sent here"
        hint, cause = f"add `send {name}`", (bound.reason, "send", part)
    if path.handler and not (isinstance(part, On) and part.operation is path.handler):
        does = f"{does} while it handles `{path.handler.qualified}`"
        hint += "" if isinstance(part, Node) else f" within `on {path.handler.qualified} {{…}}`"
    span, notes = follow(context, path.trail, context.unifier.span, last)
    assert bound.reason
    written = " ".join(bound.reason.span.text.split())
    effect = f"the effect `{written}`" if len(written) <= 60 else "the annotated effect"
    notes += elsewhere("the effect is written here", bound.reason.span, span)
    if path.through_declaration:
        notes.append(
            Note("a declared arrow without `!` has the effects of all that the program puts there")
        )
    if bound.sort == "rigid" and not isinstance(part, Node):
        hint = f"`{bound.name}` is for the caller to choose: {hint}, as in `{{… | {bound.name}}}`"
    shadowed = [
        note
        for allowed in bound.parts
        for note in namesakes("operation", _operation(part), _operation(allowed), span)
    ]
    notes += shadowed or ([] if bound.reason.span.source.library else [Note(hint)])
    message = f"this {does}, which {effect} does not allow"
    context.report(Diagnostic("effect-not-allowed", message, span, notes), cause)


def _operation(part: Part) -> Operation | None:
    if isinstance(part, On):
        return part.operation
    return part if isinstance(part, Operation) else None


def explain_monitor(context: Context, operation: Operation, trail: Trail) -> None:
    action = "post to a channel" if operation is ANY_CHANNEL else f"send `{operation.qualified}`"
    panic = monitor_acted(action)
    span, notes = follow(context, trail, context.span, "that happens here")
    context.error(panic.code, panic.message, span, *notes, Note(panic.hint))


def explain_top_level(context: Context, where: Outside, action: str, trail: Trail) -> None:
    span, notes = follow(context, trail, context.span, "that happens here")
    error = top_level_effect(where, action, span, *notes)
    named = re.match(r"let +([a-z][\w']*)(?= *=)", context.span.text)
    if named and where == "top-level" and not action.startswith("make"):
        hint = f"or make it a function, for a process to call: `let {named[1]} () = …`"
        end = context.span.start + named.end()
        fix = repair(hint, Span(context.span.source, end, end), " ()")
        error = error.with_notes(fix)
    context.report(error, cause=where)
