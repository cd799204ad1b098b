"""The clock, choices, cleanups and properties: as statements of a race, and as forms of terms."""

from tests.properties.generator import races
from tests.properties.generator.asynchrony import installation
from tests.properties.generator.data import as_form
from tests.properties.generator.races import PROMISE, block, number, split
from tests.properties.generator.types import INT, UNIT, Effects, Type

_ALARM = Type("channel")


def _delay(dice):
    """Few and close together, so that much is due at once."""
    return dice.pick([0, 1, 1, 2, 3])


def _then(statement, scope, finish):
    return f"{statement}; {block(scope, finish)}"


def _naming(term, type, scope, finish):
    name, after = scope.binding(type, "p" if type == PROMISE else "x")
    return f"let {name} = {term} in\n{block(after, finish)}"


def _unit(scope):
    return block(scope, lambda _: "()")


def _sleeping(scope, finish):
    return _then(f"sleep {_delay(scope.dice)}", scope.share(1), finish)


def _setting(scope, finish):
    """An alarm that may be heard late, by a child, or never."""
    return _naming(f"alarm {_delay(scope.dice)}", _ALARM, scope.share(1), finish)


def _listening(scope, finish):
    (body, after), alarms = split(scope), scope.holding("channel")
    alarm = scope.recent(alarms).text if alarms else f"(alarm {_delay(scope.dice)})"
    handler = block(body, lambda last: f"<<{number(last)}>>")
    return _naming(f"listen {alarm} (fun () -> {handler})", PROMISE, after, finish)


def _timing(scope, finish):
    return _naming("now ()", INT, scope.share(1), finish)


def _choosing(scope, finish):
    return _naming(f"oneOf [{number(scope)}; {number(scope)}]", INT, scope.share(1), finish)


def _protecting(scope, finish):
    """The cleanup tells the others, since a process that exits has no value to show it in."""
    dice, (inside, after) = scope.dice, split(scope)
    body, cleanup = split(inside.but(size=inside.size + 1))
    pauses = [f"sleep {_delay(dice)}; " * dice.chance(50) for _ in range(2)]
    tidy = races.sending(cleanup.but(size=cleanup.size + 1), lambda _: "()") or _unit(cleanup)
    ending = dice.weighted({"()": 4, "exitProcess ()": 1, "assert false": 1})
    work = block(body, lambda _: ending)
    text = f"finally (fun () -> {pauses[0]}{work}) (fun () -> {pauses[1]}{tidy})"
    return _then(f"(calm {text} with ())" if dice.chance(60) else text, after, finish)


def _cancellable(scope, finish):
    """A handler that ends the process, in the middle of a cleanup or of what one protects."""
    dice = scope.dice
    if dice.chance(50):
        handler = f"promise ({dice.pick(races.OPERATIONS[:2])} _ -> exitProcess ())"
    else:
        handler = f"listen (alarm {_delay(dice)}) exitProcess"
    return f"{handler};\n{_protecting(scope, finish)}"


def _spawning_each(scope, finish):
    child, after = split(scope)
    item, child = child.mobile().but(size=min(child.size, 1) + 1).binding(INT)
    first = races.installing if child.size > 1 and scope.dice.chance(40) else races.sending
    text = first(child, lambda _: "()")
    return text and _then(f"spawnEach [| fun {item} -> {text} |] [1; 2]", after, finish)


def _owing(scope, finish):
    if promises := scope.holding("promise"):
        leaves = "; (if true then exitProcess ())" * scope.dice.chance(20)
        return _then(f"eventually {scope.recent(promises).text}{leaves}", scope.share(1), finish)
    return None


def _hoping(scope, finish):
    return _then(f"sometimes ({number(scope)} < {number(scope)})", scope.share(1), finish)


TIMED = races.STATEMENTS | {
    _sleeping: 8,
    _setting: 3,
    _listening: 7,
    _timing: 5,
    _choosing: 4,
    _protecting: 5,
    _cancellable: 5,
    _spawning_each: 3,
}
PROPERTIES = {_owing: 12, _hoping: 3}


def monitor(scope):
    """It returns the order in which it heard the signals, or is a process like any that listens."""
    dice = scope.dice
    if dice.chance(50):
        forms = {races.installing: 4, races.awaiting: 1, races.reading: 1, _timing: 1} | PROPERTIES
        silent = Effects(floor=len(races.OPERATIONS))
        return races.process(scope.but(forms=forms, effects=silent), listens=True)
    owed = f"eventually (promise ({dice.pick(races.OPERATIONS)} _ -> <<()>>)); " * dice.chance(50)
    handlers = [
        f'promise ({name} x again -> seen := ("{name}", x) :: !seen; {owed * (at == 0)}again ());\n'
        for at, name in enumerate(dice.shuffled(races.OPERATIONS)[: dice.pick([1, 2, 3])])
    ]
    return f"let seen = ref [] in\n{''.join(handlers)}seen"


def protecting(scope, goal):
    """Its two parts can perform no command that they do not handle."""
    part = scope.share(2).but(effects=Effects(floor=scope.effects.floor))
    if goal.kinds & {"function"}:
        return None
    return f"(finally (fun () -> {part.term(goal)}) (fun () -> {part.note()}; {part.term(UNIT)}))"


def owing(scope, finish):
    return f"(eventually {installation(scope.share(2), INT)};\n{finish(scope.share(2))})"


def pausing(scope, finish):
    delay = _delay(scope.dice)
    pauses = [f"sleep {delay}", f"await (listen (alarm {delay}) (fun () -> <<()>>))"]
    name, after = scope.share(1).binding(INT)
    return f"({scope.dice.pick(pauses)}; let {name} = now () in {finish(after)})"


def choosing(scope, goal):
    return scope.fill("(oneOf [{}; {}])", [goal, goal])


def spawning_each(scope, finish):
    item, child = (
        scope.share(3).mobile().but(effects=Effects(floor=scope.effects.floor)).binding(INT)
    )
    return f"(spawnEach [| fun {item} -> {child.term(UNIT)} |] [1; 2];\n{finish(scope.rest())})"


FORMS_WITHOUT_RACES = {protecting: 4, as_form(owing): 2}
FORMS = FORMS_WITHOUT_RACES | {as_form(pausing): 5, choosing: 3, as_form(spawning_each): 2}
