"""Finds the key of an interrupt handler: what some parts of a payload must equal to get past it.

In `promise (reply (id', y) when id = id' -> …)` the first component must equal `id`. The handler
would only reinstall itself for any other payload, so it need never be shown one.
"""

from aeff_cli.compiler.analysis.shapes import is_timeless
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.records import as_variant, constructor_of
from aeff_cli.core.traversal import bound_by, can_fail, unannotated
from aeff_cli.frozen import record
from aeff_cli.runtime.scheduling.logs import Path

_MAX_PARTS = 8


@record
class Key:
    """`term` has one value for each path, in a tuple if there are several."""

    paths: tuple[Path, ...]
    term: t.Term


def key_of(handler: t.InterruptHandler) -> Key | None:
    if handler.state and can_fail(handler.state):
        return None  # That would be a panic, whatever the payload.
    places: dict[Variable, Path] = {}
    parts: list[tuple[Path, t.Term]] = []
    _survey(handler.payload, (), places, parts)
    varying = {*bound_by(handler.payload), *(bound_by(handler.again) if handler.again else ())}
    pending = [test] if (test := handler.guard or _implicit_guard(handler)) else []
    # Only the equalities at the start count: whatever else comes first might have an effect.
    while pending and len(parts) < _MAX_PARTS:
        match unannotated(pending.pop()):
            case t.Junction(_, True, left, right):
                pending += [right, left]
            case t.Apply(_, t.Primitive(_, "="), t.Tuple(_, [left, right])):
                if not (found := _equation(left, right, places, varying)):
                    break
                parts += found
            case _:
                break
    if not parts:
        return None
    paths, terms = zip(*parts[:_MAX_PARTS], strict=True)
    return Key(paths, t.Tuple(handler.span, terms) if len(terms) > 1 else terms[0])


def _survey(
    pattern: t.Pattern, path: Path, places: dict[Variable, Path], parts: list[tuple[Path, t.Term]]
) -> None:
    """Finds where the variables and the constants of a pattern are."""
    match pattern:
        case _ if len(path) > _MAX_PARTS:
            pass
        case t.Bind(_, variable):
            places[variable] = path
        case t.Exactly(span, value) if value != ():
            parts.append((path, t.Constant(span, value)))
        case t.Typed(_, inner) | t.Alias(_, inner):
            _survey(inner, path, places, parts)
        case t.Components(_, items):
            for position, item in enumerate(items):
                _survey(item, (*path, (None, position)), places, parts)
        case t.Fields():
            _survey(as_variant(pattern), path, places, parts)
        case t.Variant(_, constructor, t.Pattern() as inner) if constructor.fields == 1:
            _survey(inner, (*path, (constructor, 1)), places, parts)
        case t.Variant(_, constructor, t.Components(_, items)):
            for position, item in enumerate(items, 1):
                _survey(item, (*path, (constructor, position)), places, parts)


def _implicit_guard(handler: t.InterruptHandler) -> t.Term | None:
    """The papers' way to write one: `if test then … else again state`."""
    match unannotated(handler.body), handler.again, handler.state:
        case t.If(_, test, _, t.Apply(_, t.Local(_, called), state)), t.Bind(_, again), pattern:
            match state, pattern:
                case t.Constant(_, ()), None:
                    return test if called is again else None
                case t.Local(_, given), t.Bind(_, held):
                    return test if called is again and given is held else None
    return None


def _equation(
    left: t.Term, right: t.Term, places: dict[Variable, Path], varying: set[Variable]
) -> list[tuple[Path, t.Term]]:
    for part, value in ((left, right), (right, left)):
        if (path := _path(part, places)) is not None and is_timeless(value, varying):
            return [(path, value)]
    if isinstance(left, t.Tuple) and isinstance(right, t.Tuple):
        pairs = zip(left.items, right.items, strict=True)
        found = [_equation(first, second, places, varying) for first, second in pairs]
        return [part for parts in found for part in parts] if all(found) else []
    return []


def _path(term: t.Term, places: dict[Variable, Path]) -> Path | None:
    """Where in the payload the value of `x`, or of `x.field`, is."""
    if isinstance(term, t.Project) and (path := _path(term.record, places)) is not None:
        step = constructor_of([term.field]), 1 + term.field.declared.index
        return (*path, step) if len(path) < _MAX_PARTS else None
    return places.get(term.variable) if isinstance(term, t.Local) else None
