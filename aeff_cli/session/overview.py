"""The stepper's view: the tree, the rule that comes next, and the other redexes."""

from collections.abc import Sequence
from textwrap import wrap

from aeff_cli.semantics.rules.steps import Step
from aeff_cli.session import tree
from aeff_cli.session.text import Line, code, faint, strong
from aeff_cli.session.timeline import Moment, Replay, Timeline
from aeff_cli.session.views import show_redex
from aeff_cli.wording import counted

# The line that was typed, one of what happened, a gap, the next prompt and the bottom bar.
_ROWS_AROUND = 5
_ROWS_PER_OTHER_REDEX = 8
_TITLE_WIDTH = 80
_MARGIN = " " * len("next: ")


def view(timeline: Timeline, size: tuple[int, int], whole: bool = False) -> list[Line]:
    width, height = size
    redexes = timeline.redexes()
    step = redexes[0] if redexes else None
    if step:
        most = len(redexes) if whole else height // _ROWS_PER_OTHER_REDEX
        below = [Line(), *_next_rule(step, width), *_others(redexes[1:], most)]
    else:
        below = [Line(), ending(timeline)]
    room = None if whole else height - _ROWS_AROUND - len(below) - 1
    system = step.system if step else timeline.now.system
    return [_title(timeline.now, width), *tree.draw(system, step, width, room), *below]


def position(now: Moment) -> str:
    if isinstance(now.order, Replay):
        return f"step {now.steps:,} of {len(now.order.script):,} in the trace"
    return f"step {now.steps:,}" + ("" if now.seed is None else f" · seed {now.seed}")


def where(step: Step) -> str:
    """A redex at a `||` is in no process, so it is named after the one that sent the message."""
    if step.process:
        return f"in process {step.process}"
    sender = step.system.node(step.place).flight[step.move.depth].message.sender
    return f"from process {sender}" if sender else "from outside"


def listing(redexes: Sequence[Step], first: int = 1) -> list[Line]:
    rows = [
        (str(n), where(s).removeprefix("in "), s.rule.name) for n, s in enumerate(redexes, first)
    ]
    wide = [max(len(row[column]) for row in rows) for column in range(3)] if rows else []
    return [
        Line(
            strong(f"{number:>{max(wide[0], 4)}}  "),
            f"{process:<{wide[1]}}  ",
            (f"{rule:<{wide[2]}}  ", "rule"),
            code(show_redex(step)),
        )
        for (number, process, rule), step in zip(rows, redexes, strict=True)
    ]


def ending(timeline: Timeline) -> Line:
    if timeline.now.system.panicked:
        return Line(strong("The panic ended the run."), " :back goes to before it.")
    return Line(strong("Nothing can move."), " Try :back, :interrupt, :log or :reset.")


def _title(now: Moment, width: int) -> Line:
    after = f" · after {now.rule.name}" if now.rule else ""
    title = Line(faint("── "), (position(now), "strong"), faint(f"{after} "))
    return Line(title, faint("─" * (min(width, _TITLE_WIDTH) - title.width)))


def _next_rule(step: Step, width: int) -> list[Line]:
    name = Line(strong("next: "), (step.rule.name, "next"), f", {where(step)}")
    schema = wrap(step.rule.schema, width, initial_indent=_MARGIN, subsequent_indent=_MARGIN)
    return [name, *map(Line, schema)]


def _others(others: Sequence[Step], most: int) -> list[Line]:
    if not others:
        return []
    shown = others if len(others) <= most else others[: most - 1]
    lines = [Line(faint("or :pick")), *listing(shown, first=2)]
    if hidden := len(others) - len(shown):
        more = f"{_MARGIN}… and {counted(hidden, 'other')}: :redexes"
        lines.append(Line(faint(more)))
    return lines
