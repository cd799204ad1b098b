"""The code around a clause that runs where its command is performed (`runtime/clauses.py`).

    def clause(activation, argument):
        f = activation.environment
        inner = registers.evidence
        registers.evidence = activation.outer
        try:
            answer = f(argument)
            if answer is None:
                registers.frames = [clause_after, registers.frames]
                return defer(activation)
            registers.evidence = inner
            return answer
        except ABRUPT as error:
            return defer(activation, error)

Its resumed code runs in the handler's place, and so ends by giving a branch for the continuation.
"""

import ast

from aeff_cli.compiler.python import nodes as n
from aeff_cli.compiler.python import statements as s
from aeff_cli.compiler.python.expressions import at, load

_ACTIVATION = load(s.ACTIVATION)
_REGISTERS = load("registers")

ENVIRONMENT = n.field(s.ACTIVATION, "environment")
DEFER = n.tail_call("defer", [_ACTIVATION])

_STEP_OUT = [
    n.assign("inner", n.field("registers", "evidence")),
    n.set_field(_REGISTERS, "evidence", n.field(s.ACTIVATION, "outer")),
]
_STEP_BACK = n.set_field(_REGISTERS, "evidence", load("inner"))
_DEFER_ERROR = n.tail_call("defer", [_ACTIVATION, load("error")])


def guarded(body: n.Code, steps_out: bool) -> n.Code:
    """No `calm` inside the handler may catch its clause's panic."""
    catch = at(ast.ExceptHandler(load("ABRUPT"), "error", [_DEFER_ERROR]))
    return [*_STEP_OUT * steps_out, at(ast.Try(body, [catch], [], []))]


def answer(value: ast.expr, renewed: ast.expr | None, steps_out: bool) -> tuple[n.Code, ast.stmt]:
    """The direct code and the resumed code."""
    renewal = [n.set_field(_ACTIVATION, "environment", renewed)] if renewed else []
    branch = n.pack([load("answering"), n.pack([value, renewed or n.NONE])])
    return [*renewal, *[_STEP_BACK] * steps_out, n.give(value)], n.give(branch)


def capture(branch: ast.expr) -> tuple[ast.stmt, ast.stmt]:
    return n.tail_call("capture", [_ACTIVATION, branch]), n.give(branch)
