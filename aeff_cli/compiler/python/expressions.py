"""Python expressions, with what the compiler has to know about each.

They are built as `ast` nodes, so no user's text is ever read as Python. A node's line number is
the position of its span in the unit's table.
"""

import ast
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, TypeVar

from aeff_cli.frozen import record

N = TypeVar("N", bound=ast.AST)

LOAD = ast.Load()
STORE = ast.Store()

# The line of everything that can neither panic nor unwind.
NOWHERE = 1


class Purity(IntEnum):
    PURE = 0  # It may be moved, repeated or dropped.
    ORDERED = 1  # It may panic, or touch a reference or a process.
    UNWINDS = 2  # It may also give None, so it is never a part of another expression.


@record
class Expression:
    node: ast.expr
    uses: tuple[str, ...] = ()  # The local variables that it reads.
    depth: int = 0  # 0 for a name or a literal.
    purity: Purity = Purity.PURE
    value: Any = None  # If it is known already.
    parts: "Sequence[Expression] | None" = None  # If it builds a tuple.


def at(node: N, line: int = NOWHERE) -> N:
    node.lineno, node.col_offset = line, 0  # type: ignore[attr-defined]
    return node


def load(name: str) -> ast.Name:
    return at(ast.Name(name, LOAD))


def store(name: str) -> ast.Name:
    return at(ast.Name(name, STORE))


def local(name: str) -> Expression:
    return Expression(load(name), (name,))


def name(text: str, value: Any = None) -> Expression:
    """A global, or a scratch variable, which is read before anything can unwind."""
    return Expression(load(text), value=value)


def literal(value: Any) -> Expression:
    return Expression(at(ast.Constant(value)), value=value)


UNIT = literal(())
TRUE = literal(True)
NONE = literal(None)


def compound(
    node: ast.expr,
    parts: Sequence[Expression],
    purity: Purity = Purity.PURE,
    line: int = NOWHERE,
) -> Expression:
    uses: list[str] = []
    depth = 0
    for part in parts:
        uses += part.uses
        if part.depth > depth:
            depth = part.depth
        if part.purity > purity:
            purity = part.purity
    return Expression(at(node, line), tuple(uses), depth + 1, purity)


def call(
    function: Expression | str,
    arguments: Sequence[Expression],
    purity: Purity = Purity.PURE,
    line: int = NOWHERE,
) -> Expression:
    callee = name(function) if isinstance(function, str) else function
    node = ast.Call(callee.node, [argument.node for argument in arguments], [])
    return compound(node, [callee, *arguments], purity, line)


def pack(parts: Sequence[Expression]) -> Expression:
    whole = compound(ast.Tuple([part.node for part in parts], LOAD), parts)
    return Expression(whole.node, whole.uses, whole.depth, whole.purity, parts=parts)


def item(whole: Expression, position: int) -> Expression:
    """A tuple is not built just for this, unless one of its other parts may do something."""
    if whole.parts is not None and whole.purity is Purity.PURE:
        return whole.parts[position]
    return compound(ast.Subscript(whole.node, at(ast.Constant(position)), LOAD), [whole])


def keyed(table: Expression, key: Expression) -> Expression:
    return compound(ast.Subscript(table.node, key.node, LOAD), [table, key])


def field(whole: Expression, attribute: str, purity: Purity = Purity.PURE) -> Expression:
    return compound(ast.Attribute(whole.node, attribute, LOAD), [whole], purity)


def binary(left: Expression, operator: ast.operator, right: Expression) -> Expression:
    return compound(ast.BinOp(left.node, operator, right.node), [left, right])


def unary(operator: ast.unaryop, operand: Expression) -> Expression:
    return compound(ast.UnaryOp(operator, operand.node), [operand])


def negation(test: Expression) -> Expression:
    return unary(ast.Not(), test)


def compare(left: Expression, operator: ast.cmpop, right: Expression) -> Expression:
    return compound(ast.Compare(left.node, [operator], [right.node]), [left, right])


def junction(conjunction: bool, tests: Sequence[Expression]) -> Expression:
    if len(tests) < 2:
        return tests[0] if tests else literal(conjunction)
    operator = ast.And() if conjunction else ast.Or()
    return compound(ast.BoolOp(operator, [test.node for test in tests]), tests)


def conditional(test: Expression, then: Expression, otherwise: Expression) -> Expression:
    return compound(ast.IfExp(test.node, then.node, otherwise.node), [test, then, otherwise])


def saved(scratch: str, value: Expression) -> Expression:
    """`(scratch := value)`"""
    return compound(ast.NamedExpr(store(scratch), value.node), [value])


def is_value(result: Expression) -> Expression:
    return compare(result, ast.IsNot(), NONE)


def unless_unwinding(
    result: Expression, then: Expression, unwinding: Expression, line: int
) -> Expression:
    """`then` may read the value of `result` as `RESULT`."""
    whole = conditional(is_value(saved("result", result)), then, unwinding)
    at(whole.node, line)
    return whole


RESULT = name("result")
