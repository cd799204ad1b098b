"""The methods of the protocol that are served, and what becomes of one that fails."""

import gc
import logging
import os
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInternalError
from pygls.lsp.server import LanguageServer

from aeff_cli import __version__
from aeff_cli.diagnostics import Refused
from aeff_cli.lsp.diagnostics import Publisher
from aeff_cli.lsp.files import Files
from aeff_cli.lsp.protocol import StrictProtocol
from aeff_cli.lsp.requests import Requests, capability
from aeff_cli.pipeline.editor import CannotRename

_REQUESTS: list[tuple[str, Callable[[Requests, Any], object], object]] = [
    (types.TEXT_DOCUMENT_HOVER, Requests.hover, None),
    (types.TEXT_DOCUMENT_DEFINITION, Requests.definition, None),
    (types.TEXT_DOCUMENT_REFERENCES, Requests.references, None),
    (types.TEXT_DOCUMENT_PREPARE_RENAME, Requests.prepare_rename, None),
    (types.TEXT_DOCUMENT_RENAME, Requests.rename, None),
    (types.TEXT_DOCUMENT_COMPLETION, Requests.completion, types.CompletionOptions([".", "#"])),
    (types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, Requests.symbols, None),
    (types.TEXT_DOCUMENT_FORMATTING, Requests.formatting, None),
    (types.TEXT_DOCUMENT_INLAY_HINT, Requests.inlay_hints, None),
    (
        types.TEXT_DOCUMENT_CODE_ACTION,
        Requests.code_actions,
        types.CodeActionOptions([types.CodeActionKind.QuickFix]),
    ),
]


def serve(stdin: BinaryIO, stdout: BinaryIO) -> bool:
    """Until the client leaves. Says whether it asked for a shutdown first."""
    if not _is_debugging():
        logging.getLogger("pygls").addHandler(logging.NullHandler())
    server = Server()
    gc.freeze()  # The protocol's many classes need never be looked through for cycles.
    server.start_io(stdin, stdout)
    return server.is_shut_down


class Server(LanguageServer):
    """Requests are answered one by one, in order. Only diagnostics are worked out between them."""

    def __init__(self) -> None:
        whole = types.TextDocumentSyncKind.Full
        super().__init__("aeff", __version__, whole, protocol_cls=StrictProtocol)
        self.is_shut_down = False
        self.files = Files()
        self._publisher = Publisher(self.files, self.text_document_publish_diagnostics, self._log)
        notices: dict[str, Callable[[Any], None]] = {
            types.INITIALIZE: self._initialize,
            types.INITIALIZED: self._watch_files,
            types.SHUTDOWN: self._shut_down,
            types.TEXT_DOCUMENT_DID_OPEN: self._open,
            types.TEXT_DOCUMENT_DID_CHANGE: self._change,
            types.TEXT_DOCUMENT_DID_CLOSE: self._close,
            types.TEXT_DOCUMENT_DID_SAVE: self._reread,
            types.WORKSPACE_DID_CHANGE_WATCHED_FILES: self._reread,
        }
        for method, notice in notices.items():
            # pygls sets attributes on what it is given, which a bound method cannot take.
            self.feature(method)(lambda params, notice=notice: notice(params))
        for method, answer, options in _REQUESTS:
            self.feature(method, options)(self._answering(answer))

    def report_server_error(self, error: Exception, source: object) -> None:
        """To the log, and not in the user's way."""
        self.window_log_message(types.LogMessageParams(types.MessageType.Log, str(error)))

    def _answering(self, answer: Callable[[Requests, Any], object]) -> Callable[[Any], object]:
        def respond(params: Any) -> object:
            try:
                return answer(Requests(self.files, self.client_capabilities), params)
            except CannotRename as refusal:
                raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
            except (OSError, Refused):  # It cannot be read, or be formatted for a syntax error.
                return None
            except Exception as fault:
                raise JsonRpcInternalError(self._log(fault)) from None

        return respond

    def _log(self, fault: Exception) -> str:
        self.files.start_afresh()
        notice = f"aeff: internal error ({type(fault).__name__}). This is a bug in aeff. "
        if _is_debugging():
            notice += "".join(traceback.format_exception(fault))
        else:
            notice += "Set AEFF_DEBUG=1 to see the details."
        self.window_log_message(types.LogMessageParams(types.MessageType.Error, notice))
        return notice

    def _initialize(self, _: types.InitializeParams) -> None:
        self.files.encoding = self.workspace.position_encoding or self.files.encoding

    def _watch_files(self, _: types.InitializedParams) -> None:
        """An import that is not open can change too, as under `git checkout`."""
        if self._client_has("workspace.did_change_watched_files.dynamic_registration"):
            sources = [types.FileSystemWatcher("**/*.aeff")]
            options = types.DidChangeWatchedFilesRegistrationOptions(sources)
            watch = types.Registration("sources", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            self.client_register_capability(types.RegistrationParams([watch]))

    def _shut_down(self, _: None) -> None:
        self.is_shut_down = True
        self._publisher.stop()

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        document = params.text_document
        self.files.edit(document.uri, document.version, document.text)
        self._publisher.refresh(document.uri)

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        """Whole texts are asked for, but a client that sends ranges is understood."""
        document, files = params.text_document, self.files
        for change in params.content_changes:
            text = change.text
            if isinstance(change, types.TextDocumentContentChangePartial):
                text = files.text(document.uri).with_change(change.range, text)
            files.edit(document.uri, document.version, text)
        self._publisher.refresh(document.uri)

    def _close(self, params: types.DidCloseTextDocumentParams) -> None:
        self.files.close(params.text_document.uri)
        self._publisher.withdraw(params.text_document.uri)

    def _reread(self, _: object) -> None:
        self._publisher.refresh()
        if self._client_has("workspace.inlay_hint.refresh_support"):
            self.workspace_inlay_hint_refresh(None)

    def _client_has(self, path: str) -> bool:
        return bool(capability(self.client_capabilities, path))


def _is_debugging() -> bool:
    return os.environ.get("AEFF_DEBUG") == "1"
