"""The tree under `Map` and `Set`, against Python's `dict`."""

from functools import cmp_to_key
from math import log2, nan
from random import Random

import pytest

from aeff_cli.core.builtins import NONE, SOME
from aeff_cli.values import maps
from aeff_cli.values.comparison import order
from aeff_cli.values.data import Box, nullary, to_list
from aeff_cli.values.printing import show
from tests.properties.budget import seeds_for
from tests.support import aeff

# Each makes keys that rise with `n`. Python can compare some of them by itself, and some not.
KEYS = {
    "int": lambda n: n - 30,
    "string": lambda n: f"{n:03}",
    "float": lambda n: n / 2 if n else nan,
    "pair": lambda n: (n // 8 / 2 if n >= 8 else nan, n % 8),
    "option": lambda n: (SOME, Box(n)) if n else nullary(NONE),
    "list": lambda n: to_list([0] * n),
    "map": lambda n: maps.built([(n // 2, n % 2)]),
}


@pytest.fixture(params=[3, maps._WIDTH], ids=["narrow", "wide"])
def _width(request, monkeypatch):
    monkeypatch.setattr(maps, "_WIDTH", request.param)


@pytest.mark.usefixtures("_width")
@pytest.mark.parametrize("kind", KEYS)
def test_a_map_agrees_with_a_dict_and_so_do_its_older_versions(kind):
    for seed in seeds_for(2):
        random, keys = Random(f"{kind} {seed}"), [KEYS[kind](n) for n in range(70)]
        versions = [(maps.EMPTY, {})]
        for step in range(300):
            tree, model = versions[-1]
            n = random.randrange(len(keys))
            if random.random() < (0.8 if step < 150 else 0.15):
                tree, model = maps.add(tree, keys[n], step), model | {n: step}
            else:
                tree, model = maps.remove(tree, keys[n]), {k: v for k, v in model.items() if k != n}
            versions.append((tree, model))
            n = random.randrange(len(keys))
            assert maps.find(tree, keys[n]) == ((SOME, model[n]) if n in model else nullary(NONE))
            assert maps.rank(tree, keys[n]) == sum(k <= n for k in model)
        for tree, model in versions[::15]:
            bindings = [(keys[n], model[n]) for n in sorted(model)]
            start, stop = sorted(random.randint(0, len(model)) for _ in range(2))
            assert list(tree.bindings()) == [maps.nth(tree, i) for i in range(maps.size(tree))]
            assert list(tree.bindings()) == bindings
            assert list(maps.between(tree, start, stop).bindings()) == bindings[start:stop]
            assert order(tree, maps.built(bindings)) == 0


@pytest.mark.parametrize("kind", KEYS)
def test_the_keys_rise(kind):
    keys = [KEYS[kind](n) for n in range(70)]
    assert list(map(show, sorted(keys[1::2] + keys[::2], key=cmp_to_key(order)))) == list(
        map(show, keys)
    )


@pytest.mark.parametrize("key", [lambda n: n, lambda n: -n, lambda n: n * (-1) ** n])
def test_no_order_of_insertion_makes_the_tree_tall(key, monkeypatch):
    monkeypatch.setattr(maps, "_WIDTH", 4)
    tree = maps.EMPTY
    for n in range(2000):
        tree = maps.add(tree, key(n), ())
    assert tree.height <= log2(2000)
    assert max(len(node[0]) for node in _nodes(tree.root, tree.height)) <= 4


def _nodes(node, height):
    yield node
    for child in node[1] if height else ():
        yield from _nodes(child, height - 1)


def test_sets_with_the_same_elements_are_one_state_however_they_were_built():
    """The sets are wider than a node, so each way gives another shape of tree."""
    source = """
        let ways =
          let up = Set.of_list (range 1 60) and down = Set.of_list (reverse (range 1 60)) in
          [{}]
        run let s = oneOf ways in let n = oneOf [1; 2] in oneOf [n; Set.cardinal s]
    """
    one, many = [
        aeff("explore", "--json", "-", stdin=source.format(ways)).events
        for ways in ("up; up; up", "up; down; Set.filter (const true) up")
    ]
    assert one == many
    assert [event["event"] for event in one] == ["outcome", "outcome", "outcome", "end"]
