"""Records. Which type a field belongs to is settled here, as in OCaml: it is the one that is known
by now, and else the latest that has all the fields that are written together.
"""

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING

from aeff_cli.checker.rules.faults import MissingFields, UnknownField
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import (
    UNKNOWN,
    Arrow,
    Con,
    Type,
    Unknown,
    arguments_of,
    find,
    is_flexible,
)
from aeff_cli.core import terms as t
from aeff_cli.core.names import FieldUse, TypeName
from aeff_cli.core.records import fields_in
from aeff_cli.diagnostics import Span

if TYPE_CHECKING:
    from aeff_cli.checker.rules.inference import Inference

# A type with this many of the fields is the one that was meant, so the search for it can stop.
_ENOUGH_TO_TELL = 8

# The parts of an expected type in which records are looked for.
_MAX_ANTICIPATED = 50


def check_record(
    inference: "Inference", term: t.Record, expected: Type, why: Reason | None
) -> None:
    name = resolve(inference, term, expected)
    # Even where an error has hidden the expected type, no record in scope has just these fields.
    fields = [use.field for use in term.fields if use.field]
    if len(fields) == len(term.fields) < (len(fields[0].type.fields) if fields else 0):
        inference.fail(MissingFields(term, fields[0].type))
    _check_items(inference, term, name, *instance(inference, name, term), expected, why)


def check_update(
    inference: "Inference", term: t.Update, expected: Type, why: Reason | None
) -> None:
    """The result may have other arguments than the original, if no field that stays has them."""
    given = inference.infer(term.record)
    name = resolve(inference, term, given if _record_in(given) else expected, given)
    record, contents = instance(inference, name, term)
    inference.expect(term.record, given, record, _has(term.fields[0]))
    if name and name.arity:
        before, (record, contents) = contents, instance(inference, name, term)
        written = {use.name for use in term.fields}
        for field in name.fields:
            if field not in written:
                inference.expect(term, before[field], contents[field])
    _check_items(inference, term, name, record, contents, expected, why)


def check_projection(
    inference: "Inference", term: t.Project, expected: Type, why: Reason | None
) -> None:
    given = inference.infer(term.record)
    record, contents = instance(inference, resolve(inference, term, given), term)
    agrees = inference.expect(term.record, given, record, _has(term.field))
    inference.expect(term, contents[term.field.name] if agrees else UNKNOWN, expected, why)


def resolve(
    inference: "Inference", node: t.Node, known: Type, original: Type | None = None
) -> TypeName | None:
    """Tells each field of the node which it is. None if that fails, or follows from an error."""
    uses = fields_in(node)
    name = _record_in(known)
    if name is None or not all(_admits(use, name) for use in uses if use.is_qualified):
        name = _latest(uses, is_whole=isinstance(node, t.Record))
        inference.guessed.setdefault(name, uses[0])
    is_lost = isinstance(find(original or known), Unknown)
    for use in uses:
        use.field = name.fields[use.name] if name and _admits(use, name) else None
    if stray := next((use for use in uses if not use.field), None):
        if not is_lost:
            inference.fail(UnknownField(node, stray, name, find(original or known)))
        return None
    # A guess at a value whose type an error has hidden would only lead to more errors.
    return None if is_lost and name is not _record_in(known) else name


def anticipate(inference: "Inference", span: Span, rest: Type, later: int, expected: Type) -> None:
    """Lets the type that a call is expected to have tell its arguments' records, ahead of time.

    That is how the `r` of `requests |> map (fun r -> r.id)` is known. `rest` is what is left of the
    function's type, with `later` arguments to come. The call's own check would find all this too.
    """
    for _ in range(later):
        arrow = find(rest)
        rest = arrow.result if isinstance(arrow, Arrow) else UNKNOWN
    pairs = [(rest, expected)]
    for ours, theirs in islice(pairs, _MAX_ANTICIPATED):
        ours, theirs = find(ours), find(theirs)
        if isinstance(ours, Arrow) and isinstance(theirs, Arrow):
            pairs += (ours.parameter, theirs.parameter), (ours.result, theirs.result)
        elif isinstance(ours, Con) and isinstance(theirs, Con) and ours.name is theirs.name:
            pairs += zip(ours.arguments, theirs.arguments, strict=False)
        elif is_flexible(ours) and (name := _record_in(theirs)):
            record, _ = inference.parts(inference.signatures.constructors[name.constructors[0]])
            inference.solve(span, inference.unifier.unify, record, ours)


def instance(
    inference: "Inference", name: TypeName | None, node: t.Node
) -> tuple[Type, dict[str, Type]]:
    """A fresh copy of the record type, and the type of each field."""
    if name is None:
        return UNKNOWN, {use.name: UNKNOWN for use in fields_in(node)}
    record, argument = inference.parts(inference.signatures.constructors[name.constructors[0]])
    types = arguments_of(argument, None) if len(name.fields) > 1 else None
    return record, dict(zip(name.fields, types or [argument] * len(name.fields), strict=True))


def _check_items(
    inference: "Inference",
    term: t.Record | t.Update,
    name: TypeName | None,
    record: Type,
    contents: dict[str, Type],
    expected: Type,
    why: Reason | None,
) -> None:
    known = name is not None and name is _record_in(expected)
    if known:
        inference.expect(term, record, expected, why)
    for use, item in zip(term.fields, term.items, strict=True):
        declared = Reason("constructor", use.field.span, use.name) if use.field else None
        inherited = why if known and name and name.arity else None
        inference.check(item, contents[use.name], inherited or declared)
    if not known:
        inference.expect(term, record, expected, why)


def _record_in(type: Type) -> TypeName | None:
    type = find(type)
    name = type.name if isinstance(type, Con) else None
    return name if isinstance(name, TypeName) and name.fields else None


def _admits(use: FieldUse, name: TypeName) -> bool:
    """A known type brings its fields into scope, but for the private ones."""
    field = name.fields.get(use.name)
    is_private = use.name[0] == "_" or (name.span.source.library and use.name[-1] == "_")
    return field in use.candidates if use.is_qualified or is_private else field is not None


def _latest(uses: Sequence[FieldUse], is_whole: bool) -> TypeName | None:
    """If no type has them all, it is the one that has most, for the error to name."""
    sources = [use for use in uses if use.is_qualified] or uses
    best, most = None, 0
    for use in sources:
        for field in reversed(use.candidates):
            name = field.type
            fitting = sum([_admits(other, name) for other in uses])
            if fitting == len(uses) and (not is_whole or fitting == len(name.fields)):
                return name
            if fitting > most:
                best, most = name, fitting
        if most == len(uses) or most > _ENOUGH_TO_TELL:
            break
    return best


def _has(use: FieldUse) -> Reason:
    return Reason("field", use.span, use.name)
