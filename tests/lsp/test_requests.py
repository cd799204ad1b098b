"""Each request, through the protocol. The answers' finer points are in tests/pipeline/."""

from pathlib import Path

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

BROKEN = "let broken = (1 +\nlet wrong = 1 + true\n"
SHAPES = "type point = { x : int; y : int }\noperation moved : point\nlet at_x x = { x; y = 0 }\n"


@pytest.fixture
def shapes(folder):
    (folder / "shapes.aeff").write_text(SHAPES)
    return (folder / "shapes.aeff").as_uri()


@pytest.mark.parametrize(
    ("text", "word", "shown"),
    [
        ('let f n = ("😀", n‸ + 1)', "n", "n : int"),
        ("let f x = ‸[x; 1]", "[x; 1]", "int list"),
        ("operation ping : int\nrun send pi‸ng 1", "ping", "operation ping : int"),
        ("operation ping : int\nr‸un send ping 1", "run", "It can send `ping`."),
        ("(** Adds <b>one</b> to `a_b`. *)\nlet f‸ a = a + 1", "f", r"\<b\>one\</b\> to `a_b`."),
    ],
)
def test_hover_works_beside_errors(editor, main, text, word, shown):
    hover = editor.ask("hover", main, BROKEN + text)
    assert editor.covered(editor.texts[main], hover.range) == word
    assert hover.contents.value.startswith("```aeff\n") and shown in hover.contents.value


def test_a_position_outside_the_text_has_no_answer(editor, main):
    editor.type(main, "run 1\n")
    assert editor.ask("hover", main, position=types.Position(99, 99)) is None
    assert editor.ask("hover", main + "x", position=types.Position(0, 0)) is None


def test_definition_leads_to_a_file_that_is_not_open(editor, main, shapes):
    place = editor.ask("definition", main, BROKEN + "run Shapes.at‸_x 1")
    assert (place.uri, editor.covered(SHAPES, place.range)) == (shapes, "at_x")


def test_definition_leads_into_the_library(editor, main):
    place = editor.ask("definition", main, "run List.re‸v []")
    lines = Path(to_fs_path(place.uri)).read_text(encoding="utf-8").split("\n")
    assert lines[place.range.start.line].startswith("let rev ")


@pytest.mark.parametrize("declaration", [False, True])
def test_references_to_an_operation_are_its_senders_and_handlers(editor, main, shapes, declaration):
    text = "import shapes\nrun send mov‸ed (at_x 1)\nrun promise (moved p -> <<p>>)"
    found = editor.ask("references", main, text, context=types.ReferenceContext(declaration))
    places = [(each.uri, each.range.start.line) for each in found]
    assert places == [(main, 1), (main, 2), *[(shapes, 1)] * declaration]


def test_rename_goes_across_files_and_undoes_puns(editor, main, shapes):
    text = 'import shapes\r\nlet f { x } = ("é😀", (at_x x).‸x)\r\n'
    assert editor.covered(text.replace("‸", ""), editor.ask("prepareRename", main, text)) == "x"
    changes = editor.ask("rename", main, text, new_name="left").changes
    renamed = editor.edited(editor.texts[main], changes[main])
    assert renamed == 'import shapes\r\nlet f { left = x } = ("é😀", (at_x x).left)\r\n'
    expected = SHAPES.replace("x :", "left :").replace("{ x;", "{ left = x;")
    assert editor.edited(SHAPES, changes[shapes]) == expected


@pytest.mark.parametrize(
    ("text", "why"),
    [("let f a‸ b = a + b", "`b` is taken"), ("run ma‸p", "belongs to the standard library")],
)
def test_a_refused_rename_says_why(editor, main, text, why):
    with pytest.raises(JsonRpcException, match=why):
        editor.ask("rename", main, text, new_name="b")


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("let f total' = \"😀\"; total'‸", "let f total' = \"😀\"; total'"),
        ("operation ping : int\nrun send ‸", "operation ping : int\nrun send ping"),
        ("run Shapes.at‸", "run Shapes.at_x"),
        ("run (Shapes.at_x 1).‸", "run (Shapes.at_x 1).x"),
    ],
)
def test_the_first_completion_is_the_nearest(editor, main, shapes, text, result):
    items = editor.ask("completion", main, BROKEN + text).items
    first = min(items, key=lambda item: item.sort_text)
    assert editor.edited(editor.texts[main], [first.text_edit]) == BROKEN + result


def test_symbols_nest(editor, main):
    symbols = editor.ask("documentSymbol", main, SHAPES + "run 1")
    assert [(each.name, [child.name for child in each.children]) for each in symbols] == [
        *[("point", ["x", "y"]), ("moved", []), ("at_x", []), ("process 1", [])]
    ]
    assert symbols[2].detail == "int -> point"


def test_an_inlay_hint_has_an_operator_in_brackets(editor, main):
    shown = types.Range(types.Position(0, 0), types.Position(1, 0))
    [hint] = editor.ask("inlayHint", main, "let (++) (a, b) = a + b", range=shown)
    assert hint.label == "(++) : int * int -> int"


def test_inlay_hints_show_the_types_that_are_not_written(editor, main):
    text = "let one = 1\nlet two : int = 2\nlet twice f x =\n  f (f x)\nrun one\nlet out = 0"
    shown = types.Range(types.Position(0, 0), types.Position(4, 7))
    hints = editor.ask("inlayHint", main, text, range=shown)
    edits = [types.TextEdit(types.Range(h.position, h.position), f"«{h.label}»") for h in hints]
    assert editor.edited(text, edits).split("\n") == [
        "let one«: int» = 1",
        "let two : int = 2",
        "let twice f x =«twice : ('a -> 'a ! 'e) -> 'a -> 'a ! 'e»",
        "  f (f x)",
        "run one«process 1 : int»",
        "let out = 0",
    ]


@pytest.mark.parametrize(
    ("text", "formatted"),
    [
        ('let a = 1\nlet b=("😀" ,2)\nlet c = 3\n', 'let a = 1\nlet b = ("😀", 2)\nlet c = 3\n'),
        ("\ufefflet  a = 1\r\n\r\n\r\nrun   a", "\ufefflet a = 1\r\n\r\nrun a\r\n"),
        ("run 1\n\n\n", "run 1\n"),
        ("run 1\n", "run 1\n"),
        ("run   (1", "run   (1"),
    ],
)
def test_formatting(editor, main, text, formatted):
    edits = editor.ask("formatting", main, text, options=types.FormattingOptions(8, False)) or []
    assert (editor.edited(text, edits), bool(edits)) == (formatted, text != formatted)


def test_a_long_type_is_broken_over_lines(editor, main):
    text = f"let ‸wide () = ({', '.join(['[1.0]'] * 10)})"
    lines = editor.ask("hover", main, text).contents.value.split("\n")
    assert lines[1] == "wide :" and max(map(len, lines)) <= 80
