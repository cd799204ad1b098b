"""The run-time errors that both engines raise, and the checker foresees, in the same words."""

from typing import Literal

from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.values.data import Panic
from aeff_cli.values.primitives import PRIMITIVES

# So that endless spawning ends before it has taken the whole machine.
MAX_PROCESSES = 2_000_000


def no_match(span: Span | None = None) -> Panic:
    return Panic("match-failure", "no pattern matches this value", span)


def stack_overflow(max_depth: int) -> Panic:
    message = f"stack overflow: more than {max_depth:,} calls are pending"
    return Panic("stack-overflow", message, hint="--max-depth sets the limit")


def too_many_processes() -> Panic:
    return Panic("too-many-processes", f"more than {MAX_PROCESSES:,} processes are unfinished")


def out_of_memory() -> Panic:
    return Panic("out-of-memory", "out of memory")


def out_of_memory_diagnostic() -> Diagnostic:
    """For where no engine can tell the place."""
    panic = out_of_memory()
    return Diagnostic(panic.code, panic.message, None)


def nothing_to_choose() -> Panic:
    return Panic("invalid-argument", "`oneOf` has nothing to choose from: the list is empty")


# What a monitor "cannot …", by the name of the primitive or of the form.
FORBIDDEN_TO_MONITORS = {
    "send": "send or post",
    "spawn": "spawn a process",
    "spawnEach": "spawn a process",
    "alarm": "set an alarm",
    "sleep": "sleep",
}


def monitor_acted(action: str) -> Panic:
    """`action` completes "cannot …", as in "set an alarm"."""
    hint = "a monitor only watches: do this in an ordinary `run`"
    return Panic("monitor-effect", f"a monitor cannot {action}", hint=hint)


def continuation_reused() -> Panic:
    return Panic("continuation-reused", "this one-shot continuation has already been used")


def discontinued() -> Panic:
    return Panic("discontinued", "this computation was discontinued")


# What a top-level `let` "cannot …", by the name of the primitive or of the form.
ACTIONS = {name: primitive.action for name, primitive in PRIMITIVES.items() if primitive.action} | {
    "send": "send a signal",
    "promise": "install an interrupt handler",
    "spawn": "spawn a process",
    "spawnEach": "spawn a process",
    "protect": "set up a cleanup",
}

# What is computed outside any process, and so may do nothing but compute.
Outside = Literal["top-level", "interrupt"]
_OUTSIDE: dict[Outside, tuple[str, str]] = {
    "top-level": ("a top-level `let`", "processes share no state: move it into a `run`"),
    "interrupt": ("an interrupt's payload", "it is computed outside any process: give a value"),
}


def top_level_effect(where: Outside, action: str, span: Span, *notes: Note) -> Diagnostic:
    """`action` completes "cannot …", as in "make a reference"."""
    subject, hint = _OUTSIDE[where]
    return Diagnostic("top-level-effect", f"{subject} cannot {action}", span, [*notes, Note(hint)])
