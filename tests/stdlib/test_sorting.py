"""`sort` gives the same whether the prelude merges or Python sorts, and picks the right one."""

from random import Random

import pytest

from aeff_cli.values import sorting
from tests.support import aeff

ITEMS = [(Random(n).randrange(12), n) for n in range(45)]
RISING = sorted(ITEMS, key=lambda item: item[0])

# Each comparison, what it gives, and whether Python's sort may call it.
ORDERS = [
    ("fun (a, _) (b, _) -> a - b", RISING, True),
    ("fun a b -> compare (fst b) (fst a)", sorted(ITEMS, key=lambda item: -item[0]), True),
    ("fun a b -> if fst a > fst b then 1 else 0", RISING, True),
    (
        "fun a b -> if fst a < fst b then -1 else 1",
        sorted(ITEMS, key=lambda i: (i[0], -i[1])),
        True,
    ),
    ("let by a b = fst a - fst b + !calls in by", RISING, True),
    ("compare", sorted(ITEMS), False),
    ("fun a b -> incr calls; fst a - fst b", RISING, False),
    ("fun a -> calls := 1; fun b -> fst a - fst b", RISING, False),
    ("let key x = calls := 1; fst x in fun a b -> key a - key b", RISING, False),
    ("fun a b -> length (range 1 (fst a)) - fst b", RISING, False),
    (
        "fun a -> if snd a < 44 then fun b -> fst a - fst b else fun b -> sleep 1; fst a - fst b",
        RISING,
        False,
    ),
]


def listed(items):
    return f"[{'; '.join(map(str, items))}]"


@pytest.mark.parametrize(("order", "expected", "is_direct"), ORDERS)
def test_each_way_gives_the_stable_order(order, expected, is_direct, monkeypatch):
    asked, less = [], sorting._Entry.__lt__
    monkeypatch.setattr(sorting._Entry, "__lt__", lambda a, b: asked.append(a) or less(a, b))
    source = f"run let calls = ref 0 in print (toString (sort ({order}) {listed(ITEMS)}))"
    for engine in ("fast", "reference"):
        result = aeff("run", "--quiet", "--engine", engine, "-", stdin=source)
        assert result == (0, listed(expected) + "\n", "")
    assert bool(asked) == is_direct


def test_a_panic_in_a_comparison_is_placed_in_it():
    source = "run sort (fun a b ->\n  a / b) (range 0 50 @ [0])"
    panic = aeff("run", "--json", "-", stdin=source).events[0]
    assert (panic["code"], panic["line"], panic["column"]) == ("division-by-zero", 2, 3)


def test_merging_is_right_for_every_number_of_runs():
    source = """
        let stable n =
          let xs = init n (fun i -> (i * 7 mod 5, i)) in
          sort (fun (a, _) (b, _) -> a - b) xs = sortBy fst xs
        run assert (forall stable (range 0 32))
    """
    assert aeff("run", "--quiet", "-", stdin=source) == (0, "", "")
