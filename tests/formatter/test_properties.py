"""What holds of every program: those of the tests, the examples, the library and the generator.

`format_source` itself raises unless its result has the same tree and the same comments.
"""

import re
from itertools import count, pairwise
from random import Random

import pytest
from hypothesis import strategies as st

from aeff_cli.diagnostics import Source
from aeff_cli.syntax.lexer import tokenize
from aeff_cli.syntax.parser import parse_commands
from tests.formatter.test_style import PROGRAMS, formatted
from tests.properties.budget import for_all, seeds_for
from tests.properties.generator.programs import crowded, samples, sequential
from tests.support import ROOT

FOLDERS = [ROOT / "examples", ROOT / "stdlib", *sorted((ROOT / "tests" / "cases").iterdir())]

PLACINGS = [" {} ", " {}\n", "\n{} ", "\n{}\n", "\n\n{}\n\n", " {} {}\n{} ", "\n\n"]
COMMENTS = ["(*{}*)", "(** {} *)", '(* {}\n  (* " *) *)', "(* {} " + "long " * 12 + "*)"]
OPTIONAL = ("|", ";", ";;")


def tokens_of(text):
    return tokenize(Source("test.aeff", text))


def refilled(text, fill):
    """The text, with `fill(gap)` between each two tokens. A string is left alone inside."""
    tokens, depth = tokens_of(text), 0
    pieces = [text[: tokens[0].span.start]]
    for token, following in pairwise(tokens):
        depth += (token.kind == "TEXT_START") - (token.kind == "TEXT_END")
        end = len(text) if following.kind == "END" else following.span.start
        gap = text[token.span.end : end]
        pieces += token.span.text, gap if depth else fill(gap)
    return "".join(pieces)


def with_comments(text, random, density):
    numbers = count()

    def fill(gap):
        if random.random() >= density:
            return gap
        comments = (random.choice(COMMENTS).format(f"#{next(numbers)}#") for _ in range(3))
        return gap + random.choice(PLACINGS).format(*comments)

    return refilled(text, fill)


def respaced(text, random):
    """The same comments and empty lines, with other line ends and indents."""

    def fill(gap):
        if "(*" in gap or gap.count("\n") > 1:
            return gap + " " * random.randrange(5)
        return random.choice([" ", "   ", "\n", "\n\t  "])

    return refilled(text, fill)


def places(text):
    """The spelling of each token that is not optional, and each added comment among them."""
    found = [(t.span.start, t.span.text) for t in tokens_of(text) if t.kind not in OPTIONAL]
    found = [(start, word[:2] if word.startswith("||") else word) for start, word in found if word]
    found += [(match.start(), match[0]) for match in re.finditer(r"#\d+#", text)]
    return [word for _, word in sorted(found)]


def check(text, random):
    width = random.choice([100, 100, 60, 20])
    commented = with_comments(text, random, random.choice([0.02, 0.2, 1]))
    result = formatted(commented, width)
    assert places(result) == places(commented)
    assert formatted(result, width) == result


def programs_in(folder):
    texts = [path.read_text("utf-8", "replace") for path in sorted(folder.rglob("*.aeff"))]
    return [text for text in texts if parse_commands(tokens_of(text))]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)
def test_comments_anywhere_in_the_project_stay_put(folder):
    for seed in seeds_for(1):
        for text in programs_in(folder):
            check(text, Random(f"{seed} {text}"))


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_comments_anywhere_in_any_form_stay_put(program):
    for seed in seeds_for(8):
        check(program.read_text(encoding="utf-8"), Random(seed))


@for_all(10, samples(sequential, crowded), st.integers())
def test_comments_anywhere_in_a_generated_program_stay_put(sample, seed):
    check(sample.text, Random(seed))


def test_the_old_layout_counts_for_nothing():
    for text in programs_in(ROOT / "examples") + programs_in(PROGRAMS[0].parent):
        plain = formatted(text)
        assert formatted(respaced(plain, Random(text))) == plain
        assert not re.search(r" \n|\n\n\n", plain)
