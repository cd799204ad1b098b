"""Applications of primitives. The common ones become Python's own operators."""

import ast
from collections.abc import Sequence

from aeff_cli.compiler.lowering.builder import Builder
from aeff_cli.compiler.python import expressions as x
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.compiler.unit import Optimisation
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import BUILT_IN, Span
from aeff_cli.values.primitives import PRIMITIVES

_BINARY: dict[str, ast.operator] = {
    **dict.fromkeys(["+", "+.", "^"], ast.Add()),
    **dict.fromkeys(["-", "-."], ast.Sub()),
    **dict.fromkeys(["*", "*."], ast.Mult()),
    "land": ast.BitAnd(),
    "lor": ast.BitOr(),
    "lxor": ast.BitXor(),
}
_UNARY: dict[str, ast.unaryop] = {"not": ast.Not(), "~-": ast.USub(), "~-.": ast.USub()}
_DIVISIONS: dict[str, ast.operator] = {"/": ast.FloorDiv(), "mod": ast.Mod()}
_COMPARISONS: dict[str, ast.cmpop] = {
    "=": ast.Eq(),
    "<>": ast.NotEq(),
    "<": ast.Lt(),
    ">": ast.Gt(),
    "<=": ast.LtE(),
    ">=": ast.GtE(),
}
# Of integers, these are Python's too. The total order differs from the operators only on `nan`.
_ON_INTEGERS = _COMPARISONS | {"_same": ast.Eq(), "_atMost": ast.LtE()}
_ZERO = x.literal(0)

# Another thread can tell when these happen.
OBSERVABLE = frozenset(["!", ":=", "print", "exitProcess"])

# These are told where they stand, as the end of the run may have to show it.
_PLACED = {"sleep": Purity.UNWINDS} | dict.fromkeys(
    ["eventually", "channel", "alarm"], Purity.ORDERED
)


def apply_primitive(
    builder: Builder, primitive: t.Primitive, operands: Sequence[Expression], span: Span
) -> Expression:
    name, unit = primitive.name, builder.unit
    if name == "!":
        return x.field(operands[0], "content", Purity.ORDERED)
    if name == ":=":
        reference = builder.atom(operands[0])  # Python would evaluate it second.
        builder.emit(s.Update(reference, operands[1]), reference, operands[1])
        return x.UNIT
    if name in _PLACED:
        place = unit.constant(primitive.span if span is BUILT_IN else span)
        return x.call(name, [*operands, place], _PLACED[name], unit.line(span))
    if (function := PRIMITIVES[name].function) is None:
        return x.call(name, operands, Purity.ORDERED, unit.line(span))
    if Optimisation.OPERATORS not in unit.optimisations:
        return unit.call(function, [*operands], Purity.ORDERED, span)
    if name in _BINARY or name in _DIVISIONS:
        unit.scalars.update([each.uses[0] for each in operands if each.uses and not each.depth])
    if name in _BINARY:
        return x.binary(operands[0], _BINARY[name], operands[1])
    if name in _UNARY:
        return x.unary(_UNARY[name], operands[0])
    if name in _COMPARISONS and (direct := _compare(builder, primitive, *operands)):
        return direct
    if name not in _ON_INTEGERS and name not in _DIVISIONS and name != "_compare":
        return unit.call(function, [*operands], Purity.ORDERED, span)
    left, right = [builder.atom(operand) for operand in operands]
    general = unit.call(function, [left, right], Purity.ORDERED, span)
    if name not in _DIVISIONS:
        is_integer = x.compare(x.call("type", [left]), ast.Is(), x.name("int"))
        return x.conditional(is_integer, _compare_integers(name, left, right), general)
    # Python rounds down and Æff toward zero, which is the same unless something is negative.
    tests = [x.compare(left, ast.GtE(), _ZERO)]
    if right.value is None or right.value <= 0:
        tests.append(x.compare(right, ast.Gt(), _ZERO))
    return x.conditional(x.junction(True, tests), x.binary(left, _DIVISIONS[name], right), general)


def _compare_integers(name: str, left: Expression, right: Expression) -> Expression:
    if name in _ON_INTEGERS:
        return x.compare(left, _ON_INTEGERS[name], right)
    unless_less = x.conditional(x.compare(left, ast.Gt(), right), x.literal(1), _ZERO)
    return x.conditional(x.compare(left, ast.Lt(), right), x.literal(-1), unless_less)


def _compare(
    builder: Builder, primitive: t.Primitive, left: Expression, right: Expression
) -> Expression | None:
    """Python's comparison, where the type or a constant operand shows that it is right."""
    constants = [left.value, right.value]
    if primitive.name in ("=", "<>") and any(type(c) is tuple and len(c) == 1 for c in constants):
        return x.compare(left, ast.Is() if primitive.name == "=" else ast.IsNot(), right)
    is_scalar = any(isinstance(constant, int | float | str) for constant in constants)
    if is_scalar or primitive in builder.unit.facts.flat:
        return x.compare(left, _COMPARISONS[primitive.name], right)
    return None
