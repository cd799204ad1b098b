"""Deep and long programs. The work is counted in calls, which no load on the machine can change."""

import sys

import pytest

from tests.formatter.test_style import formatted

SHAPES = {
    "brackets": lambda n: "run " + "(" * n + "1" + ")" * n,
    "calls": lambda n: "run " + "f a (" * n + "1" + ")" * n,
    "functions": lambda n: "run " + "f (fun x -> a; " * n + "1" + ") xs" * n,
    "lists": lambda n: "run " + "[1; (* c *)\n" * n + "1" + "]" * n,
    "records": lambda n: "run " + "{ a = " * n + "1" + " }" * n,
    "types": lambda n: "type t = " + "(a -> " * n + "a" + ") list" * n,
    "operators": lambda n: "run " + "1 + 2 * 3 :: " * n + "[]",
    "steps": lambda n: "run " + "let x = 1 in f x; " * n + "1",
    "branches": lambda n: "run " + "if a then 1 else " * n + "1",
    "arms": lambda n: "run " + "match x with A -> 1 | B -> " * n + "1",
    "comments": lambda n: "run f " + "x (* a *) (* b *)\n" * n,
}


def cost(text):
    """The calls that formatting makes, and the length of its result."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        result = formatted(text)
    finally:
        sys.setprofile(None)
    return calls, len(result)


@pytest.mark.parametrize("shape", SHAPES)
def test_work_and_output_are_in_proportion_to_the_input(shape):
    formatted("run 1")
    small, large = cost(SHAPES[shape](60)), cost(SHAPES[shape](240))
    assert large[0] < 4.4 * small[0]
    assert large[1] < 6 * small[1]
