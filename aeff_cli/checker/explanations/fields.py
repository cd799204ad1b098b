"""Errors about the fields of a record."""

from difflib import get_close_matches
from itertools import permutations

from aeff_cli.checker.explanations.mismatch_site import name_of
from aeff_cli.checker.explanations.places import elsewhere
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.rules.faults import MissingFields, UnknownField
from aeff_cli.checker.types.printing import show_briefly
from aeff_cli.checker.types.representation import Arrow, Con, Type, find
from aeff_cli.core import terms as t
from aeff_cli.core.builtins import STRING
from aeff_cli.core.names import Field, FieldUse, TypeName
from aeff_cli.core.records import fields_in
from aeff_cli.diagnostics import Note, repair
from aeff_cli.syntax.other_languages import SYNONYMS

_MAX_LISTED = 8


def explain_missing(context: Context, fault: MissingFields) -> None:
    term, record = fault.term, fault.record
    written = {use.name for use in term.fields}
    missing = [field for field in record.fields.values() if field.name not in written]
    what = f"field{'s' * (len(missing) > 1)} {_listed([field.name for field in missing])}"
    message = f"this `{record.qualified}` lacks the {what}"
    notes = elsewhere(f"`{missing[0].name}` is declared here", missing[0].span, term.span)
    hint = f"to take the rest from another, write `{{ other with {term.fields[0].name} = … }}`"
    context.error("missing-field", message, term.span, *notes, Note(hint))


def explain_unknown(context: Context, fault: UnknownField) -> None:
    node, use, record, known = fault.node, fault.use, fault.record, fault.known
    if record and use.name in record.fields and not use.is_qualified:
        message = f"the field `{use.name}` is private to the file of `{record.qualified}`"
        notes = [Note("a name that begins with `_` stays within its file")]
    elif record:
        message = f"the record `{record.qualified}` has no field `{use.span.text}`"
        written = {other.name for other in fields_in(node)}
        notes = _closest(node, use, [name for name in record.fields if name not in written])
        notes = notes or _what_it_has(record, use)
    elif isinstance(known, Con | Arrow) and isinstance(node, t.Project):
        message = f"`{show_briefly(known)[0]}` is not a record, so it has no field `{use.name}`"
        notes = _instead(context, node, known)
    else:
        message, notes = f"unknown field `{use.name}`", _out_of_scope(context, node, use)
    context.error("unknown-field", message, use.span, *notes)


def guess_notes(context: Context, one: Type, other: Type) -> list[Note]:
    """For two types that do not match, where a field of both was taken for the wrong one's."""
    names = [type.name for type in (one, other) if isinstance(type, Con)]
    for taken, meant in permutations([name for name in names if isinstance(name, TypeName)], 2):
        if (use := context.guessed.get(taken)) and use.name in meant.fields:
            why = f"no type is known yet here, so `{use.name}` is that of `{taken.qualified}`"
            hint = f"annotate the record, as in `(r : {meant.qualified})`"
            return [Note(why, use.span), Note(hint)]
    return []


def _closest(node: t.Node, use: FieldUse, names: list[str]) -> list[Note]:
    close = get_close_matches(use.name[:100], names, n=1, cutoff=0.6)
    word = use.span._replace(start=use.span.end - len(use.name))
    # `{ hieght }` builds from, or binds, a variable that has to keep its name.
    items = node.items if isinstance(node, t.Record | t.Update | t.Fields) else ()
    value = f" = {use.name}" * any(item.span == word for item in items)
    return [repair(f"did you mean `{name}`?", word, name + value) for name in close]


def _what_it_has(record: TypeName, use: FieldUse) -> list[Note]:
    fields = f"it has {_listed(list(record.fields))}"
    notes = elsewhere(fields, record.span, use.span) or [Note(fields)]
    if use.candidates:
        notes.append(Note(f"`{use.name}` is a field of `{use.candidates[-1].type.qualified}`"))
    return notes


def _instead(context: Context, term: t.Project, known: Con | Arrow) -> list[Note]:
    """`xs.length` is a habit from languages with methods."""
    name, signatures = _function_for(term.field.name, known), context.signatures
    subject = term.record.span.text if isinstance(term.record, t.Local | t.Global) else "…"
    types = [scheme.type for x, scheme in signatures.variables.items() if x.name == name]
    types += [signatures.primitives[name].type] if name in signatures.primitives else []
    if functions := [arrow for type in types if isinstance(arrow := find(type), Arrow)]:
        if isinstance(known, Arrow):
            return [Note("functions are composed by `compose f g`, or as in `x |> g |> f`")]
        hint = f"`{name}` is a function, which goes before its argument"
        if subject == "…" or isinstance(find(functions[0].result), Arrow):
            return [Note(f"{hint}s: its type is `{show_briefly(functions[0])[0]}`")]
        whole, parent, call = term.span, context.parents.get(term), f"{name} {subject}"
        if isinstance(parent, t.Apply) and parent.span.text == f"{whole.text}()":
            whole, parent = parent.span, context.parents.get(parent)
        is_operand = isinstance(parent, t.Apply | t.Project | t.Construct)
        return [repair(hint + ": write `{}`", whole, f"({call})" if is_operand else call)]
    if isinstance(known, Con) and known.name is None:
        return [Note(f"take a tuple apart with a pattern: `let (a, b) = {subject} in …`")]
    return []


def _function_for(method: str, subject: Con | Arrow) -> str:
    if method in ("len", "length", "size"):
        return "stringLength" if name_of(subject) is STRING else "length"
    return SYNONYMS.get(method, method)


def _out_of_scope(context: Context, node: t.Node, use: FieldUse) -> list[Note]:
    declared: dict[str, Field] = {}
    for constructor in context.signatures.constructors:
        declared |= constructor.type.fields
    if (field := declared.get(use.name)) and field.span.source.module and use.name[0] != "_":
        hint = f"it is a field of `{field.type.qualified}`: write `{{}}`"
        return [repair(hint, use.span, field.qualified)]
    in_scope = [name for name, each in declared.items() if not each.span.source.module]
    in_scope = [name for name in in_scope if name != use.name]
    if close := _closest(node, use, in_scope):
        return close
    if own := [name for name in in_scope if not declared[name].span.source.library]:
        return [Note(f"no record in scope has it: they have {_listed(own)}")]
    return [Note(f"declare a record type first: `type name = {{ {use.name} : … }}`")]


def _listed(names: list[str]) -> str:
    shown = [f"`{name}`" for name in names[:_MAX_LISTED]]
    shown += [f"{len(names) - _MAX_LISTED:,} more"] * (len(names) > _MAX_LISTED)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
