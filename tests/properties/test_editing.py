"""An editor's answers depend on the text alone, and it has answers whatever the text is."""

from contextlib import suppress

from hypothesis import strategies as st

from aeff_cli import pipeline
from aeff_cli.diagnostics import Source, errors
from aeff_cli.pipeline.editor import CannotRename, Workspace
from tests.properties.budget import for_all
from tests.properties.generator.programs import relayed, samples
from tests.properties.mutation import EXAMPLES, mutate

PATH = "edited.aeff"
texts = st.sampled_from(EXAMPLES) | samples(relayed).map(lambda sample: sample.text)


def said(diagnostics):
    return [(str(each.span), each.message, [n.message for n in each.notes]) for each in diagnostics]


def answers(workspace):
    types = [(symbol.name, symbol.type) for symbol in workspace.symbols(PATH)]
    return said(workspace.diagnostics(PATH)), types


@for_all(12, texts, st.randoms(use_true_random=True))
def test_edits_leave_no_trace(original, random):
    edited = Workspace()
    for text in (original, mutate(original, random), mutate(original, random), original):
        edited.edit(PATH, text)
        for _ in range(3):
            offset = random.randint(0, len(text))
            for question in (edited.hover, edited.definition, edited.completions):
                question(PATH, offset)
        with suppress(CannotRename):
            edited.rename(PATH, offset, "fresh")
        fresh = Workspace()
        fresh.edit(PATH, text)
        assert answers(edited) == answers(fresh)
        reported = errors(pipeline.load([Source(PATH, text)]).diagnostics)
        if all(error.code != "unknown-import" for error in reported):
            assert said(errors(edited.diagnostics(PATH))) == said(reported)
