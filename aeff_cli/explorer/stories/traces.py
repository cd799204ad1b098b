"""Saved traces. The format is fixed: docs/traces.md describes it, and every release must read it.

What lasts is what the user's own code was seen to do, and how the run failed. The steps depend on
the rules and on the library's text, so they are only a short cut.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from aeff_cli.codes import Code
from aeff_cli.core.program import Declaration
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source, Span
from aeff_cli.explorer.stories.events import Deed
from aeff_cli.values.engine import Network, Standing

VERSION = 2

_DETAIL = 200  # The characters that are kept of an event's detail.
_STRING = r'"(?:[ !#-\[\]-~]|\\["\\/bfnrt]|\\u[0-9a-f]{4})*+"'
_HEADER = re.compile(r"aeff-trace ([0-9]{1,9})")
_FIELDS = {1: "program|library|file|interrupt|failure|outcome"}
_FIELDS[2] = _FIELDS[1] + "|network|input|at|steps"
_KINDS = {1: "send|trigger|spawn|read|write|panic"}
_KINDS[2] = _KINDS[1] + "|choose"
_PLACE = "[0-9]+:[0-9]+:[0-9]+"

# Python keeps a byte that is not UTF-8 as one of the surrogates that this leaves out.
_NOT_IN_AN_ARGUMENT = re.compile("[\0\ud800-\udc7f\udd00-\udfff]")


class Event(NamedTuple):
    """`place` is `source:line:column`, where the user's sources count from 1 as they are loaded."""

    kind: str
    process: int
    place: str
    detail: str


class Trace(NamedTuple):
    """`failure` is a diagnostic's code, and `at` its place. The run ends in a panic, which is the
    last event, or in an `outcome`, or it goes on for ever.
    """

    name: str
    digest: str
    stdlib: bool
    files: Sequence[str]
    interrupts: Sequence[str]
    events: Sequence[Event]
    failure: str
    outcome: Sequence[str]
    version: int = 1
    network: Network = "tree"
    inputs: Sequence[str] = ()
    at: str | None = None
    steps: str = ""

    @property
    def panics(self) -> bool:
        return bool(self.events) and self.events[-1].kind == "panic"

    def lists(self, event: Event) -> bool:
        """Whether its version has that kind of event."""
        return event.kind in _KINDS[self.version].split("|")

    def ends_in(self, outcome: Sequence[str]) -> bool:
        """Version 1 showed the insides of the library's handles, which have changed since."""
        return len(outcome) == len(self.outcome) and all(
            now == then
            or (self.version == 1 and _shows_handle(then) and now.startswith("returned"))
            for now, then in zip(outcome, self.outcome, strict=True)
        )


class Places:
    """The user's sources. The library is not among them, so that it is free to change."""

    def __init__(self, declarations: Sequence[Declaration]) -> None:
        sources = dict.fromkeys(declaration.span.source for declaration in declarations)
        own = [source for source in sources if not source.library]
        self._numbers: dict[Source, int] = {source: n for n, source in enumerate(own, 1)}
        self.digest = _digest([json.dumps(source.text) for source in own])

    def of(self, span: Span) -> str:
        if span.source not in self._numbers:
            return "0:0:0"
        line, column = span.source.position(span.start)
        return f"{self._numbers[span.source]}:{line}:{column}"

    def event(self, deed: Deed) -> Event:
        return Event(deed.kind, deed.process, self.of(deed.span), deed.detail()[:_DETAIL])

    def events(self, story: Sequence[Deed]) -> list[Event]:
        return [self.event(deed) for deed in story if deed.own]


def _shows_handle(line: str) -> bool:
    return any(constructor in line for constructor in ("Task_ ", "Pool_ ", "Pid_ "))


def outcome_lines(runs: Sequence[Standing]) -> list[str]:
    return [p.state if p.value is None else f"{p.state} {p.value}" for p in runs]


def write(trace: Trace) -> str:
    def fields(key: str, *texts: str) -> list[str]:
        return [f"{key} {json.dumps(text)}" for text in texts]

    is_first = trace.version == 1
    lines = [
        f"aeff-trace {trace.version}",
        *fields("program", trace.digest),
        *fields("library", "standard" if trace.stdlib else "none"),
        *([] if is_first else fields("network", trace.network)),
        *fields("file", *trace.files),
        *fields("interrupt", *trace.interrupts),
        *fields("input", *trace.inputs),
        *[f"{e.kind} {e.process} {e.place} {json.dumps(e.detail)}" for e in trace.events],
        *fields("failure", trace.failure),
        *([] if is_first else fields("at", trace.at or "0:0:0")),
        *fields("outcome", *trace.outcome),
        *([] if is_first else fields("steps", trace.steps)),
    ]
    return "\n".join([*lines, f"checksum {_digest(lines)}", ""])


def read(name: str, text: str) -> Trace:
    version, lines = _verified(name, text)
    field_line = re.compile(f"({_FIELDS[version]}) ({_STRING})")
    event_line = re.compile(f"({_KINDS[version]}) ([0-9]{{1,9}}) ({_PLACE}) ({_STRING})")
    fields: dict[str, list[Any]] = {"interrupt": [], "input": [], "outcome": []}
    if version == 1:
        fields |= {"network": ["tree"], "at": [None], "steps": [""]}
    events = []
    for number, line in enumerate(lines, 2):
        if field := field_line.fullmatch(line):
            fields.setdefault(field[1], []).append(json.loads(field[2]))
        elif event := event_line.fullmatch(line):
            events.append(Event(event[1], int(event[2]), event[3], json.loads(event[4])))
        else:
            raise _damaged(name, f"line {number} makes no sense")
    match fields:
        case {
            "program": [digest],
            "library": ["standard" | "none" as library],
            "network": ["tree" | "pairs" as network],
            "file": files,
            "interrupt": interrupts,
            "input": inputs,
            "failure": [failure],
            "at": [at],
            "outcome": outcome,
            "steps": [steps],
        }:
            if any(_NOT_IN_AN_ARGUMENT.search(each) for each in files + interrupts):
                raise _damaged(name, "it has a file or an interrupt that no command line can")
            origin = name, digest, library == "standard", files, interrupts
            trace = Trace(*origin, events, failure, outcome, version, network, inputs, at, steps)
            if trace.panics + bool(outcome) in ((1,) if version == 1 else (0, 1)):
                return trace
    raise _damaged(name, "a part of it is missing, or is there twice")


def _verified(name: str, text: str) -> tuple[int, list[str]]:
    """The version, and the lines between the header and the checksum."""
    lines = [line.strip() for line in text.strip().splitlines()]
    if not lines or not (header := _HEADER.fullmatch(lines[0])):
        hint = "`aeff explore --save-trace FILE` writes one"
        raise refusal("damaged-trace", f"{name} is not a trace", hint)
    if (version := int(header[1])) not in _FIELDS:
        message = f"{name} is a trace of version {version}, and this aeff reads 1 to {VERSION}"
        raise refusal("trace-version", message, "open it with the aeff that wrote it")
    if not lines[-1].startswith("checksum "):
        raise _damaged(name, "its end is missing")
    if lines[-1] != f"checksum {_digest(lines[:-1])}":
        raise _damaged(name, "its checksum does not match")
    return version, lines[1:-1]


def check_program(trace: Trace, places: Places) -> None:
    if trace.digest != places.digest:
        message = f"{trace.name} is a trace of another program"
        hint = f"it was saved for {', '.join(trace.files)}, whose text must not have changed since"
        raise refusal("trace-mismatch", message, hint)


def _digest(lines: Sequence[str]) -> str:
    return "sha256:" + hashlib.sha256("\n".join(lines).encode("utf-8", "replace")).hexdigest()


def _damaged(name: str, reason: str) -> Refused:
    hint = "run `aeff explore --save-trace` again"
    return refusal("damaged-trace", f"the trace {name} is damaged: {reason}", hint)


def refusal(code: Code, message: str, hint: str) -> Refused:
    return Refused(Diagnostic(code, message, None, [Note(hint)]))
