"""The body of a Python function, before anything has been done about unwinding."""

from collections.abc import Mapping, Sequence

from aeff_cli.compiler.python.expressions import Expression, Purity
from aeff_cli.frozen import record


class Statement:
    __slots__ = ()


Block = list[Statement]

IGNORED = "_"

# The first parameter of a clause that runs in place. No frame holds it.
ACTIVATION = "activation"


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
class Lookup(Statement):
    """`clauses, activation, _ = value`, from the evidence. The targets never go into a frame."""

    targets: tuple[str, ...]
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
class Answer(Statement):
    """Ends a clause that runs in place. Some captured variables may be `renewed` for the next."""

    value: Expression
    renewed: Mapping[str, Expression]


@record
class Capture(Statement):
    """Ends such a clause with `(code, captured)`, a branch that needs the continuation."""

    branch: Expression


@record
class Environment:
    """The variables that some code captures: in a tuple, or a lone one `bare`."""

    variables: Sequence[str]
    bare: bool = False


@record
class Function:
    """What is `captured` comes as the first parameter. One that `spends` takes fuel on entry.

    One that `hoists` has lookups, and may leave out or move those that are sure to be repeated.
    """

    name: str
    parameters: Sequence[str]
    captured: Environment
    body: Block
    spends: bool
    hoists: bool = False


def runs_on(block: Block) -> bool:
    return not block or not isinstance(block[-1], Return | Repeat | Answer | Capture)


def has_call_site(block: Block) -> bool:
    for statement in block:
        if isinstance(statement, Assign) and statement.value.purity is Purity.UNWINDS:
            return True
        if isinstance(statement, Branch) and (
            has_call_site(statement.then) or has_call_site(statement.otherwise)
        ):
            return True
    return False
