"""Processes that do nothing but race. Any computing would multiply the states to search."""

from tests.properties.generator.types import INT, Effects, of

OPERATIONS = ("ping", "pong", "done")

PROMISE, _REFERENCE = of("promise", INT), of("ref", INT)


def process(scope, listens):
    """It returns all that it has named. The scope's forms are the statements that it may have."""

    def finish(last):
        return f"({', '.join(name.text for name in last.names)})"

    start = ""
    if listens and scope.dice.chance(60):
        name, scope = scope.binding(_REFERENCE, "r")
        start = f"let {name} = ref 0 in "
    return start + (installing if listens else sending)(scope, finish)


def block(scope, finish):
    """As many statements as the scope's size, those in bodies and children included."""
    while scope.size > 0:
        if text := scope.dice.weighted(scope.forms)(scope, finish):
            return text
    return finish(scope)


def split(scope):
    """For what is inside a statement, and for what follows it."""
    inside = scope.dice.below(scope.size)
    return scope.but(size=inside), scope.but(size=scope.size - 1 - inside)


def number(scope):
    known = scope.holding("int")
    if known and scope.dice.chance(50):
        return scope.recent(known).text
    return scope.dice.pick("123456789")


def _rank(dice):
    return dice.pick([0, 0, 0, 0, 1, 1, 1, 2])


def sending(scope, finish):
    if (rank := max(_rank(scope.dice), scope.effects.floor)) == len(OPERATIONS):
        return None
    return f"send {OPERATIONS[rank]} {number(scope)}; {block(scope.share(1), finish)}"


def installing(scope, finish):
    dice, rank, (body, after) = scope.dice, _rank(scope.dice), split(scope)
    again = dice.fresh("again") if scope.holding("ref") and dice.chance(50) else ""
    payload, body = body.but(effects=Effects(floor=max(rank + 1, body.effects.floor))).binding(INT)
    guard = f" when {payload} < {number(scope)}" if dice.chance(15) else ""

    def settle(last):
        own = [name.text for name in last.holding("promise") if name not in body.names]
        return f"{again} ()" if again else own[-1] if own else f"<<{last.holding('int')[-1].text}>>"

    record = "".join(f"{name.text} := {payload}; " for name in body.holding("ref"))
    handler = f"{OPERATIONS[rank]} {payload} {again}{guard} -> {record}{block(body, settle)}"
    name, after = after.binding(PROMISE, "p")
    return f"let {name} = promise ({handler}) in\n{block(after, finish)}"


def _spawning(scope, finish):
    child, after = split(scope)
    child = child.mobile().but(size=child.size + 1)
    first = installing if child.size > 1 and scope.dice.chance(60) else sending
    return (text := first(child, lambda _: "()")) and f"spawn ({text});\n{block(after, finish)}"


def _echoing(scope, finish):
    """A child that tells its parent what it heard first, which may not be the parent's own past."""
    if scope.effects.floor:
        return None
    name, after = scope.share(1).binding(PROMISE, "p")
    return (
        f"send ping {number(scope)}; spawn (promise (ping x -> send done x; <<x>>));\n"
        f"let {name} = promise (done x -> <<x>>) in {block(after, finish)}"
    )


def awaiting(scope, finish):
    return _naming("await ", scope.holding("promise"), scope, finish)


def reading(scope, finish):
    return _naming("!", scope.holding("ref"), scope, finish)


def _naming(operator, operands, scope, finish):
    if not operands:
        return None
    name, after = scope.share(1).binding(INT)
    return f"let {name} = {operator}{scope.recent(operands).text} in {block(after, finish)}"


def writing(scope, finish):
    if not (references := scope.holding("ref")):
        return None
    return f"{references[0].text} := {number(scope)}; {block(scope.share(1), finish)}"


def _ending(scope, finish):
    test = f"{number(scope)} < {number(scope)}"
    statement = scope.dice.pick(["(if {} then () else exitProcess ())", "assert ({})"])
    return f"{statement.format(test)}; {block(scope.share(1), finish)}"


STATEMENTS = {
    sending: 8,
    installing: 5,
    _spawning: 5,
    _echoing: 3,
    awaiting: 4,
    reading: 10,
    writing: 3,
    _ending: 1,
}


def gossip(dice):
    """A process whose value is the order in which it heard the others. Only the network races."""

    def say():
        return f"send ping {dice.fresh('')}"

    def child():
        echo = "promise (ping x -> send pong x; <<()>>)"
        return f"spawn ({dice.pick([echo, echo, f'{say()}; {echo}'])})"

    statements = [dice.pick([say, say, child])() for _ in range(dice.pick([0, 1, 1, 2, 2]))]
    if dice.chance(20):
        statements.insert(0, "await (promise (ping _ -> <<()>>))")
    hearing = "promise ({} x again heard -> if heard = 0 then again x else <<(heard, x)>>) at 0"
    last = ["()", hearing.format("ping"), hearing.format("ping"), "promise (pong x -> <<x>>)"]
    return "; ".join([*statements, dice.pick(last)])
