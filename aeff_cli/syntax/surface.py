"""The surface tree: a program as it was written, with its names still text.

Terms and patterns look alike, so they share the forms that both have.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record


@record
class Tree:
    """Any piece of a program."""

    span: Span


@record
class Module(Tree):
    """The `Shapes` of `Shapes.area`."""

    text: str


@record
class Name(Tree):
    """A variable or an operator, and inside other forms a name of any kind."""

    text: str
    module: Module | None = None


@record
class Wildcard(Tree):
    """`_`, as a pattern or as a type."""


# Types and effects


@record
class TypeVariable(Tree):
    """`'a`"""

    text: str


@record
class AppliedType(Tree):
    """`(t, t) name`. `<<t>>` and `[| t |]` have the names `<<>>` and `[||]`."""

    name: Name
    arguments: Sequence[Tree]


@record
class Product(Tree):
    """`t * t`"""

    items: Sequence[Tree]


class Result(NamedTuple):
    """`ty [! effects]`"""

    type: Tree
    effects: Tree | None


@record
class Arrow(Tree):
    """`t -> t [! effects]`"""

    parameter: Tree
    result: Result


@record
class Signal(Tree):
    """`send op`, or with effects, `on op effects`."""

    operation: Name
    effects: Tree | None


@record
class Labelled(Tree):
    """`[label :] effect`"""

    label: Name | None
    effect: Tree


@record
class Effects(Tree):
    """`{ item, … [| 'e] }`"""

    items: Sequence[Signal | Labelled]
    rest: TypeVariable | Wildcard | None


@record
class RecursiveEffects(Tree):
    """`( effects as 'e )`"""

    effects: Tree
    variable: TypeVariable


@record
class RecordType(Tree):
    """`{ field : t; … }`"""

    fields: Sequence[tuple[Name, Tree]]


# Terms and patterns


@record
class Constant(Tree):
    """A number, a string, a boolean or `()`."""

    value: int | float | str | bool | tuple[()]


@record
class Constructor(Tree):
    """`Some`, without its argument."""

    text: str
    module: Module | None = None


@record
class Apply(Tree):
    """`f a b …`. In a pattern, `f` is a constructor."""

    function: Tree
    arguments: Sequence[Tree]


@record
class Infix(Tree):
    """`a + b`. In a pattern, the operator is `::`."""

    operator: Name
    left: Tree
    right: Tree


@record
class Tuple(Tree):
    """`a, b, …`"""

    items: Sequence[Tree]


@record
class List(Tree):
    """`[a; b; …]`"""

    items: Sequence[Tree]


@record
class Field(Tree):
    """`name = value`. Where only the name is written, the value is a variable at the same place."""

    name: Name
    value: Tree


@record
class Record(Tree):
    """`{ field; … }`, and in a term also `{ base with field; … }`."""

    base: Tree | None
    fields: Sequence[Field]


@record
class Bracketed(Tree):
    """`(a)`, or with a type, `(a : ty)`."""

    inner: Tree
    type: Tree | None


@record
class Label(Tree):
    """`#label`, as an argument or as a parameter."""

    text: str


# Patterns only


@record
class Alias(Tree):
    """`p as x`"""

    pattern: Tree
    name: Name


@record
class Either(Tree):
    """`p | p | …`"""

    choices: Sequence[Tree]


# Terms only


@record
class Binding(Tree):
    """`target parameters [: result] = body`"""

    target: Tree
    parameters: Sequence[Tree]
    result: Result | None
    body: Tree


@record
class Let(Tree):
    """`let bindings in body`, and all that means one: `promise … as`, `await … until`."""

    bindings: Sequence[Binding]
    body: Tree


@record
class Seq(Tree):
    """`first; rest`"""

    first: Tree
    rest: Tree


@record
class LetRec(Tree):
    """`let rec bindings in body`"""

    bindings: Sequence[Binding]
    body: Tree


@record
class Fun(Tree):
    """`fun p … -> t`"""

    parameters: Sequence[Tree]
    body: Tree


@record
class Arm(Tree):
    """`p [when t] -> t`"""

    pattern: Tree
    guard: Tree | None
    body: Tree


@record
class Match(Tree):
    """`match t with arms`, or without a scrutinee, `function arms`."""

    scrutinee: Tree | None
    arms: Sequence[Arm]


@record
class If(Tree):
    """`if t then t [else t]`"""

    condition: Tree
    then: Tree
    otherwise: Tree | None


@record
class Project(Tree):
    """`t.field`"""

    record: Tree
    field: Name


@record
class Interpolation(Tree):
    """A string with terms in it. There is one of `texts` before and after each."""

    texts: Sequence[str]
    terms: Sequence[Tree]


@record
class Unary(Tree):
    """A form of the calculus around one term."""

    form: Literal["spawn", "await", "unbox", "fulfilled", "box"]
    operand: Tree


@record
class Send(Tree):
    """`send op t`"""

    operation: Name
    payload: Tree


@record
class Promise(Tree):
    """`promise (op p [again [state]] [when guard] -> body) [at initial]`"""

    operation: Name
    payload: Tree
    again: Tree | None
    state: Tree | None
    guard: Tree | None
    body: Tree
    initial: Tree | None


@record
class Perform(Tree):
    """`l.l#command`, or `l#Module.command`."""

    path: Sequence[str]
    command: Name


@record
class Clause(Tree):
    """`return p`, `any m` or `label#command p k`."""

    head: Literal["return", "any"] | Perform
    patterns: Sequence[Tree]


@record
class Row(Tree):
    """`clause and clause … -> t`"""

    clauses: Sequence[Clause]
    body: Tree


@record
class Handle(Tree):
    """A handler. The subjects are its columns, or the continuation and its argument."""

    form: Literal["deep", "shallow", "continue", "discontinue"]
    subjects: Sequence[Tree]
    rows: Sequence[Row]


@record
class Calm(Tree):
    """`calm t with t`"""

    body: Tree
    fallback: Tree


@record
class Rename(Tree):
    """`rename [label:x, … <- label:x, …] in t`, and `mask`."""

    outer: Sequence[tuple[Name, Tree]]
    inner: Sequence[tuple[Name, Tree]]
    body: Tree


# Commands


@record
class Define(Tree):
    """A top-level `let`. Only a recursive one has several bindings."""

    recursive: bool
    bindings: Sequence[Binding]


@record
class TypeDefinition(Tree):
    """`parameters name =` an alias, the cases of a variant, or the fields of a record."""

    parameters: Sequence[TypeVariable]
    name: Name
    alias: Tree | None
    cases: Sequence[tuple[Constructor, Tree | None]]
    fields: Sequence[tuple[Name, Tree]] = ()


@record
class DeclareTypes(Tree):
    """`type … and …`"""

    definitions: Sequence[TypeDefinition]


@record
class DeclareOperation(Tree):
    """`operation op : ty`"""

    name: Name
    payload: Tree


@record
class DeclareEffect(Tree):
    """`effect parameters name = | command : t -> t …`"""

    parameters: Sequence[TypeVariable]
    name: Name
    commands: Sequence[tuple[Name, Arrow]]


@record
class DeclareEffectAlias(Tree):
    """`effect parameters name = { item, … }`"""

    parameters: Sequence[TypeVariable]
    name: Name
    effects: Tree


@record
class Import(Tree):
    """`import name`"""

    name: Name


@record
class Run(Tree):
    """`run [as monitor] t`"""

    term: Tree
    monitor: bool


@record
class Evaluate(Tree):
    """A term on its own, which only the REPL accepts."""

    term: Tree
