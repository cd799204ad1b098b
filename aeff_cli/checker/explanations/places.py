"""Chooses where an error is shown, and the other places that explain it."""

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.reasons import Trail, contains
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import Note, Span


def follow(context: Context, trail: Trail, fallback: Span, last: str) -> tuple[Span, list[Note]]:
    """The trail's first place in this declaration, and notes on the others. `last` is its end's."""
    places: list[Span] = []
    for span in trail:
        if places and contains(places[-1], span):
            places[-1] = span
        elif not any(contains(span, place) for place in places):
            places.append(span)
    primary = next((span for span in places if contains(context.span, span)), fallback)
    notes = []
    for span in places:
        if span != primary:
            notes.append(Note(last if span == places[-1] else "it comes by way of this", span))
    return primary, notes


def elsewhere(message: str, span: Span, primary: Span) -> list[Note]:
    """A note on a second place, unless that is the first again or in a library."""
    return [] if span.source.library or span == primary else [Note(message, span)]


def namesakes(kind: str, one: Name | None, other: Name | None, primary: Span) -> list[Note]:
    """Notes for when a later declaration has taken the name of an earlier one."""
    if not one or not other or one is other or one.name != other.name:
        return []
    notes = [Note(f"there are two different {kind}s that are both named `{one.name}`")]
    for name in (one, other):
        notes += elsewhere("one is declared here", name.span, primary)
    return notes


def keyword(span: Span) -> Span:
    """The word that a long form such as `run …` begins with."""
    word = span.source.text[span.start : min(span.end, span.start + 12)].split(maxsplit=1)[:1]
    return span._replace(end=span.start + len(word[0])) if word else span
