"""Advice about a function that is made to no effect, and that a `;` or a `spawn` then drops.

The type does not tell: a call may well do its work and give a function that nobody needs. So a call
is followed into its definition, to see whether it has an argument for each parameter.
"""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping

from aeff_cli.checker.rules.inference import Inference
from aeff_cli.checker.types.representation import Arrow, find
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import results, walk
from aeff_cli.diagnostics import Diagnostic, Edit, Note, Span

# A call is followed for only so many steps, as a definition may be recursive.
_MAX_STEPS = 200


def uncalled_functions(
    inference: Inference, top_level: Callable[[], dict[Variable, t.Term]]
) -> Iterator[Diagnostic]:
    if not any(isinstance(find(type), Arrow) for type in inference.dropped):
        return
    local: dict[Variable, t.Term] = {}
    dropped: list[tuple[t.Term, str]] = []
    for root in inference.roots:
        for node in walk(root):
            if isinstance(node, t.Let):
                pattern = (
                    node.pattern.pattern if isinstance(node.pattern, t.Typed) else node.pattern
                )
                if isinstance(pattern, t.Bind):
                    local[pattern.variable] = node.bound
                elif node.is_sequence:
                    dropped.append((node.bound, "`;` drops it"))  # `let _ =` drops on purpose.
            elif isinstance(node, t.Recursion):
                local[node.binder.variable] = node.function
            elif isinstance(node, t.Spawn):
                dropped.append((node.body, "`spawn` runs a computation, and drops its value"))
    definitions = ChainMap(local, top_level())
    for term, why in dropped:
        for result in results(term):
            waiting = _waiting(result, definitions)
            if waiting or _names_a_function(inference, result):
                yield _advice(result, waiting, why)


def _waiting(term: t.Term, definitions: Mapping[Variable, t.Term]) -> t.Lambda | None:
    """The function that the term comes to with nothing done, for want of an argument."""
    arguments = 0
    for _ in range(_MAX_STEPS):
        match term:
            case t.Apply(_, function):
                term, arguments = function, arguments + 1
            case t.Annotated(_, inner):
                term = inner
            case t.Local(_, variable) | t.Global(_, variable) if variable in definitions:
                term = definitions[variable]
            case t.Lambda() if not arguments:
                return term
            case t.Lambda(_, [arm]):
                term, arguments = arm.body, arguments - 1
            case _:
                break
    return None


def _names_a_function(inference: Inference, term: t.Term) -> bool:
    match term:
        case t.Local(_, variable) | t.Global(_, variable):
            scheme = inference.signatures.variables.get(variable)
            return isinstance(find(scheme.type if scheme else inference.type_of(variable)), Arrow)
    return isinstance(term, t.Primitive | t.Perform)


def _advice(term: t.Term, waiting: t.Lambda | None, why: str) -> Diagnostic:
    span, notes = term.span, []
    parameter = waiting.arms[0].pattern if waiting else None
    if isinstance(term, t.Lambda):
        if head := re.match(r"fun\s*\(\s*\)\s*->\s*", span.text):
            edit = Edit(Span(span.source, span.start, span.start + head.end()), "")
            notes.append(Note("to run its body, leave out `fun () ->`", edit=edit))
    elif isinstance(parameter, t.Exactly) and parameter.value == ():
        notes.append(Note("to call it, give it `()`", edit=Edit(span, f"({span.text} ())")))
    elif parameter and not parameter.span.source.library:
        notes.append(Note("this parameter gets no argument", parameter.span))
    what = "call lacks an argument, so it does nothing"
    message = f"this {what if isinstance(term, t.Apply) else 'function is never called'}: {why}"
    return Diagnostic("uncalled-function", message, span, notes, "advice")
