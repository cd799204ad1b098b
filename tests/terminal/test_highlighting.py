import pytest
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String

from aeff_cli.terminal.highlighting import AeffLexer
from tests.support import ROOT

PROGRAMS = sorted([*(ROOT / "examples").glob("*.aeff"), *(ROOT / "stdlib").glob("*.aeff")])


def tokens(text):
    return [(kind, word) for kind, word in AeffLexer().get_tokens(text) if word.strip()]


def test_pygments_finds_the_lexer_by_its_entry_point():
    assert type(get_lexer_by_name("aeff")) is AeffLexer
    assert type(get_lexer_for_filename("feed.aeff")) is AeffLexer


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("await", Keyword),
        ("true", Keyword.Constant),
        ("'a", Keyword.Type),
        ("mod", Operator.Word),
        ("return", Name),
        ("letter", Name),
        ("in'", Name),
        ("p₁₂", Name),
        ("Some", Name.Class),
        ("l.l#get", Name.Label),
        ("l#Handlers.get", Name.Label),
        ("List.", Name.Namespace),
        (".field", Name.Attribute),
        ("←", Operator),
        ("#counter", Name.Label),
        ("↑call", Name.Tag),
        ("↓call", Name.Decorator),
        ("0xFF", Number.Integer),
        ("1_000", Number.Integer),
        ("1.5e-3", Number.Float),
        (">>=", Operator),
        ("|->", Operator),
        ("[|", Punctuation),
        ("#!/usr/bin/env aeff", Comment.Hashbang),
    ],
)
def test_one_token(text, kind):
    assert tokens(text) == [(kind, text)]


@pytest.mark.parametrize("text", ["send op 1", "promise (op x -> x)", "operation op : int"])
def test_an_operation_is_told_from_a_variable(text):
    assert (Name.Tag, "op") in tokens(text)


def test_brackets_are_brackets_whatever_they_touch():
    assert [word for _, word in tokens("<<<<-1>>>>->")] == ["<<", "<<", "-", "1", ">>", ">>", "->"]


def test_comments_nest_and_quotes_in_them_mean_nothing():
    *comment, last = tokens('(* " (* let *) in *) x')
    assert {kind for kind, _ in comment} == {Comment.Multiline}
    assert last == (Name, "x")


def test_a_string_holds_escapes_and_no_comment():
    *string, last = tokens(r'"(* \" \u{17e}" x')
    assert [word for kind, word in string if kind is String.Escape] == [r"\"", r"\u{17e}"]
    assert all(kind in String for kind, _ in string)
    assert last == (Name, "x")


def test_a_string_holds_terms_which_may_hold_brackets_and_strings():
    found = tokens(r'"a\(f (promise (op x -> ")")) 1)\u00e9" y')
    assert [word for kind, word in found if kind is String.Interpol] == ["\\(", ")"]
    assert found[-5:-2] == [
        (Number.Integer, "1"),
        (String.Interpol, ")"),
        (String.Escape, r"\u00e9"),
    ]
    assert found[-1] == (Name, "y")


def test_monitor_is_a_keyword_only_after_run_as():
    assert [kind for kind, _ in tokens("run as monitor monitor")] == [*[Keyword] * 3, Name]


def test_no_text_is_lost_or_marked_as_an_error():
    unfinished = ['"open \\', "(* open (", "send", "promise (\n", "§ \0 ` # «…»"]
    for text in [*unfinished, *(path.read_text(encoding="utf-8") for path in PROGRAMS)]:
        found = list(AeffLexer().get_tokens_unprocessed(text))
        assert "".join(word for _, _, word in found) == text
        assert Error not in {kind for _, kind, _ in found}
