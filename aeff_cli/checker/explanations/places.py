"""Chooses where an error is shown, and the other places that explain it."""

from aeff_cli.checker.context import Context
from aeff_cli.checker.reasons import Trail, contains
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


def keyword(span: Span) -> Span:
    """The word that a long form such as `run …` begins with."""
    word = span.source.text[span.start : min(span.end, span.start + 12)].split(maxsplit=1)[:1]
    return span._replace(end=span.start + len(word[0])) if word else span
