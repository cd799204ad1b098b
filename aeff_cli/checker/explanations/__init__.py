"""Puts each kind of fault into words. Nothing here is imported until a program has an error."""

from aeff_cli.checker.explanations import (
    fields,
    label_arguments,
    label_counts,
    labels,
    mismatches,
    mobility,
    signals,
)
from aeff_cli.checker.explanations.value_restriction import restriction_notes
from aeff_cli.checker.rules import faults
from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types import clashes
from aeff_cli.checker.types.inclusion import Violation
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Span


def explain(context: Context, fault: faults.Fault) -> None:
    """Reports it to the context, unless it has the cause of an earlier error."""
    match fault:
        case faults.Misuse():
            _explain_use(context, fault)
        case faults.Unsolved(clash, span):
            _explain_clash(context, clash, span)
        case faults.NotAFunction(calls, position, whole, result):
            mismatches.explain_not_a_function(context, calls, position, whole, result)
        case faults.MissingLabels(head, calls, count):
            label_arguments.explain_missing(context, head, calls, count)
        case faults.UnknownField():
            fields.explain_unknown(context, fault)
        case faults.MissingFields():
            fields.explain_missing(context, fault)
        case faults.TopLevelEffect(where, action, trail):
            signals.explain_top_level(context, where, action, trail)
        case faults.MonitorSends(operation, trail):
            signals.explain_monitor(context, operation, trail)
        case Violation():
            signals.explain_violation(context, fault)


def _explain_use(context: Context, misuse: faults.Misuse) -> None:
    clash, node, found, expected = misuse.clash, misuse.node, misuse.found, misuse.expected
    if isinstance(clash, clashes.Mismatch):
        reported = len(context.diagnostics)
        mismatches.explain_mismatch(context, clash, node, found, expected, misuse.why)
        if len(context.diagnostics) > reported and context.restricted:
            notes = restriction_notes(context, node, [clash.found, clash.expected])
            error = context.diagnostics[-1]
            context.diagnostics[-1] = error.with_notes(*notes)
    elif isinstance(clash, clashes.Infinite) and not clash.in_effect:
        mismatches.explain_infinite(context, node.span, found, expected)
    else:
        _explain_clash(context, clash, node.span)


def _explain_clash(context: Context, clash: clashes.Clash, span: Span) -> None:
    match clash:
        case clashes.Mismatch():
            mismatches.explain_mismatch(
                context, clash, t.Node(span), clash.found, clash.expected, None
            )
        case clashes.Infinite():
            labels.explain_infinite(context, span)
        case clashes.Immobile() if context.diagnostics and context.diagnostics[-1].span == span:
            pass  # It does not have the type that is immobile: that has just been said.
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
