"""Advice about a truth value that nothing looks at, where an `assert` was most likely meant."""

from collections.abc import Iterator

from aeff_cli.checker.rules.inference import Inference
from aeff_cli.checker.types.representation import Arrow, arguments_of, find
from aeff_cli.core import builtins
from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.core.traversal import results, unannotated
from aeff_cli.diagnostics import Diagnostic, Note, repair
from aeff_cli.syntax.operators import COMPARISONS

_DROPPED = "`;` drops the result of this comparison"
_NO_ASSIGNMENT = "`=` changes nothing: `let` names a new value, and `:=` sets a reference"


def unchecked_conditions(inference: Inference, declaration: p.Declaration) -> Iterator[Diagnostic]:
    for steps in inference.sequences:
        match steps.bound:
            case t.Apply(_, t.Primitive(_, "="), t.Tuple(_, [t.Local() | t.Global(), _])):
                yield _advice(steps.bound, _DROPPED, Note(_NO_ASSIGNMENT))
            case t.Apply(_, t.Primitive(_, name)) if name in COMPARISONS:
                yield _advice(steps.bound, _DROPPED)
    for test, function in p.tests_in(declaration):
        type = find(inference.signatures.variables[test.variable].type)
        if isinstance(type, Arrow) and arguments_of(type.result, builtins.BOOL) is not None:
            last = next(results(unannotated(function.arms[0].body)))
            yield _advice(last, "a test passes whatever it returns, `false` too")


def _advice(term: t.Term, message: str, *notes: Note) -> Diagnostic:
    hint = repair("to check it, write `assert (…)`", term.span, f"assert ({term.span.text})")
    return Diagnostic("unchecked-condition", message, term.span, [*notes, hint], "advice")
