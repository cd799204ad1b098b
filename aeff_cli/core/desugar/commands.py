"""Desugars the commands of a file, each of which may add names to its scope."""

from collections.abc import Sequence

from aeff_cli.core import annotations as a
from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.core.desugar.annotations import Annotations
from aeff_cli.core.desugar.effect_aliases import check_effect_alias
from aeff_cli.core.desugar.patterns import Patterns
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.desugar.terms import Terms
from aeff_cli.core.names import (
    Command,
    Constructor,
    EffectAlias,
    EffectName,
    Field,
    Name,
    Operation,
    TypeName,
)
from aeff_cli.core.scope import Namespace
from aeff_cli.syntax import surface as s


def desugar(resolver: Resolver, command: s.Tree) -> p.Declaration:
    """Any command but an `import`, which is the loader's business."""
    terms = Terms(resolver)
    match command:
        case s.Define(span, False, [binding]):
            term = terms.definition(binding, recursive=False)
            patterns = Patterns(resolver)
            pattern = patterns.pattern(binding.target)
            for variable in patterns.bound.values():
                _declare(resolver, "name", variable)
            return p.Define(span, pattern, term)
        case s.Define(span, True, bindings):
            binders = terms.recursive_binders(bindings)
            for binder in binders:
                _declare(resolver, "name", binder.variable)
            return p.DefineRec(span, terms.recursions(binders, bindings))
        case s.DeclareTypes(span, definitions):
            return p.DeclareTypes(span, _types(resolver, definitions))
        case s.DeclareOperation(span, name, payload):
            operation = Operation(name.text, name.span)
            _declare(resolver, "operation", operation)
            return p.DeclareOperation(
                span, operation, Annotations(resolver, set()).annotation(payload)
            )
        case s.DeclareEffect():
            return _effect(resolver, command)
        case s.DeclareEffectAlias():
            return _effect_alias(resolver, command)
        case s.Run(span, body, monitor):
            return p.Run(span, terms.term(body), monitor)
    raise AssertionError(command)


def desugar_interrupt(resolver: Resolver, tree: s.Send) -> p.Interrupt | None:
    match Terms(resolver).term(tree):
        case t.Send(span, t.OperationName(_, operation), payload):
            return p.Interrupt(span, operation, payload)
    return None


def _declare(resolver: Resolver, namespace: Namespace, name: Name) -> None:
    # The standard library keeps to itself a `_name`, and a `Constructor_`.
    private = name.span.source.library and "_" in (name.name[0], name.name[-1])
    resolver.scope.declare(namespace, name, export=not private)
    if not private and name.name[0] != "_":
        resolver.scope.members[namespace][name.name] = name


def _parameters(resolver: Resolver, trees: Sequence[s.TypeVariable]) -> tuple[a.Named, ...]:
    resolver.check_distinct("parameter", [(tree.text, tree.span) for tree in trees])
    return tuple(a.Named(tree.span, tree.text) for tree in trees)


def _types(resolver: Resolver, trees: Sequence[s.TypeDefinition]) -> tuple[p.TypeDefinition, ...]:
    names = [TypeName(tree.name.text, len(tree.parameters), tree.name.span) for tree in trees]
    resolver.check_distinct("type", [(name.name, name.span) for name in names])
    heads = [head for tree in trees for head, _ in tree.cases]
    resolver.check_distinct("constructor", [(head.text, head.span) for head in heads])
    for name in names:
        _declare(resolver, "type", name)
    definitions = []
    for name, tree in zip(names, trees, strict=True):
        parameters = _parameters(resolver, tree.parameters)
        types = Annotations(resolver, {parameter.name for parameter in parameters})
        cases: list[tuple[Constructor, a.Annotation | None]] = []
        for head, argument in tree.cases:
            fields = len(argument.items) if isinstance(argument, s.Product) else int(bool(argument))
            constructor = Constructor(head.text, name, fields, head.span)
            _declare(resolver, "constructor", constructor)
            cases.append((constructor, types.optional(argument)))
        if tree.fields:
            cases.append(_record(resolver, name, tree, types))
        alias = types.optional(tree.alias)
        definitions.append(p.TypeDefinition(tree.span, name, parameters, alias, tuple(cases)))
    return tuple(definitions)


def _record(
    resolver: Resolver, type: TypeName, tree: s.TypeDefinition, types: Annotations
) -> tuple[Constructor, a.Annotation]:
    resolver.check_distinct("field", [(name.text, name.span) for name, _ in tree.fields])
    contents = []
    for name, content in tree.fields:
        if name.text not in type.fields:
            _declare(resolver, "field", Field(name.text, type, name.span))
            contents.append(types.annotation(content))
    constructor = Constructor(type.name, type, len(contents), type.span)
    return constructor, a.Product(tree.span, tuple(contents)) if contents[1:] else contents[0]


def _effect_alias(resolver: Resolver, tree: s.DeclareEffectAlias) -> p.Declaration:
    alias = EffectAlias(tree.name.text, len(tree.parameters), tree.name.span)
    _declare(resolver, "effect", alias)
    parameters, reported = _parameters(resolver, tree.parameters), len(resolver.diagnostics)
    effects = Annotations(resolver, {each.name for each in parameters}).annotation(tree.effects)
    check_effect_alias(resolver, alias, parameters, effects)
    if len(resolver.diagnostics) > reported:
        effects = a.Unresolved(effects.span)
    return p.DeclareEffectAlias(tree.span, alias, parameters, effects)


def _effect(resolver: Resolver, tree: s.DeclareEffect) -> p.Declaration:
    effect = EffectName(tree.name.text, len(tree.parameters), tree.name.span)
    _declare(resolver, "effect", effect)
    resolver.check_distinct("command", [(name.text, name.span) for name, _ in tree.commands])
    types = Annotations(resolver, declaring=True)
    signatures = []
    for name, arrow in tree.commands:
        command = Command(name.text, effect, name.span)
        _declare(resolver, "command", command)
        argument, result = types.annotation(arrow.parameter), types.annotation(arrow.result.type)
        signatures.append(p.CommandSignature(command, argument, result))
    parameters = _parameters(resolver, tree.parameters)
    return p.DeclareEffect(tree.span, effect, parameters, tuple(signatures))
