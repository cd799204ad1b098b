"""Guesses at the mistake behind a mismatch, often a habit from OCaml, Haskell or Python."""

from collections.abc import Callable

from aeff_cli.checker.explanations.asynchrony import for_asynchrony, for_state
from aeff_cli.checker.explanations.conversions import OPENING, for_types
from aeff_cli.checker.explanations.mismatch_site import (
    MismatchSite,
    as_argument,
    content,
    could_be,
    head_of,
    is_tuple,
    name_of,
    written,
)
from aeff_cli.checker.types.representation import Arrow, Con, Type, arguments_of, find
from aeff_cli.core import builtins as b
from aeff_cli.core import terms as t
from aeff_cli.core.indents import outdented_step
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import Note, repair
from aeff_cli.syntax.operators import COMPARISONS
from aeff_cli.syntax.other_languages import INTERPOLATION

_ARITHMETIC = ("+", "-", "*", "/", "~-")

# The library's functions that are taken for another, when they are given a value of this type.
_MISTAKEN: dict[tuple[str, Name | None], tuple[str, str]] = {
    ("take", b.INT): ("takeFirst", "for the first items of a list"),
    ("length", b.STRING): ("stringLength", "for a string"),
    ("concat", b.STRING): ("join", "to put a separator between strings"),
    ("abs", b.FLOAT): ("absFloat", "for a float"),
    ("sort", b.LIST): ("sort compare", "for the usual order"),
    ("floatOfInt", b.STRING): ("parseFloat", "for a string"),
}


def for_mismatch(site: MismatchSite) -> Note | None:
    """The first guess that fits, from the most particular to the most general."""
    guesses: list[Callable[[MismatchSite], Note | str | None]] = [_for_lists, _for_arm, for_state]
    if isinstance(site.node, t.Term):
        guesses += [for_asynchrony, _for_operand, _for_callee, _for_argument, _for_branch]
        guesses += [_for_last_arm, for_types]
    hint = next((hint for guess in guesses if (hint := guess(site))), None)
    return Note(hint) if isinstance(hint, str) else hint


def for_application(call: t.Apply, result: Type, too_many: bool) -> Note | None:
    """`call` applies something of type `result`, which is no function."""
    function, argument = call.function, call.argument.span
    end = written(function).after
    if argument.line > end.line:
        hint = "if the argument is meant as the next step, a `;` is missing before it"
        return repair(hint, end, ";")
    if isinstance(function, t.Send | t.Spawn | t.Await | t.Unbox):
        word = function.span.text.split()[0]
        return Note(f"`{word}` takes only the atom after it, so a call needs brackets: `(f x)`")
    if argument.text.startswith("[") and name_of(result) in (b.LIST, b.STRING):
        indexed, index = function.span.text, as_argument(argument.text[1:-1])
        text = f"nth {as_argument(indexed)} {index}"
        if name_of(result) is b.STRING:
            text = f"substring {as_argument(indexed)} {index} 1"
        return repair("there is no indexing: write `{}`", call.span, text)
    if name_of(result) is b.CONTINUATION or isinstance(content(result), Arrow):
        hint, word = OPENING.get(name_of(result), ("", ""))
        if word:
            return repair(hint, function.span, f"({word}{as_argument(function.span.text)})")
        return Note(hint) if hint else None
    if isinstance(function, t.Apply) and function.span.text.startswith('print "'):
        return Note(f"it takes one string: {INTERPOLATION}")
    return Note("an argument that is itself a call needs brackets: `f (g x)`") if too_many else None


def _for_lists(site: MismatchSite) -> Note | str | None:
    commas = "the items of a list are separated by `;`, as in `[1; 2]`: `,` makes a tuple"
    node, found, expected = site.node, site.found, site.expected
    if isinstance(node, t.Tuple | t.Components) and not is_tuple(expected) and site.follows("["):
        return repair(commas, node.span, "; ".join(_items(node)))
    if site.name == "|>" and isinstance(found, Arrow) and isinstance(expected, Arrow):
        given, taken = expected.parameter, found.parameter
        found, expected = given, taken
    items, wanted = arguments_of(found, b.LIST), arguments_of(expected, b.LIST)
    is_of_tuples = items and wanted and is_tuple(items[0]) and not is_tuple(wanted[0])
    if is_of_tuples and (site.name == "|>" or not isinstance(node, t.Apply)):
        return commas
    if site.kind == "item" and site.follows("::") and isinstance(node, t.Term):
        return "`::` puts one item before a list: `xs @ [x]` puts one after, and `@` joins two"
    return None


def _for_arm(site: MismatchSite) -> Note | None:
    """An arm that was meant for an outer `match`, which ends where the inner one does."""
    inner = site.grandparent
    if not isinstance(inner, t.Match) or site.parent not in inner.arms[1:]:
        return None
    for outer in site.ancestors():
        source, start, end = outer.span
        has_arms = source.text.startswith(("match", "function"), start)
        if has_arms and start < inner.span.start and end == inner.span.end:
            meant = inner.span.to(inner.arms[inner.arms.index(site.parent) - 1].span)
            hint = "an arm belongs to the innermost `match`: put brackets around that one"
            return repair(hint, meant, f"({meant.text})")
    return None


def _for_operand(site: MismatchSite) -> Note | str | None:
    if site.kind != "operand" or not site.call:
        return None
    operator, has, node, symbol = site.name, site.has, site.node, head_of(site.call).span
    if operator in _ARITHMETIC and has is b.FLOAT:
        hint = f"`{operator[-1]}` is for integers: write `{{}}` for floats"
        return repair(hint, symbol, f"{operator[-1]}.")
    if operator in ("+", "@") and has is b.STRING:
        return repair("strings are joined with `{}`", symbol, "^")
    if operator in ("+", "^") and has is b.LIST:
        return repair("lists are joined with `{}`", symbol, "@")
    if operator == "*" and has in (b.STRING, b.LIST):
        return "`replicate n x` is a list of `n` copies, which `join` or `concat` puts together"
    if operator == "=" and site.wanted is b.REF:
        return "`=` compares: write `r := …` to set a reference, or `!r` for what it holds"
    if not isinstance(site.parent, t.Tuple):
        return None
    left = site.parent.items[0]
    are_numbers = all(each.span.text.isdigit() for each in site.parent.items)
    if (operator == "**" and has is b.INT) or (operator == "^" and are_numbers):
        power = " ".join(["pow", *[as_argument(each.span.text) for each in site.parent.items]])
        kind = "floats" if operator == "**" else "strings"
        hint = f"`{operator}` is for {kind}: for a power of an integer, write `{{}}`"
        return repair(hint, site.call.span, power)
    if operator in COMPARISONS and left is not node and _operator(left) in COMPARISONS:
        return "comparisons do not chain: join them, as in `a < b && b < c`"
    if left is node and has is b.UNIT and isinstance(node, t.Apply | t.Send):
        return _brackets(node, site.call, operator)
    return None


def _for_callee(site: MismatchSite) -> Note | None:
    """A function of the library that has the name of a different one elsewhere."""
    if site.kind != "argument" or not site.call:
        return None
    head, first = head_of(site.call), _arguments(site.call)[0]
    is_own = isinstance(head, t.Global | t.Local) and not head.variable.span.source.library
    if is_own or first is not site.node:
        return None
    if head.span.text == "!" and site.has is b.BOOL:
        negation = f"(not {written(first).text})"
        return repair("`!` reads a reference: write `not` for negation", site.call.span, negation)
    meant, purpose = _MISTAKEN.get((head.span.text, site.has), (None, None))
    return repair(f"{purpose}, write `{{}}`", head.span, meant) if meant else None


def _for_argument(site: MismatchSite) -> Note | str | None:
    node, found, expected, name = site.node, site.found, site.expected, site.name or "f"
    if site.kind != "argument":
        return None
    if not site.call:
        is_body = isinstance(site.parent, t.Arm) and isinstance(site.parent.pattern, t.Components)
        if is_body and isinstance(expected, Arrow):
            return "this function has too few parameters: write `fun a b -> …`, not `fun (a, b)`"
        return None
    if site.is_one_of_a_tuple:
        if _is_operator(head_of(site.call)):
            return f"an operator takes a pair: write `x {name} y`, or `(fun y -> x {name} y)`"
        return f"it takes a tuple, as in `{name} (x, y)`"
    if isinstance(node, t.Tuple) and not is_tuple(expected):
        if len(site.parameters) != 1:
            spaced = " ".join(as_argument(item.span.text) for item in node.items)
            touches = node.span.source.text[written(node).start - 1] != " "
            hint = f"arguments are separated by spaces: write `{name} x y`, not `{name} (x, y)`"
            return repair(hint, written(node), " " * touches + spaced)
        if site.wanted is b.STRING:
            return f"it takes one string: {INTERPOLATION}"
    if _takes_a_pair(found) and isinstance(result := _result(expected), Arrow):
        if name_of(_result(found)) is b.BOOL and name_of(_result(result)) is b.INT:
            return (
                "it takes an order such as `compare`, or `(fun a b -> compare b a)` to reverse it"
            )
        if _is_operator(node):
            curried = f"(fun a b -> a {node.span.text.strip('( )')} b)"
            return repair("an operator takes a pair: write `{}`", node.span, curried)
        return site.applying("this takes a pair: `curry` lets it take two arguments", "curry ")
    is_misplaced = any(_is_like(found, each) for each in site.parameters)
    # In `Map.add m k v`, the map is taken for a key, so the mismatch comes only at the `v`.
    is_nested = isinstance(expected, Con) and _is_like(find(content(expected) or found), expected)
    if (is_misplaced or (is_nested and len(site.parameters) > 1)) and not could_be(found, expected):
        return "the arguments may be in the wrong order"
    operands = site.context.parents.get(site.call)
    is_left = isinstance(operands, t.Tuple) and operands.items[0] is site.call
    operator = _operator(site.context.parents.get(operands)) if operands and is_left else None
    if site.wanted is b.BOOL and operands and operator and operator in COMPARISONS:
        return _brackets(site.call, operands, operator)
    return None


def _for_last_arm(site: MismatchSite) -> Note | None:
    """The steps that were meant to follow a `match` have given its type to the last arm."""
    if b.UNIT not in (site.has, site.wanted):
        return None
    matches = (node for node in site.ancestors() if isinstance(node, t.Match))
    nearest = next(matches, None)
    outdented = outdented_step(nearest.span, nearest.arms) if nearest else None
    return outdented[1] if outdented else None


def _for_branch(site: MismatchSite) -> Note | str | None:
    asserted = [
        each for each in (site.node.span, site.place) if each and each.text == "assert false"
    ]
    if asserted and b.UNIT in (site.has, site.wanted):
        hint = "`assert` gives `()`: for a case that cannot happen, write `{}`"
        return repair(hint, asserted[0], 'panic "impossible"')
    if site.wanted is b.UNIT and isinstance(site.node, t.Apply) and _operator(site.node) == "=":
        return repair("`=` compares; `{}` sets a reference", site.node.function.span, ":=")
    if site.kind != "branch" or b.UNIT not in (site.has, site.wanted):
        return None
    if isinstance(site.parent, t.If):
        if head_of(site.parent.then).span.text == "return":
            return "`return` is the identity and does not leave: put what follows in the `else`"
        return "both branches need a value of one type, and an `else` branch ends at the first `;`"
    return None


def _brackets(call: t.Apply | t.Send, operation: t.Node, operator: str) -> Note:
    """`call` is the left operand of `operation`, whose right one was meant for its argument."""
    start = f"send {call.target.span.text}" if isinstance(call, t.Send) else head_of(call).span.text
    hint = f"a call binds tighter than any operator: write `{start} (… {operator} …)`"
    last = written(call.payload if isinstance(call, t.Send) else call.argument)
    if isinstance(call, t.Apply) and start in ("assert", "sometimes", "not"):
        last = written(_arguments(call)[0])
    if written(call) != call.span:
        return Note(hint)
    meant = last.to(operation.span)
    return repair(hint, meant, f"({meant.text})")


def _items(node: t.Node) -> list[str]:
    assert isinstance(node, t.Tuple | t.Components)
    return [written(item).text for item in node.items]


def _arguments(call: t.Term) -> list[t.Term]:
    return [*_arguments(call.function), call.argument] if isinstance(call, t.Apply) else []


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


def _result(function: Type | None) -> Type | None:
    return find(function.result) if isinstance(function, Arrow) else None


def _takes_a_pair(type: Type) -> bool:
    return isinstance(type, Arrow) and is_tuple(type.parameter)


def _is_like(one: Type, other: Type) -> bool:
    """Whether two types are known to agree at the top."""
    return isinstance(one, Con | Arrow) and type(one) is type(other) and could_be(one, other)
