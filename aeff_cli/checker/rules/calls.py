"""Uses of variables, and applications, to labels too."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from aeff_cli.checker.rules.faults import MissingLabels, NotAFunction
from aeff_cli.checker.rules.handlers import command_type
from aeff_cli.checker.rules.records import anticipate
from aeff_cli.checker.solver.instantiation import instantiate
from aeff_cli.checker.types.clashes import Abandoned
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import (
    ABANDONED,
    UNKNOWN,
    Arrow,
    Con,
    Label,
    Scheme,
    Type,
    Unknown,
    Var,
    arguments_of,
    find,
    label_name,
)
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.diagnostics import BUILT_IN, Note
from aeff_cli.syntax.operators import COMPARISONS

if TYPE_CHECKING:
    from aeff_cli.checker.rules.inference import Inference

_VARIABLES = t.Local, t.Global
_LED_BY_TYPES = t.Lambda, t.Record, t.Update


def check_local(inference: "Inference", term: t.Local, expected: Type, why: Reason | None) -> None:
    meaning, locks = inference.locals[term.variable]
    is_plain = isinstance(meaning, Scheme) and not meaning.generic and not meaning.labels
    if is_plain and locks == len(inference.locks) and type(term.variable) is Variable:
        inference.expect(term, meaning.type, expected, why)
    else:
        check_name(inference, term, expected, why)


def check_name(inference: "Inference", term: t.Term, expected: Type, why: Reason | None) -> None:
    inference.expect(term, _head(inference, term, ())[0], expected, why)


def check_call(inference: "Inference", term: t.Apply, expected: Type, why: Reason | None) -> None:
    """Most calls are of an operator such as `+` or `<`, whose scheme there is no need to copy."""
    head, pair = term.function, term.argument
    operator = isinstance(head, t.Primitive) and inference.signatures.operators.get(head.name)
    if operator and isinstance(pair, t.Tuple) and pair.span is term.span and len(pair.items) == 2:
        operand, found, reason = operator
        if operand is None:
            operand = Var(inference.unifier.level)
            inference.comparisons.append((cast(t.Primitive, head), operand))
        left, right = pair.items
        inference.check(left, operand, reason)
        inference.check(right, operand, reason)
    else:
        found = _infer_call(inference, term, expected)
    inference.expect(term, found, expected, why)


def _infer_call(inference: "Inference", term: t.Apply, expected: Type) -> Type:
    """The type of `head argument …`, with any number of arguments."""
    head, calls = term.function, [term]
    while isinstance(head, t.Apply):
        calls.append(head)
        head = head.function
    calls.reverse()
    # After a wrong argument, too few or too many arguments are most likely the same mistake.
    errors = inference.errors
    type, labels = _head(inference, head, calls)
    whole = type
    for position, call in enumerate(calls):
        argument, arrow = call.argument, find(type)
        is_label = inference.label_of(argument) is not None
        if is_label and position >= labels and not isinstance(arrow, Unknown):
            _stray_label(inference, argument)
            arrow = UNKNOWN
        if isinstance(arrow, Var) and arrow.rigidity == "flexible":
            inference.as_function(call.function.span, arrow)
            arrow = arrow.link or UNKNOWN
        if isinstance(arrow, Arrow):
            inference.perform(call.span, arrow.effect)
            parameter, type = arrow.parameter, arrow.result
            inference.observe(call.function, arrow)
        else:
            if not isinstance(arrow, Unknown) and inference.errors == errors:
                inference.fail(NotAFunction(calls, position, whole, arrow))
            parameter = type = UNKNOWN
        if not is_label:
            if isinstance(argument, _LED_BY_TYPES):
                anticipate(inference, call.span, type, len(calls) - position - 1, expected)
            why = _why(head, call)
            inference.check(argument, parameter, why)
            if inference.blamed is why:
                _forget(parameter)
                if isinstance(argument, t.Tuple) != (arguments_of(parameter, None) is not None):
                    type = UNKNOWN  # It is anyone's guess how many arguments were meant.
    return UNKNOWN if inference.errors > errors and isinstance(find(type), Arrow) else type


def _forget(parameter: Type) -> None:
    """What a wrong argument said about a parameter's variables is not held against the others."""
    pending, seen = [parameter], set()
    while pending:
        type = pending.pop()
        if isinstance(type, Var) and type.link:
            type.link = UNKNOWN
        elif isinstance(type, Arrow | Con) and type not in seen:
            seen.add(type)
            pending += type.arguments if isinstance(type, Con) else (type.parameter, type.result)


def _why(head: t.Term, call: t.Apply) -> Reason:
    infix = isinstance(call.argument, t.Tuple) and call.argument.span == call.span
    if isinstance(head, _VARIABLES):
        return Reason("operand" if infix else "argument", head.variable.span, head.variable.name)
    if isinstance(head, t.Primitive):
        return Reason("operand" if infix else "argument", BUILT_IN, head.name)
    if isinstance(head, t.Perform):
        return Reason("argument", head.command.span, head.span.text)
    return Reason("argument", head.span)


def _head(inference: "Inference", head: t.Term, calls: Sequence[t.Apply]) -> tuple[Type, int]:
    """Its type, and how many labels it takes."""
    signatures = inference.signatures
    if isinstance(head, t.Global):
        variable = head.variable
        meaning = signatures.variables.get(variable) or inference.locals[variable][0]
        if meaning.type is ABANDONED:
            raise Abandoned
    elif inference.label_of(head):
        _stray_label(inference, head)
        return UNKNOWN, 0
    elif isinstance(head, t.Local):
        variable = head.variable
        meaning, locks = inference.locals[variable]
        if locks < len(inference.locks):
            lock = inference.locks[locks]._replace(name=variable.name)
            if not inference.solve(head.span, inference.unifier.require_mobile, meaning.type, lock):
                return UNKNOWN, 0
    elif isinstance(head, t.Primitive):
        type = instantiate(inference.unifier, signatures.primitives[head.name])
        if head.name in COMPARISONS:
            assert isinstance(type, Arrow) and isinstance(type.parameter, Con)
            inference.comparisons.append((head, type.parameter.arguments[0]))
        return type, 0
    elif isinstance(head, t.Perform):
        return command_type(inference, head), 0
    else:
        return inference.infer(head), 0
    if not meaning.labels and isinstance(meaning, Scheme):
        return instantiate(inference.unifier, meaning), 0
    count = len(meaning.labels)
    given = [label for call in calls[:count] if (label := inference.label_of(call.argument))]
    if len(given) < count:
        inference.fail(MissingLabels(head, calls, count))
        return UNKNOWN, 0
    if isinstance(meaning, Scheme):
        errors = inference.errors
        labels = _pass_labels(inference, head, meaning, given, calls)
        if inference.errors > errors:
            return UNKNOWN, 0
        return instantiate(inference.unifier, meaning, labels=labels), count
    if given != list(meaning.labels):
        message = f"a recursive call of `{variable.name}` has to pass on the same label parameters"
        hint = Note("to run it under another label, put the call in a `rename`")
        inference.error("label-argument", message, calls[count - 1].span, hint)
        return UNKNOWN, 0
    return (meaning.signature.instance(head.span) if meaning.signature else meaning.type), count


def _pass_labels(
    inference: "Inference",
    head: t.Term,
    scheme: Scheme,
    given: Sequence[Label],
    calls: Sequence[t.Apply],
) -> dict[Label, Label]:
    """A function was checked with its label parameters unlike each other and some other labels."""
    rows, name = inference.unifier.rows, head.span.text
    labels: dict[Label, Label] = {}
    for (parameter, _), label in zip(scheme.labels, given, strict=True):
        labels[parameter] = label
    for position, (parameter, apart) in enumerate(scheme.labels):
        label, span = given[position], calls[position].argument.span
        text = label_name(label)
        if label in given[:position]:
            message = f"`{name}` is given the label `{text}` for two of its label parameters"
            inference.error("label-clash", message, span, Note("each needs a label of its own"))
        for other, place in list(apart.items()):
            if other == label and other not in labels:
                message = f"`{name}` cannot be given the label `{text}`, which it also uses itself"
                told = Note(f"here `{parameter.name}` has to be told apart from `{text}`", place)
                inference.error("label-clash", message, span, told, Note("choose another label"))
            elif other not in labels:
                rows.tell_apart((label, other), span)
    rows.tell_apart(given, head.span)
    return labels


def _stray_label(inference: "Inference", label: t.Term) -> None:
    message = f"`{label.span.text}` is a label, but no label parameter takes it"
    hint = Note("only a function that is defined as `let f #n x = …` takes a label, and first")
    inference.error("label-argument", message, label.span, hint)
