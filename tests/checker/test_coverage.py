"""The search for missed values and unreachable arms, against trying every value, and at size."""

import random
from itertools import product

from aeff_cli import pipeline
from aeff_cli.diagnostics import Source

VALUES = ["A", "B", "C false", "C true"]


def findings(arms):
    text = "type t = A | B | C of bool\nlet f = function\n" + "".join(f"| {a} -> 0\n" for a in arms)
    found = pipeline.load([Source("match.aeff", text)]).diagnostics
    return [(each.code, each.severity, each.span.line - 3) for each in found]


def test_the_warnings_are_those_that_trying_every_value_gives():
    for seed in range(150):
        rng = random.Random(seed)
        rows = [
            ([rng.sample(VALUES, rng.randint(1, 4)) for _ in range(3)], rng.random() < 0.15)
            for _ in range(rng.randint(2, 7))
        ]
        left, unreachable, arms = set(product(VALUES, repeat=3)), [], []
        for arm, (columns, guarded) in enumerate(rows):
            if left.isdisjoint(product(*columns)):
                unreachable.append(("unreachable-pattern", "warning", arm))
            if not guarded:
                left.difference_update(product(*columns))
            tests = ["_" if len(each) == 4 else f"({' | '.join(each)})" for each in columns]
            arms.append(", ".join(tests) + " when true" * guarded)
        missed = [("inexhaustive-match", "warning", -1)] * bool(left)
        assert findings(arms) == missed + unreachable, seed


def test_choices_side_by_side_do_not_multiply():
    digits = ", ".join(["(0|1|2|3|4|5|6|7|8|9)"] * 60)
    assert findings([digits, digits]) == [
        ("inexhaustive-match", "warning", -1),
        ("unreachable-pattern", "warning", 1),
    ]
    assert findings([", ".join(["(A | B | C _)"] * 60)]) == []


def row(width, tests):
    return ", ".join(tests.get(column, "_") for column in range(width))


def test_a_missed_value_is_found_where_the_whole_search_is_too_long():
    assert findings([row(40, {i: "(1|2)", 20 + i: "(1|2)"}) for i in range(20)]) == [
        ("match-too-large", "advice", -1),
        ("inexhaustive-match", "warning", -1),
    ]


def test_a_match_that_is_too_large_says_so():
    arms = [row(41, {i: "true", 20 + i: "true", 40: "true"}) for i in range(20)]
    arms += [row(41, {40: "true"}), row(41, {40: "false"})]
    assert findings(arms) == [("match-too-large", "advice", -1)]
