"""What the style asks about the shape of a term before it lays it out."""

from collections.abc import Sequence

from aeff_cli.syntax import surface as s
from aeff_cli.syntax.operators import fixity

# A form up to this size goes to the next line whole, sooner than it is broken.
SHORT = 32

# A function is looked for under no more brackets and calls than this.
_NEAR = 6

_WORDS = s.Name, s.Constructor, s.Constant, s.Label, s.Wildcard, s.Perform


def is_block(term: s.Tree) -> bool:
    """Whether it is a series of steps, one to a line."""
    return isinstance(term, s.Seq | s.Let | s.LetRec | s.Rename)


def is_function(term: s.Tree) -> bool:
    return isinstance(term, s.Fun) or (isinstance(term, s.Match) and term.scrutinee is None)


def is_prefixed(call: s.Apply) -> bool:
    """`!r` or `-x`, but not `(!) r`."""
    return isinstance(call.function, s.Name) and call.function.span.text[0] in "!~?-"


def is_simple(term: s.Tree) -> bool:
    """Whether it reads as one word, so that several may share a line."""
    match term:
        case s.Apply(_, _, [operand]) if is_prefixed(term):
            return isinstance(operand, _WORDS)
        case s.Project(_, record):
            return isinstance(record, (*_WORDS, s.Project))
        case s.List(_, items):
            return not items
    return isinstance(term, (*_WORDS, s.Interpolation))


def is_bracketed_block(term: s.Tree) -> bool:
    if not isinstance(term, s.Bracketed) or term.type:
        return False
    return is_block(term.inner) and not _is_begin(term)


def opens(term: s.Tree) -> bool:
    """Whether it begins with a bracket that can end a line, with the contents indented below."""
    match term:
        case s.Bracketed():
            return is_bracketed_block(term) or _is_begin(term)
        case s.List(_, items) | s.Record(_, _, items):
            return bool(items)
    return False


def _is_begin(term: s.Bracketed) -> bool:
    return term.span.source.text.startswith("begin", term.span.start)


def are_plain(arms: Sequence[s.Arm]) -> bool:
    """Whether it is clear at a glance, on one line, where each of them ends."""
    branching = s.Seq | s.If | s.Match | s.Handle | s.Fun
    return len(arms) <= 2 and not any(arm.guard or isinstance(arm.body, branching) for arm in arms)


def trails(term: s.Tree, depth: int = _NEAR) -> bool:
    """Whether it ends in a function or a handler, whose body can hang under the line it is on."""
    if not depth:
        return False
    match term:
        case s.Bracketed(_, inner, None) | s.Unary(_, _, inner) | s.Send(_, _, inner):
            return trails(inner, depth - 1)
        case s.Apply(_, s.Name() | s.Constructor(), [*earlier, last]):
            return len(earlier) < 3 and all(map(is_simple, earlier)) and trails(last, depth - 1)
    return is_function(term) or isinstance(term, s.Promise)


def operands(chain: s.Infix) -> list[s.Tree]:
    """Of `a + b - c …`, for as long as the operators are equally strong."""
    binding = fixity(chain.operator.text)
    assert binding
    found: list[s.Tree] = []
    rest: s.Tree = chain
    while isinstance(rest, s.Infix) and fixity(rest.operator.text) == binding:
        found.append(rest.left if binding.right else rest.right)
        rest = rest.right if binding.right else rest.left
    found.append(rest)
    return found if binding.right else found[::-1]
