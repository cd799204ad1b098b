"""Publishes the diagnostics of the open files as they change, and offers their quick fixes."""

import asyncio
import gc
from collections.abc import Callable

from lsprotocol import types

from aeff_cli.diagnostics import Diagnostic
from aeff_cli.lsp.files import Files, Places, path_of

# Long enough for the edits that are already on their way to arrive.
_SETTLING_SECONDS = 0.003

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "advice": types.DiagnosticSeverity.Information,
}


class Publisher:
    """One task goes over the open files, the last edited first. A newer edit cancels it."""

    def __init__(
        self,
        files: Files,
        send: Callable[[types.PublishDiagnosticsParams], None],
        on_fault: Callable[[Exception], object],
    ) -> None:
        self._files, self._send, self._on_fault = files, send, on_fault
        self._published: dict[str, types.PublishDiagnosticsParams] = {}
        self._task: asyncio.Task[None] | None = None

    def refresh(self, edited: str | None = None) -> None:
        """Any open file may have changed, by way of what it imports."""
        self._published.pop(edited or "", None)
        self.stop()
        self._task = asyncio.create_task(self._publish_all())

    def withdraw(self, uri: str) -> None:
        self._send(types.PublishDiagnosticsParams(uri, []))
        self.refresh(uri)

    def stop(self) -> None:
        if self._task:
            self._task.cancel()

    async def _publish_all(self) -> None:
        await asyncio.sleep(_SETTLING_SECONDS)
        for uri in reversed(list(self._files.versions)):
            gc.disable()  # Collecting would add a fifth to the wait, and can be done afterwards.
            try:
                await self._publish(uri)
            except Exception as fault:
                self._on_fault(fault)
            finally:
                gc.enable()

    async def _publish(self, uri: str) -> None:
        files, path = self._files, path_of(uri)
        for _ in files.workspace.analyse(path):
            await asyncio.sleep(0)
        places = Places(files)
        found = [_converted(each, places) for each in files.workspace.diagnostics(path)]
        message = types.PublishDiagnosticsParams(uri, found, files.versions[uri])
        if message != self._published.get(uri):
            self._published[uri] = message
            self._send(message)


def quick_fixes(
    diagnostics: list[Diagnostic], selection: types.Range, places: Places
) -> list[types.CodeAction]:
    """For all on the lines of the selection, with those under it first."""
    actions = []
    for diagnostic in diagnostics:
        fixes = [(note.message, note.edit) for note in diagnostic.notes if note.edit]
        if not fixes:
            continue
        shown = _converted(diagnostic, places)
        start, end = shown.range.start, shown.range.end
        if start.line <= selection.end.line and selection.start.line <= end.line:
            is_here = start <= selection.end and selection.start <= end
            actions += [
                types.CodeAction(
                    title[0].upper() + title[1:],
                    kind=types.CodeActionKind.QuickFix,
                    diagnostics=[shown],
                    is_preferred=is_here and len(fixes) == 1,
                    edit=places.workspace_edit([edit]),
                )
                for title, edit in fixes
            ]
    return sorted(actions, key=lambda action: not action.is_preferred)


def _converted(diagnostic: Diagnostic, places: Places) -> types.Diagnostic:
    """A hint goes under the message, and a note with a place of its own becomes a link."""
    assert diagnostic.span
    lines, related = [diagnostic.message], []
    for note in diagnostic.notes:
        if location := note.span and places.location(note.span):
            related.append(types.DiagnosticRelatedInformation(location, note.message))
        else:
            lines.append(note.message)
    is_dead = diagnostic.code == "unreachable-pattern"
    return types.Diagnostic(
        places.range(diagnostic.span),
        "\n".join(lines),
        _SEVERITIES[diagnostic.severity],
        code=diagnostic.code,
        source="aeff",
        tags=[types.DiagnosticTag.Unnecessary] if is_dead else None,
        related_information=related or None,
    )
