"""Standard output and standard error: their encoding, their colour, and writing a line at once."""

import codecs
import os
import sys
from collections.abc import Iterable
from typing import TextIO

# A piece of text and its Rich style. The text is never parsed, so it cannot be taken for markup.
Styled = tuple[str, str]

# For a terminal that has only ASCII. Any other character is written as an escape.
_STAND_INS = {
    **dict(zip("↑↓ℓχ₀₁₂₃₄₅₆₇₈₉", "^vlk0123456789", strict=True)),
    **dict(zip("…Ææ⇝⟦⟧", ["...", "AE", "ae", "~>", "[[", "]]"], strict=True)),
}


class Stream:
    def __init__(self, file: TextIO, color: str) -> None:
        self.file = file
        self.colored = color == "always" or (color == "auto" and _suits_color(file))

    def spell(self, text: str) -> str:
        """The text as it will appear, which may be wider."""
        encoding = self.file.encoding or "utf-8"
        return text.encode(encoding, "aeff").decode(encoding)

    def line(self, text: str) -> None:
        """Flushes, so that whoever reads the pipe never waits for a program that has gone quiet."""
        self.file.write(text + "\n")
        self.file.flush()

    def styled(self, pieces: Iterable[Styled]) -> None:
        if self.colored:
            from rich.style import Style

            self.line("".join(Style.parse(style).render(text) for text, style in pieces))
        else:
            self.line("".join([text for text, _ in pieces]))


def _suits_color(file: TextIO) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    is_forced = os.environ.get("FORCE_COLOR", "") not in ("", "0", "false")
    return is_forced or (file.isatty() and os.environ.get("TERM") != "dumb")


def prepare() -> None:
    """A terminal gets what its encoding can show. Anything else gets UTF-8 and LF everywhere."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller closed it.
            setattr(sys, name, open(os.devnull, "r" if name == "stdin" else "w"))  # noqa: SIM115
    sys.stdout, sys.stderr = _reopened(sys.stdout), _reopened(sys.stderr)


def _reopened(file: TextIO) -> TextIO:
    """With a buffer even under PYTHONUNBUFFERED: without one, a signal can cut a write short."""
    chosen = file.isatty() or "PYTHONIOENCODING" in os.environ
    encoding = file.encoding if chosen else "utf-8"
    return open(os.dup(file.fileno()), "w", 1, encoding, errors="aeff", newline="\n")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(c) or f"\\u{{{ord(c):x}}}" for c in missing), error.end


codecs.register_error("aeff", _stand_in)
