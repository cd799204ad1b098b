"""Keeps what was typed for the next session, in the user's state folder, if it can be written."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress

from prompt_toolkit.history import FileHistory


class History(FileHistory):
    def __init__(self) -> None:
        super().__init__(os.path.join(_state_folder(), "aeff", "history"))

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(super().load_history_strings())
        except OSError:
            return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            os.makedirs(os.path.dirname(os.fspath(self.filename)), mode=0o700, exist_ok=True)
            super().store_string(string)


def _state_folder() -> str:
    local = os.environ.get("LOCALAPPDATA") if sys.platform == "win32" else None
    for base in (os.environ.get("XDG_STATE_HOME"), local, os.path.expanduser("~/.local/state")):
        if base and os.path.isabs(base):
            return base
    return os.devnull  # There is no home, and nothing can be made under this.
