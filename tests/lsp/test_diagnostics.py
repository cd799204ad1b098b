"""What is published as one types, and the quick fixes."""

from lsprotocol import types

from tests.lsp.editor import Editor


def test_they_follow_the_text(editor, main):
    editor.type(main, text := 'let greeting = "😀é" ^ 1\nlet f (Some x) = x')
    error, warning = editor.diagnostics(main)
    assert (error.code, error.severity) == ("type-mismatch", types.DiagnosticSeverity.Error)
    assert editor.covered(text, error.range) == "1"
    assert error.message.startswith("expected `string`, but found `int`\n")
    assert warning.severity == types.DiagnosticSeverity.Warning
    editor.type(main, "let greeting = 1")
    assert editor.diagnostics(main) == []


def test_a_second_place_is_a_link(editor, main):
    editor.type(main, text := "operation ping : int\nrun send ping true")
    [error] = editor.diagnostics(main)
    [link] = error.related_information
    assert (link.location.uri, editor.covered(text, link.location.range)) == (main, "ping")


def test_only_line_ends_end_a_line(editor, main):
    editor.type(main, text := '(* \f \x85 *)\r\nlet a = "\u2028"\rlet b = (a, nowhere)\r\n')
    [error] = editor.diagnostics(main)
    assert error.range.start == types.Position(2, 12)
    assert editor.covered(text, error.range) == "nowhere"


def test_an_unsaved_import_counts_until_it_is_closed(editor, folder, main):
    (shapes := folder / "shapes.aeff").write_text("let area = 1")
    editor.type(main, "run Shapes.area + 1")
    assert editor.diagnostics(main) == []
    editor.type(shapes.as_uri(), 'let area = "one"')
    assert [each.code for each in editor.diagnostics(main)] == ["type-mismatch"]
    editor.close(shapes.as_uri())
    assert editor.diagnostics(main) == []
    assert editor.diagnostics(shapes.as_uri()) == []


def test_an_import_may_change_on_the_disk(editor, folder, main):
    editor.type(main, "import shapes\nrun area")
    assert [each.code for each in editor.diagnostics(main)] == ["unknown-import"]
    (shapes := folder / "shapes.aeff").write_text("let area = 1")
    event = types.FileEvent(shapes.as_uri(), types.FileChangeType.Created)
    editor.notify("workspace/didChangeWatchedFiles", types.DidChangeWatchedFilesParams([event]))
    assert editor.diagnostics(main) == []


def test_work_on_an_outdated_text_is_dropped(editor, main):
    editor.type(main, "".join(f"let f{n} x = x + {n}\n" for n in range(20_000)))
    editor.type(main, "run nowhere")
    assert len(editor.diagnostics(main)) == 1
    assert [each for each in editor.published if each.uri == main] == []


def test_a_change_may_be_of_a_range(editor, main):
    editor.type(main, 'let a = ("😀", nowhere)\r\nrun a')
    place = types.Range(types.Position(0, 15), types.Position(0, 22))
    editor.versions[main] += 1
    editor.change(main, types.TextDocumentContentChangePartial(place, "1"))
    assert editor.diagnostics(main) == []


def test_a_buffer_needs_no_file(editor):
    editor.type(uri := "untitled:Untitled-1", "run List.length 1")
    assert [each.code for each in editor.diagnostics(uri)] == ["type-mismatch"]


def test_nothing_is_run(editor, main):
    editor.type(main, 'let rec spin () = spin ()\nlet stuck = spin ()\nrun print "ran"')
    assert editor.diagnostics(main) == []


def fixed(editor: Editor, uri, text, **context):
    cursor = editor.type(uri, text)
    asked = {
        "range": types.Range(cursor, cursor),
        "context": types.CodeActionContext([], **context),
    }
    actions = editor.ask("codeAction", uri, **asked)
    return [editor.edited(editor.texts[uri], action.edit.changes[uri]) for action in actions]


def test_a_hint_that_names_a_replacement_is_a_quick_fix(editor, main):
    assert fixed(editor, main, 'run ("😀", revrese [], len‸ght [])\nrun revrese') == [
        'run ("😀", revrese [], length [])\nrun revrese',
        'run ("😀", reverse [], lenght [])\nrun revrese',
    ]
    assert fixed(editor, main, "run len‸ght []", only=["refactor"]) == []


def test_a_fix_keeps_the_line_ends(editor, main):
    assert fixed(editor, main, "run ra‸ce []\r\n") == ["import async\r\nrun race []\r\n"]
