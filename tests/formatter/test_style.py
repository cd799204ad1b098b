"""Each program of style/ has its formatted text beside it."""

from pathlib import Path

import pytest

from aeff_cli.diagnostics import Source
from aeff_cli.formatter import Unfaithful, format_signature, format_source

PROGRAMS = sorted((Path(__file__).parent / "style").glob("*.aeff"))


def formatted(text, width=100):
    return format_source(Source("test.aeff", text), width)


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_style(program, snapshot):
    snapshot(program.with_suffix(".expected"), formatted(program.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        (" \n\n", ""),
        ("(* a *)", "(* a *)\n"),
        ("#!aeff", "#!aeff\n"),
        ("#!aeff (* a *)\nrun 1", "#!aeff (* a *)\nrun 1\n"),
        ("\n\nrun\t1\xa0\n\n\n", "run 1\n"),
    ],
)
def test_the_ends_of_a_file(text, expected):
    assert formatted(text) == expected


def test_a_line_may_have_a_hundred_characters():
    fits = f"let f x = if x then {'a' * 73} else b\n"
    assert len(fits) == 101
    assert formatted(fits) == fits
    assert formatted(fits.replace("b", "bb")).startswith("let f x =\n")


@pytest.mark.parametrize("wrong", ["run 1.0 (* a *)", "run 1", "run (1) (* a *)", "run (* a *)"])
def test_a_result_that_is_another_program_is_never_given(wrong, monkeypatch):
    monkeypatch.setattr("aeff_cli.formatter.align_comments", lambda *_: wrong)
    with pytest.raises(Unfaithful):
        formatted("run  1 (* a *)")


def test_an_inferred_type_is_broken_as_an_annotation_is():
    scheme = (
        "('a -> unit ! 'e) -> 'a list -> <<int>> ! {send a, on b {send c} | 'e} where 'a mobile"
    )
    assert format_signature("f", scheme, 100) == f"f : {scheme}"
    assert format_signature("f", scheme, 48).split("\n") == [
        "f :",
        "  ('a -> unit ! 'e)",
        "  -> 'a list",
        "  -> <<int>> ! {send a, on b {send c} | 'e}",
        "  where 'a mobile",
    ]
