"""Guesses at the slip behind a mismatch, often a habit from OCaml, Haskell or Python."""

from aeff_cli.checker.reasons import Reason
from aeff_cli.checker.types import Arrow, Con, Type, arguments_of, find
from aeff_cli.core import builtins as b
from aeff_cli.core import terms as t
from aeff_cli.core.names import Name

_ARITHMETIC = ("+", "-", "*", "/", "~-")

# How to get at what is inside each of these.
_OPENING: dict[Name | None, str] = {
    b.PROMISE: "this is a promise: `await` it to get its value",
    b.BOX: "this is a box: `unbox` it to get its content",
    b.REF: "this is a reference: `!r` is what it holds",
    b.OPTION: "this is an option: `match` it against `Some x` and `None`",
    b.CONTINUATION: "this is a one-shot continuation: resume it by `continue k x with …`",
}

# How to make one.
_MAKING: dict[Name | None, str] = {
    b.PROMISE: "to give a value as a promise, write `<<…>>` around it",
    b.BOX: "box it: write `[| … |]` around it",
    b.REF: "only a reference can be read with `!` or set with `:=`: make one with `ref`",
    b.OPTION: "to give a value as an option, write `Some` before it",
    b.CONTINUATION: "`continuation f` makes one from a function; a `handle`'s `k` is just called",
}

_CONVERSIONS: dict[tuple[Name | None, Name | None], str] = {
    (b.INT, b.FLOAT): "write a float with a point, `1.0`, or convert with `floatOfInt`",
    (b.FLOAT, b.INT): "`intOfFloat` drops the fraction",
    (b.STRING, b.INT): "`parseInt` reads an integer",
    (b.STRING, b.LIST): "a string is no list: see `stringLength`, `explode` and `^`",
    (b.INT, b.BOOL): "a number is no truth value: compare it, as in `n <> 0`",
    (b.LIST, b.BOOL): "a list is no truth value: write `not (isEmpty xs)`",
}


def for_mismatch(node: t.Node, found: Type, expected: Type, why: Reason | None) -> str | None:
    if _has_commas_for_semicolons(node, found, expected):
        return "the items of a list are separated by `;`, as in `[1; 2]`: `,` makes a tuple"
    if not isinstance(node, t.Term):
        return None
    has, wanted = _name(found), _name(expected)
    if why and why.kind == "operand" and (hint := _for_operand(why.name, found, expected)):
        return hint
    if why and why.kind == "argument" and (hint := _for_argument(why.name, node, found, expected)):
        return hint
    if has is not wanted:
        if has in _OPENING and _could_be(_content(found), expected):
            return _OPENING[has]
        if wanted in _MAKING and _could_be(found, _content(expected)):
            return _MAKING[wanted]
    if isinstance(found, Arrow) and not isinstance(expected, Arrow):
        return _for_function(node, found)
    if isinstance(expected, Arrow) and _name(expected.parameter) is b.UNIT:
        return "to put off a computation, write `(fun () -> …)`"
    if wanted is b.STRING and has is not b.STRING:
        return "`toString` turns any value into a string"
    match node:
        case t.Apply(_, t.Primitive(_, "=")) if wanted is b.UNIT:
            return "`=` compares; `:=` sets a reference"
    if why and why.kind == "branch" and b.UNIT in (has, wanted):
        return "both branches need a value of one type, and an `else` branch ends at the first `;`"
    if wanted is b.LIST and has is not b.LIST and _could_be(found, _content(expected)):
        return _CONVERSIONS.get((has, wanted), "a list of one item is written `[x]`")
    return _CONVERSIONS.get((has, wanted))


def for_application(call: t.Apply, result: Type, too_many: bool) -> str | None:
    """`call` applies something of type `result`, which is no function."""
    argument = call.argument.span
    if argument.line > call.function.span.source.position(call.function.span.end)[0]:
        return "if the argument is meant as the next step, a `;` is missing before it"
    if argument.text.startswith("[") and _name(result) in (b.LIST, b.STRING):
        return "there is no indexing: write `nth xs i` for a list, `substring s i 1` for a string"
    if _name(result) is b.CONTINUATION or isinstance(_content(result), Arrow):
        return _OPENING.get(_name(result))
    return "an argument that is itself a call needs brackets: `f (g x)`" if too_many else None


def _for_operand(operator: str, found: Type, expected: Type) -> str | None:
    has = _name(found)
    if operator in _ARITHMETIC and has is b.FLOAT:
        return f"`{operator[-1]}` is for integers: write `{operator[-1]}.` for floats"
    if operator in ("+", "@") and has is b.STRING:
        return "strings are joined with `^`"
    if operator in ("+", "^") and has is b.LIST:
        return "lists are joined with `@`"
    if operator == "-" and isinstance(found, Arrow):
        return "`f -1` is a subtraction: a negative argument needs brackets, `f (-1)`"
    if operator == "**" and has is b.INT:
        return "`**` is for floats: write `pow base exponent` for integers"
    if operator == "=" and _name(expected) is b.REF:
        return "`=` compares: write `r := …` to set a reference, or `!r` for what it holds"
    return None


def _for_argument(function: str, node: t.Term, found: Type, expected: Type) -> str | None:
    function = function or "f"
    if function == "!" and _name(found) is b.BOOL:
        return "`!` reads a reference: write `not` for negation"
    if isinstance(node, t.Tuple) and not _is_tuple(expected):
        return f"arguments are separated by spaces: write `{function} x y`, not `{function} (x, y)`"
    if _is_tuple(expected) and _could_be(found, _content(expected)):
        return f"it takes a tuple: write `{function} (x, y)`"
    return None


def _for_function(node: t.Term, found: Arrow) -> str | None:
    if isinstance(node, t.Apply) and isinstance(node.argument, t.Tuple):
        return "an argument is missing: arguments are separated by spaces, `f x y`, not `f (x, y)`"
    if isinstance(node, t.Lambda):
        return None
    if _name(found.parameter) is b.UNIT:
        return "this is a function: to call it, give it `()`"
    return "this is a function: an argument is missing, or the brackets around a call, `f (g x)`"


def _has_commas_for_semicolons(node: t.Node, found: Type, expected: Type) -> bool:
    """Whether it is `[1, 2]`, or the tuple in that, where no tuple is wanted."""
    span = node.span
    if isinstance(node, t.Tuple | t.Components) and not _is_tuple(expected):
        return span.source.text[max(span.start - 80, 0) : span.start].rstrip().endswith("[")
    items, wanted = arguments_of(found, b.LIST), arguments_of(expected, b.LIST)
    return bool(items and wanted and _is_tuple(items[0]) and not _is_tuple(wanted[0]))


def _name(type: Type | None) -> Name | None:
    type = type and find(type)
    return type.name if isinstance(type, Con) else None


def _is_tuple(type: Type) -> bool:
    return arguments_of(type, None) is not None


def _content(type: Type) -> Type | None:
    return find(type.arguments[0]) if isinstance(type, Con) and type.arguments else None


def _could_be(one: Type | None, other: Type | None) -> bool:
    """Whether two types agree at the top."""
    if isinstance(one, Con) and isinstance(other, Con):
        return one.name is other.name
    return {type(one), type(other)} != {Con, Arrow}
