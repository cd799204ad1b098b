"""Turns a function into Python, with a resumption for each of its call sites.

    def fib(n):                                        def fib_after(frame, a):
        for _ in fuel:                                     n = frame[2]
            if n < 2:                                      b = fib(n - 2)
                return n                                   if b is None:
            a = fib(n - 1)                                     UNWIND(fib_last, a)
            if a is None:                                  return a + b
                UNWIND(fib_after, n)
            b = fib(n - 2)                             def fib_last(frame, b):
            if b is None:                                  a = frame[2]
                UNWIND(fib_last, a)                        return a + b
            return a + b
        return pause(fib, (n,))

where `UNWIND(f, v)` is `registers.frames = [f, registers.frames, v]; return`.

A resumption runs only as far as the next call site or the next place where branches meet, so each
statement is written once in the *direct* code, and once in the *resumed* code. Only a short last
stretch, like `return a + b`, is written a third time, which saves a call.
"""

import ast
from collections.abc import Sequence

from aeff_cli.compiler.python import in_place
from aeff_cli.compiler.python import nodes as n
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import LOAD, NOWHERE, Purity, at, load, local, store
from aeff_cli.compiler.python.lookups import hoisting
from aeff_cli.compiler.python.nodes import Code
from aeff_cli.runtime.unwinding import SAVED

_REGISTERS = load("registers")
_FRAMES = n.field("registers", "frames")
_UNWIND = n.give(n.NONE)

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
        self.exact = self._has_call_site = s.has_call_site(function.body)
        self._is_in_place = s.ACTIVATION in function.parameters
        self.hoisting = hoisting(function)

    def definitions(self) -> list[ast.FunctionDef]:
        function = self.function
        live: set[str] = set()
        body, _ = self._block(function.body, live, [])
        if function.spends:
            arguments = n.pack([load(parameter) for parameter in function.parameters])
            loop = at(ast.For(store(s.IGNORED), load("fuel"), body, []))
            body = [n.unpack(each.targets, each.value.node) for each in self.hoisting.before_loop]
            body += loop, n.tail_call("pause", [load(function.name), arguments])
        if self._is_in_place:
            body = in_place.guarded(body, self._has_call_site)
        body[:0] = self._prologue(live)
        return [n.define(function.name, function.parameters, body), *self.helpers]

    def _prologue(self, live: set[str]) -> Code:
        """Takes out of the environment what this function needs. Others may share it."""
        captured = self.function.captured
        needed = [pair for pair in enumerate(captured.variables) if pair[1] in live]
        if not needed:
            return []
        whole = in_place.ENVIRONMENT if self._is_in_place else load(self.function.parameters[0])
        if captured.bare:
            return [n.assign(captured.variables[0], whole)]
        if 2 * len(needed) > len(captured.variables):
            return [n.unpack(captured.variables, whole)]
        return [n.assign(variable, n.item(whole, position)) for position, variable in needed]

    def saved(self, live: set[str]) -> list[str]:
        if len(live) > MAX_LIVE:
            raise TooManyLive
        return sorted(live)

    def restore(self, saved: Sequence[str]) -> Code:
        if len(saved) > 1:
            return [n.unpack([*[s.IGNORED] * SAVED, *saved], load("frame"))]
        return [n.assign(variable, n.item(load("frame"), SAVED)) for variable in saved]

    def _block(self, block: s.Block, live: set[str], exit: Code) -> tuple[Code, Code]:
        """The direct code and the resumed code, which ends with `exit`. Updates `live`."""
        direct: Code = []
        resumed = exit.copy() if s.runs_on(block) else []
        for later, statement in enumerate(reversed(block)):
            match statement:
                case s.Assign(target, value) if value.purity is Purity.UNWINDS:
                    self._kill(live, [target])
                    push, onward = self._resumption(statement, self.saved(live), resumed[::-1])
                    call = n.assign(target, value.node)
                    test = _if_unwinding(target, [push, _UNWIND])
                    if self._is_in_place:
                        direct += _if_unwinding(target, [push, in_place.DEFER]), call
                    else:
                        direct += test, call
                    if later > _SHORT_STRETCH or s.has_call_site(block[len(block) - later :]):
                        resumed = [onward]
                    resumed += test, call
                    live.update(value.uses)
                case s.Branch():
                    first, second = self._branch(statement, live, resumed)
                    direct.append(first)
                    resumed.append(second)
                case s.Repeat(arguments):
                    direct += [at(ast.Continue()), *self._rebind(statement)]
                    resumed.append(n.tail_call(self.function.name, [a.node for a in arguments]))
                    live.update(*[argument.uses for argument in arguments])
                case s.Lookup(targets, value):
                    resumed.append(n.unpack(targets, value.node))
                    if statement not in self.hoisting.left_out:
                        direct.append(resumed[-1])
                    live.update(value.uses)
                case s.Answer(value):
                    renewed = self._renewed(statement, live)
                    ending, last = in_place.answer(value.node, renewed, self._has_call_site)
                    direct += reversed(ending)
                    resumed.append(last)
                    live.update(value.uses)
                case s.Capture(branch):
                    first, second = in_place.capture(branch.node)
                    direct.append(first)
                    resumed.append(second)
                    live.update(branch.uses)
                case _:
                    if code := self._plain(statement, live):
                        direct.append(code)
                        resumed.append(code)
        return direct[::-1], resumed[::-1]

    def _plain(self, statement: s.Statement, live: set[str]) -> ast.stmt | None:
        match statement:
            case s.Return(value):
                code: ast.stmt = n.give(value.node)
            case s.Assign(target, value):
                if target not in live and value.purity is Purity.PURE:
                    return None
                code = n.assign(target, value.node)
                self._kill(live, [target])
            case s.Unpack(targets, value):
                code = n.unpack(targets, value.node)
                self._kill(live, targets)
            case s.Update(reference, value):
                code = n.set_field(reference.node, "content", value.node)
                live.update(reference.uses)
        live.update(value.uses)
        return code

    def _kill(self, live: set[str], targets: Sequence[str]) -> None:
        if self.exact:
            live.difference_update(targets)

    def _resumption(
        self, call: s.Assign, saved: list[str], rest: Code
    ) -> tuple[ast.stmt, ast.stmt]:
        """How a call's frame is pushed, and how resumed code goes on from the call."""
        target, line = call.target, call.value.node.lineno
        resumption = self._helper(["frame", target], self.restore(saved) + rest, line)
        values = [load(variable) for variable in saved]
        frame = at(ast.List([load(resumption), _FRAMES, *values], LOAD))
        onward = n.tail_call(resumption, [n.pack([*[n.NONE] * SAVED, *values]), load(target)])
        return n.set_field(_REGISTERS, "frames", frame), onward

    def _branch(self, branch: s.Branch, live: set[str], rest: Code) -> tuple[ast.stmt, ast.stmt]:
        """If a resumption can begin in a branch and run on, `rest` becomes a function for it."""
        sides = branch.then, branch.otherwise
        exit: Code = []
        if any(s.runs_on(side) and s.has_call_site(side) for side in sides):
            if len(rest) > 1 or not isinstance(rest[0], ast.Return):
                saved = self.saved(live)
                join = self._helper(saved, rest[::-1], NOWHERE)
                rest[:] = [n.tail_call(join, [load(variable) for variable in saved])]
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
            (parameter, argument)
            for parameter, argument in zip(self.function.parameters, repeat.arguments, strict=True)
            if argument.depth or argument.uses != (parameter,)
        ]
        if len(changed) > 1:
            values = n.pack([value.node for _, value in changed])
            return [n.unpack([parameter for parameter, _ in changed], values)]
        return [n.assign(parameter, value.node) for parameter, value in changed]

    def _renewed(self, answer: s.Answer, live: set[str]) -> ast.expr | None:
        """The handler's next environment, if it differs."""
        captured = self.function.captured
        if answer.renewed.keys().isdisjoint(captured.variables):
            return None
        values = [
            answer.renewed.get(variable) or local(variable) for variable in captured.variables
        ]
        live.update(*[value.uses for value in values])
        return values[0].node if captured.bare else n.pack([value.node for value in values])

    def _helper(self, parameters: Sequence[str], body: Code, line: int) -> str:
        name = f"{self.function.name}.{len(self.helpers)}"
        self.helpers.append(at(n.define(name, parameters, body), line))
        return name


def _if_unwinding(result: str, then: Code) -> ast.stmt:
    return at(ast.If(at(ast.Compare(load(result), [ast.Is()], [n.NONE])), then, []))
