"""The annotations within terms, and the scopes of their rigid variables."""

from collections.abc import Sequence

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.rules.elaboration import Elaborator
from aeff_cli.checker.types.inclusion import Node
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Closed, Effect, Tail, Type, Var
from aeff_cli.core import annotations as a
from aeff_cli.core import terms as t
from aeff_cli.core.traversal import children
from aeff_cli.diagnostics import Span


class Binder:
    """A `let` whose definition is being checked. The variables that it owns are at `level`."""

    def __init__(self, nodes: Sequence[t.Node], level: int) -> None:
        self.nodes = nodes
        self.level = level
        self.owned: list[str] = []
        self._mentioned: set[str] | None = None

    def mentions(self, name: str) -> bool:
        """Whether it has the variable in an annotation that is not inside an inner definition."""
        if self._mentioned is None:
            self._mentioned = set()
            pending = list(self.nodes)
            while pending:
                match node := pending.pop():
                    case t.Let(_, pattern, _, body) if not isinstance(pattern, t.Wildcard):
                        pending.append(body)
                        continue
                    case t.LetRec(_, _, body):
                        pending.append(body)
                        continue
                    case t.Typed(_, _, type):
                        _collect(type, self._mentioned)
                    case t.Annotated(_, _, type, effects):
                        _collect((type, effects), self._mentioned)
                pending += children(node)
        return name in self._mentioned


class Scopes:
    """A rigid variable belongs to the outermost `let` that mentions it."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.binders: list[Binder] = []
        self.variables: dict[str, Type] = {}

    def enter(self, *nodes: t.Node) -> int:
        """Goes one level deeper. Gives the mark that generalisation needs."""
        unifier = self.context.unifier
        unifier.level += 1
        self.context.roots = self.context.roots or nodes
        self.binders.append(Binder(nodes, unifier.level))
        return len(unifier.inclusions.open_bounds)

    def leave(self) -> None:
        """A variable that has got into the type of something outside passes to the outer `let`."""
        self.context.unifier.level -= 1
        binder = self.binders.pop()
        for name in binder.owned:
            variable = self.variables[name]
            if isinstance(variable, Var) and variable.level < binder.level and self.binders:
                self.binders[-1].owned.append(name)
            else:
                del self.variables[name]

    def variable(self, named: a.Named, is_effect: bool) -> Type:
        name = named.name
        if name not in self.variables:
            outer = (binder for binder in self.binders[:-1] if binder.mentions(name))
            owner = next(outer, self.binders[-1])
            owner.owned.append(name)
            if is_effect:
                node = Node(owner.level, "rigid", Reason("annotation", named.span))
                node.name = name
                self.context.unifier.inclusions.open_bounds.append(node)
                self.variables[name] = Effect(Tail(owner.level, "rigid", name), node)
            else:
                self.variables[name] = Var(owner.level, "rigid", name)
        return self.variables[name]


class Annotations(Elaborator):
    def __init__(self, scopes: Scopes) -> None:
        super().__init__(scopes.context, scopes.context.unifier.level)
        self.scopes = scopes

    def variable(self, named: a.Named, is_effect: bool) -> Type:
        return self.scopes.variable(named, is_effect)

    def unwritten(self, span: Span, declared: bool) -> Effect:
        row = Closed(Reason("declaration", span)) if declared else Tail(self.level)
        return Effect(row, Node(self.level))


def _collect(part: object, names: set[str]) -> None:
    match part:
        case a.Named(_, name):
            names.add(name)
        case a.Recursive(_, effects, binder):
            inner: set[str] = set()
            _collect(effects, inner)
            names |= inner - {binder.name}
        case a.Annotation() | a.On() | a.Labelled():
            for field in part.__match_args__[1:]:
                _collect(getattr(part, field), names)
        case tuple():
            for item in part:
                _collect(item, names)
