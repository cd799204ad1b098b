"""`aeff repl` on a pseudo-terminal, and the screen that a person would see."""

import os
import sys

import pexpect
import pyte

from tests.support import COMMAND, ROOT

ENTER, TAB, UP, ALT_ENTER, CTRL_C, CTRL_D = "\r", "\t", "\x1b[A", "\x1b\r", "\x03", "\x04"

_PATIENCE = 120  # Seconds of silence. Only a test that fails waits this long.
_FAINT, _BLINK = 2, 5


class _Screen(pyte.Screen):
    def select_graphic_rendition(self, *attributes, **flags):
        """pyte has no faint text, so it is kept as `blink`."""
        attributes = (_BLINK,) if attributes == (_FAINT,) else attributes
        super().select_graphic_rendition(*attributes, **flags)


class Terminal:
    def __init__(self, *arguments, size=(100, 40), **variables):
        kept = {name: value for name, value in os.environ.items() if name.startswith("XDG_")}
        environment = {"TERM": "xterm-256color", "PYTHONUTF8": "1", **kept, **variables}
        columns, rows = size
        self.child = pexpect.spawn(
            sys.executable,
            [*COMMAND[1:], "repl", *map(str, arguments)],
            cwd=ROOT,
            env=environment,
            dimensions=(rows, columns),
        )
        self.child.delaybeforesend = None
        self.screen = _Screen(columns, rows)
        self.screen.write_process_input = self.child.send  # Says where the cursor is, when asked.
        self.received = b""
        self._stream = pyte.ByteStream(self.screen)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.child.close(force=True)

    @property
    def lines(self):
        return [line.rstrip() for line in self.screen.display]

    @property
    def text(self):
        return "\n".join(self.lines)

    @property
    def bar(self):
        return self.lines[-1].strip()

    @property
    def typed(self):
        """The cursor's line."""
        return self.lines[self.screen.cursor.y]

    def cell(self, text):
        """The first character of the last place where the text is."""
        row = max(number for number, line in enumerate(self.lines) if text in line)
        return self.screen.buffer[row][self.lines[row].rindex(text)]

    def press(self, keys):
        self.child.send(keys)

    def wait_until(self, holds):
        while not holds():
            try:
                self._read()
            except (pexpect.EOF, pexpect.TIMEOUT):
                raise AssertionError(f"it never came. The screen:\n{self.text}") from None

    def wait_for(self, text):
        self.wait_until(lambda: text in self.text)

    def wait_for_prompt(self, after=""):
        """Until an empty prompt is drawn whole, with some text on the screen above it."""

        def is_ready():
            above = "\n".join(self.lines[: self.screen.cursor.y])
            has_bar = self.screen.buffer[self.screen.lines - 1][0].reverse
            is_drawn = has_bar and not self.screen.cursor.hidden
            return self.typed == "aeff>" and is_drawn and after in above

        self.wait_until(is_ready)

    def enter(self, line, answer):
        """`answer` must be text that is not on the screen yet."""
        assert answer not in "\n".join(self.lines[:-1])
        self.press(line + ENTER)
        self.wait_for_prompt(answer)

    def exit_code(self):
        try:
            while True:
                self._read()
        except pexpect.EOF:
            return self.child.wait()

    def _read(self):
        data = self.child.read_nonblocking(1 << 16, _PATIENCE)
        self.received += data
        self._stream.feed(data)
