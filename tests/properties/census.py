"""Which forms a program really exercises, as seen in the steps of one run of the rules."""

from aeff_cli.core import terms as t
from aeff_cli.semantics.events import Triggered, event_of
from aeff_cli.semantics.rules.handlers import Suspended
from aeff_cli.semantics.state.contexts import Redex
from aeff_cli.semantics.state.spine import Body
from aeff_cli.semantics.state.values import ChannelName
from tests.properties.engines import reference

_RULES = {
    "fork": "spawn",
    "await": "await",
    "reinstall": "reinstalling",
    "screen": "guard",
    "let-promise": "nested handler",
    "let-await": "blocking handler",
    "write": "assignment",
    "project": "field",
    "update": "update",
    "exit": "exitProcess",
    "calm": "calm",
    "again": "any",
    "continue": "one-shot",
    "preempt": "preemptible",
    "tick": "clock",
    "ring": "alarm",
    "choose": "oneOf",
    "spawn-each": "spawnEach",
    "clean-up": "cleanup",
    "clean-up-panic": "cleanup after a panic",
    "unwind": "cleanup after an exit",
    "abandon": "frozen cleanup",
    "eventually": "eventually",
    "sometimes": "sometimes",
}


def census(subject, seed):
    seen, resumed = set(), []

    def watch(step):
        seen.update(_forms(step, resumed))

    if not reference(subject, seed, watch).ending:
        seen.add("cut off")
    return seen


def _forms(step, resumed):
    rule = step.rule.name
    if rule in _RULES:
        yield _RULES[rule]
    if isinstance(event := event_of(step), Triggered):
        yield from _of_a_trigger(step, event)
    if step.move.parts or not step.process:
        return
    if not isinstance(focus := step.system.process(step.process).focus, Redex):
        return
    term, values = focus.frame.term, focus.frame.values
    if rule == "handle" and any(isinstance(column, Suspended) for column in values):
        yield "multihandler" if len(values) > 1 else "deep" if term.deep else "shallow"
    elif rule == "perform":
        yield from _of_a_command(values[0], focus.stack.top)
    elif rule == "apply" and isinstance(term.argument, t.Label):
        yield "label parameter"
    elif rule == "resume":
        if any(values[0] is earlier for earlier in resumed):
            yield "multi-shot"
        resumed.append(values[0])
    elif rule == "apply" and term.span.text == "f 1":
        yield "closure made in a loop"


def _of_a_trigger(step, event):
    process = step.system.process(event.process)
    if event.message.sender:
        yield "trigger by another process"
    if process.monitor:
        yield "monitor"
    if event.handler.state:
        yield "handler with state"
    if isinstance(event.message.target, ChannelName):
        yield "channel"
    if step.move.parts and isinstance(process.focus, Redex):
        in_a_body = any(isinstance(layer, Body) for layer in process.spine)
        yield "body interrupted" if in_a_body else "main computation interrupted"


def _of_a_command(performer, nearest):
    if performer.index:
        yield "selector"
    if isinstance(nearest.frame.term, t.Rename):
        yield "adaptor"
