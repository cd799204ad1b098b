"""The stepper's view: the tree, the rule that comes next, its source, and the other redexes."""

import os
from collections.abc import Sequence
from textwrap import wrap

from aeff_cli.diagnostics import Span
from aeff_cli.semantics.rules.clock import ClockRule
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.system import System
from aeff_cli.semantics.state.values import CLOCK
from aeff_cli.session.excerpts import excerpt
from aeff_cli.session.status_lines import place
from aeff_cli.session.stepping.source_spans import source_of
from aeff_cli.session.stepping.timeline import Moment, Replay, Timeline
from aeff_cli.session.text import Line, cells, code, faint, strong
from aeff_cli.session.views import tree
from aeff_cli.session.views.narration import title_of
from aeff_cli.session.views.readback import show_target
from aeff_cli.session.views.terms import show_choice, show_redex
from aeff_cli.session.views.tree_nodes import labelled
from aeff_cli.wording import counted, time_text

# The line that was typed, one of what happened, a gap, the next prompt and the bottom bar.
_ROWS_AROUND = 5
_ROWS_PER_OTHER_REDEX = 8
_TITLE_WIDTH = 80
_MARGIN = " " * len("next: ")


def view(timeline: Timeline, size: tuple[int, int], whole: bool = False) -> list[Line]:
    """Where rows are short, the processes come before the alarms and the other redexes."""
    width, height = size
    redexes = timeline.redexes()
    step = redexes[0] if redexes else None
    system = step.system if step else timeline.now.system
    coming = _next_rule(step, width) if step else [ending(timeline)]
    most = len(redexes) if whole else height // _ROWS_PER_OTHER_REDEX
    below = [*alarms(system, width), Line(), *coming, *_others(redexes[1:], most)]
    room = height - _ROWS_AROUND - 1
    if not whole and len(system.processes()) + tree.SPARE_ROWS > room - len(below):
        below = [*coming, *_others(redexes[1:], 0)]
    drawn = tree.draw(system, step, width, None if whole else room - len(below))
    return [_title(timeline.now, width), *drawn, *below]


def position(now: Moment) -> str:
    text = f"step {now.steps:,}"
    if isinstance(now.order, Replay):
        text += f" of {len(now.order.script):,} in the trace"
    elif now.seed is not None:
        text += f" · seed {now.seed}"
    system = now.system
    if system.now or system.alarms or any(each.sleeps for each in system.processes()):
        text += f" · clock {time_text(system.now)}"
    return text


def alarms(system: System, width: int) -> list[Line]:
    due = [f"{show_target(a.channel)} at {time_text(system.now + a.left)}" for a in system.alarms]
    return [labelled("alarms", due, width)] if due else []


def where(step: Step) -> str:
    """A redex at a `||` is in no process, so it is named after the sender of the message."""
    if step.process:
        return f"in {title_of(step.system.process(step.process))}"
    if isinstance(step.rule, ClockRule):
        return "in the clock"
    sender = step.system.node(step.place).flight[step.move.depth].message.sender
    if sender is None or sender == CLOCK:
        return "from outside" if sender is None else "from the clock"
    return f"from process {sender}"


def redex_text(step: Step) -> Line:
    """The steps of one `oneOf` differ only in what they give, so that comes first."""
    choice, redex = show_choice(step), code(show_redex(step))
    return Line(code(choice), " of ", redex) if choice else Line(redex)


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
            redex_text(step),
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
    if choice := show_choice(step):
        name = Line(name, ", giving ", code(choice))
    schema = wrap(step.rule.schema, width, initial_indent=_MARGIN, subsequent_indent=_MARGIN)
    span = source_of(step)
    return [name, *map(Line, schema), *([_source_line(span, width)] if span else [])]


def _source_line(span: Span, width: int) -> Line:
    """If the line is too long, it is its start that gives way to the redex."""
    before, redex, after = excerpt(span)
    before, label = before.lstrip(), f"{_MARGIN}{os.path.basename(place(span))}: "
    room = width - cells(label)
    if (spare := max(0, room - min(cells(redex), room // 2) - 1)) < len(before):
        before = "…" + before[len(before) - spare + 1 :]
    return Line(faint(label), code(before), (redex, "source"), code(after)).cropped(width)


def _others(others: Sequence[Step], most: int) -> list[Line]:
    if not others:
        return []
    if not most:
        return [Line(faint(f"or :pick from {counted(len(others), 'other')}: :redexes"))]
    shown = others if len(others) <= most else others[: most - 1]
    lines = [Line(faint("or :pick")), *listing(shown, first=2)]
    if hidden := len(others) - len(shown):
        more = f"{_MARGIN}… and {counted(hidden, 'other')}: :redexes"
        lines.append(Line(faint(more)))
    return lines
