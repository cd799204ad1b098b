"""The first-order forms: constants, operators, `let`, `if`, `match`, references and printing.

No form puts two unbounded values of a type together into one, so values stay small in loops.
"""

from tests.properties.generator.patterns import irrefutable, refutable
from tests.properties.generator.types import (
    BOOL,
    CONSTANTS,
    FLOAT,
    INT,
    POINT,
    STRING,
    UNIT,
    constructors,
    data_type,
    fields,
    of,
)

_OPERATORS = {
    INT: [
        *[(f"({{}} {name} {{}})", [INT, INT]) for name in ("+", "+", "-", "lxor")],
        *[(f"({{}} {tail})", [INT]) for tail in ("* 3", "/ 2", "mod 3", "/ (-2)", "land 5")],
        ("(- {})", [INT]),
        ("((+) {})", [of("tuple", INT, INT)]),
        ("(length {})", [of("list", INT)]),
        ("(Option.value {} 0)", [of("option", INT)]),
    ],
    BOOL: [("({} && {})", [BOOL, BOOL]), ("({} || {})", [BOOL, BOOL]), ("(not {})", [BOOL])],
    STRING: [
        ('({} ^ "b")', [STRING]),
        ("(toString {})", [INT]),
        (r'"\u00e9\({})(\({}))"', [STRING, POINT]),
    ],
    FLOAT: [(f"({{}} {name} {{}})", [FLOAT, FLOAT]) for name in ("+.", "*.", "/.")],
}


def leaf(scope, goal):
    """A term that takes none of the size."""
    dice = scope.dice
    if not scope.journal and dice.chance(10):  # It shows the order in which operands are computed.
        return f"({scope.note()}; {leaf(scope, goal)})"
    at_hand = [use.template for use in scope.uses() if use.type == goal and not use.holes]
    if at_hand and dice.chance(70):
        return dice.slip("variable", scope.recent(at_hand), *[n.text for n in scope.names[-4:]])
    if goal in CONSTANTS:
        return dice.pick(CONSTANTS[goal])
    return introduction(scope, goal)


def introduction(scope, goal):
    match goal.kind, goal.parts:
        case "function", (parameter, result):
            body = scope.share(1).but(effects=goal.effects)
            if scope.size > 3 and scope.dice.chance(25):
                return f"(function {arms(body, parameter, lambda each: each.term(result))})"
            pattern, names = irrefutable(scope.dice, parameter)
            return f"(fun {pattern} -> {body.adding(*names).term(result)})"
        case "ref", parts:
            return scope.fill("(ref {})", parts)
        case "promise", parts:
            return scope.fill("<<{}>>", parts)
        case "box", (content,) if content.kind == "function":
            return f"[| {introduction(scope.mobile(), content)} |]"
        case "box", parts:
            return scope.mobile().fill("[| {} |]", parts)
        case "channel", _:
            return "(channel ())"
    if cases := constructors(goal):
        return scope.fill(*scope.dice.pick(cases if scope.size > -2 else cases[:1]))
    return None


def annotation(dice, type):
    type = "_" if dice.chance(10) else type
    return str(dice.slip("annotation", type, INT, of("list", type), "'b"))


def ascription(scope, goal):
    return f"({scope.share(1).term(goal)} : {annotation(scope.dice, goal)})"


def projection(scope, goal):
    records = [of("slot", goal), POINT]
    record, name = scope.dice.pick(
        [(each, name) for each in records for name, part in fields(each).items() if part == goal]
    )
    name = scope.dice.slip("field", name, "x", "held", "lit")
    return f"(({scope.share(1).term(record)} : {record}).{name})"


def update(scope, goal):
    """The original of a slot may hold another type, if that field is replaced."""
    if not (chosen := scope.dice.shuffled(fields(goal).items())[: scope.dice.pick([1, 2])]):
        return None
    changes = "held" in dict(chosen) and scope.dice.chance(50)
    original = of("slot", data_type(scope.dice)) if changes else goal
    template = "; ".join(f"{name} = {{}}" for name, _ in chosen)
    holes = [original, *[part for _, part in chosen]]
    return scope.fill(f"{{ ({{}} : {original}) with {template} }}", holes)


def operator(scope, goal):
    dice = scope.dice
    if goal == BOOL and dice.chance(60):
        operands = scope.any_type() if dice.chance(scope.risk) else data_type(dice)
        return scope.fill(
            f"({{}} {dice.pick(['=', '<', '<>', '>=', '<=', '>'])} {{}})", [operands] * 2
        )
    return scope.fill(*dice.pick(_OPERATORS[goal])) if goal in _OPERATORS else None


def failure(scope, goal):
    if not scope.dice.chance(2 * scope.risk):
        return None
    choices = [
        ('(if {} then panic "why" else {})', [BOOL, goal]),
        ("(assert {}; {})", [BOOL, goal]),
    ]
    choices += [("({} / {})", [INT, INT]), ("({} mod {})", [INT, INT])] * (goal == INT)
    return scope.fill(*scope.dice.pick([*choices, ("(hd {})", [of("list", goal)])]))


def use(scope, goal):
    fitting = [each for each in scope.uses() if each.type == goal and each.holes]
    return scope.fill(*scope.recent(fitting)[:2]) if fitting else None


def arms(scope, subject, finish):
    dice, found = scope.dice, []
    count = dice.pick([1, 2, 3])
    for _ in range(count):
        pattern, names = refutable(dice, subject)
        inner = scope.share(count + 1).adding(*names)
        guard = f" when {inner.share(2).term(BOOL)}" if dice.chance(25) else ""
        found.append(f"| {pattern}{guard} -> {finish(inner)}")
    if not dice.chance(scope.risk):
        pattern, names = irrefutable(dice, subject)
        found.append(f"| {pattern} -> {finish(scope.share(count + 1).adding(*names))}")
    return " ".join(found)


# A *step* is a form with a term in tail position, which it leaves to `finish(scope)`.


def binding(scope, finish):
    dice, type = scope.dice, scope.any_type()
    pattern, names = (refutable if dice.chance(scope.risk) else irrefutable)(dice, type)
    bound = scope.share(3).term(type)
    return f"(let {pattern} = {bound} in\n{finish(scope.rest().adding(*names))})"


def simultaneous(scope, finish):
    dice, types = scope.dice, [scope.any_type(), INT]
    (first, names), (second, more) = [irrefutable(dice, type) for type in types]
    left, right = [scope.share(6).term(type) for type in types]
    rest = finish(scope.rest().adding(*names, *more))
    return f"(let {first} = {left} and {second} = {right} in\n{rest})"


def unboxing(scope, finish):
    name, after = scope.rest().binding(type := data_type(scope.dice))
    return f"(unbox {scope.share(3).term(of('box', type))} as [| {name} |] in {finish(after)})"


def without_else(scope, finish):
    return f"(if {scope.share(3).term(BOOL)} then {scope.note()}; {finish(scope.rest())})"


def call(scope, finish):
    """Whatever its type, so that functions do not go unused."""
    if not (
        calls := [each for each in scope.uses() if each.holes and each.type.kind != "function"]
    ):
        return None
    template, holes, type = scope.recent(calls)
    name, after = scope.rest().binding(type)
    return f"(let {name} = {scope.share(3).fill(template, holes)} in\n{finish(after)})"


def conditional(scope, finish):
    part = scope.share(3)
    return f"(if {part.term(BOOL)} then {finish(part)} else {finish(part)})"


def matching(scope, finish):
    known = [name.type for name in scope.names if constructors(name.type)]
    subject = scope.dice.pick([data_type(scope.dice), *known[-2:]])
    return f"(match {scope.share(4).term(subject)} with {arms(scope, subject, finish)})"


def assignment(scope, finish):
    if not (references := scope.holding("ref")):
        name, after = scope.share(1).binding(of("ref", INT), "r")
        return f"(let {name} = ref 0 in\n{finish(after)})"
    type = scope.recent(references).type
    statement = scope.share(3).fill("({} := {})", [type, *type.parts])
    return f"({statement}; {finish(scope.rest())})"


def noting(scope, finish):
    return f"({scope.note()}; {finish(scope.share(1))})"


def printing(scope, finish):
    shown = scope.share(3).term(scope.dice.pick([UNIT, *[name.type for name in scope.names[-3:]]]))
    text = scope.dice.pick([f"(toString {shown})", f'"\\({shown})."'])
    return f"(print {text}; {finish(scope.rest())})"


def as_form(step):
    return lambda scope, goal: step(scope, lambda after: after.term(goal))


def leading_to(scope, finish):
    """A term whose every tail position is left to `finish`."""
    if scope.size < 2 or scope.dice.chance(40):
        return finish(scope)
    step = scope.dice.pick([noting, binding, conditional, matching, assignment, call])
    return step(scope, lambda after: leading_to(after, finish)) or finish(scope)


FORMS = {
    introduction: 8,
    operator: 10,
    use: 8,
    ascription: 1,
    projection: 2,
    update: 8,
    failure: 3,
    as_form(binding): 5,
    as_form(simultaneous): 1,
    as_form(unboxing): 1,
    as_form(without_else): 1,
    as_form(call): 6,
    as_form(conditional): 2,
    as_form(matching): 4,
    as_form(assignment): 4,
    as_form(noting): 4,
    as_form(printing): 1,
}
