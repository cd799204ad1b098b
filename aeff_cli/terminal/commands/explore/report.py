"""What `aeff explore` says: the outcomes, the story of a failure, and the verdict."""

from collections.abc import Sequence

from aeff_cli.diagnostics import Diagnostic, Note
from aeff_cli.explorer.search import Ending, Search
from aeff_cli.explorer.story import Deed, as_written
from aeff_cli.frozen import replace
from aeff_cli.session.standings import place
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal.output import (
    Output,
    standing_fields,
    standing_text,
)
from aeff_cli.values.engine import Panicked, blocked_diagnostic
from aeff_cli.wording import counted

# Of a longer story, this much is told from its beginning and from its end.
_OPENING = 10
_CLOSING = 30
_WIDTH = 70


def outcomes(output: Output, search: Search) -> None:
    ordered = sorted(search.outcomes, key=lambda each: [(s, value or "") for s, value in each])
    for number, outcome in enumerate(ordered, 1):
        processes = search.outcomes[outcome].summary.processes
        if output.json:
            output.event("outcome", processes=[standing_fields(each) for each in processes])
            continue
        output.stdout.styled([(f"outcome {number}", "bold")])
        for standing in processes:
            output.stdout.styled([("  ", ""), *standing_text(standing)])


def failure(output: Output, ending: Ending, story: Sequence[Deed], hint: str) -> None:
    """In JSON the story is in the diagnostic's notes."""
    diagnostic = diagnosis(ending)
    told: list[tuple[int, Deed] | None] = [*enumerate(story, 1)]
    if len(told) > _OPENING + _CLOSING:
        told[_OPENING:-_CLOSING] = [None]
    gap = f"… {len(story) - _OPENING - _CLOSING:,} more"
    if output.json:
        notes = [Note(f"{e[0]}. {_sentence(e[1])}", e[1].span) if e else Note(gap) for e in told]
        output.diagnostics([replace(diagnostic, notes=[*diagnostic.notes, *notes, Note(hint)])])
        return
    heading = "a schedule that " + ("panics" if ending.panic else "leaves a process blocked")
    output.stdout.styled([(heading, "bold")])
    for entry in told:
        if entry is None:
            output.stdout.line(f"      {gap}")
            continue
        number, deed = entry
        output.stdout.styled([(f"{number:>4}. ", "dim"), (_sentence(deed), "")])
        output.stdout.styled([(f"        {place(deed.span)}: ", "dim"), (_source(deed), "cyan")])
    if not told:
        output.stdout.line("      nothing is sent, triggered or spawned first")
    output.stdout.line(without_controls(hint))
    output.diagnostics([diagnostic])


def diagnosis(ending: Ending) -> Diagnostic:
    if event := ending.panic:
        return Panicked(event.panic, event.span, event.process).diagnostic
    blocked = next(each for each in ending.summary.processes if each.state == "blocked")
    return blocked_diagnostic(blocked, "can be left")


def verdict(output: Output, search: Search, unfinished: str) -> None:
    """`unfinished` is why the search stopped, if it is not complete."""
    found = [counted(len(search.outcomes), "outcome")]
    found += [counted(len(search.panics), "panic")] * bool(search.panics)
    tally = f"{' and '.join(found)} in {counted(search.states, 'state')}"
    if search.trapped:
        output.stdout.styled([("the program can reach a state from which it never ends", "yellow")])
    elif search.endless:
        output.stdout.styled([("the program can also run for ever without an outcome", "yellow")])
    if search.complete:
        output.stdout.styled([("search complete", "bold"), (f": {tally}", "")])
    else:
        output.stdout.styled(
            [("search incomplete", "bold yellow"), (f": {tally}, {unfinished}", "")]
        )


def _sentence(deed: Deed) -> str:
    detail = _shortened(deed.detail())
    action = {
        "send": f"sends {detail}",
        "trigger": f"handles {detail}",
        "spawn": f"spawns process {detail}",
        "read": f"reads {detail}",
        "write": f"writes {detail}",
        "exit": "exits",
        "panic": f"panics: {detail}",
    }
    late = f", too late to hear {_shortened(as_written(deed.missed))}" if deed.missed else ""
    return f"process {deed.process} {action[deed.kind]}{late}"


def _source(deed: Deed) -> str:
    source = deed.span.source
    return _shortened(source.lines[deed.span.line - source.first_line].strip())


def _shortened(text: str) -> str:
    text = text if len(text) <= _WIDTH else text[: _WIDTH - 1] + "…"
    return without_controls(text).replace("\n", "\\n")
