"""The stepper's view: the tree, the rule that comes next, and the other redexes."""

from collections.abc import Sequence

from rich.text import Text

from aeff_cli.semantics.steps import Step
from aeff_cli.semantics.views import show_redex
from aeff_cli.terminal.repl import notation, tree
from aeff_cli.terminal.repl.narration import counted
from aeff_cli.terminal.repl.timeline import Moment, Replay, Timeline

# The line that was typed, one of what happened, the next prompt and the bottom bar.
_ROWS_AROUND = 4
_OTHERS_SHOWN = 5


def view(timeline: Timeline, size: tuple[int, int], whole: bool = False) -> list[Text]:
    width, height = size
    redexes = timeline.redexes()
    step = redexes[0] if redexes else None
    system = step.system if step else timeline.now.system
    below = [Text(), *(_choices(redexes, whole) if redexes else [ending(timeline)])]
    room = None if whole else height - _ROWS_AROUND - len(below) - 1
    title = Text.assemble((f"── {position(timeline.now)} ".ljust(min(width, 60), "─"), "dim"))
    return [title, *tree.draw(system, step, width, room), *below]


def position(now: Moment) -> str:
    if isinstance(now.order, Replay):
        return f"step {now.steps:,} of {len(now.order.script):,} in the trace"
    return f"step {now.steps:,}" + ("" if now.seed is None else f" · seed {now.seed}")


def whose(step: Step) -> str:
    """A redex at a `||` is in no process, so it is named after the one that sent the message."""
    if step.process:
        return f"process {step.process}"
    sender = step.system.node(step.place).flight[step.move.depth].message.sender
    return f"from {sender or 'outside'}"


def listing(redexes: Sequence[Step], first: int = 1) -> list[Text]:
    rows = [(str(n), whose(s), s.rule.name) for n, s in enumerate(redexes, first)]
    wide = [max(len(row[column]) for row in rows) for column in range(3)] if rows else []
    return [
        Text.assemble(
            (f"{number:>{max(wide[0], 4)}}  ", "bold"),
            f"{process:<{wide[1]}}  ",
            (f"{rule:<{wide[2]}}  ", "magenta"),
            notation.code(show_redex(step)),
        )
        for (number, process, rule), step in zip(rows, redexes, strict=True)
    ]


def _choices(redexes: Sequence[Step], whole: bool) -> list[Text]:
    step, others = redexes[0], redexes[1:]
    shown = others if whole or len(others) <= _OTHERS_SHOWN else others[: _OTHERS_SHOWN - 1]
    lines = [
        Text.assemble(
            ("   1  ", "bold"),
            f"{whose(step)}  ",
            (step.rule.name, "bold magenta"),
            ("  is next", "dim"),
        ),
        Text.assemble("      ", step.rule.schema),
        *listing(shown, first=2),
    ]
    if hidden := len(others) - len(shown):
        lines.append(Text.assemble((f"      … and {counted(hidden, 'other')}: :redexes", "dim")))
    return lines


def ending(timeline: Timeline) -> Text:
    if timeline.now.system.panicked:
        return Text.assemble(("The panic ended the run.", "bold"), " :back goes to before it.")
    return Text.assemble(("Nothing can move.", "bold"), " Try :back, :interrupt, :log or :reset.")
