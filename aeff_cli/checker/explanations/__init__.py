"""Puts each kind of clash into words. Nothing here is imported until a program has an error."""

from aeff_cli.checker.explanations import label_counts, labels, mismatches, mobility
from aeff_cli.checker.explanations.value_restriction import restriction_notes
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types import clashes
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Type
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import replace


def explain_use(
    context: Context,
    clash: clashes.Clash,
    node: t.Node,
    found: Type,
    expected: Type,
    why: Reason | None,
) -> None:
    """A clash that came of using a term or a pattern of type `found` as an `expected`."""
    if isinstance(clash, clashes.Mismatch):
        reported = len(context.diagnostics)
        mismatches.explain_mismatch(context, clash, node, found, expected, why)
        if len(context.diagnostics) > reported and context.restricted:
            notes = restriction_notes(context, node, [clash.found, clash.expected])
            error = context.diagnostics[-1]
            context.diagnostics[-1] = replace(error, notes=[*error.notes, *notes])
    elif isinstance(clash, clashes.Infinite) and not clash.in_effect:
        mismatches.explain_infinite(context, node.span, found, expected)
    else:
        explain(context, clash, node.span)


def explain(context: Context, clash: clashes.Clash, span: Span) -> None:
    match clash:
        case clashes.Mismatch():
            mismatches.explain_mismatch(
                context, clash, t.Node(span), clash.found, clash.expected, None
            )
        case clashes.Infinite():
            labels.explain_infinite(context, span)
        case clashes.Immobile():
            mobility.explain_immobile(context, clash, span)
        case clashes.Escape():
            labels.explain_escape(context, clash, span)
        case clashes.Unhandled():
            labels.explain_unhandled(context, clash, span)
        case clashes.Miscount():
            label_counts.explain_miscount(context, clash, span)
        case clashes.Mislabelled():
            labels.explain_mislabelled(context, clash, span)
        case clashes.Unmatched():
            labels.explain_unmatched(context, clash, span)
