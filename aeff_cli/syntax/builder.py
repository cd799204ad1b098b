"""What each rule of `grammar.lark` builds.

A function gets the rule's span, then its parts. For a token, that is its value.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from aeff_cli.diagnostics import Diagnostic, Note, Refused, Span, repair
from aeff_cli.syntax import surface as s
from aeff_cli.syntax.operators import Fixity, fixity
from aeff_cli.syntax.surface import Tree

T = TypeVar("T")
Operations = list[tuple[Tree, s.Name]]
Renamed = list[tuple[s.Name, Tree] | s.Constructor] | None


def _refuse(message: str, span: Span, hint: Note | str) -> Refused:
    note = Note(hint) if isinstance(hint, str) else hint
    return Refused(Diagnostic("syntax", message, span, [note]))


def more(_: Span, items: list[T], item: T) -> list[T]:
    items.append(item)
    return items


def more_operations(_: Span, chain: Operations, operand: Tree, operator: s.Name) -> Operations:
    chain.append((operand, operator))
    return chain


def if_(span: Span, condition: Tree, then: Tree, otherwise: Tree | None = None) -> Tree:
    """Its last branch ends at the first `;`, so what the grammar took beyond that is given back."""
    last = otherwise or then
    if not isinstance(last, s.Seq):
        return s.If(span, condition, then, otherwise)
    then, otherwise = (then, last.first) if otherwise else (last.first, None)
    return s.Seq(span, s.If(span.to(last.first.span), condition, then, otherwise), last.rest)


def infix(span: Span, chain: Operations, last: Tree) -> Tree:
    if isinstance(last, s.Seq):  # An `if` has given it back.
        return s.Seq(span, infix(span, chain, last.first), last.rest)
    if len(chain) > 1:
        return _grouped(chain, last)
    left, operator = chain[0]
    return s.Infix(span.to(last.span), operator, left, last)


def _grouped(chain: Operations, last: Tree) -> Tree:
    """`a + b * c …` by the operators' fixities, with a stack in place of recursion."""
    waiting: list[tuple[Tree, s.Name, Fixity]] = []

    def close(operand: Tree, strength: int) -> Tree:
        while waiting and waiting[-1][2].strength >= strength:
            left, operator, _ = waiting.pop()
            operand = s.Infix(left.span.to(operand.span), operator, left, operand)
        return operand

    for operand, operator in chain:
        binds = fixity(operator.text)
        assert binds is not None
        waiting.append((close(operand, binds.strength + binds.right), operator, binds))
    return close(last, 0)


def negate(span: Span, minus: s.Name, operand: Tree) -> Tree:
    if isinstance(operand, s.Constant):
        value = operand.value
        if type(value) is float or (type(value) is int and minus.text == "-"):
            return s.Constant(span, -value)
    return s.Apply(span, s.Name(minus.span, "~" + minus.text), [operand])


def negative_constant(span: Span, number: Any) -> Tree:
    if type(number) not in (int, float):
        raise _refuse("only a number can be negative", span, "remove the `-`")
    return s.Constant(span, -number)


def perform(span: Span, word: str) -> Tree:
    path, command = word.split("#")
    prefix, _, text = command.rpartition(".")
    place = Span(span.source, span.end - len(command), span.end)
    module = s.Module(place._replace(end=place.start + len(prefix)), prefix) if prefix else None
    return s.Perform(span, path.split("."), s.Name(place, text, module))


def field(span: Span, name: s.Name, value: Tree | None) -> Tree:
    if isinstance(value, s.Seq):  # An `if` without `else` has taken the fields after it.
        message = "an `if` without `else` needs brackets here"
        raise _refuse(message, value.first.span, "write `(if … then …)`")
    pun = Span(span.source, span.end - len(name.text), span.end)
    return s.Field(span, name, value or s.Name(pun, name.text))


def interpolation(
    span: Span, start: str, first: Tree, later: list[tuple[str, Tree]] | None, end: str
) -> Tree:
    pieces = [(start, first), *(later or ())]
    texts = [text for text, _ in pieces]
    return s.Interpolation(span, [*texts, end], [term for _, term in pieces])


def _let(span: Span, pattern: Tree, bound: Tree, body: Tree) -> Tree:
    return s.Let(span, [s.Binding(bound.span, pattern, (), None, bound)], body)


def _opening(form: Any, span: Span, operand: Tree, pattern: Tree, body: Tree) -> Tree:
    """`await … until` and `unbox … as`, as the papers write them."""
    return _let(span, pattern, s.Unary(span.to(operand.span), form, operand), body)


_STATEFUL = "a handler with a state is `promise (op payload again state -> …) at first`"


def promise(
    span: Span,
    operation: s.Name,
    payload: Tree,
    binders: tuple[Tree, Tree | None] | None,
    guard: Tree | None,
    body: Tree,
    initial: Tree | None,
) -> Tree:
    again, state = binders or (None, None)
    if state is not None and initial is None:
        message = "this handler has a state, but no `at` gives it a first value"
        raise _refuse(message, state.span, _STATEFUL)
    if state is None and initial is not None:
        hint = _STATEFUL
        match payload:
            case s.Apply(_, s.Constructor(_, name), [s.Name(_, taken)]):
                hint = f"`{name} {taken}` is read as one pattern: write `({name}) {taken}`"
        raise _refuse("this is a first state, but the handler names no state", initial.span, hint)
    return s.Promise(span, operation, payload, again, state, guard, body, initial)


def value_clause(span: Span, word: s.Name, pattern: Tree) -> Tree:
    if word.text not in ("return", "any"):
        hint = "a clause is `return p`, `label#command p k` or `any m`"
        raise _refuse(f"a clause cannot start with `{word.text}`", word.span, hint)
    return s.Clause(span, "return" if word.text == "return" else "any", [pattern])


def rename(span: Span, outer: Renamed, inner: Renamed, body: Tree) -> Tree:
    """A last `R` on both sides is the rest of the row, which stays as it is anyway."""
    sides = [outer or [], inner or []]
    if all(side and isinstance(side[-1], Tree) and side[-1].text == "R" for side in sides):
        sides = [side[:-1] for side in sides]
    for stray in (item for side in sides for item in side if isinstance(item, Tree)):
        hint = "a renaming lists `label:x`, and both its sides may end in `R`, for the other labels"
        raise _refuse(f"`{stray.text}` cannot come here", stray.span, hint)
    left, right = ([item for item in side if isinstance(item, tuple)] for side in sides)
    return s.Rename(span, left, right, body)


def role(_: Span, word: s.Name) -> bool:
    if word.text != "monitor":
        fix = repair("write `run as monitor`", word.span, "monitor")
        raise _refuse(f"a process cannot run as `{word.text}`", word.span, fix)
    return True


def alias_definition(
    span: Span, parameters: list[s.TypeVariable] | None, name: s.Name, type: Tree
) -> Tree:
    """Braces are a record where they are the whole right side."""
    if type.span.end == span.end:
        match type:
            case s.RecordType(_, fields):
                return s.TypeDefinition(span, parameters or [], name, None, [], fields)
            case s.Effects(_, [s.Labelled(_, s.Name() as only, content)], None):
                return s.TypeDefinition(span, parameters or [], name, None, [], [(only, content)])
            case s.Effects(
                _, [s.Labelled(first, s.Name()), s.Labelled(second, s.Name()), *_], None
            ):
                gap = Span(span.source, first.end, second.start)
                fix = repair("write `;`", gap, gap.text.replace(",", ";", 1))
                raise _refuse("fields are separated by `;`", gap._replace(end=gap.start + 1), fix)
            case s.Effects(_, [], None):
                raise _refuse("a record needs a field", type.span, "`unit` is the type with none")
    return s.TypeDefinition(span, parameters or [], name, type, [])


def record_type(span: Span, first: s.Labelled, later: list[s.Labelled] | None) -> Tree:
    fields = [first, *(later or ())]
    return s.RecordType(span, [(each.label, each.effect) for each in fields if each.label])


def on(span: Span, head: Tree, effects: Tree) -> Tree:
    match head:
        case s.AppliedType(_, operation, [s.AppliedType(_, s.Name(_, "on"), [])]):
            return s.Signal(span, operation, effects)
    hint = "an effect lists `send op`, `on op {…}` and `label : effect`, with commas between"
    raise _refuse("this is not a part of an effect", span, hint)


def command_type(span: Span, name: s.Name, type: Tree) -> tuple[s.Name, s.Arrow]:
    if not isinstance(type, s.Arrow):
        fix = repair(
            f"write `{name.text} : unit -> {type.span.text}`", type.span.before, "unit -> "
        )
        raise _refuse("a command's type has to be a function type", type.span, fix)
    if type.result.effects is not None:
        hint = "to return a function with effects, put its type in brackets"
        raise _refuse("a command has no effects of its own", type.result.effects.span, hint)
    return name, type


def _unary(form: Any, span: Span, operand: Tree) -> Tree:
    return s.Unary(span, form, operand)


def _bracket_type(name: str, span: Span, content: Tree) -> Tree:
    return s.AppliedType(span, s.Name(span, name), [content])


BUILDERS: dict[str, Callable[..., Any]] = {
    "first": lambda _, item: [item],
    "two": lambda _, first, second: [first, second],
    "more": more,
    "pair": lambda _, first, second: (first, second),
    # Commands
    "commands": lambda _, commands: commands or [],
    "evaluate": lambda span, term: [s.Evaluate(span, term)],
    "interrupt": s.Send,
    "define": lambda span, binding: s.Define(span, False, [binding]),
    "define_rec": lambda span, bindings: s.Define(span, True, bindings),
    "declare_types": s.DeclareTypes,
    "declare_operation": s.DeclareOperation,
    "declare_effect": lambda span, over, *rest: s.DeclareEffect(span, over or [], *rest),
    "declare_effect_alias": lambda span, over, *rest: s.DeclareEffectAlias(span, over or [], *rest),
    "import_": s.Import,
    "run": lambda span, monitor, term: s.Run(span, term, bool(monitor)),
    "parallel_run": lambda span, _, monitor, term: s.Run(span, term, bool(monitor)),
    "role": role,
    "value_binding": lambda span, pattern, *rest: s.Binding(span, pattern, [], *rest),
    "function_binding": s.Binding,
    "alias_definition": alias_definition,
    "variant_definition": lambda span, over, name, cases: s.TypeDefinition(
        span, over or [], name, None, cases
    ),
    "command_type": command_type,
    # Terms
    "sequence": s.Seq,
    "let": s.Let,
    "let_rec": s.LetRec,
    "fun": s.Fun,
    "function": lambda span, arms: s.Match(span, None, arms),
    "match": lambda span, scrutinee, arms: s.Match(span, scrutinee, arms or []),
    "arm": s.Arm,
    "if_": if_,
    "if_then": if_,
    "tuple_": s.Tuple,
    "infix": infix,
    "first_operation": lambda _, operand, operator: [(operand, operator)],
    "more_operations": more_operations,
    "negate": negate,
    "apply": s.Apply,
    "prefixed": lambda span, operator, operand: s.Apply(span, operator, [operand]),
    "name": s.Name,
    "module": lambda span, text: s.Module(span._replace(end=span.end - 1), text),
    "qualified": lambda span, module, name: type(name)(span, name.text, module),
    "operator_name": lambda span, operator: s.Name(span, operator.text),
    "constructor": s.Constructor,
    "constant": s.Constant,
    "unit": lambda span: s.Constant(span, ()),
    "list_": lambda span, items: s.List(span, items or []),
    "bracketed": lambda span, inner: s.Bracketed(span, inner, None),
    "ascribed": s.Bracketed,
    "interpolation": interpolation,
    "record": lambda span, fields: s.Record(span, None, fields),
    "update": s.Record,
    "field": field,
    "project": s.Project,
    # Asynchronous effects
    "send": s.Send,
    "promise": promise,
    "promise_as": lambda span, promise, pattern, body: _let(span, pattern, promise, body),
    "await_until": partial(_opening, "await"),
    "unbox_as": partial(_opening, "unbox"),
    "await_": partial(_unary, "await"),
    "spawn": partial(_unary, "spawn"),
    "unbox": partial(_unary, "unbox"),
    "fulfilled": partial(_unary, "fulfilled"),
    "box": partial(_unary, "box"),
    # Effect handlers
    "label": lambda span, word: s.Label(span, word[1:]),
    "perform": perform,
    "deep_handle": lambda span, term, rows: s.Handle(span, "deep", [term], rows),
    "shallow_handle": lambda span, terms, rows: s.Handle(span, "shallow", terms, rows),
    "continue_": lambda span, k, value, rows: s.Handle(span, "continue", [k, value], rows),
    "discontinue": lambda span, k, rows: s.Handle(span, "discontinue", [k], rows),
    "row": s.Row,
    "value_clause": value_clause,
    "command_clause": lambda span, head, *patterns: s.Clause(span, head, patterns),
    "calm": s.Calm,
    "rename": rename,
    "mask": lambda span, label, body: s.Rename(span, [(label, s.Wildcard(label.span))], [], body),
    # Patterns
    "wildcard": s.Wildcard,
    "either": s.Either,
    "alias": s.Alias,
    "negative_constant": negative_constant,
    "cons_pattern": lambda span, head, tail: s.Infix(span, s.Name(span, "::"), head, tail),
    "constructor_pattern": lambda span, head, argument: s.Apply(span, head, [argument]),
    # Types and effects
    "type_variable": s.TypeVariable,
    "type_name": lambda span, name: s.AppliedType(span, name, []),
    "applied_to_one": lambda span, argument, name: s.AppliedType(span, name, [argument]),
    "applied_to_several": lambda span, arguments, name: s.AppliedType(span, name, arguments),
    "promise_type": partial(_bracket_type, "<<>>"),
    "box_type": partial(_bracket_type, "[||]"),
    "product": s.Product,
    "arrow": s.Arrow,
    "result": lambda _, type, effects=None: s.Result(type, effects),
    "effects": lambda span, items, rest: s.Effects(span, items or [], rest),
    "recursive_effects": s.RecursiveEffects,
    "sends": lambda span, operation: s.Signal(span, operation, None),
    "on": on,
    "labelled": s.Labelled,
    "unlabelled": lambda span, effect: s.Labelled(span, None, effect),
    "record_type": record_type,
}
