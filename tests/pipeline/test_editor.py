"""The questions that an editor asks. In each text, `‸` is the cursor."""

import pytest

from aeff_cli.pipeline.editor import CannotRename, Workspace
from aeff_cli.pipeline.editor.renaming import applied
from aeff_cli.pipeline.library import path_of

SHAPES = """(** A figure. *)
type shape = Circle of float | Dot
type point = { x : int; y : int }
operation moved : point
(** How large it is. *)
let area s = match s with Circle r -> r *. r | Dot -> 0.0
let _hidden = 1
let move x = send moved { x; y = 0 }
"""
JOB = "type 'a job = { id : int; (** What to do. *) work : 'a }\n"
STATE = "effect 'a state = get : unit -> 'a | put : 'a -> unit\n"


@pytest.fixture
def editor(tmp_path, monkeypatch):
    """Opens `main.aeff`, and gives the arguments of a question about the cursor."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shapes.aeff").write_text(SHAPES)

    def open(text):
        workspace = Workspace()
        workspace.edit("main.aeff", text.replace("‸", ""))
        return workspace, "main.aeff", text.find("‸")

    return open


@pytest.mark.parametrize(
    ("text", "span", "code"),
    [
        ("let ‸twice f x = f (f x)", "twice", "twice : ('a -> 'a ! 'e) -> 'a -> 'a ! 'e"),
        ("let f (a, b) = (‸b, a + 1)", "b", "b : 'a"),
        ("run let same x = x in ‸same 1", "same", "same : 'a -> 'a"),
        ("run [1; 2‸; 3]", "[1; 2; 3]", "int list"),
        ("run 1 ‸+ 2", "+", "(+) : int * int -> int"),
        ("operation op : int\nrun ‸send op 1; 2", "send op 1", "unit ! {send op}"),
        ("run send Shapes.‸moved {Shapes.x = 1; y = 2}", "moved", "operation moved : Shapes.point"),
        ("run Shapes.‸Circle 1.0", "Circle", "Circle : float -> Shapes.shape"),
        ("let f (s : Shapes.‸shape) = s", "shape", "type shape = Circle of float | Dot"),
        ("let f (s : int ‸ref) = s", "ref", "type 'a ref"),
        (JOB + "let f j = j.‸work", "work", "work : 'a"),
        (STATE + "let f () = s#‸get ()", "get", "get : unit -> 'a ! {'a state}"),
        ("run match (1, true) with (_, ‸_) -> 0", "_", "bool"),
        ('run "a \\(‸1.5)"', "1.5", "float"),
        ("run assert ([1] = [‸2])", "2", "int"),
        # Past errors, and inside them.
        ('let a = 1 + "one"\nlet b = [a]\nrun ‸b', "b", "b : int list"),
        ("let a = (1 +\nlet b = [true]\nrun ‸b", "b", "b : bool list"),
        ("let f n = let m = n + in [‸m", "m", "m : int"),
        ("let f n = if then 1 else ‸n * 2", "n", "n : int"),
        ("import nowhere\nlet ‸b = 1.0", "b", "b : float"),
    ],
)
def test_hover(editor, text, span, code):
    workspace, *place = editor(text)
    hover = workspace.hover(*place)
    assert (hover.span.text, hover.code) == (span, code)


def test_hover_has_doc_comments_and_the_signals_of_a_process(editor):
    workspace, path, offset = editor(
        JOB + "run 1\n‸run Shapes.move 1; Shapes.area\nlet f j = j.work"
    )
    text = workspace.source(path).text
    assert workspace.hover(path, offset).code.startswith("process 2 : ")
    assert workspace.hover(path, offset).remarks == ["It can send `Shapes.moved`."]
    assert workspace.hover(path, text.index("area")).doc == "How large it is."
    assert workspace.hover(path, text.rindex("work")).doc == "What to do."
    assert workspace.hover(path, offset - 1) is None


def test_hover_of_a_selection(editor):
    workspace, path, offset = editor("run ‸map toString [1]")
    assert workspace.hover(path, offset, offset + 12).code == "int list -> string list"


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("let x = 1\nrun let x = 2 in ‸x", "main.aeff:2:9"),
        ("let x = 1\nrun let x = x‸ in x", "main.aeff:1:5"),
        ("let (++) (a, b) = a\nrun 1 ‸++ 2", "main.aeff:1:6"),
        ("run Shapes.‸area", "shapes.aeff:6:5"),
        ("run ‸Shapes.area", "shapes.aeff:1:1"),
        ("import ‸shapes", "shapes.aeff:1:1"),
        ("import shapes\ntype q = { x : bool }\nlet f (p : point) = p.‸x", "shapes.aeff:3:16"),
        (JOB + "let f { ‸id } = id", "main.aeff:1:17"),
        (JOB + "let f id = { ‸id; work = 1 }", "main.aeff:2:7"),
        ("run ‸print", "None"),
    ],
)
def test_definition(editor, text, place):
    workspace, *position = editor(text)
    assert str(workspace.definition(*position)) == place


def test_a_definition_in_the_library_has_a_file_that_opens_without_errors(editor):
    workspace, *position = editor("run Map.‸add")
    span = workspace.definition(*position)
    with open(path := path_of(span.source), encoding="utf-8") as file:
        workspace.edit(path, file.read())
    assert workspace.diagnostics(path) == []
    assert workspace.hover(path, span.start).code.startswith("add : ")


def test_references_tell_senders_from_handlers_across_files(editor):
    workspace, *position = editor("import shapes\nrun promise (‸moved p -> <<p.x>>)")
    assert [(str(span), role) for span, role in workspace.references(*position)] == [
        ("main.aeff:2:14", "handler"),
        ("shapes.aeff:4:11", "declaration"),
        ("shapes.aeff:8:19", "send"),
    ]


def test_references_to_a_name_of_the_library_have_its_declaration(editor):
    workspace, *position = editor("run List.‸length []")
    found = [(span.source.name, span.text, role) for span, role in workspace.references(*position)]
    assert found == [("main.aeff", "length", "use"), ("stdlib/list.aeff", "length", "declaration")]


def renamed(workspace, path, offset, new):
    edits = workspace.rename(path, offset, new)
    sources = dict.fromkeys(edit.span.source for edit in edits)
    return [applied(s.text, [e for e in edits if e.span.source is s]) for s in sources]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("let ‸a = 1\nrun let a = a in a", "let new = 1\nrun let a = new in a"),
        ("let f = function (‸a, 0) | (0, a) -> a", "let f = function (new, 0) | (0, new) -> new"),
        ('let f ‸a = "a \\(a)" (* a *)', 'let f new = "a \\(new)" (* a *)'),
        (JOB + "let f { id } = ‸id", JOB + "let f { id = new } = new"),
        (
            "type t = { ‸a : int }\nlet f { a } = { a }",
            "type t = { new : int }\nlet f { new = a } = { new = a }",
        ),
        (
            "effect e = ‸a : unit -> int\nrun handle l#a () with l#a () k -> k 1",
            "effect e = new : unit -> int\nrun handle l#new () with l#new () k -> k 1",
        ),
        ("let ‸a = 1\nrun (a +\nrun a + true", "let new = 1\nrun (new +\nrun new + true"),
    ],
)
def test_rename(editor, text, expected):
    assert renamed(*editor(text), "new") == [expected]


def test_rename_reaches_other_files(editor):
    assert renamed(*editor("let f p = p.Shapes.‸x"), "left") == [
        "let f p = p.Shapes.left",
        SHAPES.replace("{ x :", "{ left :").replace("{ x;", "{ left = x;"),
    ]


@pytest.mark.parametrize(
    ("text", "new", "reason"),
    [
        ("let ‸a = 1\nrun let b = 2 in a + b", "b", "`a` at main.aeff:2:18 would change"),
        ("let f ‸a = a + abs 1", "abs", "main.aeff:1:"),
        ("let ‸a x = x + 0\nrun succ 1", "succ", "`succ` at main.aeff:2:5 would change"),
        ("run Shapes.‸area Shapes.Dot", "_area", "private to the module"),
        ("run ‸map", "each", "belongs to the standard library"),
        ("run ‸Shapes.Dot", "Forms", "the name of its file"),
        ("let ‸a = 1", "match", "reserved"),
        ("let ‸a = 1", "A", "a small letter"),
        ("let ‸a = 1", "a b", "one word"),
        ("let (‸++) x = x", "**", "binds as `++` does"),
        ('let ‸a = 1\nrun "open a', "b", "a syntax error hides"),
        ("run ‸1", "b", "no name here"),
    ],
)
def test_rename_is_refused(editor, text, new, reason):
    with pytest.raises(CannotRename) as refusal:
        renamed(*editor(text), new)
    assert reason in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "first", "absent"),
    [
        ("let outer = 1\nlet f other = let own = 1 in o‸", ["own", "other", "outer"], "f"),
        ("let f zig = (let zag = 1 in zag) + z‸\nlet zoo = 1", ["zig"], "zag zoo"),
        ("let rec zebra n = ze‸", ["zebra"], ""),
        ("let zebra n = ze‸", [], "zebra"),
        ("import shapes\nrun send ‸", ["moved"], "move"),
        ("import shapes\nrun promise (‸", ["moved"], "move"),
        ("run Shapes.‸", ["area", "move", "Circle", "Dot"], "_hidden map point"),
        ("let f (x : Shapes.‸) = x", ["shape", "point"], "area"),
        ("let f x = match x with Shapes.‸", ["Circle", "Dot"], "area"),
        ("import shapes\n" + JOB + "let f (p : point) = p.‸", ["x", "y"], "id"),
        ("import shapes\n" + JOB + 'let f p = "\\(p.‸)"', ["work", "id", "y", "x"], "area"),
        (STATE + "let f () = s#‸", ["put", "get"], "map"),
        (STATE + "run handle 1 with | sta‸", ["state#get", "state#put"], ""),
        ("import sha‸", ["shapes"], ""),
        ("run let zig = 1 in\nzi‸", ["zig"], ""),
        ("run 1\nop‸", ["operation"], "optionMap"),
        ("run 1 (* ma‸ *)", [], "map"),
        ('run "ma‸"', [], "map"),
    ],
)
def test_completion(editor, text, first, absent):
    workspace, *position = editor(text)
    offered = [each.text for each in workspace.completions(*position)]
    assert offered[: len(first)] == first
    assert not set(offered) & set(absent.split())


def test_completions_have_types_and_docs(editor):
    workspace, *position = editor("import shapes\nlet f arg = arg + 1 + ar‸")
    assert workspace.completions(*position)[:2] == [
        ("arg", "value", "int", None),
        ("area", "function", "shape -> float", "How large it is."),
    ]


def test_symbols(editor):
    workspace, path, _ = editor(SHAPES + "let broken = (\n" + STATE + "run move 1")
    assert [
        (each.name_span.text, each.kind, each.type, *[child.name for child in each.children])
        for each in workspace.symbols(path)
    ] == [
        ("shape", "type", None, "Circle", "Dot"),
        ("point", "type", None, "x", "y"),
        ("moved", "operation", "point"),
        ("area", "function", "shape -> float"),
        ("_hidden", "value", "int"),
        ("move", "function", "int -> unit ! {send moved}"),
        ("broken", "value", "unit"),
        ("state", "effect", None, "get", "put"),
        ("run", "process", "unit ! {send moved}"),
    ]


def test_an_import_is_followed_as_it_changes_saved_or_not(editor, tmp_path):
    workspace, path, _ = editor("let a = 1\nrun Other.b + a")

    def codes():
        return [(each.code, each.span.line) for each in workspace.diagnostics(path)]

    assert codes() == [("unknown-module", 2)]
    workspace.edit("other.aeff", "let b = 1")
    assert codes() == []
    workspace.edit("other.aeff", "\n\nlet b = (1")
    assert codes() == [("unclosed-bracket", 2)]
    (tmp_path / "other.aeff").write_text("let b = true")
    workspace.close("other.aeff")
    assert codes() == [("type-mismatch", 2)]


def test_an_edit_is_checked_from_the_command_before_it_and_can_be_cancelled(editor):
    text = "".join(f"let f{n} = {n}\n" for n in range(100))
    workspace, path, _ = editor(text)
    for _ in zip(range(40), workspace.analyse(path), strict=False):
        pass
    assert len(list(workspace.analyse(path))) == 61
    assert list(workspace.analyse(path)) == []
    workspace.edit(path, text.replace("= 95", "= f94 true"))
    assert len(list(workspace.analyse(path))) == 1 + 6
    assert [each.span.line for each in workspace.diagnostics(path)] == [96]


def test_an_edit_that_breaks_a_line_of_several_commands_leaves_no_trace(editor):
    broken = "let a = 1 let b = 2 let c = 3 let d = )\nlet e = 5\n"
    edited, path, _ = editor("‸" + broken.replace(")", "4"))
    assert len(edited.symbols(path)) == 5
    edited.edit(path, broken)
    fresh, _, _ = editor("‸" + broken)
    assert [s.name for s in edited.symbols(path)] == [s.name for s in fresh.symbols(path)]
