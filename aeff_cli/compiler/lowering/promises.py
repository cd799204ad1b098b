"""Signals, interrupt handlers, awaiting and spawning."""

from typing import TYPE_CHECKING

from aeff_cli.compiler.analysis.guards import Key, key_of
from aeff_cli.compiler.lowering import functions
from aeff_cli.compiler.lowering.calls import reinstallation
from aeff_cli.compiler.lowering.patterns import Matcher
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.runtime.scheduling.processes import Origin, Site
from aeff_cli.values import naming

if TYPE_CHECKING:
    from aeff_cli.compiler.lowering.terms import Lowering

Asynchronous = t.OperationName | t.Send | t.Promise | t.Await | t.Spawn


def lower(lowering: "Lowering", term: Asynchronous) -> Expression:
    unit, line = lowering.unit, lowering.unit.line(term.span)
    match term:
        case t.OperationName(_, operation):
            return unit.constant(unit.log(operation))
        case t.Send(_, target, payload):
            operands = lowering.observably(lowering.operands([target, payload]))
            return x.call(
                "send", operands, Purity.UNWINDS if unit.is_watched else Purity.ORDERED, line
            )
        case t.Promise(span, target, handler, initial):
            log, state = lowering.operands([target, initial or t.Constant(span, ())])
            site, environment = _site(lowering, term, handler)
            return x.call("promise", [log, site, environment, state], Purity.ORDERED, line)
        case t.Await(span, promise):
            operands = [lowering.operand(promise), unit.constant(span)]
            return x.call("wait", operands, Purity.UNWINDS, line)
        case t.Spawn(span, body, t.Term() as items, t.Bind() as item):
            origin = unit.constant(Origin(span, unit.facts.handled.get(term)))
            each = t.Lambda(BUILT_IN, (t.Arm(BUILT_IN, item, None, body),))
            box = naming.recipe(term).boxes[0]
            operands = lowering.observably([origin, *lowering.operands([each, box, items])])
            return x.call("spawnEach", operands, Purity.ORDERED, line)
        case t.Spawn(span, body):
            origin = unit.constant(Origin(span, unit.facts.handled.get(term)))
            operands = [origin, functions.thunk(lowering, body), title(lowering, term)]
            operands = lowering.observably(operands)
            return x.call("spawn", operands, Purity.ORDERED, line)


def title(lowering: "Lowering", term: t.Spawn | t.Box) -> Expression:
    """What people will call the process."""
    name, boxes, arguments = naming.recipe(term)
    if not (boxes or (name and arguments)):
        return lowering.unit.constant((name,)) if name else x.NONE
    known = [x.literal(name), x.pack([lowering.operand(box) for box in boxes])]
    return lowering.unit.call(naming.title, [*known, *map(lowering.operand, arguments)])


def _site(
    lowering: "Lowering", promise: t.Promise, handler: t.InterruptHandler
) -> tuple[Expression, Expression]:
    unit = lowering.unit

    def body(parameters: list[Expression]) -> None:
        payload, state, installed = parameters
        builder = lowering.builder
        matcher = Matcher(builder, handler.payload, payload)
        if test := matcher.test:
            with builder.nested() as mismatch:
                builder.finish(reinstallation(state))
            builder.branch(x.negation(test), mismatch, [])
        lowering.locals.update(matcher.bind())
        if handler.state:
            lowering.bind(handler.state, state)
        if handler.again:
            again = builder.atom(x.call("reinstaller", [installed]), "again")
            lowering.locals[handler.again.variable] = again
        if handler.guard is None:
            take(installed, payload)
            return
        test = lowering.operand(handler.guard)
        with builder.nested() as taken:
            take(installed, payload)
        builder.branch(test, taken, [])
        builder.finish(reinstallation(state))

    def take(installed: Expression, payload: Expression) -> None:
        if unit.is_recorded:
            lowering.builder.do(x.call("take", [installed, payload], Purity.ORDERED))
        lowering.tail(handler.body)

    def compute(key: Key, state: Expression) -> None:
        if handler.state:
            lowering.bind(handler.state, state)
        lowering.tail(key.term)

    bundle = functions.Bundle(lowering)
    in_place = handler.again if Optimisation.REINSTALLING in unit.optimisations else None
    code = bundle.add("body", 3, body, in_place.variable if in_place else None)
    is_brief = not code.unwinds and Optimisation.BREVITY in unit.optimisations
    fields = [unit.constant(promise.span), x.name(code.name), x.literal(is_brief)]
    if Optimisation.INDEXING in unit.optimisations and (key := key_of(handler)):
        code = bundle.add("key", 1, lambda state: compute(key, state[0]))
        fields += [unit.constant(key.paths), x.name(code.name)]
    return unit.static(unit.call(Site, fields)), bundle.close()
