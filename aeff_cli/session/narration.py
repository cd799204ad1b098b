"""One line each: where a process stands, and what a step did."""

from aeff_cli.frozen import replace
from aeff_cli.semantics import events
from aeff_cli.semantics.state.store import show_value
from aeff_cli.semantics.state.values import Message
from aeff_cli.session.readback import show_target
from aeff_cli.session.standings import standing_line
from aeff_cli.session.text import Line, code, faint, strong
from aeff_cli.session.timeline import Entry
from aeff_cli.syntax.literals import show_literal, without_controls
from aeff_cli.values.engine import Standing


def state_text(standing: Standing) -> Line:
    """The view lists the handlers apart, and shows the place in the term."""
    if standing.state == "running":
        return Line(strong(f"process {standing.id} "), ("is running", "running"))
    return standing_line(replace(standing, listening=(), blocked_at=None))


def entry_text(entry: Entry) -> Line:
    step, what = entry
    number = faint(f"{step:>5}  ")
    if isinstance(what, str):
        return Line(number, without_controls(" ".join(what.split())))
    return Line(number, f"process {what.process} ", _deed(what))


def _deed(event: events.Event) -> Line:
    match event:
        case events.Sent(_, _, message):
            return Line("sends ", _message("↑", message))
        case events.Triggered(_, _, message):
            return Line("handles ", _message("↓", message))
        case events.Spawned(_, _, child):
            return Line(f"spawns process {child}")
        case events.Printed(_, _, text):
            return Line("prints ", code(show_literal(text)))
        case events.PanicEvent():
            return Line(("panics", "panicked"))
    return Line("exits")


def _message(arrow: str, message: Message) -> Line:
    head = code(f"{arrow} {show_target(message.target)}")
    return Line(head, " ", show_value(message.payload))
