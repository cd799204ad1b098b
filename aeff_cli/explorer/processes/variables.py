"""The free variables of code. Only these, of all in a substitution, are part of a state."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import bound_by, children
from aeff_cli.semantics.state.contexts import OPERANDS, Cleaning, Guarding, Protected, Screening

_FEW = 64


class Needs(NamedTuple):
    """Listing many variables again at each node would be quadratic, so they stay in `parts`."""

    variables: tuple[Variable, ...]
    parts: Sequence["Needs"] = ()

    def listed(self) -> Iterable[Variable]:
        """Those from `parts` may be bound inside the code."""
        if not self.parts:
            return self.variables
        pending = [self]
        for needs in pending:  # It grows meanwhile.
            pending += needs.parts
        return dict.fromkeys([variable for needs in pending for variable in needs.variables])


class FreeVariables:
    def __init__(self) -> None:
        self._nodes: dict[t.Node, Needs] = {}
        self._groups: dict[t.LetRec, Needs] = {}
        self._remainders: dict[tuple[t.Term, int], Needs] = {}

    def of(self, node: t.Node) -> Needs:
        if isinstance(node, t.Local):
            return Needs((node.variable,))
        if node not in self._nodes:
            self._nodes[node] = self._among(children(node))
        return self._nodes[node]

    def of_group(self, term: t.LetRec) -> Needs:
        """Of the functions of a `let rec`, without its body."""
        if term not in self._groups:
            self._groups[term] = self._among(term.functions)
        return self._groups[term]

    def of_remainder(self, term: t.Term, begun: int) -> Needs:
        """Of what is left of a term once `begun` of its operands have been taken out."""
        if (needs := self._remainders.get((term, begun))) is None:
            needs = self._remainders[term, begun] = self._among(_remainder(term, begun))
        return needs

    def _among(self, parts: Sequence[t.Node]) -> Needs:
        found = [self.of(part) for part in parts if not isinstance(part, t.Pattern)]
        variables = dict.fromkeys([variable for needs in found for variable in needs.variables])
        if len(variables) > _FEW or any(needs.parts for needs in found):
            return Needs((), found)
        for variable in _bound_among(parts):
            variables.pop(variable, None)
        return Needs(tuple(variables))


def _remainder(term: t.Term, begun: int) -> Sequence[t.Node]:
    match term:
        case Guarding(_, cases, index):
            return [cases.arms[index].body, *cases.arms[index + 1 :]]
        case Screening(_, handler):
            return [handler.body]
        case Protected(_, whole):
            return [whole.cleanup]
        case Cleaning():
            return []
    gone = OPERANDS[type(term)](term)[:begun]
    return [part for part in children(term) if part not in gone]


def _bound_among(parts: Sequence[t.Node]) -> list[Variable]:
    bound = []
    for part in parts:
        if isinstance(part, t.Pattern):
            bound += bound_by(part)
        elif isinstance(part, t.Recursion | t.Clause):
            bound += _bound_among(children(part))
    return bound
