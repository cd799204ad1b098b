"""Errors about a term or a pattern whose type is not the one that its place expects."""

from collections.abc import Sequence

from aeff_cli.checker.explanations import hints
from aeff_cli.checker.explanations.fields import guess_notes
from aeff_cli.checker.explanations.mismatch_site import MismatchSite, head_of
from aeff_cli.checker.explanations.places import elsewhere, namesakes
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.clashes import Mismatch
from aeff_cli.checker.types.printing import show_briefly
from aeff_cli.checker.types.reasons import Reason, contains
from aeff_cli.checker.types.representation import Con, Type, Var, find
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.wording import counted


def explain_mismatch(
    context: Context, clash: Mismatch, node: t.Node, found: Type, expected: Type, why: Reason | None
) -> None:
    parts = [clash.found, clash.expected]
    has, wanted, *texts = show_briefly(found, expected, *parts)
    is_pattern = isinstance(node, t.Pattern)
    message = f"expected `{wanted}`, but found {'a pattern for ' * is_pattern}`{has}`"
    site = MismatchSite(context, node, find(found), find(expected), why)
    if _is_mended(site):
        return
    notes = _because(site, why) if why else []
    if {*texts} != {has, wanted}:
        notes.append(Note(f"they differ in `{texts[0]}` and `{texts[1]}`"))
    for part, text in zip(parts, texts, strict=True):
        if isinstance(part, Var) and part.rigidity == "rigid":
            notes.append(Note(f"`{text}` is in an annotation, so it stands for any type at all"))
        elif isinstance(part, Var):
            notes.append(Note(f"`{text}` is chosen by whoever performs the polymorphic command"))
    names = [part.alias or part.name for part in parts if isinstance(part, Con)]
    if len(names) == 2:
        notes += guess_notes(context, *parts)
        notes += namesakes("type", names[0], names[1], node.span)
    if hint := hints.for_mismatch(site):
        notes.append(hint)
    # Both operands of `1.5 + 2.5` are one mistake, and so are two arguments in the wrong order.
    heads = [site.has or type(site.found), site.wanted or type(site.expected)]
    cause = (site.call, frozenset(heads)) if site.call else None
    context.report(Diagnostic("type-mismatch", message, node.span, notes), cause)


def _is_mended(site: MismatchSite) -> bool:
    """Whether the last error's repair rewrites the node, or calls another function with it."""
    notes = site.context.diagnostics[-1].notes if site.context.diagnostics else ()
    head = head_of(site.call).span if site.call and site.kind == "argument" else None
    edited = [note.edit.span for note in notes if note.edit]
    return any(span == head or contains(span, site.node.span) for span in edited)


def _because(site: MismatchSite, why: Reason) -> list[Note]:
    (kind, place, name), span = why, site.node.span
    match kind:
        case "argument" | "operand" if name:
            sentence = f"this is {'an operand' if kind == 'operand' else 'given'} "
            calls = (node for node in site.ancestors() if isinstance(node, t.Apply))
            called = head_of(call).span.text if (call := site.call or next(calls, None)) else name
            written = called if called.endswith(f".{name}") else name  # With its module.
            sentence += f"{'of' if kind == 'operand' else 'to'} `{written}`"
            defined = not place.source.library and place.start < span.start and place.text == name
            if defined:
                return [Note(f"{sentence}, which is defined here", place)]
            if kind == "argument" and len(site.parameters) > 1 and site.callee:
                return [Note(f"{sentence}, whose type is `{show_briefly(site.callee)[0]}`")]
            return [Note(sentence)]
        case "annotation":
            return elsewhere("this annotation says so", place, span)
        case "branch":
            return elsewhere("it has to agree with this branch", place, span)
        case "no else":
            return [Note("this `if` has no `else`, so its branch has to be of type `unit`")]
        case "item" if not site.follows("::"):
            return elsewhere("the items of a list have one type, that of this one", place, span)
        case "scrutinee":
            return elsewhere("this is what is matched", place, span)
        case "constructor":
            return elsewhere(f"`{name}` is declared here", place, span)
        case "field":
            return [Note(f"it has to be a record with the field `{name}`")]
        case "payload":
            return elsewhere(f"the payload of `{name}` is declared here", place, span)
        case "condition" if name == "match":
            return [Note("a `match` without arms takes an `empty`")]
        case "condition":
            return [Note(f"this is the condition of {'an' if name == 'if' else 'a'} `{name}`")]
        case "handler":
            return [Note("the body of an interrupt handler gives a promise")]
        case "await" | "unbox" | "continue":
            what = {"await": "a promise", "unbox": "a box", "continue": "a continuation"}[kind]
            return [Note(f"`{kind}` takes {what}")]
    return []


def explain_infinite(context: Context, span: Span, found: Type, expected: Type) -> None:
    has, wanted = show_briefly(found, expected)
    message = f"expected `{wanted}`, but found `{has}`: a type would have to contain itself"
    hint = "look for a missing argument, or `::` for `@`; a recursive type has to be a variant"
    context.error("infinite-type", message, span, Note(hint))


def explain_not_a_function(
    context: Context, calls: Sequence[t.Apply], position: int, whole: Type, result: Type
) -> None:
    """`calls[position]` applies what is left of a head whose type was `whole`."""
    head, call = calls[0].function, calls[position]
    if position and isinstance(calls[position - 1].argument, t.Invalid):
        return  # That argument has an error already, and may have been meant to take this one.
    text = show_briefly(whole)[0]
    name = f"`{head.span.text}`" if len(head.span.text.split()) == 1 else "this"
    if position:
        takes = counted(position, "argument")
        message = f"{name} takes {takes}, but is given {len(calls)}: its type is `{text}`"
        span = call.argument.span.to(calls[-1].argument.span)
    else:
        message = (
            f"{name} is applied to an argument, but it is not a function: its type is `{text}`"
        )
        span = head.span
    hint = hints.for_application(call, result, too_many=bool(position))
    context.error("not-a-function", message, span, *[hint] if hint else [])
