"""Desugars terms."""

from collections.abc import Callable, Sequence
from typing import Any

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS, NIL
from aeff_cli.core.desugar import handlers
from aeff_cli.core.desugar.annotations import Annotations
from aeff_cli.core.desugar.likely_mistakes import misread_operator, misreading, swallowed_field
from aeff_cli.core.desugar.patterns import Patterns, find_constructor
from aeff_cli.core.desugar.resolver import Resolver
from aeff_cli.core.interpolation import interpolation
from aeff_cli.core.names import Variable
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.core.traversal import can_fail, unannotated
from aeff_cli.diagnostics import Note, Span, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.operators import JUNCTIONS, is_prefix

_UNARY: dict[str, Callable[[Span, t.Term], t.Term]] = {
    "spawn": t.Spawn,
    "await": t.Await,
    "unbox": t.Unbox,
    "fulfilled": t.Fulfilled,
    "box": t.Box,
}


class Terms:
    def __init__(self, resolver: Resolver) -> None:
        self.resolver = resolver

    def term(self, tree: s.Tree) -> t.Term:
        if common := _COMMON.get(tree.__class__):
            return common(self, tree)
        match tree:
            case s.LetRec(span, bindings, body):
                mark = self.resolver.mark()
                binders = self.recursive_binders(bindings)
                self.resolver.bind(binder.variable for binder in binders)
                let_rec = t.LetRec(span, self.recursions(binders, bindings), self.term(body))
                self.resolver.unbind(mark)
                return let_rec
            case s.Fun(span, parameters, body):
                return self._function(span, parameters, None, body)
            case s.Match(span, None, arms):
                return t.Lambda(span, self._arms(arms))
            case s.Match(span, s.Tree() as scrutinee, arms):
                return t.Match(span, self.term(scrutinee), self._arms(arms))
            case s.Interpolation(span, texts, terms):
                return interpolation(span, texts, self.terms(terms))
            case s.Tuple(span, items):
                return t.Tuple(span, self.terms(items))
            case s.List(span, items):
                cell: t.Term = t.Construct(span, NIL, None)
                for item in reversed(self.terms(items)):
                    cell = _cons(span, item, cell)
                return cell
            case s.Constructor(span):
                return self._construct(span, tree, ())
            case s.Unary(span, form, operand):
                return _UNARY[form](span, self.term(operand))
            case s.Send(span, operation, payload):
                return t.Send(span, self._operation(operation), self.term(payload))
            case s.Promise():
                return self._promise(tree)
            case s.Label(span, text):
                return handlers.label(self.resolver, span, text)
            case s.Perform():
                return handlers.perform(self.resolver, tree)
            case s.Handle(_, _, subjects):
                return handlers.handle(self.resolver, tree, self.terms(subjects), self.term)
            case s.Calm(span, body, fallback):
                return t.Calm(span, self.term(body), self.term(fallback))
            case s.Rename(_, _, _, body):
                return handlers.rename(self.resolver, tree, self.term(body))
            case s.Record():
                return self._record(tree)
            case s.Project(span, record, name):
                subject, uses = self.term(record), self.resolver.fields([name])
                return t.Project(span, subject, uses[0]) if uses else t.Invalid(span, (subject,))
        raise AssertionError(tree)

    def terms(self, trees: Sequence[s.Tree]) -> tuple[t.Term, ...]:
        return tuple([self.term(tree) for tree in trees])

    def definition(self, binding: s.Binding, recursive: bool) -> t.Term:
        """The term that a `let` gives to its left side."""
        span, target, body = binding.span, binding.target, binding.body
        is_function = binding.parameters or isinstance(body, (s.Fun, s.Match))
        needs_rec = isinstance(target, s.Name) and is_function and not recursive
        self.resolver.enclosing.append(target if needs_rec else binding)
        if binding.parameters:
            term = self._function(span, binding.parameters, binding.result, body)
        else:
            term = self._annotated(body.span, self.term(body), binding.result)
        self.resolver.enclosing.pop()
        return term

    def recursive_binders(self, bindings: Sequence[s.Binding]) -> list[t.Bind]:
        patterns = Patterns(self.resolver)
        binders: list[t.Bind] = []
        for binding in bindings:
            name = binding.target
            if not isinstance(name, s.Name):
                self.resolver.error(
                    "invalid-recursion", "`let rec` has to define a name", name.span
                )
                name = s.Name(name.span, f"_{len(binders)}")
            binders.append(patterns.binder(name))
        return binders

    def recursions(
        self, binders: Sequence[t.Bind], bindings: Sequence[s.Binding]
    ) -> tuple[t.Recursion, ...]:
        functions = []
        for binder, binding in zip(binders, bindings, strict=True):
            function = self.definition(binding, recursive=True)
            if not isinstance(unannotated(function), t.Lambda):
                hint = Note(f"give it a parameter, as in `let rec {binder.variable.name} () = …`")
                message = "`let rec` can only define a function"
                self.resolver.error("invalid-recursion", message, binding.body.span, hint)
                function = t.Invalid(function.span, ())
            functions.append(t.Recursion(binding.span, binder, function))
        return tuple(functions)

    def _constant(self, tree: s.Constant) -> t.Term:
        return t.Constant(tree.span, tree.value)

    def _bracketed(self, tree: s.Bracketed) -> t.Term:
        inner = self.term(tree.inner)
        return self._annotated(tree.span, inner, s.Result(tree.type, None)) if tree.type else inner

    def _sequence(self, tree: s.Seq) -> t.Term:
        first = tree.first
        return t.Let(tree.span, t.Wildcard(first.span), self.term(first), self.term(tree.rest))

    def _if(self, tree: s.If) -> t.Term:
        condition, then = self.term(tree.condition), self.term(tree.then)
        otherwise = self.term(tree.otherwise) if tree.otherwise else t.Constant(tree.span, ())
        return t.If(tree.span, condition, then, otherwise)

    def _let(self, tree: s.Let) -> t.Term:
        """No binding sees another. Once names are resolved, that is a chain of plain `let`s."""
        bound = [self.definition(binding, recursive=False) for binding in tree.bindings]
        mark, patterns = self.resolver.mark(), Patterns(self.resolver)
        targets = [patterns.pattern(binding.target) for binding in tree.bindings]
        self.resolver.bind(patterns.bound.values())
        term = self.term(tree.body)
        self.resolver.unbind(mark)
        while bound:
            term = t.Let(tree.span, targets.pop(), bound.pop(), term)
        return term

    def _bind(self, tree: s.Tree) -> t.Pattern:
        patterns = Patterns(self.resolver)
        pattern = patterns.pattern(tree)
        self.resolver.bind(patterns.bound.values())
        return pattern

    def _name(self, name: s.Name) -> t.Term:
        if not name.module and (local := self.resolver.locals.get(name.text)):
            self.resolver.observe(name, local)
            return t.Local(name.span, local)
        found = self.resolver.resolve("name", name)
        if isinstance(found, Variable):
            return t.Global(name.span, found)
        if isinstance(found, PrimitiveName):
            return t.Primitive(name.span, name.text)
        return t.Invalid(name.span, ())

    def _operation(self, name: s.Name) -> t.Term:
        operation = self.resolver.resolve("operation", name)
        return t.OperationName(name.span, operation) if operation else t.Invalid(name.span, ())

    def _annotated(self, span: Span, term: t.Term, result: s.Result | None) -> t.Term:
        if result is None:
            return term
        types = Annotations(self.resolver)
        return t.Annotated(
            span, term, types.annotation(result.type), types.optional(result.effects)
        )

    def _apply(self, tree: s.Apply) -> t.Term:
        if cause := misreading(tree):
            self.resolver.suspect(tree.span, cause)
        if isinstance(tree.function, s.Constructor):
            return self._construct(tree.span, tree.function, tree.arguments)
        term = self.term(tree.function)
        for argument in tree.arguments:
            span = tree.span.to(argument.span)
            term = t.Apply(span, term, self.term(argument))
            if self.resolver.diagnostics and _is_unknown_prefix(argument, term.argument):
                term = t.Invalid(span, (term.function, term.argument))
        return term

    def _construct(self, span: Span, head: s.Constructor, trees: Sequence[s.Tree]) -> t.Term:
        constructor = find_constructor(self.resolver, head, bool(trees))
        arguments = self.terms(trees)
        if constructor and len(arguments) > 1:
            inner = (", " if constructor.fields > 1 else " ").join(each.span.text for each in trees)
            hint = repair("write `{}`", span, f"{head.span.text} ({inner})")
            message = f"a constructor takes one argument, but `{head.text}` has {len(arguments)}"
            self.resolver.error("wrong-arity", message, span, hint)
        elif constructor:
            return t.Construct(span, constructor, arguments[0] if arguments else None)
        return t.Invalid(span, arguments)

    def _record(self, tree: s.Record) -> t.Term:
        if cause := swallowed_field(tree, self.resolver.scope.fields):
            self.resolver.suspect(tree.span, cause)
        base = [self.term(tree.base)] if tree.base else []
        fields = self.resolver.fields([field.name for field in tree.fields])
        items = self.terms([field.value for field in tree.fields])
        if fields is None:
            return t.Invalid(tree.span, (*base, *items))
        if base:
            return t.Update(tree.span, base[0], fields, items)
        return t.Record(tree.span, fields, items)

    def _infix(self, tree: s.Infix) -> t.Term:
        span, left = tree.span, self.term(tree.left)
        if tree.operator.text == "::":
            return _cons(span, left, self.term(tree.right))
        if tree.operator.text in ("<-", "=>") and (cause := misread_operator(tree)):
            self.resolver.suspect(tree.operator.span, cause)
        operator, text = self._name(tree.operator), tree.operator.text
        if text in JUNCTIONS and isinstance(operator, t.Primitive):
            return t.Junction(span, JUNCTIONS[text], left, self.term(tree.right))
        if isinstance(operator, t.Invalid) and text.startswith(other_languages.COMMENT_MARKS):
            return t.Invalid(span, (left,))  # The right side is the text of a comment.
        return t.Apply(span, operator, t.Tuple(span, (left, self.term(tree.right))))

    def _arms(self, trees: Sequence[s.Arm]) -> tuple[t.Arm, ...]:
        arms = []
        for tree in trees:
            mark = self.resolver.mark()
            pattern = self._bind(tree.pattern)
            guard = self.term(tree.guard) if tree.guard else None
            arms.append(t.Arm(tree.span, pattern, guard, self.term(tree.body)))
            self.resolver.unbind(mark)
        return tuple(arms)

    def _function(
        self, span: Span, parameters: Sequence[s.Tree], result: s.Result | None, body: s.Tree
    ) -> t.Term:
        parameters = list(parameters)
        while result is None and isinstance(inner := _unbracketed(body), s.Fun):
            parameters += inner.parameters
            body = inner.body
        self._check_labels(parameters)
        mark = self.resolver.mark()
        patterns = [self._bind(parameter) for parameter in parameters]
        term = self.term(body)
        if len(patterns) > 1 or isinstance(term, t.Lambda):
            term = _matching_last(patterns, term, body.span, result is None)
        term = self._annotated(body.span, term, result)  # It may name a label parameter.
        self.resolver.unbind(mark)
        for pattern in reversed(patterns):
            term = t.Lambda(span, (t.Arm(pattern.span.to(body.span), pattern, None, term),))
        return term

    def _check_labels(self, parameters: Sequence[s.Tree]) -> None:
        labels = [parameter for parameter in parameters if isinstance(parameter, s.Label)]
        if not labels:
            return
        self.resolver.check_distinct("label", [(label.text, label.span) for label in labels])
        if labels != parameters[: len(labels)]:
            message = "label parameters have to come before the others"
            self.resolver.error("syntax", message, labels[-1].span)

    def _promise(self, tree: s.Promise) -> t.Term:
        target = self._operation(tree.operation)
        mark = self.resolver.mark()
        patterns = Patterns(self.resolver)
        payload = patterns.pattern(tree.payload)
        state = patterns.pattern(tree.state) if tree.state else None
        self.resolver.bind(patterns.bound.values())
        guard = self.term(tree.guard) if tree.guard else None
        again = patterns.binder(tree.again) if isinstance(tree.again, s.Name) else None
        self.resolver.bind([again.variable] if again else [])
        self.resolver.enclosing.append(tree)
        body = self.term(tree.body)
        self.resolver.enclosing.pop()
        self.resolver.unbind(mark)
        handler = t.InterruptHandler(payload.span.to(body.span), payload, again, state, guard, body)
        return t.Promise(
            tree.span, target, handler, self.term(tree.initial) if tree.initial else None
        )


# A `match` tries its cases in turn, which is too slow for most of a program.
_COMMON: dict[type[s.Tree], Callable[[Terms, Any], t.Term]] = {
    s.Name: Terms._name,
    s.Constant: Terms._constant,
    s.Apply: Terms._apply,
    s.Infix: Terms._infix,
    s.Bracketed: Terms._bracketed,
    s.Seq: Terms._sequence,
    s.If: Terms._if,
    s.Let: Terms._let,
}


def _cons(span: Span, first: t.Term, rest: t.Term) -> t.Term:
    return t.Construct(span, CONS, t.Tuple(span, (first, rest)))


def _matching_last(patterns: list[t.Pattern], term: t.Term, body: Span, is_open: bool) -> t.Term:
    """Giving a function too few arguments must do nothing, so no match may fail until then.

    Each early pattern that can fail becomes a variable, which the body then matches. A body that
    `is_open` has no annotation, so if it is a function, its parameter is the last one.
    """
    cases = term.arms if is_open and isinstance(term, t.Lambda) else None
    early = patterns if cases else patterns[:-1]
    put_off = {i: pattern for i, pattern in enumerate(early) if can_fail(pattern)}
    if put_off and cases:
        last = _argument(term.span, len(patterns))
        patterns.append(t.Bind(last.span, last.variable))
        term = t.Match(term.span, last, cases)
    for position, pattern in reversed(put_off.items()):
        argument = _argument(pattern.span, position)
        patterns[position] = t.Bind(argument.span, argument.variable)
        term = t.Let(pattern.span.to(body), pattern, argument, term)
    return term


def _argument(span: Span, position: int) -> t.Local:
    return t.Local(span, Variable(f"arg{position + 1}", span))


def _unbracketed(tree: s.Tree) -> s.Tree:
    while isinstance(tree, s.Bracketed) and tree.type is None:
        tree = tree.inner
    return tree


def _is_unknown_prefix(tree: s.Tree, term: t.Term) -> bool:
    """`a != b` reads as `a (!= b)`. That `a` is no function would be a second error for it."""
    match tree, term:
        case s.Apply(_, s.Name(_, operator)), t.Apply(_, t.Invalid()):
            return is_prefix(operator)
    return False
