"""What holds of the stepper at every step: the view fits, and `back` finds the same moment."""

import re

import pytest

from aeff_cli.diagnostics import Source
from aeff_cli.session.session import Session
from aeff_cli.session.stepping.journal import LAST_KEPT
from aeff_cli.session.views.overview import view
from aeff_cli.session.views.terms import show_choice
from aeff_cli.values.engine import Settings
from tests.support import ROOT, aeff

EXAMPLES = sorted((ROOT / "examples").glob("[!_]*.aeff"))
FEED = ROOT / "examples" / "feed.aeff"
RING = ROOT / "tests" / "terminal" / "repl" / "sessions" / "ring.aeff"

# Of a screen, the view leaves these to what was typed, an event, a gap, the prompt and the bar.
OTHER_ROWS = 5


def timeline_of(path, seed=None):
    return timeline_for(path.read_text(encoding="utf-8"), seed, name=str(path))


def timeline_for(text, seed=None, network="tree", name="a.aeff"):
    session = Session(True, Settings(network=network), seed)
    session.load([Source(name, text)])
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


@pytest.mark.parametrize("network", ["tree", "pairs"])
def test_ten_processes_each_keep_a_line_at_80_by_24(network):
    text = RING.read_text().replace("range 1 9", "range 1 8").replace("mod 9", "mod 8")
    timeline = timeline_for(text, seed=3, network=network)
    while timeline.now.steps < 900 and timeline.advance():
        if timeline.now.system.started == 10 and timeline.now.steps % 5 == 0:
            lines = [line.cropped(80).plain for line in view(timeline, (80, 24))]
            tree = "\n".join(lines).partition("next: ")[0]
            assert len(lines) <= 24 - OTHER_ROWS, tree
            assert all(f"process {number} " in tree for number in range(1, 11)), tree
    assert timeline.now.steps > 400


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
            seen[move] = shown(timeline, whole=True), timeline.now.journal.length
        if move % 100 == 0:
            timeline.pick(timeline.redexes()[-1])
        else:
            timeline.advance()
    for move in reversed(seen):
        timeline.back(timeline.now.moves - move)
        assert (shown(timeline, whole=True), timeline.now.journal.length) == seen[move]
    for move in (257, 799, 100, 512):
        timeline.go_to(move)
        assert (shown(timeline, whole=True), timeline.now.journal.length) == seen[move]


def test_goto_forgets_what_was_undone_only_once_another_step_is_taken():
    timeline = timeline_for("run let x = 1 + 1 in let y = oneOf [1; 2] in x * y")
    timeline.go_to(2)
    usual, other = (f"returned {2 * int(show_choice(step))}" for step in timeline.redexes())
    timeline.pick(timeline.redexes()[1])
    timeline.go_to(1)
    timeline.advance()
    timeline.go_to(100)
    assert other in shown(timeline)
    timeline.go_to(2)
    timeline.advance()
    timeline.go_to(100)
    assert usual in shown(timeline)


def test_a_seed_stays_through_back_and_goto_still_redoes():
    timeline = timeline_of(FEED)
    timeline.go_to(20)
    timeline.reseed(4)
    timeline.go_to(300)
    first = shown(timeline)
    timeline.back(290)
    assert timeline.now.seed == 4
    timeline.go_to(300)
    assert shown(timeline) == first


def test_a_seed_gives_its_own_schedule_each_time():
    def rules(seed):
        timeline = timeline_of(FEED, seed)
        return [timeline.advance().step.rule.name for _ in range(100)]

    assert rules(1) == rules(1) != rules(2)


def test_the_log_of_a_long_run_keeps_its_end(tmp_path):
    (file := tmp_path / "a.aeff").write_text("let rec f n = print (toString n); f (n + 1) run f 1")
    timeline = timeline_of(file)
    while timeline.now.journal.length < 2 * LAST_KEPT + 1:
        timeline.advance()
    texts = [entry.what.text for entry in timeline.now.journal.recent()]
    assert texts == [str(n) for n in range(LAST_KEPT + 2, 2 * LAST_KEPT + 2)]


@pytest.mark.parametrize("network", ["tree", "pairs"])
def test_the_log_of_a_replay_has_each_input_as_it_comes(network, tmp_path):
    program, feed, trace = (tmp_path / name for name in ("a.aeff", "feed", "trace"))
    program.write_text("operation n : int run 1 / await (promise (n 0 -> <<0>>)) run ()")
    feed.write_text("n 1\n@50 n 2\n@80 n 0\n")
    flags = "--network", network, "--interrupts", feed, "--save-trace", trace
    assert aeff("explore", *flags, program).code == 3
    log = aeff("repl", "--replay", trace, stdin=":goto 999\n:back 3\n:goto 999\n:log\n").stdout
    told = re.findall(r"(?m)^ +\d+  (↓ .*) comes from outside|moves on to (.*)", log)
    assert [*map("".join, told)] == ["↓ n 1", "50 ms", "↓ n 2", "80 ms", "↓ n 0"]
