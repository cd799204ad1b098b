"""`aeff fmt`"""

import sys
from collections.abc import Iterator, Sequence

import click

from aeff_cli.diagnostics import Diagnostic, Refused, Source
from aeff_cli.formatter import format_source
from aeff_cli.syntax.decoding import MAX_BYTES, decode, encode_like, encoding_of, line_end_of
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal import file_io
from aeff_cli.terminal.commands import endings, options
from aeff_cli.terminal.commands.fmt.replacing import replace_file
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output

# With several files, the first of these that any of them gives is the exit code.
_WORST_FIRST = Exit.USAGE, Exit.REFUSED, Exit.FAILED, Exit.SUCCESS

_DIFF_STYLES = {"+": "green", "-": "red", "@": "cyan"}


@click.command()
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=options.PATH, callback=options.globbed
)
@click.option("--check", is_flag=True, help="Write nothing. Exit with 6 if a file would change.")
@click.option("--diff", is_flag=True, help="Write nothing. Show what would change.")
def fmt(paths: Sequence[str], check: bool, diff: bool) -> Exit:
    """Lay source out in the one style.

    Files, and the .aeff files under folders, are rewritten in place. `-` goes to standard output.
    """
    output = Output(json=False, color="auto")
    return endings.guarded(output, lambda: _Formatting(check, diff, output).all(paths))


class _Formatting:
    """A file that fails does not stop the others."""

    def __init__(self, check: bool, diff: bool, output: Output) -> None:
        self._check, self._diff = check, diff
        self._output = output
        self._exits = {Exit.SUCCESS}

    def all(self, paths: Sequence[str]) -> Exit:
        for path in dict.fromkeys(self._files(paths)):
            try:
                self._one(path)
            except Refused as refusal:
                self._refuse(refusal)
        return min(self._exits, key=_WORST_FIRST.index)

    def _files(self, paths: Sequence[str]) -> Iterator[str]:
        for path in paths:
            try:
                yield from file_io.sources_at(path)
            except Refused as refusal:
                self._refuse(refusal)

    def _one(self, path: str) -> None:
        old = file_io.read_bytes(path)
        source = decode(file_io.name_of(path), old)
        text = format_source(source)
        new = old if text == source.text else encode_like(old, text)
        if len(new) > MAX_BYTES:
            message = f"formatted, {source.name} would be too large: the limit is 8 MB"
            raise Refused(Diagnostic("file-too-large", message, None))
        if self._check or self._diff:
            if new != old:
                self._report(source, text, old, new)
        elif path == "-":
            sys.stdout.buffer.write(new)
            sys.stdout.buffer.flush()
        elif new != old:
            replace_file(path, old, new)
            self._output.stderr.line(f"formatted {without_controls(path)}")

    def _report(self, source: Source, text: str, old: bytes, new: bytes) -> None:
        stdout, name = self._output.stdout, without_controls(source.name)
        if self._check:
            self._exits.add(Exit.FAILED)
        if not self._diff:
            stdout.line(f"would reformat {name}")
            return
        texts = source.text, text
        if not stdout.file.isatty() and encoding_of(old) == "utf-8" and line_end_of(old) != "\r":
            texts = old.decode(), new.decode()  # `patch` needs the mark and the line ends.
        for line in _difference(name, *texts):
            shown = without_controls(line) if stdout.file.isatty() else line
            stdout.styled([(shown, _DIFF_STYLES.get(line[0], ""))])

    def _refuse(self, refusal: Refused) -> None:
        self._exits.add(endings.refuse(self._output, refusal))


def _difference(name: str, old: str, new: str) -> Iterator[str]:
    """The lines of a unified diff, as `patch` reads it."""
    import difflib
    import io

    before, after = (io.StringIO(text, newline="\n").readlines() for text in (old, new))
    for line in difflib.unified_diff(before, after, name, name):
        yield line.removesuffix("\n")
        if not line.endswith("\n"):
            yield "\\ No newline at end of file"
