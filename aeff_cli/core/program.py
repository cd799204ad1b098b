"""A program: its declarations in order, with those of the prelude and its imports first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set

from aeff_cli.core.annotations import Annotation, Named
from aeff_cli.core.names import (
    Command,
    Constructor,
    EffectAlias,
    EffectName,
    Operation,
    TypeName,
    Variable,
)
from aeff_cli.core.terms import (
    Arm,
    Bind,
    Exactly,
    Lambda,
    Node,
    Pattern,
    Primitive,
    Recursion,
    Spawn,
    Term,
    Typed,
)
from aeff_cli.core.traversal import bound_by, unannotated, walk
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record


@record
class Declaration:
    """One command of a file."""

    span: Span


@record
class Define(Declaration):
    """`let p = t`"""

    pattern: Pattern
    term: Term


@record
class DefineRec(Declaration):
    """`let rec f = … and g = …`. The functions refer to each other as `Global`s."""

    functions: tuple[Recursion, ...]


@record
class TypeDefinition:
    """An alias if it has `alias`, a variant or a record if it has `cases`, or else a base type."""

    span: Span
    name: TypeName
    parameters: tuple[Named, ...]
    alias: Annotation | None
    cases: tuple[tuple[Constructor, Annotation | None], ...]


@record
class DeclareTypes(Declaration):
    """`type … and …`, all in scope in each other."""

    definitions: tuple[TypeDefinition, ...]


@record
class DeclareOperation(Declaration):
    """`operation op : ty`"""

    operation: Operation
    payload: Annotation


@record
class CommandSignature:
    """`command : argument -> result`"""

    command: Command
    argument: Annotation
    result: Annotation


@record
class DeclareEffect(Declaration):
    """`effect 'a name = | command : t -> t …`"""

    effect: EffectName
    parameters: tuple[Named, ...]
    commands: tuple[CommandSignature, ...]


@record
class DeclareEffectAlias(Declaration):
    """`effect 'a name = { item, … }`. It has itself, with the same parameters, only under `on`."""

    alias: EffectAlias
    parameters: tuple[Named, ...]
    effects: Annotation


@record
class DeclarePrimitive(Declaration):
    """A primitive's type, in which the variables named in `mobile` have to be mobile."""

    name: str
    type: Annotation
    mobile: tuple[str, ...]


@record
class Run(Declaration):
    """`run [as monitor] t`"""

    term: Term
    monitor: bool = False


def roots_of(declaration: Declaration | None) -> Sequence[Node]:
    """Its outermost terms and patterns."""
    match declaration:
        case Define(_, pattern, term):
            return pattern, term
        case DefineRec(_, functions):
            return functions
        case Run(_, term):
            return (term,)
    return ()


def terms_of(declaration: Declaration) -> Sequence[Node]:
    if isinstance(declaration, DefineRec):
        return declaration.functions
    return [declaration.term] if isinstance(declaration, Define | Run) else []


def nodes_of(declarations: Iterable[Declaration]) -> Iterator[Node]:
    return (node for each in declarations for term in terms_of(each) for node in walk(term))


def defined_by(declaration: Declaration) -> list[Variable]:
    if isinstance(declaration, DefineRec):
        return [function.binder.variable for function in declaration.functions]
    return bound_by(declaration.pattern) if isinstance(declaration, Define) else []


@record
class Interrupt:
    """`op payload`, from outside the program. The payload is computed like a top-level `let`."""

    span: Span
    operation: Operation
    payload: Term
    time: int | None = None  # What the clock has to show first, for a line that begins with `@`.
    # The whole program, if this has added a module to it. An engine may have started without that.
    loaded: Sequence[Declaration] = ()


@record
class Facts:
    """What the checker knows that makes the fast engine faster. Leaving one out is always safe."""

    # The uses of `=`, `<>`, `<`, `>`, `<=` and `>=` at a type that Python can compare and hash by
    # itself: float, or int, string, bool, unit and tuples of those. `=` and `<>` are here for
    # non-recursive variants of those as well.
    flat: Set[Primitive]
    # Every operation that a process can ever come to handle, at any depth of its effect.
    handled: Mapping[Run | Spawn, Set[Operation]]


def tests_in(declaration: Declaration) -> Iterator[tuple[Bind, Lambda]]:
    """Each `let test_… () = …`."""
    defined: list[tuple[Pattern, Term]] = []
    if isinstance(declaration, Define):
        defined.append((declaration.pattern, declaration.term))
    elif isinstance(declaration, DefineRec):
        defined += [(each.binder, each.function) for each in declaration.functions]
    for pattern, term in defined:
        binder = _untyped(pattern)
        if isinstance(binder, Bind) and binder.variable.name.startswith("test_"):
            match function := unannotated(term):
                case Lambda(_, [Arm(_, parameter, None, body)]) if not isinstance(body, Lambda):
                    if isinstance(unit := _untyped(parameter), Exactly) and unit.value == ():
                        yield binder, function


def _untyped(pattern: Pattern) -> Pattern:
    while isinstance(pattern, Typed):
        pattern = pattern.pattern
    return pattern
