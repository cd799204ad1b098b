"""Signals, interrupt handlers, awaiting, spawning and channels."""

from typing import NamedTuple

from tests.properties.generator.data import as_form, leading_to
from tests.properties.generator.patterns import irrefutable, refutable
from tests.properties.generator.scopes import Name
from tests.properties.generator.types import (
    BOOL,
    CHANNEL,
    INT,
    TREE,
    UNIT,
    Effects,
    Type,
    function,
    of,
)


class Operation(NamedTuple):
    rank: int
    name: str
    annotation: str
    payload: Type
    examples: tuple[str, ...]  # For interrupts from outside.


_POSTS = 3  # The rank of every channel.

OPERATIONS = [
    Operation(0, "ping", "int", INT, ("0", "1", "2")),
    Operation(1, "call", "int * int", of("tuple", INT, INT), ("(0, 1)", "(1, 1)", "(1, 0)")),
    Operation(2, "wire", "int channel", CHANNEL, ()),
    Operation(4, "grow", "tree", TREE, ("Leaf", "(Twig 1)", "(Node (Leaf, 0, true))")),
    Operation(
        5,
        "job",
        "[| int -> int |]",
        of("box", function([INT], INT, Effects(floor=6))),
        ("[| fun x -> x + 1 |]",),
    ),
    Operation(
        6, "reply", "int option * int", of("tuple", of("option", INT), INT), ("(Some 1, 0)",)
    ),
]


def _outside_handlers(scope, floor=0):
    return scope.but(effects=Effects(floor=max(floor, scope.effects.floor)))


def sending(scope, finish):
    floor, part = scope.effects.floor, scope.share(6)
    ways = [(f"send {op.name} {{}}", [op.payload]) for op in scope.operations if op.rank >= floor]
    if floor <= _POSTS:
        ways += [(f"post {name.text} {{}}", [INT]) for name in scope.holding("channel")] * 4
    return ways and f"(({part.fill(*scope.dice.pick(ways))}); {finish(scope.share(1))})"


def installation(scope, content):
    dice, channels = scope.dice, scope.holding("channel")
    if channels and dice.chance(75):
        return _listening(scope, dice.pick(channels).text, content)
    operation = dice.pick(scope.operations)
    payload, parts = (refutable if dice.chance(30) else irrefutable)(dice, operation.payload)
    body = _outside_handlers(scope.share(1), operation.rank + 1)
    head, initial, again, state = f"{operation.name} ({payload})", "", None, "()"
    if dice.chance(65):
        again, held = dice.fresh("again"), UNIT
        head += f" {again}"
        if dice.chance(50):
            held, (state, body) = INT, body.binding(INT, "s")
            head, initial = f"{head} {state}", f" at {scope.share(6).term(INT)}"
        again = Name(again, function([held], of("promise", content), body.effects))
    guard = _guard(body.share(4), parts) if dice.chance(40) else None
    text = _body(body.adding(*parts), content, again)
    if guard and again and dice.chance(30):
        guard, text = None, f"if {guard} then {text} else {again.text} {state}"
    return f"(promise ({head}{f' when {guard}' if guard else ''} -> {text}){initial})"


def _guard(scope, parts):
    """Mostly equalities between parts of the payload and other things, which can be indexed."""
    dice = scope.dice
    comparable = [part for part in parts if part.type.kind not in ("box", "channel")]
    chosen = dice.shuffled(comparable)[: dice.pick([1, 1, 2])]
    sides = [(part.text, scope.but(size=dice.pick([0, 0, 1])).term(part.type)) for part in chosen]
    if len(sides) > 1 and dice.chance(30):
        sides = [[f"({', '.join(side)})" for side in zip(*sides, strict=True)]]
    tests = [" = ".join(dice.shuffled(pair)) for pair in sides]
    if not tests or dice.chance(25):
        tests.append(scope.adding(*parts).term(BOOL))
    return f"({' && '.join(dice.shuffled(tests))})"


def _body(scope, content, again):
    def finish(last):
        ways = {"fulfil": 3, "follow": 2, "block": 1}
        match scope.dice.weighted(ways | ({"again": 7, "early": 2} if again else {})):
            case "fulfil":
                return last.fill("<<{}>>", [content])
            case "follow" if last.size > 1:
                return installation(last, content)
            case "block" if last.size > 1 and last.may_wait:
                return awaiting(last, finish)
            case "block" if not last.may_wait:  # It never wakes, so nothing that it froze can race.
                never = f"(promise ({last.operations[0].name} _ when false -> <<()>>))"
                return f"(await {never}; {finish(last)})"
            case "again":
                return last.fill(f"({again.text} {{}})", again.type.parts[:1])
            case "early":
                name, after = last.share(1).binding(of("promise", content), "p")
                first = last.share(4).fill(f"({again.text} {{}})", again.type.parts[:1])
                return f"(let {name} = {first} in {after.term(of('promise', content))})"
        return last.term(of("promise", content))

    def answer(first):
        return scope.dice.chance(50) and sending(first, lambda last: leading_to(last, finish))

    return f"({scope.note()}; {answer(scope) or leading_to(scope, finish)})"


def _listening(scope, channel, content):
    again = scope.dice.fresh("listening")
    value, body = _outside_handlers(scope.share(1), _POSTS + 1).binding(INT)
    text = _body(body, content, Name(again, function([UNIT], of("promise", content), body.effects)))
    return f"(let rec {again} () = listen {channel} (fun {value} -> {text}) in {again} ())"


def installing(scope, finish):
    content = scope.dice.pick([INT, INT, INT, UNIT, of("ref", INT)])
    name, after = scope.share(2).binding(of("promise", content), "p")
    return f"(let {name} = {installation(scope.share(2), content)} in\n{finish(after)})"


def awaiting(scope, finish):
    if (promises := scope.holding("promise")) and scope.dice.chance(60):
        awaited, type, *_ = scope.recent(promises)
    else:
        awaited, type = installation(scope.share(4), INT), of("promise", INT)
    name, after = scope.rest().binding(*type.parts)
    return f"(let {name} = await {awaited} in\n{finish(after)})"


def storing(scope, finish):
    """Puts a promise where no substitution into the term would reach it."""
    name, after = scope.share(2).binding(of("ref", of("promise", INT)), "r")
    return f"(let {name} = ref {installation(scope.share(2), INT)} in\n{finish(after)})"


def spawning(scope, finish):
    """The child can be known only by what it sends."""
    child = _outside_handlers(scope.share(2).mobile())
    channel = ""
    if scope.dice.chance(50):
        name, scope = scope.binding(CHANNEL, "c")
        channel, child = f"let {name} = channel () in ", child.adding(scope.names[-1])
    body = scope.dice.pick([sending, installing, awaiting])(child, lambda last: last.term(UNIT))
    return body and f"({channel}spawn {body};\n{finish(scope.share(2))})"


def conversing(scope, finish):
    """A channel with a listener at one end, and at the other a child that posts, and may listen."""
    if scope.effects.floor > _POSTS:
        return None
    dice = scope.dice
    channel, scope = scope.binding(CHANNEL, "c")
    child = _outside_handlers(scope.share(4).mobile())
    posts = [child.share(2).fill(f"post {channel} {{}}", [INT]) for _ in range(dice.pick([1, 2]))]
    if dice.chance(30):
        posts.insert(dice.below(2), _listening(child, channel, INT))
    name, after = scope.share(2).binding(of("promise", INT), "p")
    steps = [
        f"spawn ({'; '.join(posts)});",
        f"let {name} = {_listening(scope.share(3), channel, INT)} in",
    ]
    return f"(let {channel} = channel () in {' '.join(dice.shuffled(steps))}\n{finish(after)})"


def exiting(scope, goal):
    return scope.fill("(if {} then exitProcess () else {})", [BOOL, goal])


def promising(scope, goal):
    return installation(scope, *goal.parts) if goal.kind == "promise" else None


STEPS = {sending: 8, installing: 7, awaiting: 3, spawning: 2, conversing: 4, storing: 1}
FORMS = {as_form(step): 2 * weight for step, weight in STEPS.items()} | {promising: 12, exiting: 3}
FORMS_THAT_NEVER_WAIT = {as_form(sending): 6, as_form(installing): 8, promising: 12, exiting: 1}
