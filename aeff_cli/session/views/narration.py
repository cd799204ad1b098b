"""One line each: where a process stands, and what a step did."""

from aeff_cli.semantics import events
from aeff_cli.semantics.rules import handlers
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.spine import Awaiting, Process
from aeff_cli.semantics.state.status import standing
from aeff_cli.semantics.state.store import representative, show_value
from aeff_cli.semantics.state.system import System
from aeff_cli.semantics.state.values import Message
from aeff_cli.session.stepping.journal import Entry
from aeff_cli.session.stepping.references import access_of
from aeff_cli.session.stepping.timeline import Moment
from aeff_cli.session.text import Line, code, faint, strong
from aeff_cli.session.views.readback import numbered, show_target
from aeff_cli.session.views.terms import show_briefly, show_redex
from aeff_cli.syntax.literals import show_literal, without_controls
from aeff_cli.values.run_events import Tick
from aeff_cli.wording import process_title, time_text

_CHILDREN_NAMED = 3


def title_of(process: Process) -> str:
    return process_title(process.number, process.label)


def state_text(system: System, process: Process) -> Line:
    """The view lists the handlers apart, and shows the place in the term."""
    title, status = strong(f"{title_of(process)} "), standing(system, process)
    if status.state == "running":
        return Line(title, ("is running", "running"))
    if status.state != "blocked":
        return Line(title, (status.state, status.state), f" {status.value}" if status.value else "")
    assert isinstance(process.focus, Awaiting)
    awaited = representative(process.store, process.focus.promise)
    for sleep in process.sleeps:
        if sleep.promise.index == awaited.index:
            return Line(
                title, ("sleeps", "blocked"), f" until {time_text(system.now + sleep.left)}"
            )
    owed_by = show_target(process.store[awaited.index].owed_by)
    return Line(title, ("is blocked", "blocked"), f", waiting for {owed_by}")


def entry_text(entry: Entry) -> Line:
    step, what, name = entry
    if isinstance(what, str):
        return Line(_number(step), without_controls(" ".join(what.split())))
    if isinstance(what, Tick):
        return Line(_number(step), f"the clock moves on to {time_text(what.time)}")
    return Line(_number(step), f"{process_title(what.process, name)} ", _deed(what))


def landmark_text(step: Step, after: Moment) -> Line | None:
    """A step that `:next` stops at though no other process could notice it."""
    if step.rule is handlers.perform:
        deed = Line("performs ", code(show_redex(step)))
    elif (access := access_of(step)) and after.shares(access):
        value = code(show_briefly(access.value, access.process.store))
        verb, preposition = ("writes ", " to ") if access.writes else ("reads ", " from ")
        deed = Line(verb, value, preposition, code(numbered("ref", access.location.index)))
    else:
        return None
    assert step.process
    return Line(_number(after.steps), f"{title_of(step.system.process(step.process))} ", deed)


def _number(step: int) -> Line:
    return Line(faint(f"{step:>5}  "))


def _deed(event: events.Event) -> Line:
    match event:
        case events.Sent(_, _, message):
            return Line("sends ", _message("↑", message))
        case events.Triggered(_, _, message):
            return Line("handles ", _message("↓", message))
        case events.Spawned(_, _, child, names):
            titles = [process_title(number, name) for number, name in enumerate(names, child)]
            if len(titles) > _CHILDREN_NAMED:
                return Line(f"spawns {titles[0]} to {titles[-1]}")
            return Line(f"spawns {', '.join(titles)}")
        case events.Printed(_, _, text):
            return Line("prints ", code(show_literal(text)))
        case events.Chose():
            return Line("chooses ", code(event.shown()))
        case events.Witnessed(_, span):
            return Line(f"satisfies the `sometimes` on line {span.line}")
        case events.PanicEvent():
            return Line(("panics", "panicked"))
    return Line("exits")


def _message(arrow: str, message: Message) -> Line:
    head = code(f"{arrow} {show_target(message.target)}")
    return Line(head, " ", show_value(message.payload))
