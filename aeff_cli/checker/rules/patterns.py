"""Checks a pattern against the type of the values that it is given, and binds its variables."""

from typing import TYPE_CHECKING

from aeff_cli.checker.rules import records
from aeff_cli.checker.rules.annotations import Annotations
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import (
    CONSTANTS,
    UNKNOWN,
    Con,
    Scheme,
    Type,
    Unknown,
    arguments_of,
    find,
    is_flexible,
)
from aeff_cli.core import builtins
from aeff_cli.core import terms as t

if TYPE_CHECKING:
    from aeff_cli.checker.rules.inference import Inference


def check_pattern(
    inference: "Inference", pattern: t.Pattern, given: Type, why: Reason | None = None
) -> None:
    if isinstance(pattern, t.Bind) and pattern.variable not in inference.locals:
        inference.bind(pattern.variable, Scheme(given))
        return
    inference.observe(pattern, given)
    unifier = inference.unifier
    match pattern:
        case t.Bind(_, variable):  # The other side of a `|`.
            inference.expect(pattern, inference.type_of(variable), given, why)
        case t.Wildcard():
            pass
        case t.Variant() if pattern.constructor.type is builtins.LIST and (
            known := arguments_of(given, builtins.LIST)
        ):
            if pattern.argument:
                check_pattern(inference, pattern.argument, Con(None, [known[0], given]), why)
        case t.Exactly(_, value):
            inference.expect(pattern, CONSTANTS[type(value)], given, why)
        case t.Components(_, items):
            types = arguments_of(given, None)
            if types is None or len(types) != len(items):
                types = [unifier.fresh() for _ in items]
                if not inference.expect(pattern, Con(None, types), given, why) or _unknown(given):
                    types = [UNKNOWN] * len(items)
            for item, item_type in zip(items, types, strict=True):
                check_pattern(inference, item, item_type, why)
        case t.Variant(_, constructor, argument):
            variant, *fields = inference.parts(inference.signatures.constructors[constructor])
            agrees = inference.expect(pattern, variant, given, why) and not _unknown(given)
            if argument:
                check_pattern(inference, argument, fields[0] if agrees else UNKNOWN, why)
        case t.Fields(_, uses, items):
            name = records.resolve(inference, pattern, given)
            record, contents = records.instance(inference, name, pattern)
            agrees = inference.expect(pattern, record, given, why)
            for use, item in zip(uses, items, strict=True):
                check_pattern(inference, item, contents[use.name] if agrees else UNKNOWN, why)
        case t.Alias(_, inner, binder):
            check_pattern(inference, inner, given, why)
            check_pattern(inference, binder, given, why)
        case t.Either(_, choices):
            for choice in choices:
                check_pattern(inference, choice, given, why)
        case t.Typed(span, inner, annotation):
            annotated = Annotations(inference.scopes).type(annotation)
            if is_flexible(find(given)):
                inference.solve(span, unifier.unify, annotated, given)
            else:
                inference.expect(pattern, annotated, given, why)
            check_pattern(inference, inner, annotated, Reason("annotation", annotation.span))
        case t.InvalidPattern(_, parts):
            inference.expect(pattern, UNKNOWN, given)
            for part in parts:
                check_pattern(inference, part, UNKNOWN)


def _unknown(type: Type) -> bool:
    return isinstance(find(type), Unknown)
