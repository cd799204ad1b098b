"""Checks the declarations of types, operations, effects and primitives."""

from collections.abc import Mapping, Sequence

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.rules.elaboration import Elaborator
from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import (
    GENERIC,
    PURE,
    UNKNOWN,
    Arrow,
    Closed,
    Con,
    Effect,
    Scheme,
    Tail,
    Type,
    Var,
    is_ground,
)
from aeff_cli.checker.types.signatures import Operator
from aeff_cli.core import annotations as a
from aeff_cli.core import program as p
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.syntax.operators import COMPARISONS


class _Declared(Elaborator):
    """Makes schemes. A variable that is not among the parameters is added to `free`."""

    def __init__(self, context: Context, name: Name, parameters: Sequence[a.Named] = ()) -> None:
        super().__init__(context, GENERIC)
        self.name = name
        effects = context.signatures.effect_positions.get(name, ())
        self.parameters = [_generic(x.name, i in effects) for i, x in enumerate(parameters)]
        self.bound = {x.name: type for x, type in zip(parameters, self.parameters, strict=True)}
        self.free: dict[str, Type] = {}

    def variable(self, named: a.Named, is_effect: bool) -> Type:
        if named.name not in self.free:
            self.free[named.name] = _generic(named.name, is_effect)
        return self.free[named.name]

    def unwritten(self, span: Span, declared: bool) -> Effect:
        return Effect(Closed(Reason("declaration", span, self.name.name)), Node(0, "declared"))


class _Primitive(_Declared):
    def unwritten(self, span: Span, declared: bool) -> Effect:
        return PURE


class _Command(_Declared):
    def variable(self, named: a.Named, is_effect: bool) -> Type:
        """No clause can know the signals that a polymorphic effect has, so they are followed."""
        if is_effect and named.name not in self.free:
            self.free[named.name] = Effect(Tail(GENERIC, name=named.name), Node(0, "declared"))
        return super().variable(named, is_effect)


def declare_types(context: Context, definitions: Sequence[p.TypeDefinition]) -> None:
    signatures = context.signatures
    signatures.aliases.update({d.name: d for d in definitions if d.alias})
    bodies = {d: [x for x in (d.alias, *[x for _, x in d.cases]) if x] for d in definitions}
    _infer_kinds(context, {d.name: (d.parameters, body) for d, body in bodies.items()})
    variants = {}
    for definition in definitions:
        name, span = definition.name, definition.span
        if definition.alias:
            reported = len(context.diagnostics)
            use = a.Applied(span, name, definition.parameters)
            _Declared(context, name, definition.parameters).type(use)
            if len(context.diagnostics) > reported:
                signatures.expansions[name] = UNKNOWN
            continue
        types = _Declared(context, name, definition.parameters)
        variant, arguments = Con(name, types.parameters), []
        for constructor, annotation in definition.cases:
            argument = [types.type(annotation)] if annotation else []
            signatures.constructors[constructor] = Scheme(Con(None, [variant, *argument]), True)
            arguments += argument
        variants[name] = (types.parameters, arguments)
        if definition.cases:
            signatures.fields[name] = arguments
    signatures.mobility.declare(variants)
    signatures.variance.declare(variants)


def declare_operation(context: Context, declaration: p.DeclareOperation) -> None:
    operation, span = declaration.operation, declaration.payload.span
    payload = _Declared(context, operation).type(declaration.payload)
    context.solve(
        span, context.unifier.require_mobile, payload, Reason("payload", span, operation.name)
    )
    context.signatures.payloads[operation] = Scheme(payload, True)


def declare_effect(context: Context, declaration: p.DeclareEffect) -> None:
    effect, commands = declaration.effect, declaration.commands
    body = [part for command in commands for part in (command.argument, command.result)]
    _infer_kinds(context, {effect: (declaration.parameters, body)})
    for signature in commands:
        types = _Command(context, effect, declaration.parameters)
        parts = [types.type(signature.argument), types.type(signature.result)]
        scheme = Scheme(Con(None, [Con(effect, types.parameters), *parts]), True)
        context.signatures.commands[signature.command] = scheme
        context.signatures.polymorphic[signature.command] = list(types.free.values())


def declare_effect_alias(context: Context, declaration: p.DeclareEffectAlias) -> None:
    alias, parameters, span = declaration.alias, declaration.parameters, declaration.effects.span
    _infer_kinds(context, {alias: (parameters, [declaration.effects])})
    if not isinstance(declaration.effects, a.Unresolved):
        context.signatures.effect_aliases[alias] = declaration
        use = a.Labelled(span, alias.name, alias, parameters)
        _Declared(context, alias, parameters).effect(a.Effects(span, (use,), None))
        if context.errors:
            context.signatures.effect_aliases[alias] = None


def declare_primitive(context: Context, declaration: p.DeclarePrimitive) -> None:
    types = _Primitive(context, Name(declaration.name))
    type = types.type(declaration.type)
    for name in declaration.mobile:
        variable = types.free[name]
        assert isinstance(variable, Var)
        variable.mobile = Reason("primitive", declaration.span, declaration.name)
    context.signatures.primitives[declaration.name] = Scheme(type, bool(types.free))
    match type:
        case Arrow(parameter=Con(name=None, arguments=[left, right]), result=result) if (
            left is right and is_ground(result) and type.effect is PURE
        ):
            reason = Reason("operand", BUILT_IN, declaration.name)
            if declaration.name in COMPARISONS or is_ground(left):
                operator = Operator(left if is_ground(left) else None, result, reason)
                context.signatures.operators[declaration.name] = operator


def _generic(name: str, is_effect: bool) -> Type:
    if is_effect:
        return Effect(Tail(GENERIC, name=name), Node(GENERIC))
    return Var(GENERIC, name=name)


def _infer_kinds(
    context: Context, group: Mapping[Name, tuple[Sequence[a.Named], Sequence[a.Annotation]]]
) -> None:
    """A parameter takes an effect if it is used as one, perhaps only by being passed on."""
    positions = context.signatures.effect_positions

    def visit(annotation: a.Annotation | None, is_effect: bool, found: set[str]) -> None:
        match annotation:
            case a.Named(_, name) if is_effect:
                found.add(name)
            case a.Applied(_, type, arguments):
                passed(type, arguments, found)
            case a.Product(_, items):
                for item in items:
                    visit(item, False, found)
            case a.Arrow(_, parameter, result, effects):
                visit(parameter, False, found)
                visit(result, False, found)
                visit(effects, True, found)
            case a.Recursive(_, effects, binder):
                inner: set[str] = set()
                visit(effects, True, inner)
                found |= inner - {binder.name}
            case a.Effects(_, parts, rest):
                visit(rest, True, found)
                for part in parts:
                    if isinstance(part, a.On):
                        visit(part.effects, True, found)
                    elif isinstance(part, a.Labelled) and not isinstance(part.effect, a.Named):
                        passed(part.effect, part.arguments, found)

    def passed(name: Name, arguments: Sequence[a.Annotation], found: set[str]) -> None:
        for position, argument in enumerate(arguments):
            visit(argument, position in positions.get(name, ()), found)

    changed = True
    while changed:
        changed = False
        for name, (parameters, body) in group.items():
            used: set[str] = set()
            for annotation in body if parameters else ():
                visit(annotation, False, used)
            effects = {i for i, parameter in enumerate(parameters) if parameter.name in used}
            if effects != positions.get(name, set()):
                positions[name], changed = effects, True
