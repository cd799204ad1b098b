"""What an editor asks of the toolchain, as plain data. It never runs a program.

workspace.py     the way in: the files that are open, and each question
completion.py, renaming.py, hover.py, outline.py    the answers
document.py      one file, checked again only from the command that changed
occurrences.py   each name that a command writes, and what it stands for
buffers.py       unsaved texts, in front of the disk
"""

from aeff_cli.pipeline.editor.completion import Completion, word_before
from aeff_cli.pipeline.editor.hover import Hover, Kind
from aeff_cli.pipeline.editor.outline import Symbol
from aeff_cli.pipeline.editor.renaming import CannotRename
from aeff_cli.pipeline.editor.workspace import Reference, Workspace

__all__ = [
    "CannotRename",
    "Completion",
    "Hover",
    "Kind",
    "Reference",
    "Symbol",
    "Workspace",
    "word_before",
]
