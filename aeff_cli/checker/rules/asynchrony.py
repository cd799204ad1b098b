"""The rules for signals, promises, boxes and `spawn`, from Ahman and Pretnar's *Higher-Order
Asynchronous Effects*.
"""

from typing import TYPE_CHECKING

from aeff_cli.checker.rules.definitions import is_value
from aeff_cli.checker.rules.patterns import check_pattern
from aeff_cli.checker.solver.instantiation import instantiate
from aeff_cli.checker.types.inclusion import Node, On, Part
from aeff_cli.checker.types.reasons import Reason, step
from aeff_cli.checker.types.representation import (
    BOOL,
    NO_LABELS,
    UNIT,
    UNKNOWN,
    Arrow,
    Closed,
    Con,
    Effect,
    Scheme,
    Type,
    Unknown,
    arguments_of,
    find,
)
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.names import Operation, TypeName
from aeff_cli.core.traversal import can_fail
from aeff_cli.diagnostics import Span

if TYPE_CHECKING:
    from aeff_cli.checker.rules.inference import Inference


def check(inference: "Inference", term: t.Term, expected: Type, why: Reason | None) -> None:
    found: Type = UNIT
    match term:
        case t.Send(span, target, payload):
            operation, type, declared = _target(inference, target)
            inference.check(payload, type, declared)
            if operation:
                _does(inference, span, operation)
        case t.Promise():
            found = _promise(inference, term, expected)
        case t.Await(span, promise):
            found = _content(inference, promise, builtins.PROMISE, Reason("await", span))
        case t.Unbox(span, box):
            found = _content(inference, box, builtins.BOX, Reason("unbox", span))
        case t.Spawn():
            _spawn(inference, term)
        case t.Fulfilled(_, content):
            inference.check_content(term, builtins.PROMISE, content, expected, why)
            return
        case t.Box():
            _box(inference, term, expected, why)
            return
        case _:
            raise AssertionError(term)
    inference.expect(term, found, expected, why)


def _target(inference: "Inference", target: t.Term) -> tuple[Operation | None, Type, Reason | None]:
    """The operation that an effect records, the type of its payload, and where that is from."""
    if isinstance(target, t.OperationName):
        operation = target.operation
        payload = instantiate(inference.unifier, inference.signatures.payloads[operation])
        return operation, payload, Reason("payload", operation.span, operation.name)
    if isinstance(target, t.Invalid):
        return None, UNKNOWN, None
    return builtins.ANY_CHANNEL, _content(inference, target, builtins.CHANNEL, None), None


def _content(inference: "Inference", term: t.Term, name: TypeName, why: Reason | None) -> Type:
    found, content = inference.infer(term), inference.unifier.fresh()
    if isinstance(found, Unknown) or not inference.expect(term, found, Con(name, [content]), why):
        return UNKNOWN
    return content


def _does(inference: "Inference", span: Span, part: Part) -> None:
    include = inference.unifier.inclusions.include
    inference.solve(span, include, inference.ambient.node, part, step(span))


def _promise(inference: "Inference", term: t.Promise, expected: Type) -> Type:
    """TyComp-RePromise: `again` has the effect of the `promise` itself, {on op body}."""
    unifier, handler = inference.unifier, term.handler
    operation, payload, declared = _target(inference, term.target)
    name = operation.name if operation else ""
    body = Effect(Closed(Reason("handler", term.span, name)), Node(unifier.level))
    installs = Node(unifier.level)
    if operation:
        installs.parts[On(operation, body.node)] = step(term.span)
        inference.solve(term.span, unifier.inclusions.include, inference.ambient.node, installs, ())
    state: Type = unifier.fresh() if term.state else UNIT
    if term.state:
        inference.check(term.state, state)
    promise = Con(builtins.PROMISE, arguments_of(expected, builtins.PROMISE) or [unifier.fresh()])
    check_pattern(inference, handler.payload, payload, declared)
    if handler.state:
        check_pattern(inference, handler.state, state if term.state else UNKNOWN)
        inference.cover(handler.state.span, [t.Arm(term.span, handler.state, None, handler.body)])
    if handler.again:
        again = Arrow(find(state), promise, Effect(NO_LABELS, installs))
        inference.bind(handler.again.variable, Scheme(again))
    if handler.guard or can_fail(handler.payload):  # To reject a payload is to reinstall.
        inference.solve(term.span, unifier.inclusions.include, body.node, installs, ())
    if handler.guard:
        inference.check_under(body, handler.guard, BOOL, Reason("condition", handler.span, "when"))
    inference.check_under(body, handler.body, promise, Reason("handler", term.span, name))
    return promise


def _spawn(inference: "Inference", term: t.Spawn) -> None:
    unifier, reason = inference.unifier, Reason("spawn", term.span)
    process = inference.signatures.spawns[term] = Node(0)
    if term.items and term.item:
        check_pattern(inference, term.item, _content(inference, term.items, builtins.LIST, None))
    inference.dropped.append(result := unifier.fresh())
    inference.locks.append(reason)
    inference.check_under(Effect(Closed(reason), process), term.body, result)
    inference.locks.pop()


def _box(inference: "Inference", term: t.Box, expected: Type, why: Reason | None) -> None:
    if is_value(inference, term.content):
        inference.locks.append(Reason("box", term.span))
        inference.check_content(term, builtins.BOX, term.content, expected, why)
        inference.locks.pop()
    else:
        type = inference.check_content(term, builtins.BOX, term.content, expected, why)
        reason = Reason("boxed result", term.content.span)
        inference.solve(term.content.span, inference.unifier.require_mobile, type, reason)
