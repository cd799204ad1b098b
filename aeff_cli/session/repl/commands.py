"""The commands that begin with a colon: their names, their arguments and their help."""

import re
import shlex
from collections.abc import Iterator
from difflib import get_close_matches
from textwrap import wrap
from typing import NamedTuple

from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span
from aeff_cli.session.text import Line, strong

COMMAND = re.compile(r"\s*:(?![:=])(\?|[^\W\d]*)")


class Command(NamedTuple):
    name: str
    argument: str
    summary: str

    @property
    def usage(self) -> str:
        return f":{self.name} {self.argument}".rstrip()


# A name may be cut short. It then means the first of these that begins that way.
COMMANDS = [
    Command("step", "[n]", "take the next step, or n of them"),
    Command("next", "[n]", "step to a signal, trigger, spawn, command or shared ref"),
    Command("continue", "", "step until a breakpoint, or until nothing can move"),
    Command("back", "[n]", "undo the last step, or n of them"),
    Command("goto", "n", "go to step n, either way; it redoes what :back undid"),
    Command("break", "[op|line]", "stop at an operation or [FILE:]LINE; alone, list them"),
    Command("delete", "[n]", "remove breakpoint n, or all of them"),
    Command("pick", "i", "take redex number i instead of the next"),
    Command("redexes", "", "list every step that could be next"),
    Command("type", "term", "show its type and effect, and a name's doc comment"),
    Command("tree", "[n|all]", "show the processes; one of them in full, or all"),
    Command("diagram", "[file]", "draw the steps so far, here or in .svg, .mmd or .txt"),
    Command("interrupt", "op value", "send the processes an interrupt from outside"),
    Command("load", "file…", "add the files' definitions and processes"),
    Command("reload", "", "start afresh, from the loaded files as they now are"),
    Command("log", "", "list the signals, triggers, spawns and prints so far"),
    Command("seed", "[n]", "choose steps at random; without n, fairly again"),
    Command("reset", "[all]", "go back to step 0; with `all`, forget the program too"),
    Command("help", "", "show this"),
    Command("quit", "", "leave, as Ctrl-D does"),
]

_INTRODUCTION = [
    ("1 + 2", "a term runs, and shows its value and type"),
    ("let twice x = 2 * x", "a declaration extends the session"),
    ("run twice 21", "adds a process to the system being stepped"),
]
_KEYS = "Enter on an empty line steps again. Tab completes. Alt-Enter starts a new line."


def find(word: str) -> Command | None:
    word = "help" if word == "?" else word
    return next((each for each in COMMANDS if word and each.name.startswith(word)), None)


def is_known(line: str) -> bool:
    """Whether the line is surely a command, and not the `: type` of a longer phrase."""
    head = COMMAND.match(line)
    return bool(head and find(head[1]))


class Call:
    """A command as it was typed. Asking for its argument checks it."""

    def __init__(self, source: Source) -> None:
        head = COMMAND.match(source.text)
        assert head
        self._source, self._start = source, head.end()
        self.text = source.text[head.end() :].strip().removesuffix(";;").rstrip()
        if (command := find(head[1])) is None:
            word = head[1][:100].lower()
            alike = [each.name for each in COMMANDS if each.name[0] == word[:1]]
            close = ["quit"] if word == "exit" else get_close_matches(word, alike, n=1)
            hint = f"did you mean `:{close[0]}`?" if close else "`:help` lists them"
            place = Span(source, head.start(1) - 1, head.end())
            raise Refused(Diagnostic("usage", "there is no such command", place, [Note(hint)]))
        self.command = command
        if self.text and not command.argument:
            raise self.misuse("takes no argument")
        if not self.text and command.argument and command.argument[0] != "[":
            raise self.misuse("needs an argument")

    def misuse(self, complaint: str, hint: str | None = None) -> Refused:
        command, start = self.command, self._source.text.find(self.text, self._start)
        place = Span(self._source, start, start + len(self.text))
        note = Note(hint or f"{command.usage}: {command.summary}")
        return Refused(Diagnostic("usage", f"`:{command.name}` {complaint}", place, [note]))

    def number(self, least: int | None = None) -> int | None:
        if not self.text:
            return None
        if not re.fullmatch(r"-?[0-9][0-9_]{0,99}", self.text):
            raise self.misuse("takes a whole number")
        number = int(self.text.replace("_", ""))
        if least is not None and number < least:
            raise self.misuse(f"takes a number from {least} up")
        return number

    def count(self) -> int:
        return self.number(least=1) or 1

    def says_all(self, complaint: str = "takes `all` or nothing") -> bool:
        if self.text not in ("", "all", "--all"):
            raise self.misuse(complaint)
        return bool(self.text)

    def paths(self) -> list[str]:
        words = shlex.shlex(self.text, posix=True)
        words.whitespace_split, words.commenters, words.escape = True, "", ""
        try:
            paths = list(words)
        except ValueError:
            raise self.misuse("has a quote that is never closed") from None
        if any(path == "-" or "\0" in path for path in paths):
            raise self.misuse("takes the names of files")
        return paths

    def code(self) -> Source:
        """The argument, with blanks before it so that its columns stay as they were typed."""
        source = self._source
        text = " " * self._start + source.text[self._start :].rstrip().removesuffix(";;")
        code = Source(source.name, text, first_line=source.first_line)
        code.lines = source.lines  # A diagnostic quotes the command too.
        return code


def help_lines(width: int) -> list[Line]:
    """Where two columns do not fit, each summary goes under what it explains."""
    commands = [(command.usage, command.summary) for command in COMMANDS]
    column = max(len(usage) for usage, _ in [*_INTRODUCTION, *commands]) + 4
    is_narrow = column + max(len(summary) for _, summary in commands) > width

    def rows(pairs: list[tuple[str, str]]) -> Iterator[Line]:
        for usage, summary in pairs:
            if is_narrow:
                yield Line(strong(usage))
                yield from map(
                    Line, wrap(summary, width, initial_indent="  ", subsequent_indent="  ")
                )
            else:
                yield Line((f"  {usage}".ljust(column), "strong"), summary)

    return [*rows(_INTRODUCTION), Line(), *rows(commands), Line(), *map(Line, wrap(_KEYS, width))]
