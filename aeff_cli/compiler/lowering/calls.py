"""Applications: of primitives, of commands, of known functions, and of any other value."""

import ast
from typing import TYPE_CHECKING

from aeff_cli.compiler.analysis.shapes import spine
from aeff_cli.compiler.lowering.builder import MAX_DEPTH
from aeff_cli.compiler.lowering.functions import Known
from aeff_cli.compiler.lowering.operators import OBSERVABLE, apply_primitive
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.core import terms as t
from aeff_cli.core.traversal import asserted_comparison
from aeff_cli.runtime.delimiters import occurrence
from aeff_cli.runtime.unwinding import applying, mark
from aeff_cli.values.primitives import PRIMITIVES, refute

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering


def call(lowering: "Lowering", term: t.Apply) -> Expression:
    unit = lowering.unit
    head, applications = spine(term)
    first, rest = applications[0], applications[1:]
    is_assert = isinstance(head, t.Primitive) and head.name == "assert"
    if is_assert and (comparison := asserted_comparison(first)):
        assert isinstance(comparison.function, t.Primitive)
        builder = lowering.builder
        sides = [builder.atom(side) for side in lowering.spread([(comparison.argument, 2)])]
        test = apply_primitive(builder, comparison.function, sides, comparison.span)
        result = x.conditional(
            test, x.UNIT, unit.call(refute, [*sides], Purity.ORDERED, first.span)
        )
    elif isinstance(head, t.Primitive):
        arity = PRIMITIVES[head.name].arity
        operands = lowering.spread([(first.argument, arity if arity > 1 else 0)])
        if head.name in OBSERVABLE:
            operands = [*lowering.observably(operands)]
        result = apply_primitive(lowering.builder, head, operands, first.span)
    elif isinstance(head, t.Perform):
        result = _perform(lowering, head, first)
    elif known := _callee(lowering, head, applications):
        taken, rest = applications[: len(known.widths)], applications[len(known.widths) :]
        lowering.builder.calls += known.calls or 0
        purity = Purity.UNWINDS if known.calls is None else Purity.ORDERED
        arguments = _arguments(lowering, known, taken)
        result = x.call(known.code, arguments, purity, unit.line(taken[-1].span))
    else:
        result, rest = lowering.expression(head), applications
    for application in rest:
        result = _apply(lowering, result, application)
    return result


def tail_call(lowering: "Lowering", term: t.Apply) -> None:
    builder, unit = lowering.builder, lowering.unit
    head, applications = spine(term)
    if isinstance(head, t.Local) and head.variable is builder.again and len(applications) == 1:
        builder.finish(reinstallation(lowering.operand(term.argument)))
        return
    known = _callee(lowering, head, applications)
    is_exact = known and len(known.widths) == len(applications)
    loops = Optimisation.LOOPS in unit.optimisations
    if known and is_exact and known.code == builder.name and loops:
        arguments = _arguments(lowering, known, applications)
        builder.emit(s.Repeat(arguments), *arguments)
        builder.unwinds = True
        return
    result = call(lowering, term)
    enters_library = known and known.is_library and not term.span.source.library
    if enters_library and result.purity is Purity.UNWINDS:
        marked = unit.call(mark, [unit.constant(term.span)])
        result = x.unless_unwinding(result, x.RESULT, marked, result.node.lineno)
    builder.finish(result)


def _perform(lowering: "Lowering", perform: t.Perform, application: t.Apply) -> Expression:
    """Calls the clause that the evidence has for the command."""
    unit, builder, index = lowering.unit, lowering.builder, perform.selector.index
    label, argument = lowering.operands([perform.selector.label, application.argument])
    if index:
        found = unit.call(occurrence, [label, x.literal(index)])
    else:
        found = x.keyed(x.field(x.name("registers"), "evidence"), label)
    name = f"{label.uses[0]}.{index}" if label.uses else f"#{label.value}.{index}"
    clauses, activation = f"clauses.{name}", f"activation.{name}"
    builder.emit(s.Lookup((clauses, activation, s.IGNORED), found), found)
    builder.performs = True
    clause = x.item(x.name(clauses), perform.command.effect.commands.index(perform.command))
    line = unit.line(application.span)
    return x.call(clause, [x.name(activation), argument], Purity.UNWINDS, line)


def reinstallation(state: Expression) -> Expression:
    """What a handler's body gives to stay installed."""
    return x.compound(ast.List([state.node], x.LOAD), [state])


def _callee(lowering: "Lowering", head: t.Term, applications: list[t.Apply]) -> Known | None:
    found = lowering.look_up(head) if isinstance(head, t.Local | t.Global) else None
    return found if isinstance(found, Known) and len(found.widths) <= len(applications) else None


def _arguments(lowering: "Lowering", known: Known, applications: list[t.Apply]) -> list[Expression]:
    terms = [application.argument for application in applications]
    return known.environment + lowering.spread(list(zip(terms, known.widths, strict=True)))


def _apply(lowering: "Lowering", function: Expression, application: t.Apply) -> Expression:
    unit, line = lowering.unit, lowering.unit.line(application.span)
    is_atom = isinstance(application.argument, t.Constant | t.Local | t.Global)
    if function.purity is Purity.UNWINDS and is_atom and function.depth < MAX_DEPTH:
        # All such calls share one resumption, and one in tail position stays a tail call.
        argument = lowering.expression(application.argument)
        frame = x.call("push", [unit.constant(applying), argument])
        return x.unless_unwinding(function, x.call(x.RESULT, [argument], line=line), frame, line)
    function = lowering.builder.atom(function)
    return x.call(function, [lowering.operand(application.argument)], Purity.UNWINDS, line)
