"""Finds the place in the user's own source at which a thread panicked or blocked."""

from collections.abc import Iterator, Sequence
from itertools import chain as concatenate
from types import TracebackType
from typing import Any

from aeff_cli.diagnostics import Span
from aeff_cli.runtime.machine import ROOT, Link
from aeff_cli.runtime.scheduling.processes import Handler, Process
from aeff_cli.runtime.unwinding import Frame, marking


class Locator:
    """Compiled code has `namespace` for its globals, and its line numbers index `spans`."""

    def __init__(self, spans: Sequence[Span], namespace: dict[str, Any]) -> None:
        self._spans = spans
        self._namespace = namespace

    def locate(
        self,
        process: Process,
        span: Span | None,
        traceback: TracebackType | None,
        stack: Frame,
        chain: Link,
    ) -> Span:
        """The innermost pending call that is not the library's, or else where the thread began."""
        began = [t.site.span for t in process.threads[-1:] if isinstance(t, Handler)]
        candidates = concatenate(
            [span] if span else [], self._running(traceback), self._unwound(stack, chain), began
        )
        return next((each for each in candidates if not each.source.library), process.origin.span)

    def _running(self, traceback: TracebackType | None) -> list[Span]:
        spans = []
        while traceback:
            if traceback.tb_frame.f_globals is self._namespace:
                spans.append(self._spans[traceback.tb_lineno or 0])
            traceback = traceback.tb_next
        return spans[::-1]

    def _unwound(self, stack: Frame, chain: Link) -> Iterator[Span]:
        while stack is not None or chain is not ROOT:
            if stack is None:
                stack, chain = chain[1], chain[3]
                continue
            if stack[0] is marking:
                yield stack[1]
            elif stack[0].__globals__ is self._namespace:
                yield self._spans[stack[0].__code__.co_firstlineno]
            stack = stack[-1]
