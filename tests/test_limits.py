"""Encodings, long chains and deep nests, and the refusals that name a limit."""

import codecs

import pytest

from aeff_cli.runtime.scheduling import scheduler
from tests.support import aeff

FILES = {
    "main.aeff": 'import library\nrun\n  await (promise (say s -> <<s ^ "ž\n">>))\n',
    "library.aeff": "operation say : string\n",
    "list": 'say "é"\n\n',
}
SAVED_AS = {
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16 LE": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16 BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "#!": lambda text: f"#!/usr/bin/env -S aeff run\n{text}".encode(),
    "no last line end": lambda text: text.removesuffix("\n").encode(),
}


def run_with(folder, role, encode):
    for name, text in FILES.items():
        (folder / name).write_bytes(encode(text) if name == role else text.encode())
    return aeff("run", "--json", "--interrupts", folder / "list", folder / "main.aeff")


@pytest.mark.parametrize("role", FILES)
@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_file_is_saved_changes_nothing(tmp_path, way, role):
    result = run_with(tmp_path, role, SAVED_AS[way])
    assert result.events[-1]["processes"][0]["value"] == '"éž\\n"'


@pytest.mark.parametrize("role", FILES)
@pytest.mark.parametrize(
    ("encode", "code", "cause"),
    [
        (lambda text: f"(* café *) {text}".encode("cp1252"), "encoding", "Windows-1252"),
        (lambda text: text.encode("utf-16-le"), "encoding", "UTF-16"),
        (lambda text: text.encode("utf-32"), "encoding", "UTF-32"),
        (lambda text: f"“{text}".encode(), "typography", "typographic quote"),
        (lambda text: f"–{text}".encode(), "typography", "typographic dash"),
        (lambda text: b" " * (8 << 20) + b"x" + text.encode(), "file-too-large", "8 MB"),
    ],
    ids=["Windows-1252", "bare UTF-16", "UTF-32", "quote", "dash", "too large"],
)
def test_a_refusal_names_the_cause_and_the_place(tmp_path, role, encode, code, cause):
    result = run_with(tmp_path, role, encode)
    error = result.events[0]
    assert (result.code, error["code"], error["line"]) == (1, code, 1)
    assert cause in error["message"]


def outcome(text, *flags):
    result = aeff("run", "--json", *flags, "-", stdin=text)
    assert result.code == 0, result.stdout[:500]
    return result.events[-1]["processes"][0]["value"]


def joined(template, separator=" "):
    return separator.join(template.format(n=n, next=n + 1) for n in range(10_000))


CHAINS = {
    "list items": f"run length [{joined('{n}', '; ')}]",
    "operators": f"run {joined('1', ' + ')}",
    "conses": f"run length ({joined('id 1', ' :: ')} :: [])",
    "lets": f"run let x0 = 0 in {joined('let x{next} = id x{n} + 1 in')} x10000",
    "semicolons": f"run let r = ref 0 in {joined('incr r;')} !r",
    "else ifs": f"run let x = 9999 in {joined('if x = {n} then {next} else')} 0",
    "arms": f"run match 9999 with {joined('| {n} -> {next}')} | _ -> 0",
    "ifs without else": f"run let r = ref 0 in {joined('if true then incr r;')} !r",
    "let and": f"run let {joined('x{next} = {next}', ' and ')} in x10000",
    "interpolations": 'run stringLength "' + r"\(id 1)" * 10_000 + '"',
    "fields": f"type t = {{{joined('f{n} : int;')}}} run {{{joined('f{n} = {next};')}}}.f9999",
    "projections": f"type t = {{ n : t; v : int }} let f r = r{'.n' * 10_000}.v run 10000",
    "definitions": f"let x0 = 0 {joined('let x{next} = x{n} + 1')} run x10000",
}


@pytest.mark.parametrize("chain", CHAINS)
def test_a_chain_is_not_nesting(chain):
    assert outcome(CHAINS[chain]) == "10000"


@pytest.mark.parametrize(
    ("opening", "closing"), [("(", ")"), ("[", "]"), ("<<", ">>"), ("id (1 + ", ")")]
)
@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_brackets_nest_a_thousand_deep(opening, closing, engine):
    value = outcome(f"run {opening * 1000}1{closing * 1000}", "--engine", engine)
    expected = {"(": "1", "id (1 + ": "1001"}.get(opening, f"{opening * 1000}1{closing * 1000}")
    assert value == expected
    refusal = aeff("run", "-", stdin=f"run {opening * 1001}1{closing * 1001}")
    assert refusal.code == 1 and "the limit is 1,000" in refusal.stderr


def test_endless_spawning_is_a_panic(monkeypatch):
    monkeypatch.setattr(scheduler, "MAX_PROCESSES", 1000)
    text = "let rec fork () = spawn (fork ()); spawn (fork ())\nrun fork ()"
    result = aeff("run", "--json", "-", stdin=text)
    assert (result.code, result.events[0]["code"]) == (3, "too-many-processes")


@pytest.mark.parametrize("command", ["run", "check", "explore"])
@pytest.mark.parametrize(("name", "reason"), [("gone", "no such file"), ("", "it is a folder")])
def test_a_file_that_cannot_be_read(tmp_path, command, name, reason):
    result = aeff(command, "--json", tmp_path / name)
    error, end = result.events
    assert (result.code, error["code"], end["status"]) == (2, "unreadable-file", "refused")
    assert reason in error["message"]
