"""The references of a process: which it can still reach, and which its handlers share."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import walk
from aeff_cli.semantics.events import read_or_written
from aeff_cli.semantics.rules import computations
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import OPERANDS, Call, Frame, Redex
from aeff_cli.semantics.state.spine import Body, Process, Spawning
from aeff_cli.semantics.state.status import frozen, installed
from aeff_cli.semantics.state.store import Store
from aeff_cli.semantics.state.values import Cell, Closure, Listener, Location, Message
from aeff_cli.values.data import Map, Promise, Value


class Access(NamedTuple):
    """A step reads `value` from a reference, or writes it there."""

    process: Process
    location: Location
    value: Value
    writes: bool
    frame: Frame

    @property
    def key(self) -> tuple[int, int]:
        return self.process.number, self.location.index

    def is_by_a_body(self) -> bool:
        """Whether a handler's body makes it, to a reference that is older than the handler."""
        bodies = [layer for layer in self.process.spine if isinstance(layer, Body)]
        return bool(bodies) and self.location.index < bodies[-1].promise.index

    def is_in_reach_of_a_handler(self) -> bool:
        handlers = [*installed(self.process), *frozen(self.process)]
        roots = [(handler.listener, handler.state) for handler in handlers]
        return self.location.index in _reachable(roots, self.process.store)


def access_of(step: Step) -> Access | None:
    """The library's own uses of references do not count."""
    if step.rule is not computations.read and step.rule is not computations.write:
        return None
    assert step.process
    process = step.system.process(step.process)
    assert isinstance(process.focus, Redex)
    frame, writes = process.focus.frame, step.rule is computations.write
    if frame.term.span.source.library:
        return None
    return Access(process, *read_or_written(step), writes, frame)


def live_references(process: Process) -> list[int]:
    """Their indexes in the store, oldest first."""
    if not process.store.size:
        return []
    return sorted(_reachable([process.spine, process.focus], process.store))


def _reachable(roots: Iterable[Value], store: Store) -> set[int]:
    found: set[int] = set()
    seen: dict[int, Value] = {}  # A part is kept so that its `id` is.
    pending = list(roots)
    while pending:
        part = pending.pop()
        if id(part) not in seen:
            seen[id(part)] = part
            if isinstance(part, Location):
                found.add(part.index)
            pending += _parts(part, store)
    return found


def _parts(whole: Value, store: Store) -> Iterable[Value]:
    """A substitution holds only what its term mentions. What is mobile holds no reference."""
    match whole:
        case t.Node() | Call() | Message() | Spawning():
            return ()
        case tuple():
            return whole
        case Cell(index):
            return [store[index]]
        case Promise():
            return [whole.content]
        case Map():
            return whole.bindings()
        case Closure(term, env, _, _, group):
            return [env[each] for each in _mentioned(group or term) if each in env]
        case Listener(term, _, env):
            return [env[each] for each in _mentioned(term.handler) if each in env]
        case Frame(term, env, _, values, outer):
            mentioned = _mentioned(term, len(values) + 1)
            return [values, outer, *(env[each] for each in mentioned if each in env)]
    return [getattr(whole, field) for field in getattr(whole, "__match_args__", ())]


@lru_cache(maxsize=1024)
def _mentioned(node: t.Node, begun: int = 0) -> set[Variable]:
    """Other than in its first `begun` operands."""
    done = OPERANDS[type(node)](node)[:begun] if begun else ()
    skipped = {part for operand in done if operand for part in walk(operand)}
    return {p.variable for p in walk(node) if isinstance(p, t.Local) and p not in skipped}
