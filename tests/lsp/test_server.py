"""Other clients than the usual one, faults, and how the server ends."""

import json
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
import pytest_lsp
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.lsp.editor import Editor
from tests.support import COMMAND

# A server in which looking for a definition fails, and so does the check of one text.
FAULTY = """
from aeff_cli.pipeline.editor.workspace import Workspace
from aeff_cli.terminal.main import main

check = Workspace.diagnostics
Workspace.definition = lambda *_: 1 / 0
Workspace.diagnostics = lambda self, path: 1 / 0 if "fault" in path else check(self, path)
main()
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-32"])
def test_a_plain_client_with_an_encoding_of_its_own(encoding, main):
    plain = types.HoverClientCapabilities(content_format=[types.MarkupKind.PlainText])
    capabilities = types.ClientCapabilities(
        general=types.GeneralClientCapabilities(position_encodings=[encoding, "utf-16"]),
        text_document=types.TextDocumentClientCapabilities(hover=plain),
    )
    editor = Editor(capabilities)
    assert editor.offered.position_encoding == encoding
    hover = editor.ask("hover", main, 'type t = A\nlet f n = ("😀é中", ‸n + 1)')
    assert (hover.contents.value, editor.covered(editor.texts[main], hover.range)) == (
        "n : int",
        "n",
    )
    flat = [(each.name, each.container_name) for each in editor.ask("documentSymbol", main)]
    assert flat == [("t", None), ("A", "t"), ("f", None)]
    assert editor.quit() == 0


def test_no_failure_ends_the_server(folder, main, monkeypatch):
    monkeypatch.delenv("AEFF_DEBUG", raising=False)
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    editor = Editor(capabilities, [sys.executable, "-c", FAULTY, "lsp"])
    with pytest.raises(JsonRpcException, match=r"internal error \(ZeroDivisionError\)") as failure:
        editor.ask("definition", main, "let f x = x‸")
    assert "Traceback" not in f"{failure.value.message}{failure.value.data}"
    with pytest.raises(JsonRpcException, match="Invalid Params"):
        editor.ask("hover", main, position=SimpleNamespace(line="here", character=0))
    with pytest.raises(JsonRpcException, match="Method Not Found"):
        editor.request("aeff/unheardOf", {})
    editor.type(main, "let f x = nowhere")
    editor.type((folder / "fault.aeff").as_uri(), "")
    assert [each.code for each in editor.diagnostics(main)] == ["unknown-name"]
    [watch] = editor.registered[0].registrations
    assert watch.method == types.WORKSPACE_DID_CHANGE_WATCHED_FILES
    assert editor.quit() == 0


def test_every_request_is_answered_even_out_of_turn(main):
    def hover(uri):
        return {"textDocument": {"uri": uri}, "position": {"line": 0, "character": 4}}

    def opening(text):
        return {"textDocument": {"uri": main, "languageId": "aeff", "version": 1, "text": text}}

    greeting = {"capabilities": {}}
    messages = [
        {"id": "early", "method": "textDocument/hover", "params": hover(main)},
        {"id": "first", "method": "initialize", "params": greeting},
        {"id": "second", "method": "initialize", "params": greeting},
        {"method": "textDocument/didOpen", "params": opening("let a = 1")},
        {"id": "plain", "method": "textDocument/hover", "params": hover(main)},
        {"id": "no path", "method": "textDocument/hover", "params": hover(f"{main}%00")},
        {"id": "unknown", "method": "aeff/unheardOf"},
        {"id": "bare", "method": "textDocument/hover"},
        {"id": "last", "method": "shutdown"},
        {"id": "late", "method": "textDocument/hover", "params": hover(main)},
        {"method": "exit"},
    ]
    bodies = [json.dumps({"jsonrpc": "2.0", **message}).encode() for message in messages]
    sent = b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
    done = subprocess.run([*COMMAND, "lsp"], input=sent, capture_output=True, timeout=120)
    received = map(json.loads, re.split(rb"(?:Content-[^\r]*\r\n)+\r\n", done.stdout)[1:])
    answers = {each["id"]: each for each in received if "id" in each}
    assert {id: each.get("error", {}).get("code") for id, each in answers.items()} == {
        **dict.fromkeys(["first", "plain", "no path", "last"]),
        "early": -32002,
        "second": -32600,
        "unknown": -32601,
        "bare": -32602,
        "late": -32600,
    }
    assert answers["plain"]["result"]["contents"] == {"kind": "plaintext", "value": "a : int"}
    assert (done.returncode, done.stderr) == (0, b"")


def test_it_ends_when_the_client_has_gone():
    garbage = b"Content-Length: 5\r\n\r\n{oops"
    done = subprocess.run([*COMMAND, "lsp"], input=garbage, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (1, b"")


def test_no_other_command_imports_the_protocol():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True
    )
    assert b"lsp" in done.stdout and b"lsprotocol" not in done.stderr
