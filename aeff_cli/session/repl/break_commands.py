"""`:break` and `:delete`"""

import os
import re
from collections.abc import Sequence
from difflib import get_close_matches

from aeff_cli.core.program import DeclareOperation
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import Program
from aeff_cli.pipeline.library import identity
from aeff_cli.session.repl.commands import Call
from aeff_cli.session.stepping.breakpoints import (
    Breakpoints,
    OnLine,
    OnMessage,
    channel_names,
    lines_with_redexes,
)
from aeff_cli.syntax.literals import without_controls

_LINE = re.compile(r"(?:(.+):)?([0-9]{1,18})")
_NAME = re.compile(r"(?:[A-Z]\w*\.)?([a-z_][\w']*)")


def add(breakpoints: Breakpoints, call: Call, program: Program, files: Sequence[str]) -> list[str]:
    """A line alone is in the last of `files`. With no argument, it lists them."""
    if not call.text:
        listed = [_described(breakpoints, number) for number in breakpoints.numbered]
        return listed or ["There is no breakpoint. Try :break with an operation or a line."]
    if place := _LINE.fullmatch(call.text):
        source, line = _source(call, program, place[1], files), int(place[2])
        later = [each for each in lines_with_redexes(program.declarations, source) if each >= line]
        if not later:
            raise call.misuse(f"finds no redex from line {line} of {source.name} on")
        moved = [f"Line {line} has no redex."] * (later[0] != line)
        return [*moved, _described(breakpoints, breakpoints.add(OnLine(source.name, later[0])))]
    if not (name := _NAME.fullmatch(call.text)):
        raise call.misuse("takes an operation, a channel, LINE or FILE:LINE")
    if name[1] not in (known := message_names(program)):
        close = get_close_matches(name[1][:100], known, n=1)
        hint = f"did you mean `{close[0]}`?" if close else None
        raise call.misuse("knows no operation or channel of this name", hint)
    return [_described(breakpoints, breakpoints.add(OnMessage(name[1])))]


def delete(breakpoints: Breakpoints, call: Call) -> str:
    if (number := call.number()) is None:
        breakpoints.numbered.clear()
        return "There is no breakpoint now."
    if breakpoints.numbered.pop(number, None) is None:
        raise call.misuse(f"has no breakpoint {number}", "`:break` lists them")
    return f"Deleted breakpoint {number}."


def message_names(program: Program) -> set[str]:
    declared = (each for each in program.declarations if isinstance(each, DeclareOperation))
    return {each.operation.name for each in declared} | channel_names(program.declarations)


def _described(breakpoints: Breakpoints, number: int) -> str:
    return f"Breakpoint {number}, {without_controls(str(breakpoints.numbered[number]))}."


def _source(call: Call, program: Program, path: str | None, files: Sequence[str]) -> Source:
    """A file is known by its path, or by its name alone."""
    if path is None and not files:
        raise call.misuse("has no file to find this line in", "`:load` one first")
    path = os.path.expanduser(path.strip("\"'")) if path else files[-1]
    if "\0" in path:
        raise call.misuse("takes the name of a file")
    sources = dict.fromkeys(each.span.source for each in program.declarations)
    own = [each for each in sources if not each.library and os.path.isfile(each.name)]
    found = [each for each in own if identity(each.name) == identity(path)] or [
        each for each in own if os.path.basename(each.name) in (path, f"{path}.aeff")
    ]
    if not found:
        names = ", ".join(each.name for each in own) or "none"
        raise call.misuse("knows no such file", f"of your own files, it has loaded {names}")
    return found[-1]
