"""The standard computation rules: the top of figure 2 in *Higher-Order Asynchronous Effects*, with
patterns, recursion and boxes. Each holds in any sequential context.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from aeff_cli.core import terms as t
from aeff_cli.core.records import arranged
from aeff_cli.core.traversal import unannotated
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.rules.rule import Rule
from aeff_cli.semantics.state.contexts import Call, Focus, Frame, Guarding, Redex, Stack, advance
from aeff_cli.semantics.state.values import Closure, Env
from aeff_cli.values.data import Value
from aeff_cli.values.panics import no_match, stack_overflow


class SequentialRule(Rule[Callable[..., Focus]]):
    """Rewrites the focus alone. It is given the focus, its term, and the values of the operands."""


@SequentialRule
def apply(redex: Redex, _: t.Apply, function: Closure, argument: Value) -> Focus:
    """(fun x -> M) V  ⇝  M[V/x]"""
    frame, stack, cases = redex.frame, redex.stack, function.term
    if is_partial(function):
        (arm,) = cases.arms
        if (env := bind(arm.pattern, argument, function.env)) is not None:
            assert isinstance(arm.body, t.Lambda)
            arguments = (*function.arguments, argument) if function.name else ()
            return redex.gives(Closure(arm.body, env, function.name, arguments))
    globals, depth = frame.call.globals, frame.outer.call.depth + 1 if frame.outer else 0
    if depth + stack.depth > globals.max_depth:
        return redex.panics(stack_overflow(globals.max_depth))
    if stack.timers:
        stack = Stack(stack.top, tuple([left - 1 for left in stack.timers]))
    call = Call(globals, frame.place(), depth)
    entered = Redex(Frame(cases, function.env, call, (), frame.outer), stack)
    return _first_arm(entered, cases, 0, argument)


def is_partial(function: Closure) -> bool:
    """Whether the function has more parameters to come, so that applying it is not yet a call."""
    arms = function.term.arms
    return len(arms) == 1 and type(arms[0].body) is t.Lambda and not arms[0].guard


@SequentialRule
def let(redex: Redex, term: t.Let, value: Value) -> Focus:
    """let x = V in N  ⇝  N[V/x]"""
    env = bind(term.pattern, named(term.pattern, value), redex.frame.env)
    if env is None:
        return redex.panics(no_match(), term.pattern.span)
    return redex.becomes(term.body, env)


def named(pattern: t.Pattern, value: Value) -> Value:
    """A function takes the first name that it is given, to be shown by."""
    if type(value) is Closure and value.name is None and type(pattern) is t.Bind:
        return Closure(value.term, value.env, pattern.variable)
    return value


@SequentialRule
def let_rec(redex: Redex, term: t.LetRec) -> Focus:
    """let rec f x = M in N  ⇝  N[(let rec f x = M in f)/f]"""
    env = dict(redex.frame.env)
    env.update(recursive_closures(term.functions, env, term))
    return redex.becomes(term.body, env)


def recursive_closures(functions: Sequence[t.Recursion], env: Env, group: t.LetRec | None) -> Env:
    closures = {}
    for recursion in functions:
        name, function = recursion.binder.variable, unannotated(recursion.function)
        assert isinstance(function, t.Lambda)
        closures[name] = Closure(function, env, name, (), group)
    return closures


@SequentialRule
def if_(redex: Redex, term: t.If, condition: bool) -> Focus:
    """if true then M else N  ⇝  M,    if false then M else N  ⇝  N"""
    return redex.becomes(term.then if condition else term.otherwise, redex.frame.env)


@SequentialRule
def short_circuit(redex: Redex, term: t.Junction, left: bool) -> Focus:
    """true && N  ⇝  N,    false && N  ⇝  false,    and dually for ||"""
    if left == term.conjunction:
        return redex.becomes(term.right, redex.frame.env)
    return redex.gives(left)


@SequentialRule
def match(redex: Redex, term: t.Match, value: Value) -> Focus:
    """match V with … | p -> M | …  ⇝  M[V/p],  for the first p that V fits"""
    return _first_arm(redex, term, 0, value)


@SequentialRule
def guard(redex: Redex, term: Guarding, value: Value, holds: bool) -> Focus:
    """match V with p when true -> M | …  ⇝  M,    and when false, on to the next arm"""
    if holds:
        return redex.becomes(term.cases.arms[term.index].body, redex.frame.env)
    return _first_arm(redex, term.cases, term.index + 1, value)


def _first_arm(redex: Redex, cases: t.Match | t.Lambda, first: int, value: Value) -> Focus:
    frame = redex.frame
    for index in range(first, len(cases.arms)):
        arm = cases.arms[index]
        if (env := bind(arm.pattern, value, frame.env)) is None:
            continue
        if arm.guard is None:
            return redex.becomes(arm.body, env)
        return advance(_guarding(cases, index), env, frame.call, (value,), frame.outer, redex.stack)
    return redex.panics(no_match(), cases.span)


@cache  # The explorer tells terms apart by identity.
def _guarding(cases: t.Match | t.Lambda, index: int) -> Guarding:
    return Guarding(cases.span, cases, index)


@SequentialRule
def project(redex: Redex, term: t.Project, record: Value) -> Focus:
    """{…; f = V; …}.f  ⇝  V"""
    return redex.gives(record[1 + term.field.declared.index])


@SequentialRule
def update(redex: Redex, term: t.Update, record: Value, *items: Value) -> Focus:
    """{{…; f = V; …} with f = W}  ⇝  {…; f = W; …}"""
    return redex.gives((record[0], *arranged(term.fields, items, record[1:])))


@SequentialRule
def unbox(redex: Redex, _: t.Unbox, box: Any) -> Focus:
    """unbox [|V|]  ⇝  V"""
    return redex.gives(box.content)
