"""The terms that only a running program has, as *Higher-Order Asynchronous Effects* writes them.

Each of the paper's constructs has its continuation, `rest`, which the source leaves implicit.
"""

from aeff_cli.core import terms as t
from aeff_cli.frozen import record


@record
class Verbatim(t.Term):
    """Something with no source form: a name made at run time, or `…` for what is left out."""

    text: str


@record
class Carrying(t.Term):
    """`↑op(payload, rest)` or `↓op(payload, rest)`, where `head` is the arrow and the operation."""

    head: str
    payload: t.Term
    rest: t.Term


@record
class Spawning(t.Term):
    """`spawn (child, rest)`"""

    child: t.Term
    rest: t.Term


@record
class Installed(t.Term):
    """`promise (…) as name in rest`"""

    promise: t.Term
    name: str
    rest: t.Term


@record
class AwaitUntil(t.Term):
    """`await promise until <<name>> in rest`"""

    promise: t.Term
    name: str
    rest: t.Term


@record
class Within(t.Term):
    """`term` between two pieces of text, as in `…[term]` for a context that is left out."""

    before: str
    term: t.Term
    after: str
