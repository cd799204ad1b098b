"""One file as a program of its own, checked again only from the command that an edit changed.

It goes on past every kind of error, and then reports only what `aeff check` would.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from aeff_cli.core.names import Name, Variable
from aeff_cli.core.program import Declaration, defined_by
from aeff_cli.core.scope import Scope
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span, errors, in_order
from aeff_cli.pipeline.editor.buffers import Buffers
from aeff_cli.pipeline.editor.occurrences import JournalledScope, Occurrence, Recorder, occurrences
from aeff_cli.pipeline.prelude import initial_program
from aeff_cli.pipeline.program import Mark
from aeff_cli.syntax import surface
from aeff_cli.syntax.lexer import tokenize
from aeff_cli.syntax.parser import parse_commands
from aeff_cli.syntax.recovery import Recovery
from aeff_cli.syntax.repair import repaired


class _Parsed(NamedTuple):
    command: surface.Tree
    is_sound: bool = True  # Or else its errors may follow from a syntax error.
    precedes_errors: bool = True  # There is no syntax error before it.


class CheckedCommand:
    """A command that has been checked, and how things stood before it."""

    def __init__(
        self, parsed: _Parsed, mark: Mark, recorder: Recorder, journal_length: int
    ) -> None:
        self.command = parsed.command
        self.mark = mark
        self.journal_length = journal_length  # That of the scope.
        self.declaration: Declaration | None = None
        self.diagnostics: list[Diagnostic] = []
        self.consulted: dict[str, object] = {}
        self.is_settled = False  # Whether it comes out the same whatever text follows it.
        self._uses = recorder.uses

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        return list(occurrences(self._uses, self.declaration))


class Document:
    def __init__(self, source: Source, buffers: Buffers, stdlib: bool) -> None:
        self.source = source
        self.program = program = initial_program(stdlib)
        program.files = self._buffers = buffers
        self.scope = JournalledScope(
            program.library_base if source.library else program.base, source
        )
        self.checked: list[CheckedCommand] = []
        self._pending: deque[_Parsed] | None = None  # None until the rest is parsed.
        self._restart(0)

    def update(self, text: str) -> None:
        """Forgets what this text, or a change to another file, has outdated."""
        fresh = list(takewhile(self._is_fresh, self.checked))
        if text == self.source.text and len(fresh) == len(self.checked):
            return
        same = _common_length(text, self.source.text)
        unchanged = takewhile(lambda each: each.is_settled and each.command.span.end <= same, fresh)
        self.source.revise(text)
        kept = max(0, len(list(unchanged)) - 1)  # The last may now reach further.
        # After a syntax error the parser picks up only in the first column, so we do too.
        while kept and text[self.checked[kept].command.span.start - 1] not in "\r\n":
            kept -= 1
        self._restart(kept)

    def advance(self) -> bool:
        """Does the next piece of work: the parse, or one command. False if there was none left."""
        if self._pending is None:
            self._pending = deque(self._parse())
        elif self._pending:
            self._check(self._pending.popleft())
        else:
            return False
        return True

    def diagnostics(self) -> list[Diagnostic]:
        found = [each for checked in self.checked for each in checked.diagnostics]
        if self._recovery:
            return in_order([*self._syntax_errors, *self._recovery.independent(found)])
        if errors(found):
            return found
        unheard = self.program.checker.unheard_handlers(())
        return found + [each for each in unheard if self._is_here(each)]

    def checked_at(self, offset: int) -> CheckedCommand | None:
        """The last command that starts there or before."""
        index = bisect_right(self.checked, offset, key=lambda checked: checked.command.span.start)
        return self.checked[index - 1] if index else None

    def context_at(self, offset: int) -> tuple[int, Scope]:
        """Where the command that is written there starts, and a copy of the scope before it."""
        checked = self.checked_at(offset)
        start = checked.command.span.start if checked else 0
        lost = [span.start for span in self.unparsed() if start < span.start <= offset]
        if not lost:
            return start, self.scope.until(checked.journal_length if checked else 0)
        later = (each.journal_length for each in self.checked if each.command.span.start > offset)
        return lost[-1], self.scope.until(next(later, len(self.scope.journal)))

    def occurrences_at(self, offset: int) -> list[Occurrence]:
        """Of the name that has this character, or else that ends just before it."""
        checked = self.checked_at(offset)
        written = checked.occurrences if checked else []
        near = [each for each in written if each.span.start <= offset <= each.span.end]
        return [each for each in near if offset < each.span.end] or near

    def occurrences(self) -> Iterator[Occurrence]:
        return (each for checked in self.checked for each in checked.occurrences)

    def is_local(self, name: Name) -> bool:
        """Whether no other file can see it."""
        if not isinstance(name, Variable) or name.span.source is not self.source:
            return False
        checked = self.checked_at(name.span.start)
        return not (checked and checked.declaration and name in defined_by(checked.declaration))

    def unparsed(self) -> Iterator[Span]:
        """The stretches of text that have a syntax error."""
        pieces = self._recovery.pieces if self._recovery else []
        starts = [piece.tokens[0].span.start for piece in pieces] + [len(self.source.text)]
        for piece, start, end in zip(pieces, starts, starts[1:], strict=False):
            if piece.commands is None:
                yield Span(self.source, start, end)

    def _is_fresh(self, checked: CheckedCommand) -> bool:
        """Whether the other files that it has read are as they were."""
        return all(self._buffers.version(path) == seen for path, seen in checked.consulted.items())

    def _restart(self, kept: int) -> None:
        self._start = self.checked[kept].command.span.start if kept else 0
        if self.checked:
            self.program.rewind(self.checked[kept].mark)
            self.scope = self.scope.until(self.checked[kept].journal_length)
            del self.checked[kept:]
        self.program.enter(self.scope)
        self._adviser, self._modules = self.program.adviser(), self.program.modules(self.scope)
        self._pending = None
        self._recovery: Recovery | None = None
        self._syntax_errors: tuple[Diagnostic, ...] = ()
        self._has_lost_import = False

    def _parse(self) -> list[_Parsed]:
        tokens = tokenize(self.source, self._start)
        if (whole := parse_commands(tokens)) is not None:
            return [_Parsed(command) for command in whole]
        self._recovery = Recovery(tokens)
        self._syntax_errors = self._recovery.syntax_errors()
        found, is_first = [], True
        for piece in self._recovery.pieces:
            is_first &= piece.is_sound
            commands = repaired(piece.tokens) if piece.commands is None else piece.commands
            found += [_Parsed(command, piece.is_sound, is_first) for command in commands]
        return found

    def _check(self, parsed: _Parsed) -> None:
        program, command = self.program, parsed.command
        recorder = Recorder(self.scope, self._adviser, self._modules)
        checked = CheckedCommand(parsed, program.mark(), recorder, len(self.scope.journal))
        self.checked.append(checked)
        self._buffers.consulted = checked.consulted
        is_quiet = self._has_lost_import or not parsed.is_sound
        try:
            checked.declaration = program.check(command, recorder)
        except Refused as refusal:
            program.diagnostics += refusal.diagnostics
            self._has_lost_import = True
        finally:
            self._buffers.consulted = {}
        recorder.declared(command, checked.journal_length)
        found = program.diagnostics[checked.mark.reported :]
        checked.diagnostics = [] if is_quiet else self._placed_here(found, command)
        # The hint for an unknown name looks at the rest of the file, and at the folder.
        is_open = any(checked.consulted or error.is_of_unknown_name for error in errors(found))
        checked.is_settled = parsed.precedes_errors and not is_open

    def _placed_here(self, found: list[Diagnostic], command: surface.Tree) -> list[Diagnostic]:
        """The first error of another file is shown at the command that has loaded it."""
        here = [each for each in found if self._is_here(each)]
        for error in errors(found):
            if error.span and not self._is_here(error):
                line = command.span.text.partition("\n")[0]
                span = command.span._replace(end=command.span.start + len(line))
                message = f"{error.span.source.name} has an error: {error.message}"
                return [Diagnostic(error.code, message, span, [Note("here", error.span)]), *here]
        return here

    def _is_here(self, diagnostic: Diagnostic) -> bool:
        return diagnostic.span is not None and diagnostic.span.source is self.source


def _common_length(one: str, other: str) -> int:
    lengths = range(min(len(one), len(other)) + 1)
    return bisect_right(lengths, False, key=lambda length: not one.startswith(other[:length])) - 1
