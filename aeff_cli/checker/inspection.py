"""The types of names, and of the parts of a declaration, for an editor.

Nothing is recorded while a program is checked. To answer a question, the one declaration that it
is about is inferred once more, and watched.
"""

from collections.abc import Collection, Sequence
from functools import cached_property

from aeff_cli.checker.rules.inference import Inference
from aeff_cli.checker.types.clashes import TooLarge
from aeff_cli.checker.types.printing import show_computation_in, show_scheme
from aeff_cli.checker.types.reasons import Reason, contains
from aeff_cli.checker.types.representation import (
    NO_LABELS,
    PURE,
    UNIT,
    Arrow,
    Con,
    Effect,
    Entry,
    Scheme,
    Type,
    arguments_of,
    find,
)
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.core import terms as t
from aeff_cli.core.names import Command, Constructor, Field, Name, Operation, TypeName, Variable
from aeff_cli.core.scope import PrimitiveName


class Inspection(Inference):
    def watch(self, nodes: Collection[t.Node]) -> None:
        self._watched = nodes
        self._types: dict[t.Node, Type] = {}
        self._effects: dict[t.Node, Effect] = {}
        self._whole: list[Type] = []  # Of the definitions, whose variables' names are kept.

    def check(self, term: t.Term, expected: Type, why: Reason | None = None) -> None:
        if self._is_a_definition(term):
            self._whole.append(expected)
        if term not in self._watched:
            super().check(term, expected, why)
            return
        self._types[term] = expected
        outer, self.ambient = self.ambient, self.unifier.fresh_effect()
        self._effects[term] = self.ambient
        self.solve(term.span, self.unifier.perform, self.ambient, outer)
        super().check(term, expected, why)
        self.ambient = outer

    def expect(self, node: t.Node, found: Type, expected: Type, why: Reason | None = None) -> bool:
        self.observe(node, found)
        return super().expect(node, found, expected, why)

    def observe(self, node: t.Node, type: Type) -> None:
        if node in self._watched:
            self._types[node] = type

    def show(self, node: t.Node) -> str | None:
        """`type`, or `type ! effect`. A name that a `let` defines has its most general type."""
        try:
            scheme = self._scheme(node)
            if scheme and (scheme.generic or scheme.labels):
                return show_scheme(scheme)
            if type := (scheme.type if scheme else self._types.get(node)):
                thunk = Arrow(UNIT, type, self._effects.get(node, PURE))
                return show_computation_in(self._whole, thunk)
        except TooLarge:
            pass
        return None

    def fields_of(self, term: t.Term) -> Collection[Field]:
        """None unless it is known to be a record."""
        type = find(self._types.get(term, UNIT))
        name = type.name if isinstance(type, Con) else None
        return name.fields.values() if isinstance(name, TypeName) else ()

    def _scheme(self, node: t.Node) -> Scheme | None:
        if isinstance(node, t.Primitive):
            return self.signatures.primitives[node.name]
        if not isinstance(node, t.Bind | t.Local | t.Global):
            return None
        if node.variable not in self.locals:
            return self.signatures.variables.get(node.variable)
        meaning = self.locals[node.variable][0]
        return meaning if isinstance(meaning, Scheme) else Scheme(meaning.type)

    def _is_a_definition(self, term: t.Term) -> bool:
        """Whether it is the whole of a top-level definition that has a watched node in it."""
        return term in self._roots and any(contains(term.span, n.span) for n in self._watched)

    @cached_property
    def _roots(self) -> set[t.Node]:
        return {root.function if isinstance(root, t.Recursion) else root for root in self.roots}


def show_name(signatures: Signatures, name: Name) -> str | None:
    scheme = None
    match name:
        case Variable():
            scheme = signatures.variables.get(name)
        case PrimitiveName():
            scheme = signatures.primitives[name.name]
        case Operation():
            scheme = signatures.payloads.get(name)
        case Constructor() if parts := _parts(signatures.constructors.get(name)):
            scheme = Scheme(Arrow(parts[1], parts[0], PURE) if name.fields else parts[0])
        case Field() if parts := _parts(signatures.constructors.get(name.type.constructors[0])):
            contents = _parts(Scheme(parts[1])) if len(name.type.fields) > 1 else parts[1:]
            scheme = Scheme(contents[name.index]) if contents else None
        case Command() if parts := _parts(signatures.commands.get(name)):
            effect = Effect(Entry(name.effect.name, parts[0], NO_LABELS), PURE.node)
            scheme = Scheme(Arrow(parts[1], parts[2], effect))
    try:
        return show_scheme(scheme) if scheme else None
    except TooLarge:
        return None


def _parts(scheme: Scheme | None) -> Sequence[Type] | None:
    return arguments_of(scheme.type, None) if scheme else None
