"""The core calculus: λæ, from Ahman and Pretnar's *Higher-Order Asynchronous Effects*, with data,
references and effect handlers.

The paper names every intermediate result with a `let`. Terms here nest as they do in the source
and are evaluated left to right, which means the same and leaves no temporaries to hide from a
reader. Signals, promises, awaits and spawns have their generic forms, without a continuation.
"""

from aeff_cli.core.annotations import Annotation
from aeff_cli.core.names import Command, Constructor, FieldUse, Operation, Variable
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record

Literal = int | float | str | bool | tuple[()]


@record
class Node:
    """A term, a pattern, or a part of one."""

    span: Span


# Patterns


class Pattern(Node):
    __slots__ = ()


@record
class Wildcard(Pattern):
    """`_`"""


@record
class Bind(Pattern):
    """`x`. Both sides of an `Either` bind the same `Variable` objects."""

    variable: Variable


@record
class Exactly(Pattern):
    """A constant, `()` too."""

    value: Literal


@record
class Components(Pattern):
    """`p, p, …`"""

    items: tuple[Pattern, ...]


@record
class Variant(Pattern):
    """`None`, `Some p`, and lists, which are made of `[]` and `::`."""

    constructor: Constructor
    argument: Pattern | None


@record
class Fields(Pattern):
    """`{ field = p; … }`, with one of `items` for each field that is written."""

    fields: tuple[FieldUse, ...]
    items: tuple[Pattern, ...]


@record
class Alias(Pattern):
    """`p as x`"""

    pattern: Pattern
    binder: Bind


@record
class Either(Pattern):
    """`p | p | …`"""

    choices: tuple[Pattern, ...]


@record
class Typed(Pattern):
    """`(p : ty)`"""

    pattern: Pattern
    type: Annotation


@record
class InvalidPattern(Pattern):
    """A pattern with an error that has been reported. Its parts still bind their variables."""

    parts: tuple[Pattern, ...]


# The sequential terms


class Term(Node):
    __slots__ = ()


@record
class Constant(Term):
    """A number, a string, a boolean or `()`."""

    value: Literal


@record
class Local(Term):
    """A variable bound inside a term, a label parameter too."""

    variable: Variable


@record
class Global(Term):
    """A variable bound by a top-level `let`."""

    variable: Variable


@record
class Primitive(Term):
    """A function of one argument from `runtime.primitives`. `a + b` applies one to a pair."""

    name: str


@record
class Tuple(Term):
    """`t, t, …`"""

    items: tuple[Term, ...]


@record
class Construct(Term):
    """`None`, `Some t`, and lists, which are made of `[]` and `::`."""

    constructor: Constructor
    argument: Term | None


@record
class Record(Term):
    """`{ field = t; … }`, with `fields` and `items` in the order of writing."""

    fields: tuple[FieldUse, ...]
    items: tuple[Term, ...]


@record
class Update(Term):
    """`{ record with field = t; … }`"""

    record: Term
    fields: tuple[FieldUse, ...]
    items: tuple[Term, ...]


@record
class Project(Term):
    """`t.field`"""

    record: Term
    field: FieldUse


@record
class Arm(Node):
    """`p when guard -> body`"""

    pattern: Pattern
    guard: Term | None
    body: Term


@record
class Lambda(Term):
    """`function arms`, or with one arm, `fun p -> t`.

    Where one `fun` is the whole body of another, the outer pattern cannot fail: desugaring puts
    off such a match until the last argument has come.
    """

    arms: tuple[Arm, ...]


@record
class Apply(Term):
    """`t t`"""

    function: Term
    argument: Term


@record
class Let(Term):
    """`let p = bound in body`. With a wildcard it is also `bound; body`."""

    pattern: Pattern
    bound: Term
    body: Term

    @property
    def is_sequence(self) -> bool:
        return isinstance(self.pattern, Wildcard) and self.pattern.span.start == self.span.start


@record
class Recursion(Node):
    """One function of a `let rec`: a `Lambda`, perhaps inside an `Annotated`."""

    binder: Bind
    function: Term


@record
class LetRec(Term):
    """`let rec f = … and g = … in body`"""

    functions: tuple[Recursion, ...]
    body: Term


@record
class If(Term):
    """`if t then t else t`. Where no `else` was written, it is a `()` with the span of the `if`."""

    condition: Term
    then: Term
    otherwise: Term

    @property
    def has_else(self) -> bool:
        return not isinstance(self.otherwise, Constant) or self.otherwise.span != self.span


@record
class Junction(Term):
    """`left && right` if `conjunction`, or else `left || right`."""

    conjunction: bool
    left: Term
    right: Term


@record
class Match(Term):
    """`match t with arms`. Without arms it takes an `empty`."""

    scrutinee: Term
    arms: tuple[Arm, ...]


@record
class Annotated(Term):
    """`(t : ty)`, and the body of `let f x : ty ! effects = t`."""

    term: Term
    type: Annotation
    effects: Annotation | None


@record
class Invalid(Term):
    """A term with an error that has been reported. Its parts may hold independent ones."""

    parts: tuple[Term, ...]


# Asynchronous effects


@record
class OperationName(Term):
    """The target of a `send` or a `promise`. Any other term in that place is a channel."""

    operation: Operation


@record
class Send(Term):
    """`send op payload`"""

    target: Term
    payload: Term


@record
class InterruptHandler(Node):
    """`payload again state when guard -> body`. The guard does not see `again`.

    A payload that does not match, or a false guard, reinstalls the handler with the state that it
    had. A state that does not match is a panic. Without `state`, `again` takes `()`.
    """

    payload: Pattern
    again: Bind | None
    state: Pattern | None
    guard: Term | None
    body: Term


@record
class Promise(Term):
    """`promise (op handler) at state`"""

    target: Term
    handler: InterruptHandler
    state: Term | None


@record
class Fulfilled(Term):
    """`<<t>>`"""

    content: Term


@record
class Await(Term):
    """`await t`"""

    promise: Term


@record
class Box(Term):
    """`[| t |]`. A computation runs first, outside the box."""

    content: Term


@record
class Unbox(Term):
    """`unbox t`"""

    box: Term


@record
class Spawn(Term):
    """`spawn t`. With `items`, a list, it starts a process for each `item`, all in one step."""

    body: Term
    items: Term | None = None
    item: Bind | None = None


# Effect handlers. In the places called `label` there is a `Label` or a `Local`.


@record
class Label(Term):
    """A literal label. `f #l` is the application of `f` to one."""

    name: str


@record
class Selector(Node):
    """`l.l.label`: the label's `index`th occurrence in the row, from 0 at the innermost.

    `others` are the different labels that the path went through. They change nothing at run time,
    because the checker refuses a label argument that would make one equal to `label`.
    """

    label: Term
    index: int
    others: tuple[Term, ...]


@record
class Perform(Term):
    """`label#command`: the function that performs it."""

    selector: Selector
    command: Command


class Clause(Node):
    __slots__ = ()


@record
class OnReturn(Clause):
    """`return p`"""

    pattern: Pattern


@record
class OnCommand(Clause):
    """`label#command p k`"""

    selector: Selector
    command: Command
    argument: Pattern
    continuation: Pattern


@record
class OnAny(Clause):
    """`any m`: a value, or a command under a selector that another clause of the column names.

    `m ()` returns the value, or performs the command again and goes on without the handler, in a
    deep handler and under `continue` too.
    """

    thunk: Pattern


@record
class Row(Node):
    """`clause and clause … -> body`, with one clause for each column."""

    clauses: tuple[Clause, ...]
    body: Term


@record
class Handle(Term):
    """`[shallow] handle t and t … with rows`. A deep one has one column.

    With one column, desugaring has supplied a missing `return`. If no row matches, it is a panic.
    """

    deep: bool
    columns: tuple[Term, ...]
    rows: tuple[Row, ...]


@record
class Continue(Term):
    """`continue k argument with rows`, or without an argument, `discontinue k with rows`.

    `k` and the argument are evaluated outside the handler, which is shallow and one-shot.
    """

    continuation: Term
    argument: Term | None
    rows: tuple[Row, ...]


@record
class Calm(Term):
    """`calm body with fallback`"""

    body: Term
    fallback: Term


@record
class Finally(Term):
    """Runs `body`, and then `cleanup` once, whether `body` returns, panics or exits."""

    body: Term
    cleanup: Term


@record
class Rename(Term):
    """`rename [outer <- inner] in body`, and `mask`.

    A command under the label `inner[i]` leaves under `outer[targets[i]]`. On either side, a label
    that is written twice stands for its first two occurrences in the row.
    """

    outer: tuple[Term, ...]
    inner: tuple[Term, ...]
    targets: tuple[int, ...]
    body: Term


@record
class Preemptible(Term):
    """Runs `body`, and performs `coop#yield ()` from here about every `period` calls."""

    period: Term
    body: Term
