"""The asynchronous part of an evaluation context, and the computations and processes made of it.

    E ::= K | ↑op(V, E) | ↓op(V, E) | spawn (M, E) | promise (…) as p in E | let p = E in N

A computation is a spine of such layers around a focus. Two neighbouring layers may form a redex,
and the spine keeps a list of those that do. It is a zipper, because it holds every interrupt that
is still waiting, and one rewrite is nearly always next to the last.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.semantics.state.contexts import Focus, Globals, Redex
from aeff_cli.semantics.state.store import Store
from aeff_cli.semantics.state.values import Env, Listener, Message, PromiseName
from aeff_cli.values.data import Value
from aeff_cli.values.naming import Title, spelled


@record
class Signal:
    """`↑op(V, ·)`"""

    message: Message


@record
class Interrupt:
    """`↓op(V, ·)`"""

    message: Message


@record
class Spawning:
    """`spawn (M, ·)`, or with the `items` of a `spawnEach`, `spawn (M₁, …, Mₙ, ·)`"""

    term: t.Spawn
    env: Env
    span: Span
    items: tuple[Value, ...] = ()

    @property
    def children(self) -> list[Env]:
        """The substitution under which each new process runs the body of `term`."""
        item = self.term.item
        return [{**self.env, item.variable: each} for each in self.items] if item else [self.env]


@record
class Handler:
    """`promise (op x r s -> M) at state as promise in ·`"""

    listener: Listener
    state: Value
    promise: PromiseName


@record
class Body:
    """`let promise = · in frozen`: a triggered handler's body runs, and what it held waits."""

    promise: PromiseName
    frozen: "Computation"


Layer: TypeAlias = Signal | Interrupt | Spawning | Handler | Body
_Layers: TypeAlias = tuple[Layer, "_Layers"] | None

OUTGOING = (Signal, Spawning)


class Site(NamedTuple):
    """A redex made of the layer at `depth` and the one around it, which is None for `run`."""

    depth: int
    outer: Layer | None
    inner: Layer


def _is_redex(outer: Layer | None, inner: Layer) -> bool:
    if type(inner) is Handler:
        return type(outer) is Interrupt or type(outer) is Body
    return type(inner) in OUTGOING and type(outer) not in OUTGOING


@record
class Spine:
    """Layers, at depths from 0 outside. `cursor` of them are in `before`, innermost first."""

    before: _Layers = None
    after: _Layers = None
    cursor: int = 0
    length: int = 0
    innermost: Layer | None = None
    sites: tuple[Site, ...] = ()

    def __iter__(self) -> Iterator[Layer]:
        layers = self._opened(0)[1]
        while layers:
            layer, layers = layers
            yield layer

    @property
    def is_sending(self) -> bool:
        """Whether a signal or a spawn has yet to leave."""
        return any(type(site.inner) in OUTGOING for site in self.sites)

    def splice(self, start: int, stop: int, layers: Sequence[Layer] = ()) -> "Spine":
        """With `layers` in the place of those from `start` up to `stop`."""
        before, after = self._opened(start)
        for _ in range(start, stop):
            assert after
            after = after[1]
        sites = [site for site in self.sites if site.depth < start]
        outer, depth = before[0] if before else None, start
        for layer in layers:
            if _is_redex(outer, layer):
                sites.append(Site(depth, outer, layer))
            before, outer, depth = (layer, before), layer, depth + 1
        if after and _is_redex(outer, after[0]):
            sites.append(Site(depth, outer, after[0]))
        shift = depth - stop
        sites += [Site(at + shift, a, b) for at, a, b in self.sites if at > stop]
        innermost = self.innermost if after else outer
        return Spine(before, after, depth, self.length + shift, innermost, tuple(sites))

    def inside(self, depth: int) -> "Spine":
        """The layers from `depth` inwards."""
        sites = tuple([Site(at - depth, a, b) for at, a, b in self.sites if at > depth])
        after = self._opened(depth)[1]
        rest = Spine(None, after, 0, self.length - depth, self.innermost if after else None, sites)
        return rest.splice(0, 0)

    def outside(self, depth: int) -> "Spine":
        """The layers around the one at `depth`."""
        before = self._opened(depth)[0]
        sites = tuple([site for site in self.sites if site.depth < depth])
        return Spine(before, None, depth, depth, before[0] if before else None, sites)

    def around(self, inner: "Spine") -> "Spine":
        depth, length = self.length, self.length + inner.length
        sites = self.sites + tuple([Site(at + depth, a, b) for at, a, b in inner.sites])
        before, after = self._opened(depth)[0], inner._opened(0)[1]
        return Spine(before, after, depth, length, inner.innermost, sites).splice(depth, depth)

    def _opened(self, depth: int) -> tuple[_Layers, _Layers]:
        before: _Layers = self.before
        after: _Layers = self.after
        for _ in range(depth, self.cursor):
            assert before
            layer, before = before
            after = layer, after
        for _ in range(self.cursor, depth):
            assert after
            layer, after = after
            before = layer, before
        return before, after


@record
class Computation:
    """`E[focus]`"""

    spine: Spine
    focus: Focus


@record
class Awaiting(Focus):
    """`await p until <<x>> in M`, where `M` is `layers` around the `await` that blocked."""

    layers: Spine
    redex: Redex

    @property
    def promise(self) -> Value:
        return self.redex.frame.values[0]


class Exited(Focus):
    """What is left of a process after `exitProcess ()`."""

    __slots__ = ()


class Sleep(NamedTuple):
    """The clock fulfils `promise` in `left` milliseconds."""

    left: int
    promise: PromiseName
    span: Span


class Obligation(NamedTuple):
    """The `eventually` at `span`, whose promise is not fulfilled yet."""

    promise: PromiseName
    span: Span


@record
class Process:
    """`run E[focus]`, with its store. `spawned` tells it from one that a `run` command started."""

    number: int
    spawned: bool
    globals: Globals
    spine: Spine
    focus: Focus
    store: Store
    monitor: bool = False
    sleeps: tuple[Sleep, ...] = ()
    obligations: tuple[Obligation, ...] = ()  # Oldest first.
    title: Title | None = None  # For people alone: no rule looks at it.
    farewell: Value = ()  # The channel and the value that it is to post as it exits, if any.

    @property
    def name(self) -> str | None:
        return spelled(self.title)

    @property
    def label(self) -> str | None:
        """What follows its number in a view or a story."""
        return "monitor" if self.monitor else self.name

    def but(
        self, spine: Spine | None = None, focus: Focus | None = None, store: Store | None = None
    ) -> "Process":
        return Process(
            self.number,
            self.spawned,
            self.globals,
            spine or self.spine,
            focus or self.focus,
            store or self.store,
            self.monitor,
            self.sleeps,
            self.obligations,
            self.title,
            self.farewell,
        )

    def wrapped(self, layer: Layer) -> Spine:
        """The spine with one more layer, directly around the focus."""
        return self.spine.splice(self.spine.length, self.spine.length, [layer])
