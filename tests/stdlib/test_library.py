"""What holds of the standard library as a whole. Its functions are tested in cases/library/."""

import pytest

from aeff_cli import pipeline
from aeff_cli.core import terms as t
from aeff_cli.core.program import Define, DefineRec, Run
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.pipeline.library import libraries
from tests.support import ROOT, aeff

CASES = ROOT / "tests" / "cases" / "library"
ENGINES = ["fast", "reference"]


def offered(program):
    """The functions and commands of the library that a program can see."""
    visible = [*program.scope.visible["name"].values(), *program.scope.visible["command"].values()]
    return [name for name in visible if name.span.source.library]


def mentioned(program):
    """The texts of the primitives, and the other names, that the program's own files use."""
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
                    yield name
                case t.Global(_, name) | t.Perform(_, _, name):
                    yield name


@pytest.fixture(scope="module")
def everything():
    imports = "".join(f"import {library}\n" for library in libraries())
    return pipeline.load([Source("everything.aeff", imports)])


def test_every_function_and_command_is_used_by_a_case(everything):
    paths = sorted(CASES.glob("[!_]*.aeff"))
    program = pipeline.load([Source(str(path), path.read_text(encoding="utf-8")) for path in paths])
    assert program.diagnostics == []
    used = set(mentioned(program))
    names = {name.name for name in offered(program) if name in used or name.name in used}
    assert [name.name for name in offered(everything) if name.name not in names] == []


def test_no_case_has_had_a_failure_recorded_as_its_result():
    expected = sorted(CASES.glob("*.expected"))
    assert [path.name for path in expected if "[exit" in path.read_text(encoding="utf-8")] == []


def test_every_function_and_command_has_a_doc_comment_of_one_line(everything):
    docs = {name: doc_of(name) or "" for name in offered(everything)}
    assert [name.name for name, doc in docs.items() if not doc.endswith(".")] == []
    assert max(map(len, docs.values())) <= 100


def test_no_library_hides_a_name_of_the_prelude_or_of_another(everything):
    scopes = [scope for scope in everything.imports.values() if scope.file.library]
    exports = [key for scope in scopes for key in scope.exported]
    assert sorted(exports) == sorted(set(exports))


@pytest.mark.parametrize("term", ["_zip", "_find", "emptyFifo", "Task_", "queue#_dequeue"])
def test_the_insides_are_private(term):
    result = aeff("check", "--json", "-", stdin=f"import async import actors let x = {term}")
    assert result.events[0]["code"].startswith("unknown-")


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
        ("race []", "race: the list is empty"),
    ],
)
def test_a_panic_says_why_at_the_users_call(term, message, engine):
    result = aeff("run", "--json", "--engine", engine, "-", stdin=f"import async\nrun [{term}]")
    panic = result.events[0]
    assert (result.code, panic["file"], panic["line"], panic["column"]) == (3, "<stdin>", 2, 6)
    assert message in panic["message"]
