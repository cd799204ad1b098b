"""A mismatch together with the text around it, from which `hints.py` guesses what was meant."""

import re
from collections.abc import Iterator

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Arrow, Con, Type, arguments_of, find
from aeff_cli.core import terms as t
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import Note, Span, repair

# A hint looks no further out than this many terms, nor further back than this many characters.
_NEAR = 80

_ATOM = re.compile(r"""[\w'.#]+|"[^"]*"|\[[^][]*\]|\(\)""")


class MismatchSite:
    """`node` has the type `found`, where `why` asks for an `expected`."""

    def __init__(
        self, context: Context, node: t.Node, found: Type, expected: Type, why: Reason | None
    ) -> None:
        self.context = context
        self.node = node
        self.found, self.expected = found, expected
        self.has, self.wanted = name_of(found), name_of(expected)
        self.kind, self.name = (why.kind, why.name) if why else ("", "")
        self.place = why.span if why else None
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

    @property
    def is_bracketed(self) -> bool:
        return written(self.node) != self.node.span

    @property
    def is_one_of_a_tuple(self) -> bool:
        found, expected = self.found, self.expected
        return is_tuple(expected) and not is_tuple(found) and could_be(found, content(expected))

    @property
    def closer(self) -> str:
        """The bracket that a looser term in the node's place would need after it."""
        return "" if self.is_bracketed else ")"

    def between(self, hint: str, opener: str, closer: str) -> Note:
        """The repair that puts the node between two texts."""
        return repair(hint, self.node.span, f"{opener}{self.node.span.text}{closer}")

    def applying(self, hint: str, word: str) -> Note:
        """The repair that applies a function or a keyword to the node."""
        call = f"{word}{as_argument(self.node.span.text)}"
        is_loose = self.is_bracketed or word == "!" or self.kind in ("operand", "branch", "item")
        if word == "!" and self.node.span.source.text[self.node.span.start - 1] in "+-*/=<>^@|&!":
            call = f" {call}"  # Or it would lengthen the operator before it.
        return repair(hint, self.node.span, call if is_loose else f"({call})")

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


def written(node: t.Node) -> Span:
    """Its span, with the brackets around it if it has any."""
    source, start, end = node.span
    before = source.text[max(start - _NEAR, 0) : start].rstrip()
    after = source.text[end : end + _NEAR]
    if not before.endswith("(") or not after.lstrip().startswith(")"):
        return node.span
    return Span(source, max(start - _NEAR, 0) + len(before) - 1, end + after.index(")") + 1)


def as_argument(text: str) -> str:
    return text if _ATOM.fullmatch(text) else f"({text})"


def content(type: Type) -> Type | None:
    return find(type.arguments[0]) if isinstance(type, Con) and type.arguments else None


def is_tuple(type: Type) -> bool:
    return arguments_of(type, None) is not None


def could_be(one: Type | None, other: Type | None) -> bool:
    """Whether two types agree at the top."""
    if isinstance(one, Con) and isinstance(other, Con):
        return one.name is other.name
    return {type(one), type(other)} != {Con, Arrow}
