"""Shapes that compilers get wrong, and that chance alone would rarely put together."""

from tests.properties.generator.data import as_form
from tests.properties.generator.scopes import Name
from tests.properties.generator.types import BOOL, INT, of

_COMBINATIONS = [
    "({} - {})",
    "({} / (1 + abs {}))",
    "(if {} < {} then 0 else 1)",
    "(match ({}, {}) with (0, y) -> y | (x, y) -> x - y)",
    "(foldLeft max {} [{}])",
]


def interfering(scope, finish):
    """Operands that read and write one reference."""
    dice, bump = scope.dice, scope.dice.fresh("bump")
    cell, scope = scope.share(1).binding(of("ref", INT), "r")

    def operand(depth):
        if depth and dice.chance(50):
            return dice.pick(_COMBINATIONS).format(operand(depth - 1), operand(depth - 1))
        return dice.pick([f"(!{cell})", f"({bump} ())", f"({cell} := 3 * !{cell}; 1)"])

    return (
        f"(let {cell} = ref 1 in let {bump} () = {cell} := !{cell} + 1; !{cell} in\n"
        f"print (toString ({operand(2)}, {operand(2)})); {finish(scope)})"
    )


def rotating(scope, finish):
    """A loop that passes its parameters on in another order."""
    dice, loop = scope.dice, scope.dice.fresh("loop")
    shape = dice.pick(["{} {} {}", "({}, {}) {}", "{} ({}, {})"])
    onward = shape.format(*dice.shuffled([dice.pick(["a", "(a + n)"]), "b", "c"]))
    return (
        f"(let rec {loop} n {shape.format(*'abc')} =\n"
        f"if n = 0 then [a; b; c] else {loop} (n - 1) {onward} in\n"
        f"print (toString ({loop} 4 {shape.format(*'123')})); {finish(scope.share(1))})"
    )


def breadth_first(scope, finish):
    """Continuations that outlive their clause, so that the resumptions of one are interleaved."""
    dice, label = scope.dice, scope.dice.pick(scope.labels)
    queue, drain = dice.fresh("queue"), dice.fresh("drain")
    flips = [Name(dice.fresh("x"), BOOL) for _ in range(dice.pick([2, 3]))]
    body = "".join(f"let {each.text} = {label}#flip (0, 0) in " for each in flips)
    shown = ", ".join(name.text for name in [*flips, *scope.holding("int")[-2:]])
    return (
        f"(let {queue} = ref [] in\n"
        f"let rec {drain} () = match !{queue} with [] -> ()\n"
        f"| next :: rest -> ({queue} := rest; next (); {drain} ()) in\n"
        f"(handle {body}print (toString ({shown})) with {label}#flip _ k ->\n"
        f"{queue} := !{queue} @ [(fun () -> k true); (fun () -> k false)]);\n"
        f"{drain} (); {finish(scope.share(1))})"
    )


def panicking_clause(scope, finish):
    """Only the `calm` outside the handler may catch it, even if the clause runs in place."""
    label, test = scope.dice.pick(scope.labels), scope.share(6).term(BOOL)
    return (
        f'(print (calm (handle (calm toString ({label}#flip (0, 0)) with "inner") with\n'
        f'{label}#flip _ k -> (assert {test}; k true)) with "outer"); {finish(scope.share(1))})'
    )


def passing_on(scope, finish):
    """Handlers in each other's `any` rows, each of which takes one answer and declines the rest."""
    dice, label = scope.dice, scope.dice.pick(scope.labels)
    flips = [f"{label}#flip ({dice.below(3)}, 0)" for _ in range(dice.pick([1, 2, 3]))]
    text = f"(handle m () with {label}#flip (x, _) k -> k (x = 1))"
    for _ in range(dice.pick([2, 3, 4])):
        rest = f"(handle k false with {label}#flip _ k -> k true)"
        row = f"{label}#flip ({dice.below(3)}, _) k -> {rest}"
        text = f"(shallow handle m () with {row}\n| any m -> ({scope.note()}; {text}))"
    return (
        f"(let m () = [{'; '.join(flips)}] in print (toString {text});\n{finish(scope.share(1))})"
    )


def in_lockstep(scope, finish):
    """A multihandler that loops by tail calls from its rows, some of them behind `&&` or `if`."""
    dice, label = scope.dice, scope.dice.pick(scope.labels)
    same, count = dice.fresh("same"), dice.fresh("count")
    onward = f"{same} " + " ".join(dice.shuffled(["(fun () -> k true)", "(fun () -> k' false)"]))
    step = dice.pick(["{}", "x = y && {}", "x > y || {}", "if x < y then false else {}"])
    sides = " ".join(f"({count} {dice.pick([3, 3, 4])})" for _ in range(2))
    return (
        f"(let rec {same} m m' = shallow handle m () and m' () with\n"
        f"| {label}#flip (x, _) k and {label}#flip (y, _) k' -> ({step.format(onward)})\n"
        "| return x and return y -> x = y | any _ and any _ -> false in\n"
        f"let rec {count} n () = n = 0 || (print (toString ({label}#flip (n, 0))); "
        f"{count} (n - 1) ()) in\nprint (toString ({same} {sides})); {finish(scope.share(1))})"
    )


FORMS = {as_form(interfering): 2, as_form(rotating): 2}
HANDLER_FORMS = {
    as_form(breadth_first): 3,
    as_form(panicking_clause): 3,
    as_form(passing_on): 1,
    as_form(in_lockstep): 1,
}
