"""For a function with too many live variables: all of them are kept in one list.

A frame then holds just that list, and a resumption begins by copying it.
"""

import ast
from collections.abc import Sequence
from typing import Any

from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.emission import Emitter
from aeff_cli.compiler.python.expressions import at, binary, call, literal, load, name, store
from aeff_cli.compiler.python.nodes import Code, assign


class SlotEmitter(Emitter):
    def definitions(self) -> list[ast.FunctionDef]:
        function = self.function
        variables = [*function.parameters, *function.captured.variables, *_assigned(function.body)]
        variables = [variable for variable in variables if variable != s.ACTIVATION]
        self._slots = {variable: slot for slot, variable in enumerate(dict.fromkeys(variables))}
        self.exact = False
        main, *helpers = super().definitions()
        for definition in (main, *helpers):
            definition.body = self._rewrite(definition.body)
            position = int(definition is not main)  # After a resumption has restored the list.
            definition.body[position:position] = [
                at(ast.Assign([self._rewrite(store(parameter.arg))], load(parameter.arg)))
                for parameter in definition.args.args
                if parameter.arg in self._slots
            ]
        empty = binary(call("list", [literal(((),))]), ast.Mult(), literal(len(self._slots)))
        main.body.insert(0, assign("slots", empty.node))
        return [main, *helpers]

    def saved(self, live: set[str]) -> list[str]:
        return ["slots"]

    def restore(self, saved: Sequence[str]) -> Code:
        return [assign("slots", call("reopened", [name("frame")]).node)]

    def _rewrite(self, node: Any) -> Any:
        """A copy, since other functions may share the node."""
        if isinstance(node, list):
            return [self._rewrite(each) for each in node]
        if isinstance(node, ast.Name):
            if node.id not in self._slots:
                return node
            return at(ast.Subscript(load("slots"), literal(self._slots[node.id]).node, node.ctx))
        if not isinstance(node, ast.expr | ast.stmt) or isinstance(node, ast.Constant):
            return node
        fields = [self._rewrite(getattr(node, field, None)) for field in node._fields]
        return at(type(node)(*fields), node.lineno)


def _assigned(block: s.Block) -> list[str]:
    found: list[str] = []
    for statement in block:
        match statement:
            case s.Assign(target):
                found.append(target)
            case s.Unpack(targets):
                found += targets
            case s.Branch(_, then, otherwise):
                found += _assigned(then) + _assigned(otherwise)
    return found
