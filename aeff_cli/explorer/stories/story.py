"""A failure in words: who did what to whom, and what those who are left wait for."""

from collections.abc import Iterator
from typing import NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.names import Operation
from aeff_cli.core.traversal import bound_by
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.explorer.processes.guards import declines
from aeff_cli.explorer.processes.interning import Shapes
from aeff_cli.explorer.processes.states import blocked_at
from aeff_cli.explorer.stories.events import Deed, as_written
from aeff_cli.explorer.stories.failures import Failure, Turn
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.state.spine import Handler, Process
from aeff_cli.semantics.state.status import frozen, installed
from aeff_cli.semantics.state.store import representative, resolve, show_value
from aeff_cli.semantics.state.values import CLOCK, Closure, Message, PromiseName, target_title
from aeff_cli.syntax.literals import on_one_line
from aeff_cli.values.data import Value

# Of a longer part, this much is told from its beginning and from its end.
_OPENING = 15
_CLOSING = 45
_WIDTH = 70
_WAITERS = 20
_CHILDREN = 4

_HEADINGS = {
    "panic": "a schedule that panics",
    "blocked": "a schedule that leaves a process blocked",
    "unfinished": "a schedule on which the test does not return",
    "unmet": "a schedule that leaves a promise unfulfilled",
}
_TURNS: dict[Turn, str] = {
    "doom": "from here on, no schedule fulfils the promise",
    "round": "then this can go on for ever",
}


class Sentence(NamedTuple):
    """A numbered step, or else a remark."""

    text: str
    span: Span | None = None
    number: int | None = None


class Part(NamedTuple):
    heading: str
    sentences: list[Sentence]


def story(failure: Failure) -> list[Part]:
    teller, parts, number = _Teller(failure), [], 0
    cuts = [
        (0, _HEADINGS[failure.kind]),
        *((at, _TURNS[turn]) for turn, at in failure.turns.items()),
    ]
    for (start, heading), end in zip(cuts, [*failure.turns.values(), None], strict=True):
        deeds = teller.worth_telling(failure.deeds[start:end])
        told = [*enumerate(deeds, number + 1)]
        number += len(told)
        gap = len(told) - _OPENING - _CLOSING
        shown = told[:_OPENING] + told[-_CLOSING:] if gap > 0 else told
        sentences = [Sentence(teller.sentence(deed), _place(deed), at) for at, deed in shown]
        if gap > 0:
            sentences.insert(_OPENING, Sentence(f"… {gap:,} more"))
        parts.append(Part(heading, sentences))
    if not parts[0].sentences:
        parts[0].sentences.append(Sentence("nothing is sent, triggered or spawned first"))
    if failure.is_endless and not parts[-1].sentences:
        parts[-1].sentences.append(Sentence("a process computes, and sends nothing"))
    if failure.kind != "panic" and (waiting := [*teller.waiting()]):
        more = [Sentence(f"… {len(waiting) - _WAITERS:,} more")] * (len(waiting) > _WAITERS)
        parts.append(
            Part("meanwhile" if failure.is_endless else "in the end", waiting[:_WAITERS] + more)
        )
    return parts


def source_line(span: Span) -> str:
    return shortened(span.source.lines[span.line - span.source.first_line].strip())


def shortened(text: str, width: int = _WIDTH) -> str:
    text = text if len(text) <= width else text[: width - 1] + "…"
    return on_one_line(text)


def _place(deed: Deed) -> Span | None:
    return None if deed.span is BUILT_IN else deed.span


def _is_echo(trigger: Deed, last: Deed) -> bool:
    """The library may listen twice for one message, on behalf of one call."""
    is_same = (last.kind, last.process, last.span) == (trigger.kind, trigger.process, trigger.span)
    return is_same and last.message is trigger.message and not trigger.own


def _message(message: Message) -> str:
    return shortened(as_written(message, target_title))


class _Teller:
    def __init__(self, failure: Failure) -> None:
        self._failure = failure
        self._shapes = Shapes()

    def worth_telling(self, deeds: list[Deed]) -> list[Deed]:
        """Not the library's own bookkeeping, a body that declines, or each halt of the clock."""
        kept: list[Deed] = []
        for deed in deeds:
            if deed.kind == "clock" and kept and kept[-1].kind == "clock":
                kept.pop()
            if deed.location and not deed.own and deed.location.site.source.library:
                continue
            if deed.kind == "trigger" and kept and _is_echo(deed, kept[-1]):
                continue
            if not (deed.handler and deed.message and self._is_idle(deed)):
                kept.append(deed)
        return kept

    def _is_idle(self, deed: Deed) -> bool:
        assert deed.handler and deed.message and deed.owner
        return declines(self._shapes, deed.owner, deed.handler, deed.message)

    def sentence(self, deed: Deed) -> str:
        who = self._failure.title(deed.process)
        match deed:
            case Deed("clock"):
                return f"the clock moves on to {deed.detail()}"
            case Deed("input", message=Message() as message):
                return f"{_message(message)} comes from outside"
            case Deed("send", message=Message() as message):
                verb = "sends" if isinstance(message.target, Operation) else "posts"
                return f"{who} {verb} {_message(message)}"
            case Deed("trigger", message=Message() as message):
                what = "an alarm" if message.sender == CLOCK else self._with_sender(message)
                return f"{who} handles {what}{self._state(deed)}"
            case Deed("spawn"):
                return f"{who} spawns {self._children(deed)}"
            case Deed("exit"):
                return f"{who} exits"
            case Deed("panic"):
                return f"{who} panics: {shortened(deed.detail())}"
        return f"{who} {deed.kind}s {shortened(deed.detail())}"

    def _with_sender(self, message: Message) -> str:
        sender = "outside" if message.sender is None else self._failure.title(message.sender)
        return f"{_message(message)} from {sender}"

    def _state(self, deed: Deed) -> str:
        assert deed.handler and deed.owner
        if not (deed.own and deed.handler.listener.term.handler.state):
            return ""
        return f", in state {shortened(show_value(deed.handler.state, deed.owner.store))}"

    def _children(self, deed: Deed) -> str:
        titles = [self._failure.title(child) for child in deed.children]
        if len(titles) > _CHILDREN:
            return f"{len(titles):,} processes, from {titles[0]} to {titles[-1]}"
        return ", ".join(titles)

    def waiting(self) -> Iterator[Sentence]:
        """What each blocked process waits for, and what a child came too late to hear."""
        failure = self._failure
        for process in failure.system.processes():
            who = failure.title(process.number)
            blocked = blocked_at(process, failure.is_endless)
            is_asleep = blocked and any(each.promise is blocked.promise for each in process.sleeps)
            if blocked and not process.monitor and not (is_asleep and failure.is_endless):
                yield Sentence(
                    f"{who} waits for {self._owed(process, blocked.promise)}",
                    blocked.redex.frame.place(),
                )
            if process is failure.process and failure.kind == "unmet":
                promise, span = process.obligations[0]
                yield Sentence(f"{who} is owed {self._owed(process, promise)}", span)
            if late := next(self._too_late(process), None):
                text = f"{who} was spawned too late to hear {self._with_sender(late[1])}"
                yield Sentence(text, late[0].listener.span)

    def _too_late(self, process: Process) -> Iterator[tuple[Handler, Message]]:
        for handler in installed(process):
            for message in self._failure.missed.get(process.number, ()):
                is_for_it = message.target is handler.listener.target
                if is_for_it and not declines(self._shapes, process, handler, message):
                    yield handler, message

    def _owed(self, process: Process, promise: Value) -> str:
        """What the handler that is to settle the promise listens for."""
        store = process.store
        if not isinstance(name := resolve(store, promise), PromiseName):
            return "its turn"
        everyone = [*installed(process), *frozen(process)]
        handler = next(
            (each for each in everyone if representative(store, each.promise) is name), None
        )
        title = target_title(store[name.index].owed_by)
        if handler is None:
            return title
        text = shortened(f"{title}{self._condition(process, handler)}", 2 * _WIDTH)
        return text if handler in installed(process) else f"{text}, but its handler is frozen"

    def _condition(self, process: Process, handler: Handler) -> str:
        """The user's pattern and guard, with the values of the variables that the guard uses."""
        code, env = handler.listener.term.handler, handler.listener.env
        if code.span.source.library:
            return ""
        env = bind(code.state, handler.state, env) or env if code.state else env
        if not code.guard:
            shown = show_value(handler.state, process.store)
            pattern = (
                "" if isinstance(code.payload, t.Bind | t.Wildcard) else f" {_text(code.payload)}"
            )
            return f"{pattern}, in state {shown}" if code.state else pattern
        own = bound_by(code.payload)
        used = [each for each in self._shapes.free.of(code.guard).listed() if each not in own]
        known = [each for each in used if each in env and not isinstance(env[each], Closure)]
        values = ", ".join(
            f"{each.name} = {show_value(env[each], process.store)}" for each in known
        )
        return f" {_text(code.payload)} when {_text(code.guard)}" + f", where {values}" * bool(
            known
        )


def _text(node: t.Node) -> str:
    """The span of a pattern leaves out the brackets around it."""
    text = " ".join(node.span.text.split())
    is_atom = isinstance(node, t.Term | t.Exactly) or " " not in text
    return text if is_atom else f"({text})"
