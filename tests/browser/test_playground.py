"""The playground's Python side, through the JSON that the page sends."""

import json

import pytest

from aeff_cli.browser.playground import Playground


class Page:
    def __init__(self):
        self._playground = Playground()

    def __getattr__(self, method):
        def ask(**arguments):
            answer = json.loads(self._playground.answer(method, json.dumps(arguments)))
            return answer.get("result", answer)

        return ask

    def move(self, move, number=0):
        return self.stepMove(move=move, number=number, columns=80)


@pytest.fixture
def page():
    return Page()


def plain(lines):
    return ["".join(text for text, _ in line) for line in lines]


def test_places_are_counted_as_javascript_counts(page):
    text = 'let twice x = 2 * x run print "🙂🙂"; twise 4'
    start = text.index("twise") + 2
    (problem,) = page.check(text=text)["problems"]
    assert problem["place"]["range"] == {"from": start, "to": start + 5}
    assert problem["notes"][0]["edit"] == {"from": start, "to": start + 5, "insert": "twice"}
    assert page.hover(text=text, at=start + 6)["code"] == "int"


def test_checking_computes_nothing(page):
    answer = page.check(text="let rec spin n = spin (n + 1) let x : int = spin 0")
    assert [each["type"] for each in answer["types"]] == ["int -> 'a", "int"]


def test_an_endless_run_comes_back_between_slices(page):
    text = 'let rec spin () = spin () run print "begun"; spin ()'
    first = page.run(text=text, seed=None, network="tree")
    assert (first["status"], plain(first["output"])) == ("running", ["begun"])
    assert page.runOn()["output"] == []
    assert plain(page.runStop()["ending"]) == ["process 1 is still running"]


def test_a_flood_is_counted_and_its_end_is_kept(page):
    text = "run iter (fun n -> print (toString n)) (range 1 3000)"
    slices = [page.run(text=text, seed=None, network="tree")]
    while slices[-1]["status"] == "running":
        slices.append(page.runOn())
    assert sum(each["skipped"] + len(each["output"]) for each in slices) == 3000
    assert [line for each in slices for line in plain(each["output"])][-1] == "3000"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("run 1 +", "syntax"),
        ("let x = 1 / 0 run x", "division-by-zero"),
        ("run \ud800", "encoding"),
    ],
)
def test_a_program_that_cannot_start_is_refused(page, text, code):
    assert page.step(text=text, network="tree", columns=80)["refused"][0]["code"] == code


def test_each_place_marks_a_redex_that_can_be_picked(page):
    view = page.step(text="run 1 + 1 run 2 + 2", network="tree", columns=80)
    first, second = view["tree"][0]["children"]
    assert (first["redex"], second["term"]) == (0, [[["2 + 2", "redex"]]])
    view = page.move("pick", second["redex"])["view"]
    titles = plain(each["title"] for each in view["tree"][0]["children"])
    assert titles == ["process 1 is running", "process 2 returned 4"]
    assert page.move("pick", 7)["view"]["step"] == 1
    assert page.move("back")["view"]["canGoBack"] is False


def test_an_endless_continue_comes_back_between_slices(page):
    page.step(text="let rec spin () = spin () run spin ()", network="pairs", columns=80)
    assert page.move("continue")["more"]


def searched(page, text, fail_on_blocked=False):
    answer = page.explore(text=text, network="tree", fail_on_blocked=fail_on_blocked)
    while not answer["verdict"]:
        answer = page.exploreOn()
    return answer["verdict"]


def test_a_failure_opens_in_the_stepper_which_can_leave_it(page):
    text = (
        "operation go : int run if oneOf [true; false] then 0 else await (promise (go n -> <<n>>))"
    )
    assert searched(page, text)["status"] == "passed"
    assert searched(page, text, fail_on_blocked=True)["status"] == "failed"
    assert "blocked, waiting for go" in page.diagram(of="explore")["txt"]
    assert [each["code"] for each in page.stepFailure(columns=80)["problems"]] == [
        "blocked-process"
    ]
    page.stepInterrupt(text="go 7", columns=80)
    view = page.move("continue")["view"]
    assert (plain([view["tree"][0]["title"]]), view["problems"]) == (["process 1 returned 7"], [])


def test_a_search_that_is_stopped_has_no_verdict(page):
    text = "let rec grow n = sleep 1; grow (oneOf [2 * n; 2 * n + 1]) run grow 1"
    assert page.explore(text=text, network="pairs", fail_on_blocked=False)["verdict"] is None
    assert page.exploreStop()["verdict"]["status"] == "incomplete"
