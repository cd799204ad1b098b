"""What `effect name = {…}` may be, so that its name can stand for a list of items."""

from collections.abc import Sequence

from aeff_cli.core import annotations as a
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.names import EffectAlias
from aeff_cli.diagnostics import Note


def check_effect_alias(
    resolver: Resolver, alias: EffectAlias, parameters: Sequence[a.Named], effects: a.Annotation
) -> None:
    items = effects.effects if isinstance(effects, a.Recursive) else effects
    if isinstance(items, a.Effects) and items.rest:
        hint = Note(f"leave it out here, and write `{{{alias.name} | 'e}}` where the name is used")
        resolver.error("syntax", "a named effect cannot end in a variable", items.rest.span, hint)
    elif not isinstance(items, a.Effects | a.Unresolved):
        hint = Note("write them in braces: `{send op, on op {…}, int state}`")
        resolver.error("syntax", "a named effect is a list of items", items.span, hint)
    names = [parameter.name for parameter in parameters]
    for use, is_under_on in _uses(alias, effects, False):
        if not is_under_on:
            message = f"the effect `{alias.name}` is defined in terms of itself"
            hint = Note(f"it may occur in itself only under an `on`: `{{on op {{{alias.name}}}}}`")
            resolver.error("cyclic-alias", message, use.span, hint)
        elif [isinstance(each, a.Named) and each.name for each in use.arguments] != names:
            message = f"within itself, `{alias.name}` has to be given its own parameters"
            resolver.error("cyclic-alias", message, use.span)


def _uses(alias: EffectAlias, part: object, is_under_on: bool) -> list[tuple[a.Labelled, bool]]:
    """Each with whether there is only `on`, and some of it, on the way there."""
    match part:
        case a.Labelled() if part.effect is alias:
            return [(part, is_under_on)]
        case a.On():
            return _uses(alias, part.effects, True)
        case a.Effects(_, inner) | a.Recursive(_, inner):
            return _uses(alias, inner, is_under_on)
        case a.Annotation() | a.Labelled():
            parts = tuple([getattr(part, field) for field in part.__match_args__[1:]])
            return [(use, False) for use, _ in _uses(alias, parts, False)]
        case tuple():
            return [use for item in part for use in _uses(alias, item, is_under_on)]
    return []
