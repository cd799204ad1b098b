"""Turns the types and effects that the user wrote into the checker's own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.clashes import Abandoned, TooLarge
from aeff_cli.checker.types.inclusion import Node, On
from aeff_cli.checker.types.reasons import Reason, step
from aeff_cli.checker.types.representation import (
    ABANDONED,
    BASE,
    MAX_SIZE,
    NO_LABELS,
    UNKNOWN,
    Arrow,
    Closed,
    Con,
    Effect,
    Entry,
    Row,
    Tail,
    Type,
    Unknown,
    front,
    is_ground,
)
from aeff_cli.core import annotations as a
from aeff_cli.core.names import EffectAlias, EffectName, Operation, TypeName
from aeff_cli.core.program import DeclareEffectAlias
from aeff_cli.diagnostics import Note, Span


class _Unfolding(NamedTuple):
    """A use of a named effect: what its parameters are, and the node of each `on`'s body.

    Where it occurs in itself, the same nodes are found again, and so the graph stays finite.
    """

    alias: EffectName
    bound: dict[str, Type]
    bodies: dict[a.On, Node]


_Item = tuple[a.Sends | a.On | a.Labelled, _Unfolding | None]
T = TypeVar("T")


class Elaborator(ABC):
    """Annotations and declarations differ in what a variable is, and an arrow without `!`."""

    def __init__(self, context: Context, level: int) -> None:
        self.context = context
        self.level = level
        self.bound: dict[str, Type] = {}  # By an alias's parameters, or by `as`.
        self._expanding: list[TypeName] = []
        self._unfolding: _Unfolding | None = None  # That whose text is being read.
        self._unfolded: dict[EffectName, _Unfolding] = {}  # Those without parameters.
        self._fixed: list[Node] = []  # The nodes of the outermost effect under way.
        self._size = 0

    @abstractmethod
    def variable(self, named: a.Named, is_effect: bool) -> Type: ...

    @abstractmethod
    def unwritten(self, span: Span, declared: bool) -> Effect:
        """The effect of an arrow without `!`. One in an alias is `declared`."""

    def inferred(self) -> Type:
        """What a `_` stands for."""
        return self.context.unifier.fresh()

    def type(self, annotation: a.Annotation) -> Type:
        self._count()
        match annotation:
            case a.Named(_, name):
                found = self.bound.get(name) or self.variable(annotation, is_effect=False)
                if not isinstance(found, Effect):
                    return found
            case a.Applied(_, name, arguments) if name in self.context.signatures.aliases:
                return self._expand(name, self._arguments(name, arguments))
            case a.Applied(_, name, arguments):
                return BASE.get(name) or _measured(Con(name, self._arguments(name, arguments)))
            case a.Product(_, items):
                return _measured(Con(None, [self.type(item) for item in items]))
            case a.Arrow(span, parameter, result, effects):
                domain, codomain = self.type(parameter), self.type(result)
                if effects:
                    return Arrow(domain, codomain, self.effect(effects))
                is_declared = bool(self._expanding or self._unfolding)
                return Arrow(domain, codomain, self.unwritten(span, is_declared))
            case a.Inferred():
                return self.inferred()
            case a.Unresolved():
                return UNKNOWN
        hint = Note("an effect follows a function's result and a `!`: `unit -> int ! {send op}`")
        message = f"`{annotation.span.text}` is an effect, but a type belongs here"
        self.context.error("wrong-kind", message, annotation.span, hint)
        return UNKNOWN

    def effect(self, annotation: a.Annotation) -> Effect:
        outer, self._fixed = self._fixed, []
        unfolded, self._unfolded = self._unfolded, {}
        effect = self._effect(annotation, annotation.span, None)
        made, self._fixed, self._unfolded = self._fixed, outer, unfolded
        level = max([0, *[inner.level for node in made for inner in node.successors()]])
        size = sum([len(node.parts) for node in made])
        for node in made:
            node.level = node.exposure = level
            node.size = size
        if level:
            self.context.unifier.inclusions.open_bounds += made
        return effect

    def _count(self) -> None:
        self._size += 1
        if self._size > MAX_SIZE:
            raise TooLarge

    def _arguments(self, name: TypeName | EffectName, trees: Sequence[a.Annotation]) -> list[Type]:
        effects = self.context.signatures.effect_positions.get(name, ())
        return [self.effect(x) if i in effects else self.type(x) for i, x in enumerate(trees)]

    def _expand(self, name: TypeName, arguments: Sequence[Type]) -> Type:
        signatures = self.context.signatures
        if signatures.expansions.get(name) is ABANDONED:
            raise Abandoned
        if name in signatures.expansions:
            return signatures.expansions[name]
        definition = signatures.aliases[name]
        assert definition.alias
        if name in self._expanding:
            hint = Note(f"a variant may be recursive: `type {name.name} = Wrap of …`")
            message = f"the alias `{name.name}` is defined in terms of itself"
            self.context.error("cyclic-alias", message, name.span, hint)
            signatures.expansions[name] = UNKNOWN
            return UNKNOWN
        outer, self._unfolding = (self.bound, self._unfolding), None
        self.bound = {p.name: x for p, x in zip(definition.parameters, arguments, strict=True)}
        self._expanding.append(name)
        type = self.type(definition.alias)
        self._expanding.pop()
        self.bound, self._unfolding = outer
        if not arguments and isinstance(type, Con) and is_ground(type):
            type = signatures.expansions[name] = _measured(Con(type.name, type.arguments))
            type.alias = name
        return signatures.expansions.get(name, type)

    def _effect(self, annotation: a.Annotation, whole: Span, node: Node | None) -> Effect:
        """`node` is the one that an enclosing `as` has named."""
        match annotation:
            case a.Named(_, name):
                found = self.bound.get(name) or self.variable(annotation, is_effect=True)
                if isinstance(found, Effect):
                    if node and found.node is not node:
                        node.parts[found.node] = ()
                    return Effect(found.row, node or found.node)
                if not isinstance(found, Unknown):
                    self._not_an_effect(annotation)
            case a.Recursive(_, effects, binder):
                node, outer = node or self._new_node(whole), self.bound
                self.bound = {**outer, binder.name: Effect(NO_LABELS, node)}
                effect = self._effect(effects, whole, node)
                self.bound = outer
                return effect
            case a.Effects():
                if (items := self._spread(annotation, whole, self._unfolding)) is not None:
                    return self._items(items, annotation.rest, whole, node)
            case a.Inferred() | a.Unresolved():
                pass
            case _:
                self._not_an_effect(annotation)
        anything = self.unwritten(annotation.span, declared=False)
        if node:
            node.parts[anything.node] = ()
        row = anything.row if isinstance(annotation, a.Inferred) else Tail(self.level)
        return Effect(row, anything.node)

    def _items(
        self, items: Sequence[_Item], variable: a.Annotation | None, whole: Span, node: Node | None
    ) -> Effect:
        rest = self._effect(variable, whole, None) if variable else None
        labels = [(item, within) for item, within in items if isinstance(item, a.Labelled)]
        if rest and not node and len(labels) == len(items):
            node = rest.node
        else:
            node = node or self._new_node(whole)
            self._add_signals(node, items, whole)
            if rest and rest.node is not node:
                node.parts[rest.node] = ()
        row: Row = rest.row if rest else Closed(Reason("annotation", whole))
        types = [self._labelled(item, within) for item, within in labels]
        for (item, _), type in reversed(list(zip(labels, types, strict=True))):
            row = Entry(self.context.label(item.label), type, row, None, step(item.span))
        return Effect(row, node)

    def _labelled(self, item: a.Labelled, within: _Unfolding | None) -> Type:
        effect = item.effect
        if isinstance(effect, a.Named):
            return self._within(within, lambda: self.type(effect))
        return Con(effect, self._within(within, lambda: self._arguments(effect, item.arguments)))

    def _add_signals(self, node: Node, items: Sequence[_Item], whole: Span) -> None:
        handled: dict[Operation, tuple[a.On, Node]] = {}
        for item, within in items:
            if isinstance(item, a.Sends):
                node.parts[item.operation] = step(item.span)
            elif isinstance(item, a.On):
                body = self._body(item, within, whole)
                if item.operation in handled:
                    first, its_body = handled[item.operation]
                    if first is item and its_body is body:  # By way of two named effects.
                        continue
                    message = f"`on {item.operation.name}` is in this effect twice"
                    hint = Note("list here all that its handlers may do", first.effects.span)
                    place = whole if within else item.span
                    self.context.error("duplicate-name", message, place, hint)
                    node.sort = "flexible"  # It then allows everything.
                handled.setdefault(item.operation, (item, body))
                node.parts[On(item.operation, body)] = step(item.span)

    def _body(self, handler: a.On, within: _Unfolding | None, whole: Span) -> Node:
        node = None
        if within and not isinstance(handler.effects, a.Named):
            if handler in within.bodies:
                return within.bodies[handler]
            node = within.bodies[handler] = self._new_node(whole)
        body = self._within(within, lambda: self._effect(handler.effects, whole, node))
        if isinstance(front(body.row), Entry):
            message = "the effect of an interrupt handler's body cannot have a label"
            hint = Note("the body runs outside every `handle`")
            self.context.error("wrong-kind", message, handler.effects.span, hint)
        return body.node

    def _spread(
        self, effects: a.Effects, whole: Span, within: _Unfolding | None
    ) -> list[_Item] | None:
        """Its items, with those of each named effect in its place. None if one had an error."""
        items: list[_Item] = []
        for item in effects.items:
            if within:
                self._count()
            if not isinstance(item, a.Labelled) or not isinstance(item.effect, EffectAlias):
                items.append((item, within))
                continue
            declaration = self.context.signatures.effect_aliases.get(item.effect)
            if not declaration or (inner := self._unfold(declaration, item, whole, within)) is None:
                return None
            items += inner
        return items

    def _unfold(
        self, declared: DeclareEffectAlias, use: a.Labelled, whole: Span, within: _Unfolding | None
    ) -> list[_Item] | None:
        alias, effects = declared.alias, declared.effects
        unfolding = within if within and within.alias is alias else self._unfolded.get(alias)
        if unfolding is None:
            names = [parameter.name for parameter in declared.parameters]
            arguments = self._within(within, lambda: self._arguments(alias, use.arguments))
            unfolding = _Unfolding(alias, dict(zip(names, arguments, strict=True)), {})
            if not arguments:
                self._unfolded[alias] = unfolding
            if isinstance(effects, a.Recursive):  # What its `as` names is the whole.
                node = self._new_node(whole)
                unfolding.bound[effects.variable.name] = Effect(NO_LABELS, node)
                self._within(unfolding, lambda: self._effect(effects, whole, node))
        items = effects.effects if isinstance(effects, a.Recursive) else effects
        assert isinstance(items, a.Effects)
        return self._spread(items, whole, unfolding)

    def _within(self, unfolding: _Unfolding | None, read: Callable[[], T]) -> T:
        outer = self._unfolding, self.bound
        if unfolding and unfolding is not self._unfolding:
            self._unfolding, self.bound = unfolding, unfolding.bound
        result = read()
        self._unfolding, self.bound = outer
        return result

    def _new_node(self, whole: Span) -> Node:
        node = Node(0, "fixed", Reason("annotation", whole))
        self._fixed.append(node)
        return node

    def _not_an_effect(self, annotation: a.Annotation) -> None:
        hint = Note("an effect is written in braces, as in `{}` or `{send op}`, or is a variable")
        message = f"`{annotation.span.text}` is a type, but an effect belongs here"
        self.context.error("wrong-kind", message, annotation.span, hint)


def _measured(type: Con) -> Con:
    type.measure()
    if type.size > MAX_SIZE:
        raise TooLarge
    return type
