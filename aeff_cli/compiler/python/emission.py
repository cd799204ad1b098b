"""Turns a function into Python, with a resumption for each of its call sites.

    def fib(n):                                   def fib_after(frame, a):
        for _ in fuel:                                _, n, _ = frame
            if n < 2:                                 b = fib(n - 2)
                return n                              if b is None:
            a = fib(n - 1)                                return push((fib_last, a))
            if a is None:                             return a + b
                return push((fib_after, n))
            b = fib(n - 2)                        def fib_last(frame, b):
            if b is None:                             _, a, _ = frame
                return push((fib_last, a))            return a + b
            return a + b
        return pause(fib, (n,))

A resumption runs only as far as the next call site or the next place where branches meet, so each
statement is written once in the *direct* code, and once in the *resumed* code. Only a short last
stretch, like `return a + b`, is written a third time, which saves a call.
"""

import ast
from collections.abc import Sequence

from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import LOAD, NOWHERE, STORE, Purity, at, load, store

Code = list[ast.stmt]

# Frames that each list every live variable would take quadratic space on a long chain of `let`s.
MAX_LIVE = 24
_SHORT_STRETCH = 4


class TooManyLive(Exception):
    """The function has to keep its variables in slots."""


class Emitter:
    """Goes backwards through the statements, so it always knows which variables are live."""

    def __init__(self, function: s.Function) -> None:
        self.function = function
        self.helpers: list[ast.FunctionDef] = []
        # Without it, one set of live variables only ever grows, which still finds the unused ones.
        self.exact = s.has_call_site(function.body)

    def definitions(self) -> list[ast.FunctionDef]:
        function = self.function
        body, _ = self._block(function.body, set(), [])
        if function.spends:
            arguments = _tuple([load(parameter) for parameter in function.parameters])
            loop = at(ast.For(store(s.IGNORED), load("fuel"), body, []))
            body = [loop, _return_call("pause", [load(function.name), arguments])]
        captured = function.captured.variables
        if function.captured.bare:
            body.insert(0, assign(captured[0], load(function.parameters[0])))
        elif captured:
            body.insert(0, _unpack(captured, load(function.parameters[0])))
        return [_define(function.name, function.parameters, body), *self.helpers]

    def saved(self, live: set[str]) -> list[str]:
        if len(live) > MAX_LIVE:
            raise TooManyLive
        return sorted(live)

    def restore(self, saved: Sequence[str]) -> Code:
        return [_unpack([s.IGNORED, *saved, s.IGNORED], load("frame"))] if saved else []

    def _block(self, block: s.Block, live: set[str], exit: Code) -> tuple[Code, Code]:
        """The direct code and the resumed code, which ends with `exit`. Updates `live`."""
        direct: Code = []
        resumed = exit.copy() if s.runs_on(block) else []
        for later, statement in enumerate(reversed(block)):
            match statement:
                case s.Assign(target, value) if value.purity is Purity.UNWINDS:
                    self._kill(live, [target])
                    site, onward = self._call_site(statement, self.saved(live), resumed[::-1])
                    direct += reversed(site)
                    if later > _SHORT_STRETCH or s.has_call_site(block[len(block) - later :]):
                        resumed = [onward]
                    resumed += reversed(site)
                    live.update(value.uses)
                case s.Branch():
                    first, second = self._branch(statement, live, resumed)
                    direct.append(first)
                    resumed.append(second)
                case s.Repeat(arguments):
                    direct += [at(ast.Continue()), *self._rebind(statement)]
                    resumed.append(_return_call(self.function.name, [a.node for a in arguments]))
                    live.update(*[argument.uses for argument in arguments])
                case _:
                    if code := self._plain(statement, live):
                        direct.append(code)
                        resumed.append(code)
        return direct[::-1], resumed[::-1]

    def _plain(self, statement: s.Statement, live: set[str]) -> ast.stmt | None:
        match statement:
            case s.Return(value):
                code: ast.stmt = at(ast.Return(value.node))
            case s.Assign(target, value):
                if target not in live and value.purity is Purity.PURE:
                    return None
                code = assign(target, value.node)
                self._kill(live, [target])
            case s.Unpack(targets, value):
                code = _unpack(targets, value.node)
                self._kill(live, targets)
            case s.Update(reference, value):
                content = at(ast.Attribute(reference.node, "content", STORE))
                code = at(ast.Assign([content], value.node))
                live.update(reference.uses)
        live.update(value.uses)
        return code

    def _kill(self, live: set[str], targets: Sequence[str]) -> None:
        if self.exact:
            live.difference_update(targets)

    def _call_site(self, call: s.Assign, saved: list[str], rest: Code) -> tuple[Code, ast.stmt]:
        """The call with its test, and how resumed code goes on from there."""
        target, line = call.target, call.value.node.lineno
        resumption = self._helper(["frame", target], self.restore(saved) + rest, line)
        values = [load(variable) for variable in saved]
        none = at(ast.Constant(None))
        test = at(ast.Compare(load(target), [ast.Is()], [none]))
        unwind = _return_call("push", [_tuple([load(resumption), *values])])
        site = [assign(target, call.value.node), at(ast.If(test, [unwind], []))]
        return site, _return_call(resumption, [_tuple([none, *values, none]), load(target)])

    def _branch(self, branch: s.Branch, live: set[str], rest: Code) -> tuple[ast.stmt, ast.stmt]:
        """If a resumption can begin in a branch and run on, `rest` becomes a function for it."""
        sides = branch.then, branch.otherwise
        exit: Code = []
        if any(s.runs_on(side) and s.has_call_site(side) for side in sides):
            if len(rest) > 1 or not isinstance(rest[0], ast.Return):
                saved = self.saved(live)
                join = self._helper(saved, rest[::-1], NOWHERE)
                rest[:] = [_return_call(join, [load(variable) for variable in saved])]
            exit = rest
        before = [live, live]
        if self.exact:
            before = [set(self.saved(live) if s.runs_on(side) else ()) for side in sides]
        then, resumed_then = self._block(branch.then, before[0], exit)
        otherwise, resumed_otherwise = self._block(branch.otherwise, before[1], exit)
        if self.exact:
            live.clear()
            live.update(*before)
        live.update(branch.test.uses)
        return (
            at(ast.If(branch.test.node, then or [at(ast.Pass())], otherwise)),
            at(ast.If(branch.test.node, resumed_then or [at(ast.Pass())], resumed_otherwise)),
        )

    def _rebind(self, repeat: s.Repeat) -> Code:
        changed = [
            (parameter, argument.node)
            for parameter, argument in zip(self.function.parameters, repeat.arguments, strict=True)
            if argument.depth or argument.uses != (parameter,)
        ]
        if len(changed) > 1:
            return [_unpack([name for name, _ in changed], _tuple([node for _, node in changed]))]
        return [assign(*change) for change in changed]

    def _helper(self, parameters: Sequence[str], body: Code, line: int) -> str:
        name = f"{self.function.name}.{len(self.helpers)}"
        self.helpers.append(at(_define(name, parameters, body), line))
        return name


def assign(target: str, value: ast.expr) -> ast.stmt:
    return at(ast.Assign([store(target)], value))


def _unpack(targets: Sequence[str], value: ast.expr) -> ast.stmt:
    return at(ast.Assign([at(ast.Tuple([store(target) for target in targets], STORE))], value))


def _tuple(items: list[ast.expr] | list[ast.Name]) -> ast.expr:
    return at(ast.Tuple([*items], LOAD))


def _return_call(function: str, arguments: Sequence[ast.expr]) -> ast.stmt:
    return at(ast.Return(at(ast.Call(load(function), [*arguments], []))))


def _define(name: str, parameters: Sequence[str], body: Code) -> ast.FunctionDef:
    signature = ast.arguments(
        [], [at(ast.arg(each)) for each in parameters], None, [], [], None, []
    )
    return at(ast.FunctionDef(name, signature, body, []))
