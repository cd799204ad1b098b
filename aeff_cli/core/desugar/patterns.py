"""Desugars patterns, making a variable for each name that they bind."""

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS, NIL
from aeff_cli.core.desugar.annotations import Annotations
from aeff_cli.core.desugar.likely_mistakes import cell_with_bar, extra_argument, missing_argument
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.names import Constructor, LabelVariable, Variable
from aeff_cli.diagnostics import Note, Span
from aeff_cli.syntax import surface as s


class Patterns:
    """Desugars patterns that share one scope. What they bind collects in `bound`."""

    def __init__(self, resolver: Resolver) -> None:
        self.resolver = resolver
        self.bound: dict[str, Variable] = {}
        self._made: dict[str, Variable] = {}  # So that each side of a `|` binds the same variable.

    def pattern(self, tree: s.Tree) -> t.Pattern:
        if isinstance(tree, s.Name):
            return self.binder(tree)
        match tree:
            case s.Wildcard(span):
                return t.Wildcard(span)
            case s.Constant(span, value):
                return t.Exactly(span, value)
            case s.Bracketed(span, inner, type):
                pattern = self.pattern(inner)
                annotation = Annotations(self.resolver).optional(type)
                return t.Typed(span, pattern, annotation) if annotation else pattern
            case s.Tuple(span, items):
                return t.Components(span, tuple([self.pattern(item) for item in items]))
            case s.Record(span, _, fields):
                uses = self.resolver.fields([field.name for field in fields])
                parts = tuple([self.pattern(field.value) for field in fields])
                return t.Fields(span, uses, parts) if uses else t.InvalidPattern(span, parts)
            case s.Constructor(span):
                return self._variant(span, tree, None)
            case s.Apply(span, s.Constructor() as head, [argument]):
                return self._variant(span, head, self.pattern(argument))
            case s.Infix(span, _, first, rest):
                return _cons(span, self.pattern(first), self.pattern(rest))
            case s.List(span, items):
                if cause := cell_with_bar(tree):
                    self.resolver.suspect(span, cause)
                cell: t.Pattern = t.Variant(span, NIL, None)
                for item in reversed([self.pattern(item) for item in items]):
                    cell = _cons(span, item, cell)
                return cell
            case s.Alias(span, inner, name):
                return t.Alias(span, self.pattern(inner), self.binder(name))
            case s.Either():
                return self._either(tree)
            case s.Label(span, text):
                self.bound[text] = LabelVariable(text, span)
                return t.Bind(span, self.bound[text])
        raise AssertionError(tree)

    def binder(self, name: s.Name) -> t.Bind:
        if earlier := self.bound.get(name.text):
            uses = [(name.text, earlier.span), (name.text, name.span)]
            self.resolver.check_distinct("variable", uses)
            return t.Bind(name.span, Variable(name.text, name.span))
        variable = self._made.setdefault(name.text, Variable(name.text, name.span))
        self.bound[name.text] = variable
        self.resolver.observe(name, variable)
        return t.Bind(name.span, variable)

    def _variant(self, span: Span, head: s.Constructor, argument: t.Pattern | None) -> t.Pattern:
        if constructor := find_constructor(self.resolver, head, argument is not None):
            return t.Variant(span, constructor, argument)
        return t.InvalidPattern(span, (argument,) if argument else ())

    def _either(self, tree: s.Either) -> t.Pattern:
        before, choices, sides = self.bound, [], []
        for choice in tree.choices:
            self.bound = dict(before)
            choices.append(self.pattern(choice))
            sides.append(self.bound)
        self.bound = {name: variable for side in sides for name, variable in side.items()}
        for choice, side in zip(tree.choices, sides, strict=True):
            if missing := [name for name in self.bound if name not in side]:
                message = f"`{missing[0]}` is not bound on this side of the `|`"
                note = Note("it is bound here", self.bound[missing[0]].span)
                self.resolver.error("unbalanced-pattern", message, choice.span, note)
                return t.InvalidPattern(tree.span, tuple(choices))
        return t.Either(tree.span, tuple(choices))


def _cons(span: Span, first: t.Pattern, rest: t.Pattern) -> t.Pattern:
    return t.Variant(span, CONS, t.Components(span, (first, rest)))


def find_constructor(resolver: Resolver, head: s.Constructor, applied: bool) -> Constructor | None:
    """The constructor, if it is known and has an argument exactly when it takes one."""
    constructor: Constructor | None = resolver.resolve("constructor", head)
    if constructor is None or applied == bool(constructor.fields):
        return constructor
    if applied:
        message = f"the constructor `{head.text}` takes no argument"
        hint = extra_argument(head)
    else:
        message = f"the constructor `{head.text}` needs an argument"
        hint = missing_argument(head)
    resolver.error("wrong-arity", message, head.span, hint)
    if hint.edit and hint.edit.span != head.span:
        resolver.suspect(head.span, resolver.diagnostics[-1])
    return None
