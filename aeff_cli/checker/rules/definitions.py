"""`let` and `let rec`, local or top-level: what is generalised, and label parameters."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from aeff_cli.checker.rules.patterns import check_pattern
from aeff_cli.checker.rules.recursion import Signature, tie, whole_annotation
from aeff_cli.checker.solver.generalisation import generalise, restrict
from aeff_cli.checker.solver.instantiation import without_labels
from aeff_cli.checker.types.polarity import occurrences
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Arrow, Scheme, Type, Var, find, is_ground
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.lists import cells
from aeff_cli.core.names import LabelVariable, Variable
from aeff_cli.core.traversal import bound_by, walk
from aeff_cli.frozen import record

if TYPE_CHECKING:
    from aeff_cli.checker.rules.inference import Inference


@record
class Recursive:
    """A function that is used within its own `let rec`."""

    type: Type
    labels: Sequence[LabelVariable]
    signature: Signature | None


def define(inference: "Inference", pattern: t.Pattern, term: t.Term, generalised: bool) -> Type:
    """Binds the pattern's variables, and gives the type of the term."""
    mark = inference.scopes.enter(pattern, term)
    labels = _label_parameters(term)
    miscounts, type = inference.miscounts, inference.unifier.fresh()
    # In `let { id } = request`, it is the term that tells whose `id` this is.
    is_led = not isinstance(pattern, t.Bind | t.Typed) and _has_fields(pattern)
    if not is_led:
        check_pattern(inference, pattern, type)
    why = Reason("annotation", pattern.type.span) if isinstance(pattern, t.Typed) else None
    _enter_labels(inference, labels)
    inference.check(term, type, why)
    _leave_labels(inference, labels)
    if is_led:
        check_pattern(inference, pattern, type, Reason("scrutinee", term.span))
    if not isinstance(pattern, t.Bind):
        inference.cover(pattern.span, [t.Arm(pattern.span, pattern, None, term)])
    inference.scopes.leave()
    variables = bound_by(pattern)
    if labels and _waits(term):
        inference.signatures.waiting.update(dict.fromkeys(variables))
    types = [inference.type_of(variable) for variable in variables]
    if is_ground(find(type)):
        schemes = [Scheme(find(type)) for type in types]
    elif generalised:
        schemes = generalise(inference, types, mark)
    else:
        level = inference.unifier.level
        weak = [v for v, _ in occurrences([type], level) if isinstance(v, Var) and v.level > level]
        inference.restricted.update(dict.fromkeys(variables if weak else (), (term, weak)))
        inference.solve(term.span, restrict, inference.unifier, type, mark)
        schemes = [Scheme(find(type)) for type in types]
    if generalised and inference.miscounts > miscounts:
        schemes = [without_labels(scheme) for scheme in schemes]
    for position, variable in enumerate(variables):
        _bind(inference, variable, schemes[position], labels)
    return type


def define_recursive(inference: "Inference", functions: Sequence[t.Recursion]) -> None:
    mark, miscounts = inference.scopes.enter(*functions), inference.miscounts
    parameters = [_label_parameters(function.function) for function in functions]
    shared = max(parameters, key=len)
    group = {}
    for function, labels in zip(functions, parameters, strict=True):
        inference.same_labels.update(zip(labels, shared, strict=False))
        annotation = whole_annotation(function.function)
        signature = Signature(inference.scopes, annotation) if annotation else None
        type = signature.declared_type if signature else _skeleton(inference, function.function)
        variable = function.binder.variable
        group[variable] = Recursive(type, shared[: len(labels)], signature)
        inference.bind(variable, group[variable])
        if labels and _waits(function.function):
            inference.signatures.waiting[variable] = None
    _enter_labels(inference, shared)
    for function, entry in zip(functions, group.values(), strict=True):
        term = function.function
        if isinstance(term, t.Annotated) and not term.effects:
            inference.check(term.term, entry.type, Reason("annotation", term.type.span))
        else:
            inference.check(term, entry.type)
    _leave_labels(inference, shared)
    inference.scopes.leave()
    signatures = [entry.signature for entry in group.values() if entry.signature]
    others = [entry.type for entry in group.values() if not entry.signature]
    types = [entry.type for entry in group.values()]
    schemes = generalise(inference, types, mark, lambda: tie(signatures, others))
    if inference.miscounts > miscounts:
        schemes = [without_labels(scheme) for scheme in schemes]
    for (variable, entry), scheme in zip(group.items(), schemes, strict=True):
        _bind(inference, variable, scheme, entry.labels)


def is_value(inference: "Inference", term: t.Term | None, definitions: bool = False) -> bool:
    """With `definitions`, a value may also come after `let`s that bind values."""
    if term is None or isinstance(term, _VALUES):
        return True
    match term:
        case t.Apply(_, function, t.Label() | t.Local(_, LabelVariable())):
            while isinstance(function, t.Apply) and inference.label_of(function.argument):
                function = function.function
            # `f #l` computes nothing as long as `f` has a parameter after its labels.
            return (
                isinstance(function, t.Local | t.Global)
                and function.variable in inference.signatures.waiting
            )
        case t.Tuple(_, items) | t.Record(_, _, items):
            return False not in [is_value(inference, item, definitions) for item in items]
        case t.Update(_, record, _, items):
            return False not in [is_value(inference, x, definitions) for x in (record, *items)]
        case t.Project(_, record):
            return is_value(inference, record, definitions)
        case t.Construct(_, builtins.CONS, t.Tuple()):
            heads, rest = cells(term)
            return False not in [is_value(inference, item, definitions) for item in (*heads, rest)]
        case t.Construct(_, _, inner) | t.Fulfilled(_, inner) | t.Box(_, inner):
            return is_value(inference, inner, definitions)
        case t.Annotated(_, inner) | t.Apply(_, t.Primitive(_, "_mapOfSorted"), inner):
            return is_value(inference, inner, definitions)
        case t.Let(_, _, bound, body) if definitions:
            return is_value(inference, bound, True) and is_value(inference, body, True)
        case t.LetRec(_, _, body) if definitions:
            return is_value(inference, body, True)
    return False


_VALUES = (t.Lambda, t.Local, t.Global, t.Constant, t.Primitive, t.Perform, t.Invalid)


def _has_fields(pattern: t.Pattern) -> bool:
    return any(isinstance(part, t.Fields) for part in walk(pattern))


def _enter_labels(inference: "Inference", labels: Sequence[LabelVariable]) -> None:
    if labels:
        inference.unifier.rows.enter_labels(labels)


def _leave_labels(inference: "Inference", labels: Sequence[LabelVariable]) -> None:
    rows = inference.unifier.rows
    for flow in rows.leave_labels() if labels else ():
        inference.solve(flow.span, rows.admit, flow)


def _bind(
    inference: "Inference", variable: Variable, scheme: Scheme, labels: Sequence[LabelVariable]
) -> None:
    if labels:
        apart = inference.unifier.rows.apart
        distinct = [(label, apart.get(label, {})) for label in labels]
        scheme = Scheme(scheme.type, scheme.generic, distinct, scheme.checks)
    inference.bind(variable, scheme)


def _label_parameters(term: t.Term) -> list[LabelVariable]:
    if isinstance(term, t.Lambda) and len(term.arms) == 1:
        pattern = term.arms[0].pattern
        if isinstance(pattern, t.Bind) and isinstance(pattern.variable, LabelVariable):
            return [pattern.variable, *_label_parameters(term.arms[0].body)]
    return []


def _waits(term: t.Term) -> bool:
    """Whether a function has an ordinary parameter after its labels."""
    if isinstance(term, t.Lambda) and _label_parameters(term):
        return _waits(term.arms[0].body)
    return isinstance(term, t.Lambda)


def _skeleton(inference: "Inference", term: t.Term) -> Type:
    """The arrows that the parameters promise, so that no recursive use adds to their effects."""
    unifier = inference.unifier
    if not isinstance(term, t.Lambda):
        return unifier.fresh()
    result = _skeleton(inference, term.arms[0].body) if len(term.arms) == 1 else unifier.fresh()
    return Arrow(unifier.fresh(), result, unifier.fresh_effect())
