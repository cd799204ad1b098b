"""An answer for each request about a file: the workspace's, in the protocol's types."""

import re
from collections.abc import Iterator
from functools import reduce
from typing import Any, Protocol

from lsprotocol import types
from lsprotocol.types import CompletionItemKind, SymbolKind

from aeff_cli.diagnostics import Source
from aeff_cli.formatter import format_signature, format_source
from aeff_cli.lsp.diagnostics import quick_fixes
from aeff_cli.lsp.files import Files, Places, Text, path_of
from aeff_cli.lsp.markup import markup
from aeff_cli.pipeline.editor import Kind, Symbol, word_before
from aeff_cli.syntax.operators import as_atom

_KINDS: dict[Kind, tuple[SymbolKind, CompletionItemKind]] = {
    "function": (SymbolKind.Function, CompletionItemKind.Function),
    "value": (SymbolKind.Variable, CompletionItemKind.Variable),
    "operation": (SymbolKind.Event, CompletionItemKind.Event),
    "constructor": (SymbolKind.EnumMember, CompletionItemKind.EnumMember),
    "field": (SymbolKind.Field, CompletionItemKind.Field),
    "type": (SymbolKind.Struct, CompletionItemKind.Struct),
    "effect": (SymbolKind.Interface, CompletionItemKind.Interface),
    "command": (SymbolKind.Method, CompletionItemKind.Method),
    "module": (SymbolKind.Module, CompletionItemKind.Module),
    "process": (SymbolKind.Object, CompletionItemKind.Value),
    "keyword": (SymbolKind.Key, CompletionItemKind.Keyword),
}
_AFTER_NAME = re.compile(r"\s*(.?)")
_LINE = re.compile(r".*\n|.+")
_SIGNATURE = re.compile(r"((?:process |operation )?[\w']+(?: #[\w']+)*) : (.*)")
_HOVER_WIDTH = 80
_LONGEST_HINT = 100


class _AtPosition(Protocol):
    text_document: types.TextDocumentIdentifier
    position: types.Position


class Requests:
    def __init__(self, files: Files, client: types.ClientCapabilities) -> None:
        self._files, self._client = files, client
        self._workspace, self._places = files.workspace, Places(files)

    def hover(self, params: types.HoverParams) -> types.Hover | None:
        """A cursor just after a word counts as on it."""
        path, offset = self._cursor(params)
        found = self._workspace.hover(path, offset)
        if (found := found or self._workspace.hover(path, max(0, offset - 1))) is None:
            return None
        formats = capability(self._client, "text_document.hover.content_format")
        contents = markup(formats, _wrapped(found.code), *found.remarks, found.doc)
        return types.Hover(contents, self._places.range(found.span))

    def definition(self, params: types.DefinitionParams) -> types.Location | None:
        span = self._workspace.definition(*self._cursor(params))
        return self._places.location(span) if span else None

    def references(self, params: types.ReferenceParams) -> list[types.Location]:
        spans = [
            span
            for span, role in self._workspace.references(*self._cursor(params))
            if role != "declaration" or params.context.include_declaration
        ]
        return [location for span in spans if (location := self._places.location(span))]

    def prepare_rename(self, params: types.PrepareRenameParams) -> types.Range:
        return self._places.range(self._workspace.renamable(*self._cursor(params)))

    def rename(self, params: types.RenameParams) -> types.WorkspaceEdit:
        edits = self._workspace.rename(*self._cursor(params), params.new_name)
        return self._places.workspace_edit(edits)

    def completion(self, params: types.CompletionParams) -> types.CompletionList:
        """Each item names the text that it replaces, as editors differ on what a word is."""
        text, (path, end) = self._files.text(params.text_document.uri), self._cursor(params)
        word = text.range(end - len(word_before(text.text, end)), end)
        formats = capability(
            self._client, "text_document.completion.completion_item.documentation_format"
        )
        items = [
            types.CompletionItem(
                found.text,
                kind=_KINDS[found.kind][1],
                detail=found.detail,
                documentation=markup(formats, None, found.doc) if found.doc else None,
                sort_text=f"{rank:06}",
                text_edit=types.TextEdit(word, found.text),
            )
            for rank, found in enumerate(self._workspace.completions(path, end))
        ]
        return types.CompletionList(False, items)

    def symbols(
        self, params: types.DocumentSymbolParams
    ) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
        uri = params.text_document.uri
        tree = [self._symbol(symbol) for symbol in self._workspace.symbols(path_of(uri))]
        nests = "text_document.document_symbol.hierarchical_document_symbol_support"
        return tree if capability(self._client, nests) else list(_flattened(uri, tree))

    def inlay_hints(self, params: types.InlayHintParams) -> list[types.InlayHint]:
        uri, lines = params.text_document.uri, params.range
        text, symbols = self._files.text(uri), self._workspace.symbols(path_of(uri))
        hints = [_inlay_hint(text, symbol) for symbol in symbols]
        return [h for h in hints if h and lines.start.line <= h.position.line <= lines.end.line]

    def formatting(self, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
        """One edit, of the lines from the first that changes to the last."""
        text = self._files.text(params.text_document.uri)
        body = text.text.removeprefix("\ufeff")
        laid_out = text.text.removesuffix(body) + format_source(Source("", body))
        old, new = _LINE.findall(text.text), _LINE.findall(laid_out)
        head = _alike(old, new)
        tail = _alike(old[head:][::-1], new[head:][::-1])
        start, end = [sum(map(len, old[:count])) for count in (head, len(old) - tail)]
        lines = "".join(new[head : len(new) - tail]).replace("\n", text.line_end)
        return [types.TextEdit(text.range(start, end), lines)] if old != new else []

    def code_actions(self, params: types.CodeActionParams) -> list[types.CodeAction]:
        kinds = params.context.only or [types.CodeActionKind.QuickFix]
        if types.CodeActionKind.QuickFix not in kinds:
            return []
        diagnostics = self._workspace.diagnostics(path_of(params.text_document.uri))
        return quick_fixes(diagnostics, params.range, self._places)

    def _cursor(self, params: _AtPosition) -> tuple[str, int]:
        uri = params.text_document.uri
        return path_of(uri), self._files.text(uri).offset(params.position)

    def _symbol(self, symbol: Symbol) -> types.DocumentSymbol:
        return types.DocumentSymbol(
            symbol.name,
            _KINDS[symbol.kind][0],
            self._places.range(symbol.span),
            self._places.range(symbol.name_span),
            detail=symbol.type,
            children=[self._symbol(child) for child in symbol.children],
        )


def capability(client: types.ClientCapabilities, path: str) -> Any:
    """None if the client has left out any part of the path."""
    return reduce(lambda part, name: part and getattr(part, name), path.split("."), client)


def _alike(one: list[str], other: list[str]) -> int:
    """How many lines they begin with in common."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(one), len(other)))


def _wrapped(code: str) -> str:
    signature = _SIGNATURE.fullmatch(code) if len(code) > _HOVER_WIDTH else None
    return format_signature(signature[1], signature[2], _HOVER_WIDTH) if signature else code


def _flattened(uri: str, tree: list[types.DocumentSymbol]) -> Iterator[types.SymbolInformation]:
    for top in tree:
        for each, container in [(top, None), *[(child, top.name) for child in top.children or ()]]:
            location = types.Location(uri, each.range)
            yield types.SymbolInformation(location, each.name, each.kind, container_name=container)


def _inlay_hint(text: Text, symbol: Symbol) -> types.InlayHint | None:
    """It is where an annotation could be written. Else it ends the line, with the name again."""
    offset = symbol.name_span.end
    following = _AFTER_NAME.match(text.text, offset)
    if symbol.kind not in ("function", "value", "process") or not symbol.type or not following:
        return None
    label = f": {symbol.type}"
    if following[1] == ":":
        return None
    if following[1] != "=":
        label, line_end = f"{as_atom(symbol.name)} {label}", text.text.find("\n", offset)
        offset = line_end if line_end >= 0 else len(text.text)
    is_long = len(label) > _LONGEST_HINT
    return types.InlayHint(
        text.position(offset),
        label[: _LONGEST_HINT - 1] + "…" if is_long else label,
        types.InlayHintKind.Type,
        tooltip=symbol.type if is_long else None,
        padding_left=True,
    )
