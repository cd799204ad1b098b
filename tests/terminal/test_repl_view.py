"""What holds of the stepper at every step: the view fits, and `back` finds the same moment."""

import pytest

from aeff_cli.diagnostics import Source
from aeff_cli.session.overview import view
from aeff_cli.session.session import Session
from aeff_cli.session.timeline import LOG_LENGTH
from aeff_cli.values.engine import Settings
from tests.support import ROOT

EXAMPLES = sorted((ROOT / "examples").glob("[!_]*.aeff"))
FEED = ROOT / "examples" / "feed.aeff"

# Of a screen, the view leaves these to what was typed, an event, a gap, the prompt and the bar.
OTHER_ROWS = 5


def timeline_of(path, seed=None):
    session = Session(True, Settings(), seed)
    session.load([Source(str(path), path.read_text(encoding="utf-8"))])
    return session.timeline


def shown(timeline, size=(100, 40), whole=False):
    return "\n".join(line.plain for line in view(timeline, size, whole))


@pytest.mark.parametrize(("seed", "every"), [(None, 7), (1, 14)])
def test_the_feed_fits_100_by_40(seed, every):
    timeline = timeline_of(FEED, seed)
    while timeline.advance():
        if timeline.now.steps % every == 0 and timeline.next_step:
            text = shown(timeline)
            uncut = text.partition("\nor :pick")[0]  # Each other redex is cut to one row.
            assert len(text.split("\n")) <= 40 - OTHER_ROWS, text
            assert max(map(len, uncut.split("\n"))) <= 100, text
            assert all(part in uncut for part in ("«", "process 1", "process 2", "process 3")), text


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_fits_a_small_terminal_with_its_redex_in_sight(example):
    timeline = timeline_of(example)
    while timeline.now.steps < 300 and timeline.next_step:
        if timeline.now.steps % 23 == 0:
            text = shown(timeline, (80, 24))
            assert len(text.split("\n")) <= 24 - OTHER_ROWS, text
            assert text.count("«") == text.count("»") > 0, text
        timeline.advance()


def test_the_whole_view_leaves_nothing_out():
    timeline = timeline_of(FEED)
    for _ in range(200):
        timeline.advance()
    brief, whole = (shown(timeline, whole=whole).partition("next: ")[0] for whole in (False, True))
    assert "…" in brief
    assert "…" not in whole


@pytest.mark.parametrize("seed", [None, 5])
def test_back_finds_each_moment_as_it_was(seed):
    timeline, seen = timeline_of(FEED, seed), {}
    for move in range(800):
        if move in (0, 1, 99, 100, 101, 255, 256, 257, 512, 799):
            seen[move] = shown(timeline, whole=True), timeline.now.log.length
        if move % 100 == 0:
            timeline.pick(timeline.redexes()[-1])
        else:
            timeline.advance()
    for move in reversed(seen):
        timeline.back(timeline.now.moves - move)
        assert (shown(timeline, whole=True), timeline.now.log.length) == seen[move]


def test_a_seed_gives_its_own_schedule_each_time():
    def rules(seed):
        timeline = timeline_of(FEED, seed)
        return [timeline.advance()[0].rule.name for _ in range(100)]

    assert rules(1) == rules(1) != rules(2)


def test_the_log_of_a_long_run_keeps_its_end(tmp_path):
    (file := tmp_path / "a.aeff").write_text("let rec f n = print (toString n); f (n + 1) run f 1")
    timeline = timeline_of(file)
    while timeline.now.log.length < 2 * LOG_LENGTH + 1:
        timeline.advance()
    texts = [entry.what.text for entry in timeline.now.log.recent()]
    assert texts == [str(n) for n in range(LOG_LENGTH + 2, 2 * LOG_LENGTH + 2)]
