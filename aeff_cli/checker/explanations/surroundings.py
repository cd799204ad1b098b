"""A mismatch together with the text around it, from which `hints.py` guesses what was meant."""

from collections.abc import Iterator

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Arrow, Con, Type, find
from aeff_cli.core import terms as t
from aeff_cli.core.names import Name

# A hint looks no further out than this many terms, nor further back than this many characters.
_NEAR = 80


class Slip:
    """`node` has the type `found`, where `why` asks for an `expected`."""

    def __init__(
        self, context: Context, node: t.Node, found: Type, expected: Type, why: Reason | None
    ) -> None:
        self.context = context
        self.node = node
        self.found, self.expected = found, expected
        self.has, self.wanted = name_of(found), name_of(expected)
        self.kind, self.name = (why.kind, why.name) if why else ("", "")
        self.parent = context.parents.get(node)
        self.grandparent = self.parent and context.parents.get(self.parent)
        # The call whose very argument or operand this is, and the type of what it calls.
        self.call = self._call()
        self.callee = self._callee()
        self.parameters: list[Type] = []
        type = self.callee
        while isinstance(type := type and find(type), Arrow):
            self.parameters.append(find(type.parameter))
            type = type.result

    def ancestors(self) -> Iterator[t.Node]:
        node = self.node
        for _ in range(_NEAR):
            if node not in self.context.parents:
                break
            yield (node := self.context.parents[node])

    def follows(self, text: str) -> bool:
        source, start, _ = self.node.span
        return source.text[max(start - _NEAR, 0) : start].rstrip().endswith(text)

    def reinstalls(self, term: t.Node) -> bool:
        """Whether the term is the `again` of an interrupt handler."""
        return isinstance(term, t.Local) and any(
            isinstance(node, t.InterruptHandler)
            and node.again
            and node.again.variable is term.variable
            for node in self.ancestors()
        )

    def _call(self) -> t.Apply | None:
        parents, call = self.context.parents, self.parent
        if self.kind == "operand" and isinstance(call, t.Tuple):
            call = self.grandparent
        elif self.kind != "argument":
            return None
        if not isinstance(call, t.Apply):
            return None
        while isinstance(outer := parents.get(call), t.Apply) and outer.function is call:
            call = outer
        return call

    def _callee(self) -> Type | None:
        signatures = self.context.signatures
        match self.call and head_of(self.call):
            case t.Global(_, variable) if variable in signatures.variables:
                return signatures.variables[variable].type
            case t.Primitive(_, name):
                return signatures.primitives[name].type
        return None


def head_of(term: t.Term) -> t.Term:
    while isinstance(term, t.Apply):
        term = term.function
    return term


def name_of(type: Type | None) -> Name | None:
    type = type and find(type)
    return type.name if isinstance(type, Con) else None
