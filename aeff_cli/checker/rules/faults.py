"""What the rules can find wrong, as data. `explanations/` puts it into words."""

from collections.abc import Sequence
from typing import NamedTuple

from aeff_cli.checker.types.clashes import Clash
from aeff_cli.checker.types.inclusion import Violation
from aeff_cli.checker.types.reasons import Reason, Trail
from aeff_cli.checker.types.representation import Type
from aeff_cli.core import terms as t
from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import Span
from aeff_cli.values.engine import Outside


class Misuse(NamedTuple):
    """A term or a pattern of type `found` stands where `why` asks for an `expected`."""

    clash: Clash
    node: t.Node
    found: Type
    expected: Type
    why: Reason | None


class Unsolved(NamedTuple):
    """A constraint fails that is not about the type of one term."""

    clash: Clash
    span: Span


class NotAFunction(NamedTuple):
    """`calls[position]` applies the `result` that is left of a head whose type was `whole`."""

    calls: Sequence[t.Apply]
    position: int
    whole: Type
    result: Type


class MissingLabels(NamedTuple):
    """`head` takes this many `labels`, but its `calls` do not begin with them."""

    head: t.Term
    calls: Sequence[t.Apply]
    labels: int


class TopLevelEffect(NamedTuple):
    """Code that runs outside every process does more than compute."""

    where: Outside
    action: str
    trail: Trail


class MonitorSends(NamedTuple):
    """A `run as monitor` can send this operation, or post."""

    operation: Operation
    trail: Trail


Fault = Misuse | Unsolved | NotAFunction | MissingLabels | TopLevelEffect | MonitorSends | Violation
