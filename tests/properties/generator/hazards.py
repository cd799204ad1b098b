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


FORMS = {as_form(interfering): 2, as_form(rotating): 2}
HANDLER_FORMS = {as_form(breadth_first): 3, as_form(panicking_clause): 3}
