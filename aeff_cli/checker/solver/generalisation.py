"""Turns the types that a `let` has inferred into schemes, with their constraints simplified.

An *input* is an effect that each use of the definition can add to. A scheme says what every other
effect is in terms of its inputs and of outer nodes, by a minimal automaton. Where an input also
reaches something outside the scheme (an outer reference, a declared arrow, a spawned process, a
bound), its `original` node is still connected to all of that, and each use is included in it.

An effect that would be too costly to copy at each use is not generalised, but shared by all uses.
"""

from collections.abc import Callable, Collection, Sequence
from typing import Protocol

from aeff_cli.checker.solver.instantiation import Copier
from aeff_cli.checker.solver.unification import Unifier
from aeff_cli.checker.types.automata import Automaton, State, minimise, predecessors
from aeff_cli.checker.types.clashes import TooLarge
from aeff_cli.checker.types.inclusion import Node, On, Part, expose, lower, variables_of
from aeff_cli.checker.types.polarity import INPUTS, Polarity, effects
from aeff_cli.checker.types.reasons import Trail
from aeff_cli.checker.types.representation import (
    GENERIC,
    MAX_SIZE,
    NO_LABELS,
    PURE,
    Arrow,
    Closed,
    Effect,
    Entry,
    Flow,
    Scheme,
    Tail,
    Type,
    end,
    find,
    front,
)
from aeff_cli.diagnostics import Span

# A finished effect with more parts than this is referred to, and not copied.
_SMALL = 32

_MAX_STATES = 2_000

# The most handlers that may lie on the way to an input. Each use has to copy them.
_MAX_COPIED = 200

# In a larger `let rec`, all inputs count as one: saying which reaches which would be quadratic.
_MAX_GROUP = 100


class Solver(Protocol):
    """Settling a flow can clash. Whoever generalises deals with that, and the work goes on."""

    unifier: Unifier

    def solve(self, span: Span, constraint: Callable[[Flow], object], flow: Flow, /) -> bool: ...


def generalise(
    solver: Solver, types: Sequence[Type], mark: int, tie: Callable[[], bool] | None = None
) -> list[Scheme]:
    """Call it on leaving the `let`. Its own open bounds are those from `mark` on.

    `tie` may add constraints once the others are solved, and says whether it did.
    """
    generaliser = _Generaliser(solver, mark)
    while generaliser.solve(types) or (tie and tie()):
        pass
    if len(types) > _MAX_GROUP:
        generaliser.merge_inputs()
        while generaliser.solve(types):
            pass
    generaliser.finish()
    return generaliser.schemes(types)


def restrict(unifier: Unifier, type: Type, mark: int) -> None:
    """The value restriction: nothing is generalised. Rows that nothing can add to are closed."""
    spine = []
    unifier.begin(unifier.span)
    while isinstance(type := find(type), Arrow):
        unifier.lower(type.parameter, unifier.level)
        spine.append(type.effect)
        type = type.result
    unifier.lower(type, unifier.level)
    for bound in unifier.inclusions.open_bounds[mark:]:
        lower(bound, unifier.level)
    for effect, _ in effects(spine)[::-1]:
        if effect not in spine:
            unifier.lower(effect, unifier.level)
    for effect in spine:
        if isinstance(last := end(effect.row), Tail) and last.level > unifier.level:
            unifier.rows.bind(last, NO_LABELS)
        unifier.lower(effect, unifier.level)


class _Generaliser(Copier):
    def __init__(self, solver: Solver, mark: int) -> None:
        super().__init__(above=solver.unifier.level, level=GENERIC)
        self.solver = solver
        self.unifier = solver.unifier
        self.mark = mark
        self.effects: list[tuple[Effect, Polarity]] = []
        self.inputs: dict[Node, None] = {}
        self.merged: Node | None = None
        self.input_bounds: set[Node] = set()
        # Each bound that a use has to check a node against, by its annotation and that node.
        self.checks: dict[tuple[Node, Node], Node] = {}
        self.states: dict[Node, State] = {}
        self.summaries: dict[State, Node] = {}

    def solve(self, types: Sequence[Type]) -> bool:
        """Settles the flows from input rows, or else the bounds. Says whether to come again."""
        self.effects = effects(types, self.above)
        given = [effect for effect, polarity in self.effects if polarity in INPUTS]
        if not given and len(self.unifier.inclusions.open_bounds) <= self.mark:
            return False
        if [effect for effect in given if self._settle(effect)]:
            return True
        for effect in given:
            self._add_inputs(effect.node)
        bounds = self._own_bounds()
        for bound in bounds:
            if bound.sort == "rigid":
                bound.sort = "flexible"
        return bool([bound for bound in bounds if self._release(bound)])

    def merge_inputs(self) -> None:
        self.merged = next(iter(self.inputs), None)
        for node in self.inputs:
            self._equate(node, self.merged or node)

    def finish(self) -> None:
        self._close_rows()
        own = self._close_bounds()
        roots = [effect.node for effect, _ in self.effects if effect.node.level > self.above]
        if not self.inputs:
            busy = [root for root in roots if root.parts]
            if not busy or (len(busy) == 1 and self._summarise_calls(busy[0])):
                return
        try:
            self._summarise([*roots, *self.inputs])
        except TooLarge:
            self._share([*roots, *self.inputs, *self.input_bounds], own)
            return
        inputs = [self.merged] if self.merged else list(self.inputs)
        for node in inputs:
            node.bounds = {bound: path for bound, path in node.bounds.items() if bound not in own}
            copy = self.unknown(node)
            if (summary := self.summaries[self.states[node]]) is not copy:
                copy.parts[summary] = ()
            if node.bounds or node.exposure <= self.above:
                copy.original, node.is_original = node, True
        for node in inputs:
            if node.is_original:
                expose(node, self.above)

    def schemes(self, types: Sequence[Type]) -> list[Scheme]:
        copies = [self.type(type, True) for type in types]
        checks = [(self.bound(b), self.unknown(node)) for (_, node), b in self.checks.items()]
        # A use notes in a label's entry which command it is for, so it needs entries of its own.
        labelled = [e for e, _ in self.effects if isinstance(front(e.row), Entry)]
        generic = bool(self.copies or labelled)
        return [Scheme(copy, generic, (), checks or ()) for copy in copies]

    def effect(self, effect: Effect, spine: bool) -> Effect:
        node = effect.node
        if node in self.inputs or node in self.input_bounds:
            node = self.bound(node)
        elif node.level > self.above:
            node = self.summaries[self.states[node]] if node.parts else PURE.node
            if not spine:  # This arrow may yet be unified with another, so each use needs its own.
                summary, node = node, self.unknown(effect.node)
                if summary is not PURE.node:
                    node.parts[summary] = ()
            elif node.level == GENERIC:
                self.copies[node] = node
        row = self.row(effect.row)
        return PURE if node is PURE.node and row is NO_LABELS else Effect(row, node)

    def unknown(self, node: Node) -> Node:
        if node.level <= self.above:
            return node
        if self.merged and node in self.inputs:
            node = self.merged
        if node not in self.copies:
            copy = self.copies[node] = Node(GENERIC)
            copy.name = node.name
        found: Node = self.copies[node]
        return found

    def bound(self, node: Node) -> Node:
        if node.sort != "fixed":
            return self.unknown(node)
        return self.node(node, self.bound)

    def _own_bounds(self) -> list[Node]:
        bounds = self.unifier.inclusions.open_bounds[self.mark :]
        return [bound for bound in bounds if bound.level > self.above]

    def _close_bounds(self) -> Collection[Node]:
        """Takes its own bounds off the list of those that are open."""
        open_bounds = self.unifier.inclusions.open_bounds
        if len(open_bounds) <= self.mark:
            return ()
        own = dict.fromkeys(self._own_bounds())
        open_bounds[self.mark :] = [bound for bound in open_bounds[self.mark :] if bound not in own]
        return own

    def _settle(self, effect: Effect) -> bool:
        settled = False
        while isinstance(last := end(effect.row), Tail) and last.level > self.above:
            if not last.outflows:
                break
            # A closed target goes first: the row then fits under the other targets as it is.
            for flow in sorted(last.outflows, key=lambda f: not isinstance(end(f.target), Closed)):
                if flow in last.outflows and last.level > self.above:
                    self.solver.solve(flow.span, self.unifier.rows.settle, flow)
            settled = True
        return settled

    def _add_inputs(self, node: Node) -> None:
        if node.level <= self.above or node in self.input_bounds:
            return
        if node.sort == "fixed":
            self.input_bounds.add(node)
            for successor in node.successors():
                self._add_inputs(successor)
        else:
            self.inputs[node] = None

    def _release(self, bound: Node) -> bool:
        """What may yet grow under a bound goes to its variable, or is checked at each use."""

        def parts(node: Node) -> dict[Part, Trail] | None:
            return node.parts if node.level > self.above or node.sort in _FINISHED else None

        if not bound.sources:
            return False
        rest, changed = bound.rest, False
        for node in Automaton(parts, set(self.inputs)).union(list(bound.sources)).unknowns:
            if rest and rest.level > self.above and rest.sort == "flexible":
                changed |= node is not rest and node not in rest.parts
                self.unifier.inclusions.include(rest, node, ())
            elif (key := (bound.original or bound, node)) not in self.checks:
                self.checks[key] = bound
                self._add_inputs(bound)
                changed = True
            else:  # Two uses of one annotation share a check, or checks could double at each `let`.
                for pair in zip(variables_of(bound), variables_of(self.checks[key]), strict=True):
                    changed |= self._equate(*pair)
        return changed

    def _equate(self, one: Node, other: Node) -> bool:
        """Says whether that is new."""
        known = one is other or (one in other.parts and other in one.parts)
        self.unifier.equate(one, other)
        return not known and one in other.parts and other in one.parts

    def _close_rows(self) -> None:
        """A row that no use can add to is closed, if that loses nothing or if it flows onward."""
        elsewhere = {end(effect.row) for effect, polarity in self.effects if polarity != "spine"}
        for effect, _ in self.effects:
            last = end(effect.row)
            if not isinstance(last, Tail) or last.level <= self.above:
                continue
            if last.outflows or last not in elsewhere:
                last.link = NO_LABELS

    def _share(self, nodes: Sequence[Node], bounds: Collection[Node]) -> None:
        """At the top level, the inputs then have all that the program puts there."""
        for node in [*nodes, *bounds]:
            lower(node, self.above)
        if self.above:
            self.unifier.inclusions.open_bounds += bounds
        else:
            for node in self.inputs:
                node.sort = "declared"

    def _open_parts(self, node: Node) -> dict[Part, Trail] | None:
        small = node.sort in _FINISHED and node.size <= _SMALL
        return node.parts if small or node.level > self.above else None

    def _summarise_calls(self, root: Node) -> bool:
        """Most functions install no handler but by calling others, and can share those bodies."""
        state = Automaton(self._open_parts, set()).union([root])
        summary = Node(self.above, "summary")
        summary.size = state.size
        summary.parts.update(state.sends.items())
        for operation, (body, *others) in state.bodies.items():
            if others or body.sort != "summary" or body.level > self.above:
                return False
            summary.parts[On(operation, body)] = state.handles[operation]
            summary.size += body.size
        summary.parts.update(state.unknowns.items())
        self.states[root], self.summaries[state] = state, summary if state.size else PURE.node
        return True

    def _summarise(self, roots: Sequence[Node]) -> None:
        inputs = {self.merged} if self.merged else set(self.inputs)
        automaton = Automaton(self._open_parts, inputs, room=MAX_SIZE + _SMALL * len(roots))
        self.states = automaton.build(roots, _MAX_STATES)
        states = automaton.states
        same = minimise(states, lambda state: frozenset(state.unknowns))
        generic = self._depending_on_inputs(states) if inputs else ()
        kept = [state for state in states if same[state] is state]
        copied = sum(body in generic for state in kept for body in state.next.values())
        if copied > _MAX_COPIED + len(roots):
            raise TooLarge
        for state in kept:
            self.summaries[state] = self._summary(state, state in generic)
        self.summaries = {state: self.summaries[same[state]] for state in states}
        size = sum(state.size for state in kept)
        for state in kept:
            if (node := self.summaries[state]).sort == "summary" and node is not PURE.node:
                node.size = size if state.next else state.size
                self._fill(node, state)

    def _depending_on_inputs(self, states: Sequence[State]) -> set[State]:
        pending = [state for state in states if not self.inputs.keys().isdisjoint(state.unknowns)]
        found, before = set(pending), predecessors(states)
        while pending:
            fresh = set(before[pending.pop()]) - found
            found |= fresh
            pending += fresh
        return found

    def _summary(self, state: State, generic: bool) -> Node:
        if not state.sends and not state.next:
            if not state.unknowns:
                return PURE.node
            if generic and len(state.unknowns) == 1:
                return self.unknown(*state.unknowns)
        return Node(GENERIC if generic else self.above, "summary")

    def _fill(self, node: Node, state: State) -> None:
        settled = node
        if node.level == GENERIC and node.size > _SMALL:  # No use has to copy these parts.
            settled = Node(self.above, "summary")
            settled.size = node.size
            node.parts[settled] = ()
        parts: dict[Part, Trail] = dict(state.sends.items())
        for operation, successor in state.next.items():
            parts[On(operation, self.summaries[successor])] = state.handles[operation]
        for unknown, trail in state.unknowns.items():
            parts[self.unknown(unknown)] = trail
        for part, trail in parts.items():
            inner = part.body if isinstance(part, On) else part
            generic = isinstance(inner, Node) and inner.level == GENERIC
            (node if generic else settled).parts[part] = trail


_FINISHED = ("summary", "fixed")
