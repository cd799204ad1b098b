"""What `aeff explore` says: the outcomes, the story of a failure, and the verdict."""

from collections.abc import Iterator, Sequence

from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.explorer.stories.story import Part, source_line
from aeff_cli.explorer.verdict import Verdict
from aeff_cli.frozen import replace
from aeff_cli.session.status_lines import place
from aeff_cli.terminal.output import Output, standing_fields, standing_text
from aeff_cli.terminal.streams import Styled
from aeff_cli.values.engine import Standing


def outcomes(output: Output, verdict: Verdict) -> None:
    for number, summary in enumerate(verdict.outcomes, 1):
        outcome(output, number, summary.processes)


def outcome(output: Output, number: int, processes: Sequence[Standing]) -> None:
    if output.json:
        output.event("outcome", processes=[standing_fields(each) for each in processes])
        return
    output.stdout.styled([(f"outcome {number}", "bold")])
    for standing in processes:
        output.stdout.styled([("  ", ""), *standing_text(standing)])


def failure(output: Output, diagnostic: Diagnostic, story: Sequence[Part], hint: str) -> None:
    if output.json:
        output.diagnostics([with_story(diagnostic, story, hint)])
        return
    for line in story_lines(story):
        output.stdout.styled(line)
    output.stdout.line(hint)
    output.diagnostics([diagnostic])


def with_story(diagnostic: Diagnostic, story: Sequence[Part], *hints: str) -> Diagnostic:
    """In JSON the story is in the diagnostic's notes."""
    notes = [*diagnostic.notes]
    for part in story:
        notes += [Note(part.heading)] * (part is not story[0])
        notes += [
            Note(f"{s.number}. {s.text}" if s.number else s.text, s.span) for s in part.sentences
        ]
    return replace(diagnostic, notes=[*notes, *map(Note, hints)])


def story_lines(story: Sequence[Part]) -> Iterator[list[Styled]]:
    """A line of the source is shown the first time, and after that only its number."""
    shown: set[Span] = set()
    for heading, sentences in story:
        yield [(heading, "bold")]
        for text, span, number in sentences:
            line = [(f"{number:>4}. " if number else " " * 6, "dim"), (text, "")]
            if span is None or span in shown:
                yield [*line, (f"  (line {span.line})", "dim")] if span else line
                continue
            shown.add(span)
            yield line
            yield [(f"        {place(span)}: ", "dim"), (source_line(span), "cyan")]


def verdict(output: Output, verdict: Verdict) -> None:
    if verdict.notice:
        output.stdout.styled([(verdict.notice, "yellow")])
    if verdict.tally:
        style = "bold" if verdict.complete else "bold yellow"
        output.stdout.styled([(verdict.headline, style), (f": {verdict.tally}", "")])
