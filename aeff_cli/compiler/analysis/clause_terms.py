"""The terms with which `tail_resumption` marks how each branch of a clause ends."""

from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.frozen import record


class Ending(t.Term):
    __slots__ = ()


@record
class Answer(Ending):
    """Resumes with this value, under the same handler. If that is renewed, its rows have `used`."""

    value: t.Term
    used: tuple[Variable, ...] = ()


@record
class Capture(Ending):
    """Any other branch. It needs the `continuation`, or has to drop it."""

    continuation: t.Pattern
    body: t.Term


@record
class Inlined(Ending):
    """The body of a function that the clause calls last.

    It binds its `variables` anew. Where it comes to an `Answer`, the handler goes on with those.
    """

    variables: tuple[Variable, ...]
    body: t.Term


@record
class Outcomes(t.Term):
    """A shallow handler whose rows have endings, so that they must be in the clause's own code."""

    columns: tuple[t.Term, ...]
    rows: tuple[t.Row, ...]
