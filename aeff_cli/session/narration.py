"""One line each: where a process stands, and what a step did."""

from rich.text import Text

from aeff_cli.frozen import replace
from aeff_cli.semantics import events
from aeff_cli.semantics.state.store import show_value
from aeff_cli.semantics.state.values import Message
from aeff_cli.session.readback import show_target
from aeff_cli.session.timeline import Entry
from aeff_cli.syntax.literals import show_literal, without_controls
from aeff_cli.terminal.commands.repl.notation import code
from aeff_cli.terminal.output import standing_text
from aeff_cli.values.engine import Standing


def state_text(standing: Standing) -> Text:
    """The view lists the handlers apart, and shows the place in the term."""
    if standing.state == "running":
        return Text.assemble((f"process {standing.id} ", "bold"), ("is running", "cyan"))
    return Text.assemble(*standing_text(replace(standing, listening=(), blocked_at=None)))


def entry_text(entry: Entry) -> Text:
    step, what = entry
    number = f"{step:>5}  ", "dim"
    if isinstance(what, str):
        return Text.assemble(number, without_controls(" ".join(what.split())))
    return Text.assemble(number, f"process {what.process} ", _deed(what))


def _deed(event: events.Event) -> Text:
    match event:
        case events.Sent(_, _, message):
            return Text.assemble("sends ", _message("↑", message))
        case events.Triggered(_, _, message):
            return Text.assemble("handles ", _message("↓", message))
        case events.Spawned(_, _, child):
            return Text(f"spawns process {child}")
        case events.Printed(_, _, text):
            return Text.assemble("prints ", (show_literal(text), "green"))
        case events.PanicEvent():
            return Text.assemble(("panics", "red"))
    return Text("exits")


def _message(arrow: str, message: Message) -> Text:
    head = code(f"{arrow} {show_target(message.target)}")
    return Text.assemble(head, " ", show_value(message.payload))
