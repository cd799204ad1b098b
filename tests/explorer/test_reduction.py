"""The reduction, on programs that each need one part of it. tests/properties/ generates others."""

import re

import pytest

from aeff_cli import pipeline
from aeff_cli.diagnostics import Source, errors
from aeff_cli.explorer import keys
from aeff_cli.explorer.search import Search
from aeff_cli.semantics.loading import extend
from aeff_cli.semantics.state.system import empty_system
from tests.support import ROOT

OPERATIONS = "operation a : int  operation b : int  operation k : int channel\n"


def explored(text, interrupts=(), reduced=True):
    program = pipeline.load([Source("a.aeff", text)])
    assert not errors(program.diagnostics)
    given = [program.interrupt(Source("--interrupt", each)) for each in interrupts]
    search = Search(extend(empty_system(), program.declarations, given), reduced, 20_000)
    search.run()
    assert search.complete
    return search


def results(search):
    """What the first process returns, or else its state."""
    return sorted({value or state for (state, value), *_ in search.outcomes})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("let r = ref 0 in promise (a n -> r := n; <<()>>); !r", ["0", "1"]),
        ("let r = ref 0 in let p = promise (a _ -> <<!r>>) in r := 5; await p", ["0", "5"]),
        ("let r = ref 0 in promise (a n -> r := n; <<()>>); r = ref 0", ["false", "true"]),
        ("toString (promise (a n -> <<n>>))", ['"<<1>>"', '"<<?>>"']),
        (
            "promise (a _ -> await (promise (b n -> <<<<n>>>>))); exitProcess ()",
            ["blocked", "exited"],
        ),
    ],
    ids=["read", "write", "comparison", "promise", "exit"],
)
def test_a_step_that_races_with_a_trigger_is_tried_both_ways(text, expected):
    for reduced in (True, False):
        assert results(explored(f"{OPERATIONS} run {text}", ["a 1"], reduced)) == expected


TWO_SENDERS = "run send a 1; send b 1  run send a 2; send b 2"
BOTH_CAME = "await (promise (b _ -> promise (b _ -> <<()>>)))"


@pytest.mark.parametrize(
    "then",
    [
        "await (promise (a n -> <<n>>))",
        "await (promise (a n r -> if n > 0 then <<n>> else r ()))",
        "await (promise (a n r first when first || n > 0 -> <<n>>) at false)",
        "let open = ref false in open := true; await (promise (a n when !open -> <<n>>))",
        "let r = ref 0 in promise (a n again -> r := n; again ()); await (promise (a 1 -> <<()>>));"
        " await (promise (a 2 -> <<()>>)); !r",
    ],
    ids=["plain", "by hand", "state", "reference", "effect"],
)
def test_old_interrupts_keep_their_order_for_a_handler_that_accepts_them(then):
    found = results(explored(f"{OPERATIONS} run {BOTH_CAME}; {then} {TWO_SENDERS}"))
    assert {"1", "2"} <= set(found)


def test_a_handler_that_is_reinstalled_from_outside_its_body_is_watched_too():
    text = """run
      let (first, again) = await (promise (a n r seen when n <> seen -> <<(n, Again r)>>) at 3) in
      BOTH_CAME; match again with Again r -> fst (await (r 0))"""
    types = "type again = Again of (int -> <<int * again>>)"
    text = f"{OPERATIONS} {types} {text.replace('BOTH_CAME', BOTH_CAME)} {TWO_SENDERS}"
    assert results(explored(text)) == ["1", "2"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "run let p = promise (b _ -> promise (a x -> <<x>>)) in spawn (send b 0); p"
            " run send a 7",
            ["<<7>>", "<<?>>"],
        ),
        (
            "run let c = channel () in let p = listen c (fun _ -> promise (a x -> <<x>>)) in"
            " spawn (post c 0); p  run send a 7",
            ["<<7>>", "<<?>>"],
        ),
        (
            "run let c = channel () in spawn (post c 1);"
            " spawn (listen c (fun n -> post c 2; <<n>>));"
            " await (listen c (fun _ -> listen c (fun n -> <<n>>)))",
            ["2", "blocked"],
        ),
        (
            "run await (promise (k c -> listen c (fun n -> <<n>>)))"
            " run let c = channel () in send k c; spawn (post c 1); post c 2",
            ["1", "2"],
        ),
    ],
    ids=["child overtakes", "child overtakes by channel", "child misses a post", "channel travels"],
)
def test_children_and_channels_race_too(text, expected):
    assert results(explored(OPERATIONS + text)) == expected


@pytest.mark.parametrize("test", ["id = id' -> <<y>>", "true -> if id = id' then <<y>> else r ()"])
def test_the_order_of_old_replies_does_not_multiply_the_states(test):
    """Two clients can take turns at five calls each in 252 ways."""
    text = f"""operation call : int  operation reply : int * int
    let ask id = send call id; await (promise (reply (id', y) r when {test}))
    run promise (call id again -> send reply (id, id); again ())
    run map ask [1; 2; 3; 4; 5]
    run map ask [6; 7; 8; 9; 10]"""
    assert explored(text).states < 60


@pytest.mark.parametrize(("rival", "outcomes"), [("2", 4), ("let rec f () = f () in f ()", 1)])
def test_unrelated_races_do_not_multiply_each_others_states(rival, outcomes):
    race = f"run race [[| fun () -> 1 |]; [| fun () -> {rival} |]]\n"
    one, two = (explored("import async " + race * count) for count in (1, 2))
    assert len(two.outcomes) == outcomes
    assert two.states < 4 * one.states


def test_a_cycle_in_one_place_does_not_hide_a_panic_in_another():
    text = """run let r = ref 0 in promise (b n -> r := n; <<()>>);
      let rec spin () = r := 1 - !r; spin () in spin ()
    run let r = ref 0 in promise (a n -> r := n; <<()>>); assert (!r = 0)"""
    search = explored(OPERATIONS + text, ["a 1"])
    assert [code for code, _ in search.panics] == ["assertion-failed"]


def test_an_idle_interrupt_does_not_hide_a_trigger_in_a_busy_process():
    text = """run
      spawn (promise (a _ -> exitProcess ()); let rec spin () = spin () in spin ());
      send b 1
    run send a 2; send b 2"""
    assert results(explored(OPERATIONS + text)) == ["()"]


def test_a_key_costs_only_what_is_new_in_a_state(monkeypatch):
    taken_apart, anatomy = [], keys.anatomy
    monkeypatch.setattr(keys, "anatomy", lambda *given: taken_apart.append(1) or anatomy(*given))
    text = "run let r = ref 1 in let rec f n = if n = 0 then 0 else f (n - 1) + !r in f 2000"
    assert results(explored(text)) == ["2000"]
    assert len(taken_apart) < 10 * 2000


def test_many_names_and_variables_still_tell_states_apart():
    lets = "".join(f"let r{n} = ref 0 in " for n in range(80))
    total = " + ".join(f"!r{n}" for n in range(80))
    text = f"{OPERATIONS} run {lets} promise (a n -> r40 := n; <<()>>); {total}"
    assert results(explored(text, ["a 1"])) == ["0", "1"]


def test_the_manual_has_the_states_visited_with_and_without_it(snapshot):
    def row(found):
        text = (ROOT / found[1]).read_text("utf-8")
        reduced, plain = explored(text), explored(text, reduced=False)
        assert reduced.outcomes.keys() == plain.outcomes.keys()
        assert [code for code, _ in reduced.panics] == [code for code, _ in plain.panics]
        return f"| `{found[1]}` | {plain.states:,} | {reduced.states:,} |"

    page = ROOT / "docs" / "explore.md"
    text, rows = re.subn(r"(?m)^\| `(\S+\.aeff)` \|.*", row, page.read_text("utf-8"))
    assert rows
    snapshot(page, text)
