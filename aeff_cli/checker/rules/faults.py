"""What the rules can find wrong, as data. `explanations/` puts it into words."""

from collections.abc import Sequence

from aeff_cli.checker.types.clashes import Clash
from aeff_cli.checker.types.inclusion import Violation
from aeff_cli.checker.types.reasons import Reason, Trail
from aeff_cli.checker.types.representation import Type
from aeff_cli.core import terms as t
from aeff_cli.core.names import FieldUse, Operation, TypeName
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record
from aeff_cli.values.panics import Outside


@record
class Misuse:
    """A term or a pattern of type `found` stands where `why` asks for an `expected`."""

    clash: Clash
    node: t.Node
    found: Type
    expected: Type
    why: Reason | None


@record
class Unsolved:
    """A constraint fails that is not about the type of one term."""

    clash: Clash
    span: Span


@record
class NotAFunction:
    """`calls[position]` applies the `result` that is left of a head whose type was `whole`."""

    calls: Sequence[t.Apply]
    position: int
    whole: Type
    result: Type


@record
class MissingLabels:
    """`head` takes this many `labels`, but its `calls` do not begin with them."""

    head: t.Term
    calls: Sequence[t.Apply]
    labels: int


@record
class UnknownField:
    """`record`, the type that the fields of `node` were taken to be of, has no such field.

    `known` is the type that the place had by then. Without `record`, no field was in scope.
    """

    node: t.Node
    use: FieldUse
    record: TypeName | None
    known: Type


@record
class MissingFields:
    term: t.Record
    record: TypeName


@record
class TopLevelEffect:
    """Code that runs outside every process does more than compute."""

    where: Outside
    action: str
    trail: Trail


@record
class MonitorSends:
    """A `run as monitor` can send this operation, or post."""

    operation: Operation
    trail: Trail


Fault = (
    Misuse
    | Unsolved
    | NotAFunction
    | MissingLabels
    | UnknownField
    | MissingFields
    | TopLevelEffect
    | MonitorSends
    | Violation
)
