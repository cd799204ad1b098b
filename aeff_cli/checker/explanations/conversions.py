"""Hints for a value of one type where another is expected: how to get from this to that."""

from aeff_cli.checker.explanations.mismatch_site import MismatchSite, content, could_be, name_of
from aeff_cli.checker.types.representation import Arrow
from aeff_cli.core import builtins as b
from aeff_cli.core import terms as t
from aeff_cli.core.names import Name
from aeff_cli.diagnostics import Note, repair
from aeff_cli.syntax.other_languages import negative_argument

# How to get at what is inside each of these, and the word that does it.
OPENING: dict[Name | None, tuple[str, str]] = {
    b.PROMISE: ("this is a promise: `await` it to get its value", "await "),
    b.BOX: ("this is a box: `unbox` it to get its content", "unbox "),
    b.REF: ("this is a reference: `!` gives what it holds", "!"),
    b.OPTION: ("this is an option: `match` it against `Some x` and `None`", ""),
    b.CONTINUATION: ("this is a one-shot continuation: resume it by `continue k x with …`", ""),
}

_BETWEEN: dict[tuple[Name | None, Name | None], str] = {
    (b.BOX, b.LIST): "`[| … |]` is a box, not an array: a list is written `[1; 2]`",
    (b.STRING, b.LIST): "a string is no list: see `stringLength`, `explode` and `^`",
    (b.STRING, b.INT): "`parseInt` reads a number from a string, and gives an option",
    (b.INT, b.BOOL): "a number is no truth value: compare it, as in `n <> 0`",
    (b.LIST, b.BOOL): "a list is no truth value: test it, as in `not (isEmpty xs)`",
    (b.OPTION, b.BOOL): "an option is no truth value: test it with `isSome`",
}


def for_types(site: MismatchSite) -> Note | str | None:
    found, expected, has, wanted = site.found, site.expected, site.has, site.wanted
    if isinstance(found, Arrow) and name_of(found.result) is wanted is not None:
        return _for_function(site, found)
    if has is not wanted:
        if has in OPENING and could_be(content(found), expected):
            hint, word = OPENING[has]
            return site.applying(hint, word) if word else hint
        if could_be(found, content(expected)) and (making := _making(site)):
            return making
    if isinstance(found, Arrow) and not isinstance(expected, Arrow):
        return _for_function(site, found)
    if isinstance(expected, Arrow) and not isinstance(found, Arrow):
        if name_of(expected.parameter) is b.UNIT:
            hint = "to put off a computation, write `(fun () -> …)`"
            return site.between(hint, "(" * (not site.is_bracketed) + "fun () -> ", site.closer)
        if isinstance(site.parent, t.Annotated) and isinstance(site.grandparent, t.Arm):
            return "after parameters, an annotation is the type of the result alone"
    return _converting(site)


def _making(site: MismatchSite) -> Note | str | None:
    wanted = site.wanted
    if wanted is b.PROMISE:
        return site.between("to give a value as a promise, write `<<…>>` around it", "<<", ">>")
    if wanted is b.BOX:
        return site.between("box it: write `[| … |]` around it", "[| ", " |]")
    if wanted is b.OPTION:
        return site.applying("to give a value as an option, write `Some` before it", "Some ")
    if wanted is b.REF:
        return "only a reference can be read with `!` or set with `:=`: make one with `ref`"
    if wanted is b.CONTINUATION:
        return "`continuation f` makes one from a function; a `handle`'s `k` is just called"
    return None


def _converting(site: MismatchSite) -> Note | str | None:
    has, wanted, span = site.has, site.wanted, site.node.span
    if (has, wanted) == (b.STRING, b.INT) and span.text.startswith('"'):
        digits = span.text[1:-1]
        return repair("a number has no quotes: `{}`", span, digits) if digits.isdigit() else None
    if (has, wanted) in _BETWEEN:
        return _BETWEEN[has, wanted]
    if wanted is b.STRING and has is not b.STRING:
        return site.applying("`toString` turns any value into a string", "toString ")
    if (has, wanted) == (b.INT, b.FLOAT):
        if span.text.lstrip("-").isdigit():
            return repair("a float is written with a point: `{}`", span, f"{span.text}.0")
        return site.applying("`floatOfInt` turns an integer into a float", "floatOfInt ")
    if (has, wanted) == (b.FLOAT, b.INT):
        return site.applying("`intOfFloat` drops the fraction", "intOfFloat ")
    if wanted is b.LIST and has is not b.LIST and could_be(site.found, content(site.expected)):
        return site.between("a list of one item is written `[x]`", "[", "]")
    return None


def _for_function(site: MismatchSite, found: Arrow) -> Note | str | None:
    node = site.node
    if negative := negative_argument(node.span):
        return negative
    if isinstance(node, t.Apply) and isinstance(node.argument, t.Tuple):
        return "an argument is missing: arguments are separated by spaces, `f x y`, not `f (x, y)`"
    if isinstance(node, t.Lambda):
        return None
    if name_of(found.parameter) is b.UNIT:
        hint = "this is a function: to call it, give it `()`"
        return site.between(hint, "(" * (not site.is_bracketed), " ()" + site.closer)
    return "this is a function: an argument is missing, or the brackets around a call, `f (g x)`"
