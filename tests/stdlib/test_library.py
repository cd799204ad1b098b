"""What holds of the standard library as a whole. Its functions are tested in programs/."""

import pytest

from aeff_cli import pipeline
from aeff_cli.core import terms as t
from aeff_cli.core.program import Define, DefineRec, Run
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import BUILT_IN, Source, errors
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.pipeline.library import libraries
from tests.stdlib.loading import IMPORTED, MODULES, PROGRAMS, is_public, module_scope, using
from tests.support import aeff

ENGINES = ["fast", "reference"]

# These have rules of their own, and so cases in tests/cases/.
RULED = {"alarm", "sometimes"}


def offered(program):
    """The functions and commands of the library that a program can name."""
    tables = [program.scope.visible["name"], program.scope.visible["command"]]
    tables += [module_scope(program, name).members["name"] for name in MODULES]
    names = [name for table in tables for name in table.values()]
    return [name for name in names if name.span.source.library and is_public(name)]


def place(name):
    return name.span.source.name, name.name


def mentioned(program):
    """The place of each name that the program's own files use."""
    for declaration in program.declarations:
        match declaration:
            case Define(span, _, term) | Run(span, term) if not span.source.library:
                terms = [term]
            case DefineRec(span, functions) if not span.source.library:
                terms = functions
            case _:
                continue
        for node in (node for term in terms for node in walk(term)):
            match node:
                case t.Primitive(_, name):
                    yield BUILT_IN.source.name, name
                case t.Global(_, name) | t.Perform(_, _, name):
                    yield place(name)


@pytest.fixture(scope="module")
def everything():
    return using(libraries())


def test_every_function_and_command_is_used_by_a_test(everything):
    paths = sorted(PROGRAMS.glob("test_*.aeff"))
    program = pipeline.load([Source(str(path), path.read_text(encoding="utf-8")) for path in paths])
    assert errors(program.diagnostics) == []
    unused = {place(name) for name in offered(everything)} - set(mentioned(program))
    assert {text for _, text in unused} == RULED


def test_every_function_and_command_has_a_doc_comment_of_one_line(everything):
    docs = {name: doc_of(name) or "" for name in offered(everything)}
    assert [name.name for name, doc in docs.items() if not doc.endswith(".")] == []
    assert max(map(len, docs.values())) <= 100


def test_no_imported_library_hides_a_name_of_the_prelude_or_of_another(everything):
    scopes = [module_scope(everything, name) for name in ["prelude", *IMPORTED]]
    exports = [key for scope in scopes for key in scope.exported]
    assert sorted(exports) == sorted(set(exports))


@pytest.mark.parametrize("first", [True, False])
def test_a_new_name_of_a_library_never_hides_a_programs_own(first):
    own = "type scope = Global | Local let start = 1 let within (s : scope) = s = Local"
    lines = [own, "import async"] if first else ["import async", own]
    source = "\n".join([*lines, "run (start, within (Local : scope))"])
    assert aeff("run", "-", stdin=source) == (0, "process 1 returned (1, true)\n", "")


@pytest.mark.parametrize(
    "term",
    [
        "_zip",
        "_find",
        "emptyFifo",
        "Task_",
        "queue#_dequeue",
        "Set_",
        "_postAtExit",
        "_arrival",
        "Map.orPanic",
        "fun s -> s._stop",
    ],
)
def test_the_insides_are_private(term):
    result = aeff("check", "--json", "-", stdin=f"import async import actors let x = {term}")
    assert result.events[0]["code"].startswith("unknown-")


def test_a_handle_does_not_show_its_insides():
    source = "run (Some (Async.async [| ignore |]), Inbox.of_channel (channel ()))"
    (process,) = aeff("run", "--json", "-", stdin=source).events[-1]["processes"]
    assert process["value"] == "(Some <task>, <inbox>)"
    refused = aeff("check", "-", stdin="run Async.scope (fun s -> spawn (ignore s))")
    assert "it stays in the process that made it" in refused.stderr
    assert "ref" not in refused.stderr


def test_a_name_of_a_module_is_suggested_with_its_module():
    assert "write `Inbox.receive`" in aeff("check", "-", stdin="let next = receive").stderr


@pytest.mark.parametrize(
    ("source", "doc"),
    [
        ("(** Two\n    lines. *)\nlet f x = x", "Two lines."),
        ("(** It (* nests *). *) let rec f x = x", "It (* nests *)."),
        ("let rec g x = f x (** The second. *) and f x = x", "The second."),
        ("(* Not for users. *) let f x = x", None),
        ("(** Of `g`. *) let g x = x let f x = x", None),
        ("(** Of the pair. *) let (g, f) = (1, 2)", None),
        ("(** Of `g`. *) let g = 1 (* Plain. *) let f x = x", None),
        ("(***) let f x = x", None),
    ],
)
def test_a_doc_comment_stands_just_before_its_definition(source, doc):
    program = pipeline.load([Source("documented.aeff", source)])
    assert doc_of(program.scope.visible["name"]["f"]) == doc


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("hd []", "hd: the list is empty"),
        ("nth [1] 3", "nth: the list has no item at position 3"),
        ("map2 const [1] []", "map2: the lists have different lengths"),
        ('substring "ab" 1 2', "this substring lies outside a string of length 2"),
        ("Map.find 1 Map.empty", "Map.find: the map has no key 1"),
        ("race []", "race: the list is empty"),
    ],
)
def test_a_panic_says_why_at_the_users_call(term, message, engine):
    result = aeff("run", "--json", "--engine", engine, "-", stdin=f"import async\nrun [{term}]")
    panic = result.events[0]
    assert (result.code, panic["file"], panic["line"], panic["column"]) == (3, "<stdin>", 2, 6)
    assert message in panic["message"]
