"""A record as the variant that it is: one constructor, and the fields in declared order."""

from collections.abc import Sequence
from typing import TypeVar

from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor, FieldUse

T = TypeVar("T")


def constructor_of(fields: Sequence[FieldUse]) -> Constructor:
    return fields[0].declared.type.constructors[0]


def arranged(fields: Sequence[FieldUse], items: Sequence[T], others: Sequence[T] = ()) -> list[T]:
    """The items in declared order. A field that is not written has its part of `others`."""
    parts = list(others or items)
    for field, item in zip(fields, items, strict=True):
        parts[field.declared.index] = item
    return parts


def as_variant(pattern: t.Fields) -> t.Variant:
    span, constructor = pattern.span, constructor_of(pattern.fields)
    items = arranged(pattern.fields, pattern.items, [t.Wildcard(span)] * constructor.fields)
    argument = t.Components(span, tuple(items)) if len(items) > 1 else items[0]
    return t.Variant(span, constructor, argument)


def fields_in(node: t.Node) -> Sequence[FieldUse]:
    """Those that this node itself writes."""
    if isinstance(node, t.Project):
        return [node.field]
    return node.fields if isinstance(node, t.Record | t.Update | t.Fields) else ()
