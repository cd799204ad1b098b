"""Matches a value against a pattern."""

from aeff_cli.core import terms as t
from aeff_cli.semantics.state.values import Env
from aeff_cli.values.data import Value


def bind(pattern: t.Pattern, value: Value, env: Env) -> Env | None:
    """`env` with what the pattern binds, or None if the value does not match."""
    if type(pattern) is t.Bind:
        return {**env, pattern.variable: value}
    bound: Env = {}
    if not _matches(pattern, value, bound):
        return None
    return env | bound if bound else env


def _matches(pattern: t.Pattern, value: Value, bound: Env) -> bool:
    match pattern:
        case t.Bind():
            bound[pattern.variable] = value
        case t.Variant():
            if value[0] is not pattern.constructor:
                return False
            if pattern.argument:
                return _matches(pattern.argument, argument_of(value), bound)
        case t.Components():
            for item, component in zip(pattern.items, value, strict=True):
                if not _matches(item, component, bound):
                    return False
        case t.Fields():
            for field, item in zip(pattern.fields, pattern.items, strict=True):
                if not _matches(item, value[1 + field.declared.index], bound):
                    return False
        case t.Exactly():
            return bool(value == pattern.value)
        case t.Alias():
            bound[pattern.binder.variable] = value
            return _matches(pattern.pattern, value, bound)
        case t.Typed():
            return _matches(pattern.pattern, value, bound)
        case t.Either():
            for choice in pattern.choices:
                if _matches(choice, value, bound):
                    break
            else:
                return False
    return True


def argument_of(variant: Value) -> Value:
    """The one argument of a constructor, whose components the runtime stores flat."""
    return variant[1:] if variant[0].fields > 1 else variant[1]
