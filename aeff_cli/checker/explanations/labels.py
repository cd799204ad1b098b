"""Errors about commands, and the rows of labels under which they are performed."""

from collections.abc import Sequence

from aeff_cli.checker.explanations.mismatch_site import name_of
from aeff_cli.checker.explanations.places import elsewhere, follow, keyword, namesakes
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types import clashes
from aeff_cli.checker.types.printing import show_briefly
from aeff_cli.checker.types.reasons import Reason, contains
from aeff_cli.checker.types.representation import Closed, Entry, Row, Tail, Var, find, label_name
from aeff_cli.core import terms as t
from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.core.names import EffectName, LabelVariable
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import Diagnostic, Note, Span

# Where any command of an effect may be the one, a message names this many.
_NAMED = 3


def explain_unhandled(context: Context, clash: clashes.Unhandled, fallback: Span) -> None:
    entry, label = clash.entry, label_name(clash.entry.label)
    cause = (clash.end.reason if isinstance(clash.end, Closed) else clash.end, label)
    if cause in context.reported or ("count", label) in context.reported:
        return
    if entry.command:
        command = f"`{label}#{entry.command.name}`"
        subject, last = f"the command {command}", f"{command} is performed here"
    elif isinstance(effect := name_of(entry.type), EffectName):
        commands = " or ".join(f"`{label}#{command.name}`" for command in effect.commands[:_NAMED])
        commands += " or another" * (len(effect.commands) > _NAMED)
        subject, last = f"the command {commands}", "this allows it"
    else:
        subject, last = f"the label `{label}`", f"this asks for `{label}`"
    span, notes = follow(context, entry.trail, fallback, last)
    boundary, more = _boundary(clash.end, entry, span)
    message = f"{subject} is not handled: {boundary}"
    if clash.taken:
        times = "once" if clash.taken == 1 else f"{clash.taken} times"
        message = (
            f"{subject} is not handled: it needs the label `{label}` more often than it occurs "
            f"here ({times}), so {boundary}"
        )
        more = [*more[:-1], *_count_hints(label)]
    elif not entry.command and isinstance(find(entry.type), Var):
        more[-1] = Note(f"`mask`, `rename` and selectors need a handler for `{label}` to skip")
    elif hint := _passed_by(context, label, span):
        more[-1] = hint
    context.report(Diagnostic("unhandled-command", message, span, notes + more), cause)


def _passed_by(context: Context, label: str, span: Span) -> Note | None:
    """Why the handler that is written around a command is not the one to handle it."""

    def has_label(terms: Sequence[t.Term]) -> bool:
        return any(label_name(context.label_of(term) or "") == label for term in terms)

    around = [node for root in context.roots for node in walk(root) if contains(node.span, span)]
    for node in reversed(around):
        if isinstance(node, t.Rename) and has_label(node.outer):
            return Note(f"this makes it skip a handler for `{label}`", keyword(node.span))
        if isinstance(node, t.Promise | t.Spawn):
            break
        if not isinstance(node, t.Handle | t.Continue):
            continue
        rows = [row for row in node.rows if row.span != node.span]
        clauses = [c for row in rows for c in row.clauses if isinstance(c, t.OnCommand)]
        labels = [clause.selector.label for clause in clauses]
        in_clause = any(contains(row.span, span) for row in rows)
        has_any = any(isinstance(clause, t.OnAny) for row in rows for clause in row.clauses)
        if has_any and not in_clause and not has_label(labels):
            return Note(f"`any` handles no label itself: its column needs a clause for `{label}`")
        if has_label(labels) and in_clause:
            if isinstance(node, t.Handle) and node.deep:
                return Note("a clause runs outside its own handler, so it needs another around it")
            return Note(
                "this handler is shallow: its clauses, and what they resume, run without it"
            )
    return None


def _boundary(end: Row, entry: Entry, span: Span) -> tuple[str, list[Note]]:
    """What the command runs into, and notes on that, the last of which is a hint."""
    label = label_name(entry.label)
    item = show_briefly(entry.type)[0]
    item = item if item.split()[-1] == label else f"{label} : {item}"
    effect = name_of(entry.type)
    commands = [entry.command] if entry.command else getattr(effect, "commands", ())
    command = commands[0].name if commands else "command"
    handle = f"`handle … with {label}#{command} x k -> …`"
    if isinstance(end, Tail):
        hint = Note(f"handle it, or list it before the variable: `{{{item} | {end.name}}}`")
        return f"the annotated effect has no place for it besides `{end.name}`", [hint]
    assert isinstance(end, Closed)
    kind, place, name = end.reason
    if kind in ("run", "spawn", "handler"):
        body = _body(end.reason)
        notes = elsewhere(f"it escapes from this {body}", keyword(place), span)
        if kind == "run":
            return "it escapes from a `run`", [*notes, Note(f"put it inside {handle}")]
        hint = Note(f"that body runs outside every handler around it: put {handle} inside it")
        return f"it escapes from the body of {'an' if kind == 'handler' else 'a'} {body}", [
            *notes,
            hint,
        ]
    if kind == "finally":
        hint = Note(f"a handler outside could skip the cleanup: put {handle} inside the `finally`")
        return "no command may leave a `finally`", [hint]
    if kind == "top-level":
        return "it escapes from a top-level `let`", [Note(f"put it inside {handle} in a `run`")]
    if kind == "interrupt":
        return "it escapes from an interrupt's payload", [Note(f"put it inside {handle}")]
    if kind == "declaration":
        notes = elsewhere("a declared arrow without `!` allows no command", place, span)
        of = f" in `{name}`" if name else ""
        hint = Note(f"handle it, or give that arrow an effect: `! {{{item}}}`")
        return f"the function type that is declared{of} allows no command", [*notes, hint]
    if kind == "answer":
        notes = elsewhere("this calls a function that a command gives", place, span)
        hint = Note(f"handle it inside that function: {handle}")
        return "a function that a handler hands to its own body can perform none", [*notes, hint]
    if kind == "label parameter":
        notes = elsewhere(f"this call is under the label parameter `{name}`", place, span)
        hint = Note(f"to let it perform commands, call it under `mask {name} in …`")
        return f"a function from outside can perform none where `{name}` is in use", [*notes, hint]
    hint = Note(f"handle it, or add `{item}` to the effect")
    if kind == "annotation":
        notes = elsewhere("the effect is written here", place, span)
        return "the annotated effect does not allow it", [*notes, hint]
    return "it is used where a function without it is expected", [Note(f"put it inside {handle}")]


def _body(reason: Reason) -> str:
    if reason.kind != "handler":
        return f"`{reason.kind}`"
    if reason.name == ANY_CHANNEL.name:
        return "interrupt handler on a channel"
    return f"interrupt handler for `{reason.name}`" if reason.name else "interrupt handler"


def _count_hints(label: str) -> list[Note]:
    return [
        Note(f"put one more handler for `{label}` around it"),
        Note(f"or let one serve for two: `rename [{label}:x <- {label}:x, {label}:x] in …`"),
    ]


def explain_mislabelled(context: Context, clash: clashes.Mislabelled, fallback: Span) -> None:
    label = label_name(clash.found.label)
    found, expected = show_briefly(clash.found.type, clash.expected.type)
    trail = (fallback, *clash.found.trail)
    span, notes = follow(context, trail, fallback, f"here it is `{found}`")
    if clash.expected.trail:
        notes += elsewhere(f"here it is `{expected}`", clash.expected.trail[0], span)
    notes += namesakes("effect", name_of(clash.found.type), name_of(clash.expected.type), span)
    notes.append(Note(f"use two labels, or `mask {label} in …` to reach an outer `{label}`"))
    message = f"this uses the label `{label}` for `{found}`, but here it stands for `{expected}`"
    context.report(Diagnostic("label-mismatch", message, span, notes), message)


def explain_unmatched(context: Context, clash: clashes.Unmatched, span: Span) -> None:
    name, other = clash.variable.name, clash.end
    allowed = f"only those in `{other.name}`" if isinstance(other, Tail) else "no others"
    message = f"this can perform any command in `{name}`, but its place allows {allowed}"
    if clash.variable.rigidity == "abstract":
        hint = f"`{name}` is chosen by whoever performs the command, so no clause can know it"
    else:
        hint = "two variables may stand for different effects: use one for both"
    context.report(Diagnostic("effect-not-allowed", message, span, [Note(hint)]), name)


def explain_infinite(context: Context, span: Span) -> None:
    message = "the effect of this would have to contain itself, in the argument of an effect"
    hint = "wrap the function in a variant, as in `type job = Job of (unit -> unit ! {job queue})`"
    context.error("infinite-type", message, span, Note(hint))


def explain_escape(context: Context, clash: clashes.Escape, span: Span) -> None:
    name = clash.variable.name
    if isinstance(clash.variable, LabelVariable):
        message = f"the label parameter `{name}` would escape from its function here"
        hint = f"what comes from outside cannot know `{name}`: use it under `mask {name} in …`"
    else:
        message = f"the type `{name}` of a polymorphic command would escape from its clause here"
        hint = f"`{name}` is chosen anew each time that the command is performed"
    context.report(Diagnostic("escaping-variable", message, span, [Note(hint)]), clash.variable)
