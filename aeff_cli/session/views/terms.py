"""What the stepper and `--trace` show: a process with a redex marked, or a redex alone."""

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.printer import Laid, forms, path_to, print_term, show_term
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.semantics.events import Chose, event_of
from aeff_cli.semantics.rules import clock, models
from aeff_cli.semantics.rules.processes import FlightRule
from aeff_cli.semantics.rules.steps import Move, Step
from aeff_cli.semantics.state.contexts import Focus, Frame, Panicking, Redex, Returned, Stack
from aeff_cli.semantics.state.spine import (
    Awaiting,
    Body,
    Handler,
    Interrupt,
    Layer,
    Process,
    Signal,
    Spawning,
    Spine,
)
from aeff_cli.semantics.state.store import Store
from aeff_cli.semantics.state.table import Table
from aeff_cli.session.stepping.references import live_references
from aeff_cli.session.views.readback import BRIEF, Detail, Reader, numbered, show_target, verbatim
from aeff_cli.values.data import Value
from aeff_cli.wording import time_text

_CHILDREN = 3  # How many of a `spawnEach` are shown.
_GLANCE = Detail(reach=6, frames=0, handler_bodies=False)


def process_term(
    process: Process, move: Move | None = None, detail: Detail = BRIEF
) -> tuple[t.Term, list[int] | None]:
    """The computation of a process, and the path in it to the redex of one of its moves."""
    view = _View(process, detail)
    inside = move is not None and not isinstance(move.rule, FlightRule)
    term = view.computation(process.spine, process.focus, move.depth if move and inside else None)
    return term, path_to(view.redex, term) if view.redex else None


def show_process(
    process: Process, move: Move | None = None, detail: Detail = BRIEF, width: int | None = None
) -> Laid:
    return print_term(*process_term(process, move, detail), width)


def show_redex(step: Step) -> str:
    """The redex alone, on one line. Its cost does not depend on what is around it or inside it."""
    if step.rule is clock.tick:
        return f"{time_text(step.system.now)} to {time_text(step.system.now + step.move.depth)}"
    if step.rule is clock.ring:
        return f"alarm {show_target(step.system.alarms[step.move.depth].channel)}"
    node, move = step.system.node(step.place), step.move
    if isinstance(move.rule, FlightRule):
        term = verbatim(f"process {step.process}" if step.process else "… || …")
        for layer in reversed(node.flight[move.flight]):
            term = _carrying(Reader(Table(), _GLANCE), layer, term)
        return show_term(term)
    assert isinstance(node.content, Process)
    view, term = _View(node.content, _GLANCE), verbatim()
    for part in reversed(move.parts or (node.content.focus,)):
        if isinstance(part, Focus):
            term = view.glance(part)
        elif isinstance(part, Body):
            term = view.let(part, term, verbatim())
        elif isinstance(part, Layer):
            term = view.layer(part, term)
    return show_term(term)


def show_choice(step: Step) -> str | None:
    """The item that a step of `oneOf` gives."""
    if step.rule is models.choose and isinstance(event := event_of(step), Chose):
        return show_briefly(event.item, step.system.process(event.process).store)
    return None


def show_briefly(value: Value, store: Store) -> str:
    return show_term(Reader(store, BRIEF).value(value, BRIEF.reach))


def show_flight(layer: Signal | Interrupt, detail: Detail = BRIEF) -> str:
    """`↑op payload` or `↓op payload`"""
    payload = Reader(Table(), detail).value(layer.message.payload, detail.reach)
    return show_term(t.Apply(BUILT_IN, verbatim(_head(layer)), payload))


def show_references(process: Process, detail: Detail = BRIEF) -> list[str]:
    """`ref₁ = V`, for each reference that the process can still reach, oldest first."""
    reader, indexes = Reader(process.store, detail), live_references(process)
    contents = [reader.value(process.store[index], detail.reach) for index in indexes]
    return [
        f"{numbered('ref', index)} = {show_term(content)}"
        for index, content in zip(indexes, contents, strict=True)
    ]


def _head(layer: Signal | Interrupt) -> str:
    return ("↑" if isinstance(layer, Signal) else "↓") + show_target(layer.message.target)


def _carrying(reader: Reader, layer: Signal | Interrupt, rest: t.Term) -> t.Term:
    payload = reader.value(layer.message.payload, reader.detail.reach)
    return forms.Carrying(BUILT_IN, _head(layer), payload, rest)


class _View:
    def __init__(self, process: Process, detail: Detail) -> None:
        self.reader = Reader(process.store, detail)
        self.detail = detail
        self.redex: t.Term | None = None

    def computation(self, spine: Spine, focus: Focus, depth: int | None) -> t.Term:
        """Notes in `redex` the part that begins at `depth`."""
        return self.layers(spine, self.focus(focus, depth == spine.length), depth)

    def layers(self, spine: Spine, term: t.Term, depth: int | None) -> t.Term:
        layers, skipped = list(spine), 0
        for at in reversed(range(len(layers))):
            near = depth is not None and abs(at - depth) <= 1
            if not near and self._is_crowded(layers, at):
                skipped += 1
                continue
            term, skipped = self.layer(layers[at], _skipping(skipped, term)), 0
            self.redex = term if at == depth else self.redex
        return _skipping(skipped, term)

    def _is_crowded(self, layers: list[Layer], at: int) -> bool:
        """Of a long run of waiting interrupts, only the oldest are shown."""
        if at + self.detail.frames >= len(layers):
            return False
        run = layers[at : at + int(self.detail.frames) // 2 + 1]
        return all(isinstance(layer, Interrupt) for layer in run)

    def layer(self, layer: Layer, rest: t.Term) -> t.Term:
        reader = self.reader
        match layer:
            case Handler(listener, state, promise):
                code = reader.handler(listener, state)
                return forms.Installed(BUILT_IN, code, reader.promise_name(promise), rest)
            case Spawning(term):
                shown = layer.children[:_CHILDREN]
                children = [reader.code(term.body, env, self.detail.reach) for env in shown]
                children += [verbatim()] * (len(shown) < len(layer.items))
                for child in reversed(children):
                    rest = forms.Spawning(BUILT_IN, child, rest)
                return rest
            case Body(_, frozen):
                return self.let(layer, rest, self.computation(frozen.spine, frozen.focus, None))
        return _carrying(reader, layer, rest)

    def let(self, layer: Body, body: t.Term, frozen: t.Term) -> t.Term:
        name = Variable(self.reader.promise_name(layer.promise))
        return t.Let(BUILT_IN, t.Bind(BUILT_IN, name), body, frozen)

    def focus(self, focus: Focus, is_redex: bool) -> t.Term:
        term = whole = self.glance(focus)
        match focus:
            case Redex(frame, stack):
                whole = self.reader.context(term, frame.outer, stack)
            case Panicking(_, _, outer, stack):
                whole = self.reader.context(term, outer, stack)
            case Awaiting(layers, Redex(frame, stack)):
                name, rest = self._after_await(frame.outer, stack)
                term = whole = self._awaiting(focus, name, self.layers(layers, rest, None))
        self.redex = term if is_redex else self.redex
        return whole

    def glance(self, focus: Focus) -> t.Term:
        """The focus without its context."""
        match focus:
            case Redex(frame):
                return self.reader.frame(frame)
            case Returned(value):
                result = self.reader.value(value, self.detail.reach)
                return t.Apply(BUILT_IN, verbatim("return"), result)
            case Panicking(panic):
                return t.Apply(BUILT_IN, verbatim("panic"), t.Constant(BUILT_IN, panic.message))
            case Awaiting():
                return self._awaiting(focus, "x", verbatim())
        return verbatim("exited")

    def _after_await(self, frame: Frame | None, stack: Stack) -> tuple[str, t.Term]:
        """The user's name for the result, or one that no source can have, and what goes on."""
        match frame:
            case Frame(t.Let(_, t.Bind(_, variable), _, body), env, _, _, outer):
                rest = self.reader.code(body, env, self.detail.reach)
                return variable.name, self.reader.context(rest, outer, stack)
        name = numbered("x", 0)
        return name, self.reader.context(verbatim(name), frame, stack)

    def _awaiting(self, focus: Awaiting, name: str, rest: t.Term) -> t.Term:
        promise = self.reader.value(focus.promise, self.detail.reach)
        return forms.AwaitUntil(BUILT_IN, promise, name, rest)


def _skipping(count: int, rest: t.Term) -> t.Term:
    return forms.Carrying(BUILT_IN, "↓", verbatim(f"{count} more"), rest) if count else rest
