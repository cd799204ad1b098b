"""The body of a Python function, before anything has been done about unwinding."""

from collections.abc import Sequence

from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.frozen import record


class Statement:
    __slots__ = ()


Block = list[Statement]

IGNORED = "_"


@record
class Assign(Statement):
    """Each variable is assigned once on any path. If the value unwinds, this is a call site."""

    target: str
    value: Expression


@record
class Unpack(Statement):
    """`a, _, b = value`"""

    targets: Sequence[str]
    value: Expression


@record
class Update(Statement):
    """`reference.content = value`"""

    reference: Expression
    value: Expression


@record
class Branch(Statement):
    """`if test: then` and `else: otherwise`. Either block may run on into what follows."""

    test: Expression
    then: Block
    otherwise: Block


@record
class Return(Statement):
    """`return value`, which for a value that unwinds is a tail call."""

    value: Expression


@record
class Repeat(Statement):
    """A function's tail call to itself, with an argument for each of its parameters."""

    arguments: Sequence[Expression]


@record
class Environment:
    """The variables that some code captures: in a tuple, or a lone one `bare`."""

    variables: Sequence[str]
    bare: bool = False


@record
class Function:
    """What is `captured` comes as the first parameter. One that `spends` takes fuel on entry."""

    name: str
    parameters: Sequence[str]
    captured: Environment
    body: Block
    spends: bool


def runs_on(block: Block) -> bool:
    return not block or not isinstance(block[-1], Return | Repeat)


def has_call_site(block: Block) -> bool:
    for statement in block:
        if isinstance(statement, Assign) and statement.value.purity is Purity.UNWINDS:
            return True
        if isinstance(statement, Branch) and (
            has_call_site(statement.then) or has_call_site(statement.otherwise)
        ):
            return True
    return False
