"""Guesses at the slip behind a mismatch, often a habit from OCaml, Haskell or Python."""

from aeff_cli.checker.explanations.surroundings import Slip, head_of, name_of
from aeff_cli.checker.types.representation import Arrow, Con, Type, arguments_of, find
from aeff_cli.core import builtins as b
from aeff_cli.core import terms as t
from aeff_cli.core.names import Name
from aeff_cli.syntax.operators import COMPARISONS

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
    (b.BOX, b.LIST): "`[| … |]` is a box, not an array: a list is written `[1; 2]`",
    (b.STRING, b.LIST): "a string is no list: see `stringLength`, `explode` and `^`",
    (b.INT, b.BOOL): "a number is no truth value: compare it, as in `n <> 0`",
    (b.LIST, b.BOOL): "a list is no truth value: write `not (isEmpty xs)`",
}


def for_mismatch(slip: Slip) -> str | None:
    """The first guess that fits, from the most particular to the most general."""
    guesses = [_for_lists, _for_arm]
    if isinstance(slip.node, t.Term):
        guesses += [_for_promises, _for_operand, _for_argument, _for_branch, _for_types]
    return next((hint for guess in guesses if (hint := guess(slip))), None)


def for_application(call: t.Apply, result: Type, too_many: bool) -> str | None:
    """`call` applies something of type `result`, which is no function."""
    function, argument = call.function, call.argument.span
    if argument.line > function.span.source.position(function.span.end)[0]:
        return "if the argument is meant as the next step, a `;` is missing before it"
    if isinstance(function, t.Send | t.Spawn | t.Await | t.Unbox):
        word = function.span.text.split()[0]
        return f"`{word}` takes only the atom after it, so a call needs brackets: `(f x)`"
    if argument.text.startswith("[") and name_of(result) in (b.LIST, b.STRING):
        return "there is no indexing: write `nth xs i` for a list, `substring s i 1` for a string"
    if name_of(result) is b.CONTINUATION or isinstance(_content(result), Arrow):
        return _OPENING.get(name_of(result))
    return "an argument that is itself a call needs brackets: `f (g x)`" if too_many else None


def _for_lists(slip: Slip) -> str | None:
    commas = "the items of a list are separated by `;`, as in `[1; 2]`: `,` makes a tuple"
    node, found, expected = slip.node, slip.found, slip.expected
    if isinstance(node, t.Tuple | t.Components) and not _is_tuple(expected) and slip.follows("["):
        return commas
    items, wanted = arguments_of(found, b.LIST), arguments_of(expected, b.LIST)
    is_of_tuples = items and wanted and _is_tuple(items[0]) and not _is_tuple(wanted[0])
    if is_of_tuples and not isinstance(node, t.Apply):
        return commas
    if slip.kind == "item" and slip.follows("::") and isinstance(node, t.Term):
        return "`::` puts one item before a list: `xs @ [x]` puts one after, and `@` joins two"
    return None


def _for_arm(slip: Slip) -> str | None:
    """An arm that was meant for an outer `match`, which ends where the inner one does."""
    inner = slip.grandparent
    if not isinstance(inner, t.Match) or slip.parent not in inner.arms[1:]:
        return None
    for outer in slip.ancestors():
        source, start, end = outer.span
        has_arms = source.text.startswith(("match", "function"), start)
        if has_arms and start < inner.span.start and end == inner.span.end:
            return "an arm belongs to the innermost `match`: put brackets around that one"
    return None


def _for_promises(slip: Slip) -> str | None:
    node, found = slip.node, slip.found
    if slip.reinstalls(node):
        name = node.span.text
        if slip.wanted is b.PROMISE:
            return f"`{name}` reinstalls the handler when it is called: write `{name} ()`"
        return f"a name after the payload reinstalls the handler: a pair is written `(x, {name})`"
    if slip.call and slip.reinstalls(head_of(slip.call)):
        return "it takes the handler's next state, or `()` if the handler has no `at`"
    if slip.has and slip.has.name == "task" and slip.has.span.source.library:
        return "this is a task: `wait` for it to get its value"
    if slip.kind == "await" and not isinstance(found, Arrow) and slip.has not in _OPENING:
        return "this is a value already: leave out the `await`"
    if slip.kind == "handler" and slip.has is b.UNIT and slip.wanted is b.PROMISE:
        return "end it with `; <<()>>`, or reinstall the handler: `op x again -> …; again ()`"
    if isinstance(slip.parent, t.Send) and _is_one_of_a_tuple(slip):
        return f"a payload is one value: write `send {slip.name} (x, y)`"
    return None


def _for_operand(slip: Slip) -> str | None:
    if slip.kind != "operand":
        return None
    operator, has, node = slip.name, slip.has, slip.node
    if operator in _ARITHMETIC and has is b.FLOAT:
        return f"`{operator[-1]}` is for integers: write `{operator[-1]}.` for floats"
    if operator in ("+", "@") and has is b.STRING:
        return "strings are joined with `^`"
    if operator in ("+", "^") and has is b.LIST:
        return "lists are joined with `@`"
    if operator == "**" and has is b.INT:
        return "`**` is for floats: write `pow base exponent` for integers"
    if operator == "=" and slip.wanted is b.REF:
        return "`=` compares: write `r := …` to set a reference, or `!r` for what it holds"
    if isinstance(slip.parent, t.Tuple) and slip.call:
        left = slip.parent.items[0]
        if operator in COMPARISONS and left is not node and _operator(left) in COMPARISONS:
            return "comparisons do not chain: write `a < b && b < c`"
        if left is node and has is b.UNIT and isinstance(node, t.Apply | t.Send):
            return _brackets(node, operator)
    return None


def _for_argument(slip: Slip) -> str | None:
    node, found, expected, name = slip.node, slip.found, slip.expected, slip.name or "f"
    if slip.kind != "argument":
        return None
    if not slip.call:
        is_body = isinstance(slip.parent, t.Arm) and isinstance(slip.parent.pattern, t.Components)
        if is_body and isinstance(expected, Arrow):
            return "this function has too few parameters: write `fun a b -> …`, not `fun (a, b)`"
        return None
    if name == "!" and slip.has is b.BOOL:
        return "`!` reads a reference: write `not` for negation"
    if _is_one_of_a_tuple(slip):
        if _is_operator(head_of(slip.call)):
            return f"an operator takes a pair: write `x {name} y`, or `(fun y -> x {name} y)`"
        return f"it takes a tuple: write `{name} (x, y)`"
    if isinstance(node, t.Tuple) and not _is_tuple(expected):
        if len(slip.parameters) != 1:
            return f"arguments are separated by spaces: write `{name} x y`, not `{name} (x, y)`"
        if slip.wanted is b.STRING:
            return 'it takes one string: join the pieces, as in `"n = " ^ toString n`'
    if _takes_a_pair(found) and isinstance(expected, Arrow) and _is_function(expected.result):
        if _is_operator(node):
            return (
                f"an operator takes a pair: write `(fun a b -> a {node.span.text.strip('( )')} b)`"
            )
        return "this takes a pair, not two arguments: write `(fun a b -> f (a, b))`"
    if any(_is_like(found, each) for each in slip.parameters) and not _could_be(found, expected):
        return "the arguments may be in the wrong order"
    operands = slip.context.parents.get(slip.call)
    is_left = isinstance(operands, t.Tuple) and operands.items[0] is slip.call
    operator = _operator(slip.context.parents.get(operands)) if operands and is_left else None
    if slip.wanted is b.BOOL and operator and operator in COMPARISONS:
        return _brackets(slip.call, operator)
    return None


def _for_branch(slip: Slip) -> str | None:
    if slip.wanted is b.UNIT and _operator(slip.node) == "=":
        return "`=` compares; `:=` sets a reference"
    if slip.kind != "branch" or b.UNIT not in (slip.has, slip.wanted):
        return None
    if isinstance(slip.parent, t.If):
        if head_of(slip.parent.then).span.text == "return":
            return "`return` is the identity and does not leave: put what follows in the `else`"
        return "both branches need a value of one type, and an `else` branch ends at the first `;`"
    return None


def _for_types(slip: Slip) -> str | None:
    found, expected, has, wanted = slip.found, slip.expected, slip.has, slip.wanted
    if isinstance(found, Arrow) and name_of(found.result) is wanted is not None:
        return _for_function(slip, found)
    if has is not wanted:
        if has in _OPENING and _could_be(_content(found), expected):
            return _OPENING[has]
        if wanted in _MAKING and _could_be(found, _content(expected)):
            return _MAKING[wanted]
    if isinstance(found, Arrow) and not isinstance(expected, Arrow):
        return _for_function(slip, found)
    if isinstance(expected, Arrow) and not isinstance(found, Arrow):
        if name_of(expected.parameter) is b.UNIT:
            return "to put off a computation, write `(fun () -> …)`"
        if isinstance(slip.parent, t.Annotated) and isinstance(slip.grandparent, t.Arm):
            return "after parameters, an annotation is the type of the result alone"
    if wanted is b.STRING and has is not b.STRING:
        return "`toString` turns any value into a string"
    if wanted is b.LIST and has is not b.LIST and _could_be(found, _content(expected)):
        return _CONVERSIONS.get((has, wanted), "a list of one item is written `[x]`")
    return _CONVERSIONS.get((has, wanted))


def _for_function(slip: Slip, found: Arrow) -> str | None:
    node = slip.node
    after = node.span.source.text[node.span.end : node.span.end + 3]
    if after[:2] == " -" and after[2:].isalnum():
        return "`f -1` is a subtraction: a negative argument needs brackets, `f (-1)`"
    if isinstance(node, t.Apply) and isinstance(node.argument, t.Tuple):
        return "an argument is missing: arguments are separated by spaces, `f x y`, not `f (x, y)`"
    if isinstance(node, t.Lambda):
        return None
    if name_of(found.parameter) is b.UNIT:
        return "this is a function: to call it, give it `()`"
    return "this is a function: an argument is missing, or the brackets around a call, `f (g x)`"


def _brackets(call: t.Apply | t.Send, operator: str) -> str:
    start = f"send {call.target.span.text}" if isinstance(call, t.Send) else head_of(call).span.text
    return f"a call binds tighter than any operator: write `{start} (… {operator} …)`"


def _operator(node: t.Node | None) -> str | None:
    """The name of the primitive that a term applies."""
    match node:
        case t.Apply(_, t.Primitive(_, name)):
            return name
    return None


def _is_operator(node: t.Node) -> bool:
    match node:
        case t.Primitive(_, name) | t.Global(_, Name(name=name)) | t.Local(_, Name(name=name)):
            return not (name[0].isalpha() or name[0] == "_") or name == "mod"
    return False


def _is_one_of_a_tuple(slip: Slip) -> bool:
    found, expected = slip.found, slip.expected
    return _is_tuple(expected) and not _is_tuple(found) and _could_be(found, _content(expected))


def _is_function(type: Type) -> bool:
    return isinstance(find(type), Arrow)


def _takes_a_pair(type: Type) -> bool:
    return isinstance(type, Arrow) and _is_tuple(type.parameter)


def _is_like(one: Type, other: Type) -> bool:
    """Whether two types are known to agree at the top."""
    return isinstance(one, Con | Arrow) and type(one) is type(other) and _could_be(one, other)


def _is_tuple(type: Type) -> bool:
    return arguments_of(type, None) is not None


def _content(type: Type) -> Type | None:
    return find(type.arguments[0]) if isinstance(type, Con) and type.arguments else None


def _could_be(one: Type | None, other: Type | None) -> bool:
    """Whether two types agree at the top."""
    if isinstance(one, Con) and isinstance(other, Con):
        return one.name is other.name
    return {type(one), type(other)} != {Con, Arrow}
