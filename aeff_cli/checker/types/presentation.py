"""Decides how the effects in a type are shown: minimised, and with few variables.

An inferred effect may be the union of several unknowns, but a written one has one variable, for
labels and signals alike. So the unknowns that meet in an effect are merged, and one that has an
upper bound is replaced by it. Either gives an instance of the scheme, which is a valid annotation.
"""

from collections.abc import Sequence

from aeff_cli.checker.types.automata import Automaton, State, minimise
from aeff_cli.checker.types.inclusion import Node, On, Part, reachable, variables_of
from aeff_cli.checker.types.polarity import Polarity, effects, is_input
from aeff_cli.checker.types.reasons import Trail
from aeff_cli.checker.types.representation import (
    MAX_SIZE,
    Arrow,
    Effect,
    Tail,
    Type,
    end,
    find,
    unroll,
)


class EffectVariable:
    """Some unknowns that are shown as one variable."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.merged: EffectVariable | None = None
        self.uses = 0
        self.is_input = False
        self.unlabelled = False


class Presentation:
    """It raises `TooLarge` past `limit` states. Without one, it does not tell depths apart."""

    def __init__(
        self, types: Sequence[Type], checks: Sequence[tuple[Node, Node]], limit: int | None
    ) -> None:
        self.limit = limit
        self._variables: dict[Node | Tail, EffectVariable] = {}
        self._bounds: dict[Node, list[Node]] = {}
        found = effects(types)
        given = [effect.node for effect, polarity in found if is_input(polarity)]
        self._unknowns = self._find_unknowns([*given, *[bound for bound, _ in checks]], checks)
        self._roots = {effect.node: effect.node for effect, _ in found}
        if not limit:
            self._roots |= {n: self._flattened(n) for n in self._roots if n not in given}
        automaton = Automaton(self._parts, self._unknowns)
        self._states = automaton.build(list(self._roots.values()), limit or MAX_SIZE)
        for state in automaton.states:
            self._merge(list(state.unknowns))
        for effect, _ in found:
            if isinstance(last := end(effect.row), Tail):
                self._merge([last, *self._states[self._roots[effect.node]].unknowns])
        self.same = minimise(automaton.states, self.variable_in)
        self._count(found, automaton.states)
        self.variables = [self._variable(unknown) for unknown in self._variables]

    def of(self, effect: Effect) -> tuple[State, EffectVariable | None]:
        state, last = self.same[self._states[self._roots[effect.node]]], end(effect.row)
        return state, self._variable(last) if isinstance(last, Tail) else self.variable_in(state)

    def variable_in(self, state: State) -> EffectVariable | None:
        return self._variable(next(iter(state.unknowns))) if state.unknowns else None

    def says_nothing(self, arrow: Arrow, polarity: Polarity) -> bool:
        """Whether an arrow means the same without its `!`, which is then inferred."""
        effect, result = arrow.effect, find(arrow.result)
        state, variable = self.of(effect)
        if unroll(effect.row)[0]:
            return False
        if effect.node.sort == "declared" and is_input(polarity):
            return True
        if state.sends or state.next:
            return False
        last = result.effect if isinstance(result, Arrow) and polarity == "input" else None
        if variable and last and self.of(last) == (state, variable) and not unroll(last.row)[0]:
            return True  # Of a curried parameter, the last arrow speaks for the others.
        if variable:
            return not variable.is_input or variable.uses == 1
        return not is_input(polarity)

    def _find_unknowns(
        self, given: Sequence[Node], checks: Sequence[tuple[Node, Node]]
    ) -> set[Node]:
        unknowns = set()
        for node in [variable for effect in given for variable in variables_of(effect)]:
            if node.sort in ("flexible", "rigid"):
                limits = node.original.bounds if node.original else {}
                bounds = [bound for bound, path in limits.items() if not path.through_declaration]
                bounds += [bound for bound, checked in checks if checked is node]
                if bounds:
                    self._bounds[node] = bounds
                else:
                    unknowns.add(node)
        return unknowns

    def _parts(self, node: Node) -> dict[Part, Trail]:
        """Under several bounds, an unknown is shown as the least that it can be."""
        bounds = self._bounds.get(node, [])
        return {**node.parts, bounds[0]: ()} if len(bounds) == 1 else node.parts

    def _flattened(self, root: Node) -> Node:
        """An effect that can do, at every depth, whatever `root` can at any."""
        nodes = reachable(root)
        nodes = reachable(*nodes, *[b[0] for n in nodes if len(b := self._bounds.get(n, [])) == 1])
        flat, handled = Node(0), set()
        for node in nodes:
            if node in self._unknowns:
                flat.parts[node] = ()
            for part in node.parts:
                if isinstance(part, On) and part.operation not in handled:
                    handled.add(part.operation)
                    flat.parts[On(part.operation, flat)] = ()
                elif not isinstance(part, On | Node):
                    flat.parts[part] = ()
        return flat

    def _variable(self, unknown: Node | Tail) -> EffectVariable:
        variable = self._variables.setdefault(unknown, EffectVariable(unknown.name))
        while variable.merged:
            variable = variable.merged
        self._variables[unknown] = variable
        return variable

    def _merge(self, unknowns: Sequence[Node | Tail]) -> None:
        for unknown in unknowns:
            first, variable = self._variable(unknowns[0]), self._variable(unknown)
            if variable is not first:
                variable.merged, first.name = first, first.name or variable.name

    def _count(self, found: Sequence[tuple[Effect, Polarity]], states: Sequence[State]) -> None:
        for effect, polarity in found:
            if variable := self.of(effect)[1]:
                variable.uses += 1
                variable.is_input |= is_input(polarity)
                variable.unlabelled |= is_input(polarity) and not isinstance(end(effect.row), Tail)
        for state in states:
            for body in state.next.values():
                if variable := self.variable_in(body):
                    variable.uses += 1
                    variable.is_input = True
