"""An editor for the tests: pytest-lsp's client on a real `aeff lsp`, with a call for each request.

In a text, `‸` marks the cursor.
"""

import asyncio
import os
import re

import pytest_lsp
from lsprotocol import types

from tests.support import COMMAND

PATIENCE = 120  # Seconds. It only keeps a broken server from hanging the suite.
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, capabilities, command=(*COMMAND, "lsp", "--stdio")):
        self._runner = asyncio.Runner()
        self.client = pytest_lsp.make_test_lsp_client()
        self.texts, self.versions, self.published, self.registered = {}, {}, [], []
        features = self.client.protocol.fm.features
        features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = self.published.append
        features[types.CLIENT_REGISTER_CAPABILITY] = self.registered.append
        features[types.WORKSPACE_INLAY_HINT_REFRESH] = lambda _: None
        self.wait(self.client.start_io(*command, env=os.environ))
        greeting = self.wait(self.client.initialize_session(types.InitializeParams(capabilities)))
        self.offered = greeting.capabilities

    def quit(self):
        """Gives the exit code."""
        self.wait(self.client.shutdown_session())
        self.wait(self.client.stop())
        self._runner.close()
        return self.client._server.returncode

    def wait(self, awaitable):
        return self._runner.run(asyncio.wait_for(awaitable, PATIENCE))

    def notify(self, method, params):
        async def send():
            self.client.protocol.notify(method, params)

        self.wait(send())

    def request(self, method, params):
        async def send():
            return await self.client.protocol.send_request_async(method, params)

        return self.wait(send())

    def type(self, uri, text):
        """Opens the file, or replaces its text. Gives the position of its cursor, if any."""
        before, cursor, after = text.partition("‸")
        self.texts[uri] = text = before + after
        self.versions[uri] = version = self.versions.get(uri, 0) + 1
        if version == 1:
            item = types.TextDocumentItem(uri, "aeff", version, text)
            self.notify(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(item))
        else:
            self.change(uri, types.TextDocumentContentChangeWholeDocument(text))
        return self.position(before) if cursor else None

    def change(self, uri, change):
        document = types.VersionedTextDocumentIdentifier(self.versions[uri], uri)
        params = types.DidChangeTextDocumentParams(document, [change])
        self.notify(types.TEXT_DOCUMENT_DID_CHANGE, params)

    def close(self, uri):
        del self.versions[uri], self.texts[uri]
        params = types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(uri))
        self.notify(types.TEXT_DOCUMENT_DID_CLOSE, params)

    def diagnostics(self, uri):
        """The next that are published of the file as it is now."""

        async def arrival():
            while True:
                for index, each in enumerate(self.published):
                    if (each.uri, each.version) == (uri, self.versions.get(uri)):
                        return list(self.published.pop(index).diagnostics)
                await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)

        return self.wait(arrival())

    def ask(self, method, uri, text=None, **more):
        """With a text, that is typed first, and the request is about its cursor."""
        if position := text is not None and self.type(uri, text):
            more["position"] = position
        params = types.METHOD_TO_TYPES[f"textDocument/{method}"][2]
        document = types.TextDocumentIdentifier(uri)
        return self.request(f"textDocument/{method}", params(text_document=document, **more))

    def position(self, before):
        codec, width = _CODECS[self.offered.position_encoding]
        lines = re.split(r"\r\n|\r|\n", before)
        return types.Position(len(lines) - 1, len(lines[-1].encode(codec)) // width)

    def offset(self, text, position):
        """It has to be exact: between two characters, and within its line."""
        return next(n for n in range(len(text) + 1) if self.position(text[:n]) == position)

    def covered(self, text, range):
        return text[self.offset(text, range.start) : self.offset(text, range.end)]

    def edited(self, text, edits):
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            start, end = self.offset(text, edit.range.start), self.offset(text, edit.range.end)
            start += text[start - 1 : start + 1] == "\r\n"
            end += text[end - 1 : end + 1] == "\r\n"
            text = text[:start] + edit.new_text + text[end:]
        return text
