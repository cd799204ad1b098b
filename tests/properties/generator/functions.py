"""Definitions and loops. Every recursion counts down from a small constant, so it ends."""

from tests.properties.generator.data import annotation, as_form, leading_to
from tests.properties.generator.patterns import irrefutable, refutable
from tests.properties.generator.scopes import Name
from tests.properties.generator.types import INT, any_type, function, of


def definition(scope, is_global=False):
    """What follows a `let`, and the function's name.

    One that is polymorphic in its row cannot call the functions around it that are not.
    """
    dice, effects = scope.dice, scope.effects
    if is_polymorphic := is_global or dice.chance(50):
        effects = effects._replace(row=effects.row * dice.chance(50), tail=dice.fresh("tail"))
    parameters = [any_type(dice, effects) for _ in range(dice.pick([1, 1, 2, 2, 3]))]
    result = any_type(dice, effects)
    define = _recursive if dice.chance(50) else _plain
    text, call = define(scope.but(effects=effects), parameters, result)
    return text, Name(call, function(parameters, result, effects), is_polymorphic, is_global)


def _parameters(scope, types, result, is_annotated):
    """What stands between a function's name and its `=`, and the scope of its body."""
    dice = scope.dice
    made = [(refutable if dice.chance(scope.risk) else irrefutable)(dice, each) for each in types]
    names = [name for _, names in made for name in names]
    parts = [pattern for pattern, _ in made]
    if is_annotated:
        parts = [f"({p} : {annotation(dice, type)})" for p, type in zip(parts, types, strict=True)]
        parts.append(f": {annotation(dice, result)}")
    return " ".join(parts), scope.adding(*names)


def _plain(scope, parameters, result):
    name = scope.dice.fresh("f")
    patterns, body = _parameters(scope, parameters, result, scope.dice.chance(30))
    return f"{name} {patterns} = {body.term(result)}", name


def _recursive(scope, parameters, result):
    dice = scope.dice
    group = [dice.fresh("loop") for _ in range(dice.pick([1, 1, 1, 2]))]
    members = [_member(scope.share(len(group)), name, group, parameters, result) for name in group]
    return f"rec {' and '.join(members)}", f"({group[0]} {dice.pick([1, 2, 3])})"


def _member(scope, name, group, parameters, result):
    counter, scope = scope.binding(INT, "n")
    is_annotated = scope.dice.chance(40)
    patterns, scope = _parameters(scope, parameters, result, is_annotated)
    onward = f"{scope.dice.pick(group)} ({counter} - 1)"

    def again(last):
        holes = " {}" * len(parameters)
        if last.dice.chance(25):
            via = last.dice.fresh("via")
            return last.fill(f"(let {via} y = {onward} y in {via}{holes})", parameters)
        return last.fill(f"({onward}{holes})", parameters)

    if scope.dice.chance(50):
        step = leading_to(scope.rest(), again)
    else:
        part = scope.share(3).adding(
            Name(f"({onward})", function(parameters, result, scope.effects))
        )
        earlier, after = part.binding(result)
        step = f"(let {earlier} = {again(part)} in {after.term(result)})"
    base = scope.share(4).term(result)
    first = f"({counter} : int)" if is_annotated else counter
    return f"{name} {first} {patterns} =\nif {counter} <= 0 then {base} else {step}"


def defining(scope, finish):
    text, name = definition(scope.share(2))
    return f"(let {text} in\n{finish(scope.share(2).adding(name))})"


def capturing(scope, finish):
    """A loop that makes a closure at each turn. They are all called after it has ended."""
    loop, closures = scope.dice.fresh("loop"), scope.dice.fresh("closures")
    counter, inside = scope.share(3).binding(INT, "n")
    local, inside = inside.binding(INT)
    closure = inside.term(function([INT], INT, scope.effects))
    results, after = scope.rest().binding(of("list", INT))
    return (
        f"(let rec {loop} {counter} {closures} = if {counter} = 0 then {closures} else\n"
        f"(let {local} = {counter} * 2 in {loop} ({counter} - 1) ({closure} :: {closures})) in\n"
        f"let {results} = map (fun f -> f 1) ({loop} 2 []) in\n"
        f"print (toString {results}); {finish(after)})"
    )


def from_the_prelude(scope, goal):
    def arrow(*types):
        return function(types[:-1], types[-1], scope.effects)

    other = scope.any_type()
    choices = [
        ("({} {})", [arrow(other, goal), other]),
        ("({} |> {})", [other, arrow(other, goal)]),
        ("(foldLeft {} {} [1; 2])", [arrow(goal, INT, goal), goal]),
        ("(compose {} {} {})", [arrow(other, goal), arrow(INT, other), INT]),
        ("(fst ({}, {}))", [goal, other]),
    ]
    if goal.kind == "list":
        choices.append(("(map {} {})", [arrow(other, *goal.parts), of("list", other)]))
    return scope.fill(*scope.dice.pick(choices))


FORMS = {as_form(defining): 6, as_form(capturing): 1, from_the_prelude: 3}
