"""A file: its commands, each on a new line, with single empty lines where the author had any."""

from collections.abc import Sequence

from aeff_cli.document import BREAK, LINE, SPACE, UNBOUNDED, Doc, concat, group
from aeff_cli.formatter import shapes
from aeff_cli.formatter.cursor import Cursor
from aeff_cli.formatter.terms import barred, bindings, body, enclosed
from aeff_cli.formatter.types import type_, type_head
from aeff_cli.syntax import surface as s


def commands(tokens: Cursor, nodes: Sequence[s.Tree]) -> Doc:
    parts: list[Doc] = [tokens.shebang.rstrip()]
    for node in nodes:
        parts += BREAK, tokens.lead(spaced=True), _command(tokens, node)
    return concat(*parts, tokens.lead(spaced=True))


def _command(tokens: Cursor, node: s.Tree) -> Doc:
    match node:
        case s.Define(_, _, defined):
            return bindings(tokens, defined)
        case s.Run(_, term, monitor):
            head = tokens.words((tokens.kind == "PARALLEL") + (3 if monitor else 1))
            hangs = isinstance(term, s.Bracketed) and shapes.opens(term)
            return group(head, body(tokens, term, hangs))
        case s.DeclareOperation(_, _, payload):
            return group(tokens.words(3), LINE, type_(tokens, payload), indent=2)
        case s.DeclareTypes(_, definitions):
            parts: list[Doc] = []
            for definition in definitions:
                parts += BREAK, tokens.lead(spaced=True), _type_definition(tokens, definition)
            return concat(*parts)
        case s.DeclareEffect(_, _, name, declared):
            return group(_head(tokens, name), barred(tokens, declared, _typed_name), indent=2)
        case s.DeclareEffectAlias(_, _, name, effects):
            return group(_head(tokens, name), LINE, type_(tokens, effects), indent=2)
    assert isinstance(node, s.Import)
    return concat(tokens.words(2), indent=2)


def _head(tokens: Cursor, name: s.Name) -> Doc:
    """`type 'a name =`"""
    return concat(tokens.take(), SPACE, type_head(tokens, name), SPACE, tokens.take())


def _type_definition(tokens: Cursor, node: s.TypeDefinition) -> Doc:
    head = _head(tokens, node.name)
    if node.alias:
        return group(head, LINE, type_(tokens, node.alias), indent=2)
    if node.cases:
        return group(head, barred(tokens, node.cases, _case, room=UNBOUNDED), indent=2)
    lead, opener = tokens.lead(), tokens.take()
    parts = [_typed_name(tokens, node.fields[0])]
    for field in node.fields[1:]:
        parts += tokens.take(), LINE, tokens.lead(spaced=True), _typed_name(tokens, field)
    if tokens.kind == ";":
        parts.append(tokens.take())
    return concat(head, SPACE, lead, enclosed(tokens, opener, concat(*parts), LINE))


def _case(tokens: Cursor, case: tuple[s.Constructor, s.Tree | None]) -> Doc:
    return _typed_name(tokens, (case[0], case[1])) if case[1] else tokens.take()


def _typed_name(tokens: Cursor, named: tuple[s.Tree, s.Tree]) -> Doc:
    """`name : type`, or `Name of type`."""
    return concat(tokens.lead(), group(tokens.words(2), LINE, type_(tokens, named[1]), indent=4))
