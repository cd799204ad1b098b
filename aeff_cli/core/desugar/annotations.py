"""Desugars types and effects."""

from collections.abc import Sequence, Set

from aeff_cli.core import annotations as a
from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.names import EffectAlias, EffectName, Operation, TypeName
from aeff_cli.diagnostics import Note, repair
from aeff_cli.syntax import surface as s
from aeff_cli.wording import counted


class Annotations:
    """With `parameters`, as in a declaration, no other type variable may be used."""

    def __init__(
        self, resolver: Resolver, parameters: Set[str] | None = None, declaring: bool = False
    ) -> None:
        self.resolver = resolver
        self.parameters = parameters
        self.declaring = declaring or parameters is not None

    def optional(self, tree: s.Tree | None) -> a.Annotation | None:
        return None if tree is None else self.annotation(tree)

    def annotation(self, tree: s.Tree) -> a.Annotation:
        match tree:
            case s.TypeVariable() | s.Wildcard():
                return self._variable(tree) or a.Unresolved(tree.span)
            case s.AppliedType(span, name, arguments):
                type = self.resolver.resolve("type", name)
                resolved = self._all(arguments)
                if type and self._has_arity(type, tree):
                    return a.Applied(span, type, resolved)
                return a.Unresolved(span)
            case s.Product(span, items):
                return a.Product(span, self._all(items))
            case s.Arrow(span, parameter, (result, effects)):
                domain = self.annotation(parameter)
                return a.Arrow(span, domain, self.annotation(result), self.optional(effects))
            case s.Effects(_, [s.Labelled(_, s.Name(), content)], None) if self._is_a_type(content):
                return self._undeclared_record(tree)
            case s.Effects(span, items, rest):
                found = [self._item(item) for item in items]
                variable = self._variable(rest) if rest else None
                if None in found or (rest and not variable):
                    return a.Unresolved(span)
                return a.Effects(span, tuple(item for item in found if item), variable)
            case s.RecursiveEffects(span, effects, binder):
                inner = None if self.parameters is None else {*self.parameters, binder.text}
                body = Annotations(self.resolver, inner, self.declaring).annotation(effects)
                return a.Recursive(span, body, a.Named(binder.span, binder.text))
            case s.RecordType():
                return self._undeclared_record(tree)
        raise AssertionError(tree)

    def _is_a_type(self, tree: s.Tree) -> bool:
        """And so no effect, though `{l : int state}` and `{x : int list}` look alike."""
        if not isinstance(tree, s.AppliedType):
            return isinstance(tree, s.Product | s.Arrow)
        text, visible = tree.name.span.text, self.resolver.scope.visible
        return text in visible["type"] and text not in visible["effect"]

    def _undeclared_record(self, tree: s.Tree) -> a.Annotation:
        message = "a record type has to be declared, and is then used by its name"
        hint = Note("write `type name = { … }` first")
        self.resolver.error("syntax", message, tree.span, hint)
        return a.Unresolved(tree.span)

    def _all(self, trees: Sequence[s.Tree]) -> tuple[a.Annotation, ...]:
        return tuple([self.annotation(tree) for tree in trees])

    def _variable(self, tree: s.TypeVariable | s.Wildcard) -> a.Named | a.Inferred | None:
        if isinstance(tree, s.TypeVariable):
            return self._named(tree)
        if not self.declaring:
            return a.Inferred(tree.span)
        hint = Note("nothing is inferred in a declaration: write the type, or a parameter")
        self.resolver.error("syntax", "`_` cannot be used in a declaration", tree.span, hint)
        return None

    def _named(self, tree: s.TypeVariable) -> a.Named | None:
        if self.parameters is None or tree.text in self.parameters:
            return a.Named(tree.span, tree.text)
        message = f"the type variable `{tree.text}` is not a parameter of this declaration"
        hint = Note(f"a type takes it as in `type {tree.text} t = …`; an operation takes none")
        self.resolver.error("unknown-type-variable", message, tree.span, hint)
        return None

    def _item(self, tree: s.Signal | s.Labelled) -> a.Sends | a.On | a.Labelled | None:
        match tree:
            case s.Signal(span, name, effects):
                operation, inner = self._operation(name), self.optional(effects)
                if operation is None:
                    return None
                return a.On(span, operation, inner) if inner else a.Sends(span, operation)
            case s.Labelled(span, label, s.AppliedType(_, name, arguments) as applied):
                if not label and not arguments and self._is_only_an_operation(name):
                    hint = Note(f"write `send {name.text}`, or `on {name.text} {{…}}`")
                    message = f"`{name.text}` is an operation, not an effect"
                    self.resolver.error("unknown-effect", message, span, hint)
                    return None
                effect = self.resolver.resolve("effect", name)
                resolved = self._all(arguments)
                if not effect or not self._has_arity(effect, applied):
                    return None
                if label and isinstance(effect, EffectAlias):
                    message = f"`{name.text}` is a name for several items, so it takes no label"
                    hint = repair("write `{}` alone", span, applied.span.text)
                    self.resolver.error("wrong-kind", message, span, hint)
                    return None
                return a.Labelled(span, self.resolver.label((label or name).text), effect, resolved)
            case s.Labelled(span, s.Name(_, text), s.TypeVariable() as variable):
                named = self._named(variable)
                return a.Labelled(span, self.resolver.label(text), named, ()) if named else None
        hint = Note("an effect variable comes last, after a bar: `{send op | 'e}`")
        self.resolver.error("syntax", "expected `send op`, `on op …` or an effect", tree.span, hint)
        return None

    def _is_only_an_operation(self, name: s.Name) -> bool:
        text, visible = name.span.text, self.resolver.scope.visible
        return text in visible["operation"] and text not in visible["effect"]

    def _operation(self, name: s.Name) -> Operation | None:
        declared = name.module or name.text in self.resolver.scope.visible["operation"]
        if name.text == "channel" and not declared:
            return ANY_CHANNEL
        operation: Operation | None = self.resolver.resolve("operation", name)
        return operation

    def _has_arity(self, name: TypeName | EffectName, use: s.AppliedType) -> bool:
        if name.arity != len(use.arguments):
            takes = counted(name.arity, "type argument", zero="no")
            has = len(use.arguments) or "none"
            message = f"`{use.name.span.text}` takes {takes}, but here it has {has}"
            hint = Note("the arguments come first, as in `int list` or `(int, bool) Map.t`")
            self.resolver.error("wrong-arity", message, use.span, hint)
        return name.arity == len(use.arguments)
