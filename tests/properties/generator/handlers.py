"""Effect handlers of every kind, renamings, label parameters, `calm` and `preemptible`."""

from typing import NamedTuple

from tests.properties.generator.data import as_form, leading_to
from tests.properties.generator.patterns import irrefutable, refutable
from tests.properties.generator.scopes import Name, filled
from tests.properties.generator.types import BOOL, INT, UNIT, Effects, data_type, function, of

DECLARATIONS = """\
effect 'a cell = get : unit -> 'a | swap : 'a -> 'a
effect coin = flip : int * int -> bool
effect abort = abort : int -> 'x
"""

# Each command with the types of its argument and its answer. An `abort` cannot be answered.
COMMANDS = {
    "cell": [("get", UNIT, INT), ("swap", INT, INT)],
    "coin": [("flip", of("tuple", INT, INT), BOOL)],
    "abort": [("abort", INT, None)],
    "coop": [("yield", UNIT, UNIT)],
}


class Handled(NamedTuple):
    """The occurrence of a label that a handler takes."""

    label: str
    effect: str
    index: int = 0

    @property
    def selector(self):
        return ".".join([self.label] * (self.index + 1))


def _some_handled(scope, effects=("cell", "coin", "cell", "abort")):
    label = scope.dice.pick(scope.labels)
    skips = bool(scope.effects.under(label)) and scope.dice.chance(20)
    return Handled(label, scope.dice.pick(effects), int(skips))


def _inside(scope, handled):
    effects = scope.effects
    for each in handled:
        effects = effects.adding(*each)
    return scope.but(effects=effects)


def computation(scope, handled, goal):
    """It begins with a command for its handler, as a rule."""
    scope = _inside(scope, handled)
    if scope.dice.chance(20):
        return scope.term(goal)
    text = _command(scope, handled[0], lambda after: f"({after.note()}; {after.term(goal)})")
    # The fast engine keeps a handler on Python's stack until something, such as a `calm`, unwinds.
    return f"((calm () with ()); {text})" if scope.dice.chance(50) else text


def _command(scope, handled, finish):
    name, argument, answer = scope.dice.pick(COMMANDS[handled.effect])
    others = [handled._replace(index=handled.index + 1), handled._replace(label="a", index=0)]
    selector = scope.dice.slip("label", handled, *others).selector
    text = scope.share(4).fill(f"({selector}#{name} {{}})", [argument])
    if answer is None:
        text, answer = f"(if {scope.share(4).term(BOOL)} then {text} else 0)", INT
    variable, after = scope.share(1).binding(answer)
    return f"(let {variable} = {text} in\n{finish(after)})"


def _reachable(scope):
    row = scope.effects.row
    return [
        Handled(label, effect, sum(other == label for other, _ in row[:position]))
        for position, (label, effect) in enumerate(row)
    ]


def performing(scope, finish):
    return (found := _reachable(scope)) and _command(scope, scope.dice.pick(found), finish)


def command(scope, goal):
    """One in the middle of an expression, or in tail position."""
    ways = [
        (f"({handled.selector}#{name} {{}})", [argument])
        for handled in _reachable(scope)
        for name, argument, answer in COMMANDS[handled.effect]
        if answer == goal
    ]
    return ways and scope.fill(*scope.dice.pick(ways))


def _rows(scope, handled, clause):
    """`clause(scope, k, answer)` makes the body for a command whose continuation is `k`."""
    dice, rows = scope.dice, []
    for each in handled:
        for name, argument, answer in COMMANDS[each.effect]:
            for pattern_of in [refutable] * dice.chance(15) + [irrefutable]:
                (pattern, names), k = pattern_of(dice, argument), dice.fresh("k")
                body = clause(scope.adding(*names), k, answer)
                rows.append(f"\n| {each.selector}#{name} {pattern} {k} -> {body}")
    return "".join(rows)


def _returning(scope, result, goal):
    pattern, names = irrefutable(scope.dice, result)
    return f"\n| return {pattern} -> {scope.adding(*names).term(goal)}"


def _resuming(scope, resume, answer, goal):
    """A clause that resumes last, or twice, or as it happens to. `resume` has a hole."""
    if answer is None:
        return scope.term(goal)
    free = scope.adding(
        Name(f"(fun v -> {filled(resume, ['v'])})", function([answer], goal, scope.effects))
    )
    first, after = scope.share(2).binding(goal)
    match scope.dice.weighted({"last": 7, "first": 2, "twice": 2, "free": 2}):
        case "last":
            return leading_to(scope, lambda last: last.fill(resume, [answer]))
        case "first":
            rest = f"{after.note()}; {after.term(goal)}"
        case "twice":
            rest = f"print (toString {first}); {after.fill(resume, [answer])}"
        case "free":
            return free.term(goal)
    return f"(let {first} = {scope.share(2).fill(resume, [answer])} in {rest})"


def _deep_rows(scope, handled, result, goal):
    leave = "" if result == goal and scope.dice.chance(50) else _returning(scope, result, goal)
    return leave + _rows(
        scope, handled, lambda inner, k, answer: _resuming(inner, f"({k} {{}})", answer, goal)
    )


def deep(scope, goal):
    handled = [_some_handled(scope)]
    if scope.dice.chance(20) and (other := _some_handled(scope)).label != handled[0].label:
        handled.append(other)
    result = scope.dice.pick([goal, goal, scope.any_type()])
    body = computation(scope.rest(), handled, result)
    rows = _deep_rows(scope.share(5), handled, result, goal)
    return scope.dice.slip("handler", f"(handle {body} with{rows})", body)


def state_passing(scope, goal):
    dice, handled = scope.dice, [_some_handled(scope)]

    def clause(inner, k, answer):
        state, inner = inner.binding(INT, "s")
        following = inner.share(2).term(INT)
        if dice.chance(40):
            following = f"({inner.note()}; {following})"
        resume = f"({k} {{}} {following})"
        return f"(fun {state} -> {_resuming(inner, resume, answer, goal)})"

    part, body = scope.share(6), computation(scope.rest(), handled, goal)
    leave = "\n| return v -> (fun s -> print (toString s); v)"
    text = f"(handle {body} with{leave}{_rows(part, handled, clause)})"
    if dice.chance(25):  # The state does not wait just outside the handler.
        return f"(let run' = {text} in run' {part.term(INT)})"
    return f"({text} {part.term(INT)})"


def shallow(scope, goal):
    """It handles one command, and leaves what is left to another handler."""
    dice, handled, part = scope.dice, [_some_handled(scope)], scope.share(6)

    def onward(inner, text):
        return f"(handle {text} with{_deep_rows(inner, handled, goal, goal)})"

    def clause(inner, k, answer):
        if answer is None or dice.chance(20):
            return inner.term(goal)
        return f"(let v = {inner.share(1).term(answer)} in {onward(inner, f'({k} v)')})"

    if dice.chance(50):
        kind, rows = "shallow handle", _rows(part, handled, clause) + _returning(part, goal, goal)
    else:
        name, argument, _ = COMMANDS[handled[0].effect][-1]
        pattern, _ = refutable(dice, argument)
        kind = dice.pick(["shallow handle", "handle"])
        rows = f"\n| {handled[0].selector}#{name} {pattern} _ -> {part.term(goal)}"
        rows += f"\n| any m -> ({part.note()}; {onward(part, '(m ())')})"
    return f"({kind} {computation(scope.rest(), handled, goal)} with{rows})"


def columns(scope, goal):
    """A recursive shallow handler. Each row either ends it or answers a command, so it ends."""
    dice, go = scope.dice, scope.dice.fresh("go")
    handled = [_some_handled(scope) for _ in range(dice.pick([1, 2, 2, 3]))]
    part = scope.share(4 * len(handled))

    def row(commands):
        clauses, thunks, inner, answered = [], [], part, True
        for position, each in enumerate(handled):
            if position not in commands:
                thunks.append(dice.fresh("m"))
                clauses.append(f"any {thunks[-1]}")
                continue
            name, argument, answer = commands[position]
            (pattern, names), k = irrefutable(dice, argument), dice.fresh("k")
            inner, answered = inner.adding(*names), answered and answer
            clauses.append(f"{each.selector}#{name} {pattern} {k}")
            if answer:
                thunks.append(f"(let v = {inner.term(answer)} in fun () -> {k} v)")
        body = f"({inner.note()}; {go} {' '.join(thunks)})" if answered else inner.term(goal)
        return f"\n| {' and '.join(clauses)} -> {body}"

    every = [dict(enumerate(dice.pick(COMMANDS[each.effect]) for each in handled))]
    singles = [{at: one} for at, each in enumerate(handled) for one in COMMANDS[each.effect]]
    rows = "".join(row(commands) for commands in dice.shuffled(every + singles))
    results = [Name(dice.fresh("x"), INT) for _ in handled]
    leave = " and ".join(f"return {result.text}" for result in results)
    thunks = [dice.fresh("m") for _ in handled]
    bodies = [computation(scope.share(len(handled) + 1), [each], INT) for each in handled]
    return (
        f"(let rec {go} {' '.join(thunks)} = shallow handle {' () and '.join(thunks)} () with{rows}"
        f"\n| {leave} -> {part.adding(*results).term(goal)} in\n"
        f"{go} {' '.join(f'(fun () -> {body})' for body in bodies)})"
    )


def one_shot(scope, goal):
    """A clause that resumes twice panics, so there is often a `calm` around it."""
    dice, go, part = scope.dice, scope.dice.fresh("go"), scope.share(6)
    handled = [_some_handled(scope, ["cell", "coin"])]
    answer = COMMANDS[handled[0].effect][0][2]

    def going_on(inner, k, answer):
        return _resuming(inner, f"({go} {k} {{}})", answer, goal)

    def clause(inner, k, answer):
        if dice.chance(20):
            return f"(discontinue {k} with{_rows(inner, handled, going_on)})"
        return going_on(inner, k, answer)

    parameter, body = scope.rest().binding(answer)
    start = f"(continuation (fun {parameter} -> {computation(body.but(risk=20), handled, goal)}))"
    text = (
        f"(let rec {go} k v = continue k v with{_rows(part, handled, clause)} in\n"
        f"{go} {start} {part.term(answer)})"
    )
    return text if dice.chance(scope.risk) else f"(calm {text} with {part.term(goal)})"


def renaming(scope, goal):
    dice, effects = scope.dice, scope.effects
    if not (labels := [label for label, _ in effects.row if label != "coop"]):
        return None
    outer = []
    for label in dice.shuffled(labels)[: dice.pick([1, 2, 3])]:
        effect, *others = effects.under(label)
        effects = effects.with_label(label, others)
        outer.append((label, dice.fresh("v"), effect))
    inner = [(dice.pick(scope.labels), *dice.pick(outer)[1:]) for _ in range(dice.below(4))]
    for label, _, effect in reversed(inner):
        effects = effects.adding(label, effect)
    scope = scope.share(1).but(effects=effects)
    body = performing(scope, lambda after: after.term(goal)) or scope.term(goal)
    if len(outer) == 1 and not inner:
        return dice.slip("handler", f"(mask {outer[0][0]} in {body})", body)
    used = {name for _, name, _ in inner}
    outer = [(label, name if name in used else "_", effect) for label, name, effect in outer]
    sides = [", ".join(f"{label}:{name}" for label, name, _ in side) for side in (outer, inner)]
    return dice.slip("handler", f"(rename [{' <- '.join(sides)}] in {body})", body)


def with_a_label(scope, finish):
    """A function that handles its label, or performs a command under it. It knows no other."""
    dice = scope.dice
    name, label, result = dice.fresh("f"), dice.fresh("l"), data_type(dice)
    plain = tuple(each for each in scope.names if "function" not in each.type.kinds)
    effects = Effects((), dice.fresh("tail"), scope.effects.floor)
    inner = scope.share(4).but(names=plain, labels=(label,), effects=effects)
    innermost = [each for each in _reachable(scope) if each.index == 0 and each.label != "coop"]
    if innermost and dice.chance(50):
        given, argument = dice.pick(innermost), "()"
        body = f"() = {computation(inner, [given._replace(label=label)], result)}"
    else:
        given = _some_handled(scope)._replace(index=0)
        argument = f"(fun () -> {computation(scope.share(3), [given], result)})"
        rows = _deep_rows(inner.share(2), [given._replace(label=label)], result, result)
        body = f"m = (handle m () with{rows})"
    variable, after = scope.share(3).binding(result)
    passed = dice.slip("label", given.label, "a", "b")
    return (
        f"(let {name} #{label} {body} in\n"
        f"let {variable} = {name} #{passed} {argument} in\n{finish(after)})"
    )


def calming(scope, goal):
    return f"(calm {scope.rest().but(risk=40).term(goal)} with {scope.share(3).term(goal)})"


def preempting(scope, goal):
    """Nothing shows where it yields, since the engines may differ in that."""
    dice = scope.dice
    body = _inside(scope.share(1), [Handled("coop", "coop")]).term(goal)
    text = f"preemptible {dice.pick([1, 2, 5])} (fun () -> {body})"
    return dice.pick(
        [
            f"(handle {text} with coop#yield () k -> k ())",
            f"(handle {text} with coop#yield () k -> (let v = k () in v))",
            "(let rec go m = shallow handle m () with coop#yield () k -> go k in\n"
            f"go (fun () -> {text}))",
        ]
    )


def _given_room(form):
    """A handler has many parts however small it is meant to be."""
    return lambda scope, goal: scope.size > 3 and form(scope, goal)


FORMS = {
    as_form(performing): 14,
    command: 20,
    _given_room(deep): 10,
    _given_room(state_passing): 5,
    _given_room(shallow): 3,
    _given_room(columns): 3,
    _given_room(one_shot): 3,
    _given_room(as_form(with_a_label)): 3,
    renaming: 8,
    calming: 3,
    preempting: 2,
}
