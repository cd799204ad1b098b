"""The reduction, on programs that each need one part of it. tests/properties/ generates others."""

import pytest

from aeff_cli.explorer.processes import automata, safe_steps
from aeff_cli.explorer.processes.assumptions import Assumptions, Claim
from aeff_cli.explorer.processes.may_analysis import Audit, Prospects
from aeff_cli.explorer.search.components import _Visit
from aeff_cli.explorer.spaces import pairs, tree
from aeff_cli.explorer.spaces.space import Space
from tests.explorer.oracle import assert_playable, found_by, unreduced
from tests.properties import engines
from tests.properties.generator.programs import Sample

OPERATIONS = "operation a : int  operation b : int  operation k : int channel\n"


def explored(text, interrupts=(), network="tree"):
    search = engines.explored(engines.checked(Sample(text, interrupts)), 20_000, network)
    assert search.complete
    return search


def results(search):
    """What the first process returns, or else its state."""
    return sorted({value or state for (state, value), *_ in search.findings.outcomes})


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
    assert results(explored(f"{OPERATIONS} run {text}", ["a 1"])) == expected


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
    assert len(two.findings.outcomes) == outcomes
    assert two.states < 4 * one.states


def test_a_cycle_in_one_place_does_not_hide_a_panic_in_another():
    text = """run let r = ref 0 in promise (b n -> r := n; <<()>>);
      let rec spin () = r := 1 - !r; spin () in spin ()
    run let r = ref 0 in promise (a n -> r := n; <<()>>); assert (!r = 0)"""
    search = explored(OPERATIONS + text, ["a 1"])
    assert search.worst.place[0] == "assertion-failed"


def test_an_idle_interrupt_does_not_hide_a_trigger_in_a_busy_process():
    text = """run
      spawn (promise (a _ -> exitProcess ()); let rec spin () = spin () in spin ());
      send b 1
    run send a 2; send b 2"""
    assert results(explored(OPERATIONS + text)) == ["()"]


DEEP = "run let r = ref 1 in let rec f n = if n = 0 then 0 else f (n - 1) + !r in f {}"
CALLS = """operation call : int * int  operation reply : int * int
run promise (call (id, x) again n -> send reply (id, x + n); again (n + 1)) at 0
run iter (fun id -> send call (id, 1); ignore (await (promise (reply (i, y) when i = id -> <<y>>))))
  (range 1 {})"""
STREAM = """operation item : int
run iter (fun n -> send item n) (range 1 {0})
run iter (fun n -> await (promise (item m when m = n -> <<()>>))) (range 1 {0})"""
TASKS = "import async  run iter (fun n -> wait (async [| fun () -> () |])) (range 1 {})"


@pytest.mark.parametrize(
    ("text", "size"),
    [(DEEP, 500), (CALLS, 60), (STREAM, 60), (TASKS, 50)],
    ids=["calls", "requests", "stream", "tasks"],
)
def test_the_work_grows_only_as_the_run_does(text, size):
    short, long = (explored(text.format(n)).work for n in (size, 4 * size))
    assert long < 6 * short


def test_a_message_that_is_awaited_may_yet_be_heard_after_one_that_waited(monkeypatch):
    monkeypatch.setattr("aeff_cli.explorer.search.exploration._DULL_WALKS", 0)
    text = """run await (promise (a _ -> <<()>>)); await (promise (b _ -> promise (a _ -> <<1>>)))
    run send a 0  run send b 0"""
    assert results(explored(OPERATIONS + text, network="pairs")) == ["1", "blocked"]


@pytest.mark.parametrize(
    ("text", "network"),
    [
        (
            """operation c : int  run send a 1
            run spawn (await (promise (a _ -> <<()>>)); send b 1);
              spawn (send c (await (promise (a _ -> <<1>>))))
            run let r = ref [] in let note n = r := n :: !r; <<()>> in
              promise (a _ -> note 1); promise (b _ -> note 2); promise (c _ -> note 3); r""",
            "tree",
        ),
        (
            """run as monitor await (promise (a _ -> promise (b _ -> <<1>>)))
            run spawn (spawn (send a 1))
            run let c = channel () in spawn (listen c (fun _ -> send b 1; <<()>>)); post c ()""",
            "pairs",
        ),
    ],
    ids=["tree", "monitor"],
)
def test_a_process_that_was_taken_to_send_nothing_is_checked(text, network, monkeypatch):
    monkeypatch.setattr("aeff_cli.explorer.search.exploration._DULL_WALKS", 0)
    reduced = found_by(explored(OPERATIONS + text, network=network))
    monkeypatch.setattr(Space, "persistent", lambda space, state, *_: space.enabled(state))
    assert reduced == found_by(explored(OPERATIONS + text, network=network))


def test_a_cycle_is_no_trap_while_a_way_out_may_have_been_left_out():
    """Only the rare choice makes the relay send, and its message has to overtake the other."""
    text = """
    run eventually (promise (a n again s -> if s = 0 && n = 2 then <<()>> else again (1 - s)) at 0)
    run let rec round () = sleep 1; send a 1; send b 0; round () in
      if oneOf (range 1 100) = 77 then round () else (send a 1; send a 2; send a 2)
    run promise (b _ again -> send a 2; again ())"""
    assert explored(OPERATIONS + text, network="pairs").worst is None


ASKS_FOR_EVER = "run let rec ask () = send a 1; sleep 1; ask () in ask ()"
WATCH = """run as monitor
promise (a n again -> eventually (promise (b m when m = n -> <<()>>)); again ())"""


@pytest.mark.parametrize(
    ("text", "is_met"),
    [
        (f"{WATCH} {ASKS_FOR_EVER}", False),
        (
            f"{WATCH} {ASKS_FOR_EVER} run promise (a n again -> send b (oneOf [0; n]); again ())",
            True,
        ),
        (f"{WATCH} {ASKS_FOR_EVER} run promise (a n -> send b n; <<()>>)", False),
        (f"{WATCH} run send a 1; send a 2; send b 1", False),
        (
            "run let p = promise (b _ -> <<()>>) in"
            " let rec insist () = eventually p; sleep 1; insist () in insist ()",
            False,
        ),
        (
            "run as monitor let owe () = eventually (promise (b _ -> <<()>>)) in"
            " owe (); promise (a _ -> await (promise (k _ -> <<()>>)); <<()>>); owe ()"
            " run send a 1; send b 1",
            False,
        ),
        (
            "run as monitor let owe () = let p = promise (b _ -> <<()>>) in eventually p; p in"
            " owe (); await (owe ())  run send b 1",
            True,
        ),
    ],
    ids=["lost", "lossy", "once", "another", "same promise", "frozen", "awaited"],
)
def test_obligations_that_repeat_do_not_pile_up(text, is_met):
    search = explored(OPERATIONS + text)
    assert (search.worst is None) == is_met
    if search.worst:
        assert search.worst.kind == "unmet"
        assert_playable(search.worst)


def test_many_names_and_variables_still_tell_states_apart():
    lets = "".join(f"let r{n} = ref 0 in " for n in range(80))
    total = " + ".join(f"!r{n}" for n in range(80))
    text = f"{OPERATIONS} run {lets} promise (a n -> r40 := n; <<()>>); {total}"
    assert results(explored(text, ["a 1"])) == ["0", "1"]


def weaken(owner, name, weaker):
    return lambda monkeypatch: monkeypatch.setattr(owner, name, weaker)


refute = Assumptions.refute


def first_actor(active, *_):
    return active & -active


def no_proviso(monkeypatch):
    make = _Visit.__init__
    whole = lambda visit, *given: (make(visit, *given), setattr(visit, "is_whole", True))[0]  # noqa: E731
    monkeypatch.setattr(_Visit, "__init__", whole)


FIRST = "await (promise (a x -> <<x>>))"
RACE = "run send a 1  run send a 2  run promise (a x -> <<x>>)"
OVERTAKEN = """run send a 1; send b 0
run let p = promise (b _ -> <<()>>) in
  let r = ref 0 in promise (a n -> r := n; <<()>>); await p; !r"""
WEAKENINGS = {
    "a cell that a handler reaches is private": (
        weaken(safe_steps.SafeSteps, "_reach", lambda *_: {}),
        "run send a 1  run let r = ref 0 in promise (a n -> r := n; <<()>>); !r",
    ),
    "every handler is silent": (
        weaken(Assumptions, "refute", lambda *_: None),
        f"run promise (b _ -> send a 1; <<()>>); send a 2  run send b 0; {FIRST}",
    ),
    "no trigger is opposed": (
        weaken(safe_steps, "_is_unopposed", lambda *_: True),
        OVERTAKEN,
    ),
    "an exit cannot tell how far a thread had got": (
        weaken(safe_steps, "_disturbs_cleanups", lambda *_: False),
        """run send a 0  run promise (a _ -> exitProcess ());
        let r = ref 0 in finally (fun () -> r := 1) (fun () -> assert (!r = 1))""",
    ),
    "an exit cannot tell whether a body has its value": (
        weaken(safe_steps, "_freezes_cleanups", lambda _: False),
        """run send b 1; send a 0  run promise (a _ -> exitProcess ());
        let p = promise (b n -> <<n + 1>>) in
        finally (fun () -> await p) (fun () -> await p; ())""",
    ),
    "a body that sleeps holds up nothing": (
        weaken(safe_steps, "_OBSERVABLE", frozenset()),
        """run send a 0  run promise (a _ -> sleep 5; <<()>>); sleep 5; now ()""",
    ),
    "what has been seen so far is all": (
        weaken(Prospects, "audit", lambda _: Audit.RIGHT),
        f"run send a 1; send b 1  run await (promise (b _ -> <<()>>)); {FIRST}",
    ),
    "no handler recalls what has waited": (
        weaken(automata, "WAITED", None),
        """run send a 1; send a 2; send b 0
        run await (promise (b _ -> <<()>>)); await (promise (a 1 -> promise (a 2 -> <<3>>)))""",
    ),
    "nothing can tell when a silent body ran": (
        weaken(safe_steps.SafeSteps, "_is_unseen", lambda *_: True),
        OVERTAKEN,
    ),
    "a write that changes nothing cannot be seen": (
        weaken(
            Assumptions, "refute", lambda self, fact: fact[0] is Claim.UNREAD or refute(self, fact)
        ),
        """run send a 1; send b 0  run let p = promise (b _ -> <<()>>) in let r = ref 0 in
        let q = promise (a n -> let old = !r in r := n; <<old>>) in await p; r := 1; q""",
    ),
    "a child never comes too late": (
        weaken(Space, "_children_miss_nothing", lambda *_: True),
        "run spawn (promise (a x -> send b x; <<x>>)); promise (b x -> <<x>>)  run send a 1",
    ),
    "one queue of the tree is enough": (weaken(tree, "smallest_closed_set", first_actor), RACE),
    "one process is enough": (
        weaken(pairs, "smallest_closed_set", first_actor),
        "run promise (a x -> <<x>>)  run send a 1; send b 0  run promise (b _ -> send a 2; <<()>>)",
    ),
    "what a process waits for has no rival": (
        weaken(
            pairs.PairsSpace, "_only_awaited", lambda _, state, at: state[at + 1] and (at + 1, 0)
        ),
        RACE,
    ),
    "a monitor cannot tell the order": (
        weaken(Space, "_rivals_for_monitors", lambda *_: 0),
        f"run send a 1  run send a 2  run as monitor {FIRST}",
    ),
    "a cycle may put an action off": (
        no_proviso,
        "run let rec toss () = oneOf [1; 2]; toss () in toss ()  run assert false",
    ),
}


@pytest.mark.parametrize("claim", WEAKENINGS)
def test_the_oracle_refutes_a_weaker_condition(claim, monkeypatch):
    """The walks are left out, since they would make up for much in a program so small."""
    weaken, text = WEAKENINGS[claim]
    subject = engines.checked(Sample(OPERATIONS + text))
    monkeypatch.setattr("aeff_cli.explorer.search.exploration._DULL_WALKS", 0)
    network = "pairs" if "process" in claim else "tree"
    expected = unreduced(engines.question(subject, network).start()[0], 20_000, "now" not in text)
    search = engines.explored(subject, 1000, network)
    assert found_by(search) == expected
    for fault in search.findings.faults.values():
        assert_playable(fault)
    weaken(monkeypatch)
    assert found_by(engines.explored(subject, 1000, network)) != expected
