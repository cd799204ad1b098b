"""Pieces of Python's `ast` that can neither panic nor unwind, and so need no place."""

import ast
from collections.abc import Sequence

from aeff_cli.compiler.python.expressions import LOAD, STORE, at, load, store

Code = list[ast.stmt]

NONE = at(ast.Constant(None))


def assign(target: str, value: ast.expr) -> ast.stmt:
    return at(ast.Assign([store(target)], value))


def unpack(targets: Sequence[str], value: ast.expr) -> ast.stmt:
    return at(ast.Assign([at(ast.Tuple([store(target) for target in targets], STORE))], value))


def item(whole: ast.expr, position: int) -> ast.expr:
    return at(ast.Subscript(whole, at(ast.Constant(position)), LOAD))


def field(owner: str, attribute: str) -> ast.expr:
    return at(ast.Attribute(load(owner), attribute, LOAD))


def set_field(owner: ast.expr, attribute: str, value: ast.expr) -> ast.stmt:
    return at(ast.Assign([at(ast.Attribute(owner, attribute, STORE))], value))


def pack(items: Sequence[ast.expr]) -> ast.expr:
    return at(ast.Tuple([*items], LOAD))


def give(value: ast.expr) -> ast.stmt:
    return at(ast.Return(value))


def tail_call(function: str, arguments: Sequence[ast.expr]) -> ast.stmt:
    return give(at(ast.Call(load(function), [*arguments], [])))


def define(name: str, parameters: Sequence[str], body: Code) -> ast.FunctionDef:
    signature = ast.arguments(
        [], [at(ast.arg(each)) for each in parameters], None, [], [], None, []
    )
    return at(ast.FunctionDef(name, signature, body, []))
