"""Polymorphism and annotations: a value is handed from function to function, to be used at the end.

Each function on the way is generalised, annotated, recursive or none of these, and the type of each
has to carry all that the last one needs: a type, a signal, a label or mobility. So a slip anywhere
on the way is an error that only a sound generalisation can see.
"""

from collections.abc import Callable
from typing import NamedTuple

from tests.properties.generator.data import as_form
from tests.properties.generator.handlers import Handled, computation
from tests.properties.generator.types import INT, Effects, data_type

# What is printed after this has come from another process.
MOVED = "moved "

_OTHER_TYPES = ('"text"', "(ref 1)", "(fun () -> 0)")
_IMMOBILE = ("(ref 1)", "(fun () -> 0)", "<<1>>", "[(0, ref 1)]")
_IMMOBILE += ("{ held = ref 1; x = true }", "(Map.singleton 0 (ref 1))", "(Set.singleton (ref 1))")
_OTHER_EFFECTS = ("(fun () -> stray#stray (); @ ())", "(fun () -> send stray 0; @ ())")
# Each of these is just the value of its `@`.
_DETOURS = (
    "{ held = @; x = true }.held",
    "{ { held = 0; x = true } with held = @ }.held",
    "{ { held = @; x = true } with x = false }.held",
    "(Map.find 0 (Map.add 0 @ Map.empty))",
    "(List.hd (List.rev_map id [@]))",
    "(finally (fun () -> @) ignore)",
)


class Errand(NamedTuple):
    """What is to be done with the value, and the type of a function that does it.

    The `slips` are wrong arguments, in which `@` stands for the right one.
    """

    use: Callable[[str], str]
    parameter: str
    result: str
    effect: str
    slips: tuple[str, ...]
    variable: str = ""  # The name for 'a, if something outside has that type too.
    may_annotate: bool = True

    def signature(self, dice, holes=True):
        """The parameter's type and the result's, with fresh variables, or with `holes`, `_`."""
        variable, tail, other = self.variable or dice.fresh("'a"), dice.fresh("'e"), "'f"
        parameter = dice.slip("annotation", self.parameter, self.parameter.replace("'a", "'b"))
        result = dice.slip("annotation", self.result, "'b", "int")
        effect = dice.slip("effect", self.effect, "{}", other)
        if holes and dice.chance(35):
            parameter = dice.pick([parameter, "_"]) if self.parameter == "'a" else parameter
            result, effect = dice.pick([result, "_"]), dice.pick([effect, "_"])
        if dice.chance(50):
            result += f" ! {effect}"
        parts = dice.slip("effect", parameter, parameter.replace("'e", "{}")), result
        return [part.replace("'a", variable).replace("'e", tail) for part in parts]


def _relay(dice, value, errand, length):
    if length <= 0:
        return errand.use(value)
    ways = {_packing: 1, _detour: 1, _function: 3} | (
        {_recursion: 4} if errand.may_annotate else {}
    )
    return dice.weighted(ways)(dice, value, errand, length - 1)


def _argument(dice, value, errand):
    return dice.slip("argument", value, *[each.replace("@", value) for each in errand.slips])


def _packing(dice, value, errand, length):
    name = dice.fresh("y")
    shape = dice.pick(["{}", "(0, {})", "(Some {})", "[{}]", "{{ held = {}; x = true }}"])
    rest = _relay(dice, name, errand, length)
    if dice.chance(50):
        return f"(let {shape.format(name)} = {shape.format(value)} in {rest})"
    return f"(match {shape.format(value)} with {shape.format(name)} -> {rest})"


def _detour(dice, value, errand, length):
    name, way = dice.fresh("y"), dice.pick(_DETOURS).replace("@", _argument(dice, value, errand))
    return f"(let {name} = {way} in {_relay(dice, name, errand, length)})"


def _function(dice, value, errand, length):
    name, y = dice.fresh("via"), dice.fresh("y")
    body = _relay(dice, y, errand, length)
    if errand.may_annotate and dice.chance(40):
        parameter, result = errand.signature(dice)
        heads = [f"({y} : {parameter}) : {result} =", f": {parameter} -> {result} = fun {y} ->"]
        text = f"{dice.pick(heads)} {body}"
    else:
        text = dice.weighted({f"{y} = {body}": 4, f"= !(ref (fun {y} -> {body}))": 1})
    return f"(let {name} {text} in\n{name} {_argument(dice, value, errand)})"


def _recursion(dice, value, errand, length):
    """The first function of the group does the errand, once the value has gone round."""
    group = [dice.fresh("round") for _ in range(dice.pick([1, 1, 2]))]
    annotated = [dice.chance(85), dice.chance(50)][: len(group)]
    grows = all(annotated) and errand.parameter == "'a" and not errand.variable and dice.chance(40)
    signature, members = errand.signature(dice, holes=not grows), []
    for name, following, is_annotated in zip(group, group[1:] + group[:1], annotated, strict=True):
        y, n = dice.fresh("y"), dice.fresh("n")

        def again(value, call=f"{following} ({n} - 1)"):
            if not grows:
                return f"({call} {_argument(dice, value, errand)})"
            text = f"({call} ({_argument(dice, value, errand)}, 0))"
            return f"(fst {text})" if errand.result == "'a" else text

        onward = errand._replace(use=again, may_annotate=False)
        body = _relay(dice, y, onward, dice.pick([0, 1, 1, 2]))
        if name == group[0]:
            body = f"if {n} <= 0 then {_relay(dice, y, errand, length)} else {body}"
        heads = [
            f"({n} : int) ({y} : {signature[0]}) : {signature[1]} =",
            f": int -> {signature[0]} -> {signature[1]} = fun {n} {y} ->",
        ]
        members.append(f"{name} {dice.pick(heads) if is_annotated else f'{n} {y} ='}\n{body}")
    start = f"{group[0]} {dice.pick([1, 2])} {_argument(dice, value, errand)}"
    return f"(let rec {' and '.join(members)} in\n{start})"


def _run(scope, value, errand):
    return _relay(scope.dice, value, errand, scope.dice.pick([1, 1, 2]))


def _applied(scope, errand, argument, around="@", label=("", "")):
    """The relay is the `@` in the body of a function, which can own what escapes from the relay."""
    name, x = scope.dice.fresh("via"), scope.dice.fresh("x")
    body = around.replace("@", _run(scope, x, errand))
    argument = _argument(scope.dice, argument, errand)
    return f"(let {name}{label[0]} {x} = {body} in\n{name}{label[1]} {argument})"


def returning(scope, goal):
    errand = Errand(lambda y: y, "'a", "'a", "{}", _OTHER_TYPES)
    return _applied(scope, errand, scope.share(2).term(goal))


def storing(scope, goal):
    cell, variable = scope.dice.fresh("r"), scope.dice.fresh("'a")
    errand = Errand(lambda y: f"({cell} := [{y}])", "'a", "unit", "{}", _OTHER_TYPES, variable)
    around = f"(let {cell} = ref [] in @; hd !{cell})"
    return _applied(scope, errand, scope.share(2).term(goal), around)


def _thunk(use, row="'e"):
    return Errand(use, f"(unit -> 'a ! {row})", "'a", "'e", _OTHER_EFFECTS)


def forcing(scope, goal):
    return _applied(
        scope, _thunk(lambda y: f"({y} ())"), f"(fun () -> {scope.share(2).term(goal)})"
    )


def _label(scope):
    """A label, what it is called within a function, and the parameter and argument that say so."""
    label = scope.dice.pick(scope.labels)
    if scope.dice.chance(50):
        return label, label, ("", "")
    inner = scope.dice.fresh("l")
    return label, inner, (f" #{inner}", f" #{scope.dice.slip('label', label, 'a', 'b')}")


def handling(scope, goal):
    label, inner, passing = _label(scope)

    def use(y):
        rows = f"{inner}#get () k -> k 1 | {inner}#swap v k -> k (v + 1)"
        return scope.dice.slip("handler", f"(handle {y} () with {rows})", f"({y} ())")

    body = computation(scope.share(2), [Handled(label, "cell")], goal)
    errand = _thunk(use, f"{{{inner} : int cell | 'e}}")
    return _applied(scope, errand, f"(fun () -> {body})", label=passing)


def masking(scope, goal):
    """The thunk's commands have to get past a handler of another effect under the same label."""
    label, inner, passing = _label(scope)

    def use(y):
        call = scope.dice.slip("handler", f"(mask {inner} in {y} ())", f"{y} ()")
        return f"(handle {call} with {inner}#flip (x, y) k -> k (x < y))"

    outer = [Handled(label, effect) for effect in scope.effects.under(label)[:1]]
    if not outer:
        return None
    part = scope.share(2)
    part = part.but(effects=part.effects.with_label(label, scope.effects.under(label)[1:]))
    return _applied(
        scope, _thunk(use), f"(fun () -> {computation(part, outer, goal)})", label=passing
    )


def shipping(scope, finish):
    def use(y):
        if scope.dice.chance(30):
            return f'(spawnEach [| fun v -> print ("{MOVED}" ^ toString v) |] [{y}])'
        return f'(spawn (print ("{MOVED}" ^ toString {y})))'

    errand = Errand(use, "'a", "unit", "{}", _IMMOBILE)
    cargo = scope.share(4).term(data_type(scope.dice))
    return f"({_applied(scope, errand, cargo)};\n{finish(scope.rest())})"


def posting(scope, goal):
    """The value goes to a child, which posts it back."""
    if not goal.is_mobile:
        return None
    channel, variable = scope.dice.fresh("c"), scope.dice.fresh("'a")
    slips = _OTHER_TYPES + _IMMOBILE
    errand = Errand(lambda y: f"(spawn (post {channel} {y}))", "'a", "unit", "{}", slips, variable)
    ways = "await (listen {} (fun v -> <<v>>))", "Inbox.receive (Inbox.of_channel {})"
    around = f"(let {channel} = channel () in @; {scope.dice.pick(ways).format(channel)})"
    return _applied(scope, errand, scope.share(2).term(goal), around)


def detaching(scope, finish):
    """A boxed thunk runs in a child, outside every handler."""
    slips = ("[| fun () -> stray#stray (); 0 |]", "(ref 1)")
    parameter = "[| unit -> 'a ! 'e |]"
    errand = Errand(lambda y: f"(spawn (unbox {y} ()))", parameter, "unit", "{}", slips)
    child = scope.share(3).mobile().but(effects=Effects(floor=scope.effects.floor))
    box = f"[| fun () -> {child.term(INT)} |]"
    return f"({_applied(scope, errand, box)};\n{finish(scope.rest())})"


FORMS = {returning: 1, storing: 1, forcing: 1}
HANDLER_FORMS = {handling: 2, masking: 2}
PROCESS_FORMS = {as_form(shipping): 1, posting: 1, as_form(detaching): 1}
