"""Finds the place in the user's own source at which a thread panicked or blocked."""

from collections.abc import Iterator, Sequence
from itertools import chain as concatenate
from types import TracebackType
from typing import Any

from aeff_cli.diagnostics import Span
from aeff_cli.runtime.metacontinuation import Link, frames
from aeff_cli.runtime.scheduling.processes import Handler, Process
from aeff_cli.runtime.unwinding import RESUMPTION, SAVED, Stack, marking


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
        stack: Stack,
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

    def _unwound(self, stack: Stack, chain: Link) -> Iterator[Span]:
        for frame in frames(stack, chain):
            if (resumption := frame[RESUMPTION]) is marking:
                yield frame[SAVED]
            elif resumption.__globals__ is self._namespace:
                yield self._spans[resumption.__code__.co_firstlineno]
