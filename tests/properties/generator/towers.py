"""Towers of handlers in the shapes that the compiler treats specially, and in ones that come near.

Every term is an integer and every label has the one command `ask`, so any form fits inside any
other, clauses too. That puts together what goes wrong only in company: a state that is resumed
twice, a continuation that moves to other handlers, a clause that panics or unwinds in place.
"""

from dataclasses import dataclass, replace

from tests.properties.generator.scopes import Dice

DECLARATIONS = """\
effect oracle = ask : int -> int
type 'e step = Done of int | More of (int -> 'e step ! 'e)
let noted x = print (toString x); x
"""


@dataclass(frozen=True)
class Place:
    """`row` has a label for each handler around it."""

    dice: Dice
    size: int
    row: tuple = ()
    names: tuple = ("1",)

    def part(self, ways):
        return replace(self, size=(self.size - 1) // ways)

    def under(self, *labels):
        return replace(self, row=(*labels, *self.row))

    def binding(self, *hints):
        names = [self.dice.fresh(hint) for hint in hints]
        return replace(self, names=(*self.names, *names)), *names

    def name(self):
        return self.dice.pick(self.names[::-1][: self.dice.pick([2, 3, 9])])

    def timeless(self):
        shape = self.dice.pick(
            ["{0}", "{0}", "({0} + {1})", "(if {0} > {1} then {0} mod 3 else 4)"]
        )
        return shape.format(self.name(), self.dice.below(5))

    def test(self):
        return f"{self.name()} mod {self.dice.pick([2, 3])} {self.dice.pick(['=', '<>'])} 0"

    def operand(self):
        """For a place where the compiler cares whether it is timeless."""
        kind = self.dice.weighted({"timeless": 6, "noted": 1, "any": 2})
        if kind == "noted":
            return self.dice.pick(["(noted {})"] * 3 + ["({} mod 0)"]).format(self.name())
        return self.timeless() if kind == "timeless" else self.term()

    def term(self):
        if self.size > 0:
            return self.dice.weighted(_FORMS)(self)
        return _command(self) if self.dice.chance(60) else self.timeless()

    def computation(self, label):
        """It performs the command a few times, and something else between."""
        inner, x, y = self.under(label).part(1).binding("x", "y")
        ask = f"noted ({label}#ask {{}})".format
        middle = replace(inner, names=inner.names[:-1]).term()
        return f"(let {x} = {ask(self.name())} in let {y} = {middle} in {ask(y)} + {ask(x)})"

    def branching(self, resume):
        """A clause's body. `resume(place)` is a term that resumes."""
        dice, half = self.dice, self.part(2)
        ways = {"last": 8, "if": 3, "let": 5, "handle": 1, "drop": 1, "first": 1, "twice": 2}
        match dice.weighted(ways):
            case "handle":
                after, x = half.binding("x")
                rows = f"return {x} -> {resume(after)} | c#ask {x} _ -> {after.branching(resume)}"
                return f"(shallow handle {half.under('c').term()} with {rows})"
            case "if":
                return f"(if {self.test()} then {half.branching(resume)} else {resume(half)})"
            case "let":
                after, x = half.binding("x")
                first = dice.pick([Place.term, _command])(half)
                return f"(let {x} = {first} in {after.branching(resume)})"
            case "drop":
                return f"(if {self.test()} then {half.term()} else {resume(half)})"
            case "first":
                return f"(noted {resume(half)})"
            case "twice":
                twice = f"{resume(half)} + {resume(half)}"
                return f"(if {self.test()} then {twice} else {resume(half)})"
        return resume(self)


def _label(place):
    return place.dice.pick(["a", "b"])


def _command(place):
    if not place.row:
        return place.timeless()
    label = place.dice.pick(place.row)
    selector = ".".join([label] * (1 + place.dice.below(place.row.count(label))))
    return f"({selector}#ask {place.name()})"


def _binding(place):
    after, x = place.part(2).binding("x")
    return f"(let {x} = noted {place.part(2).term()} in {after.term()})"


def _failing(place):
    return f"(calm {place.part(2).term()} + 7 / ({place.name()} mod 2) with {place.part(3).term()})"


def _panicking(place):
    """Only the `calm` outside the handler may catch it."""
    label, x = _label(place), place.name()
    inside = f"(calm {label}#ask {x} with 5) + (calm {label}#ask ({x} + 1) with 6)"
    handled = f"handle {inside} with {label}#ask x k -> k (7 / (x mod 2))"
    return f"(calm {handled} with {place.part(2).term()})"


def _looping(place):
    dice, (inner, n, total) = place.dice, place.part(2).binding("n", "total")
    step = f"({total} + {_command(inner)} + {inner.term()})"
    if place.row and dice.chance(40):
        body = "if n = 0 then t else loop #p (n - 1) (2 * t + p#ask n)"
        return f"(let rec loop #p n t = {body} in loop #{dice.pick(place.row)} 3 0)"
    body = f"if {n} = 0 then {total} else loop ({n} - 1) {step}"
    return f"(let rec loop {n} {total} = {body} in loop 2 0)"


def _renaming(place):
    if not place.row:
        return _deep(place)
    label, row = place.dice.pick(place.row), list(place.row)
    row.remove(label)
    inner = place.dice.pick([[], [], ["a"], ["b"], ["a", "b"]])
    body = replace(place.part(1), row=(*inner, *row))
    uses = ", ".join(f"{each}:x" for each in inner)
    return (
        f"(rename [{label}:{'x' if inner else '_'} <- {uses}] in {_command(body)} + {body.term()})"
    )


def _deep(place):
    label, (clause, x, k) = _label(place), place.part(3).binding("x", "k")
    clause = replace(clause, names=clause.names[:-1])
    body = clause.branching(lambda last: f"({k} {last.operand()})")
    return f"(handle {place.computation(label)} with {label}#ask {x} {k} -> {body})"


def _threading(place):
    dice, label, k = place.dice, _label(place), place.dice.fresh("k")
    clause, x, s = place.part(3).binding("x", "s")
    body = clause.branching(lambda last: f"({k} {last.operand()} {last.operand()})")
    rows = f"return v -> (fun s -> v + noted s) | {label}#ask {x} {k} -> fun {s} -> {body}"
    handler, first = f"(handle {place.computation(label)} with {rows})", place.part(4).operand()
    return dice.pick([f"({handler} {first})"] * 2 + [f"(let f = {handler} in f {first})"])


def _renewing(place):
    """A recursive shallow handler, with what may come between its parameters and itself."""
    dice, label = place.dice, _label(place)
    go, m, k = [dice.fresh(hint) for hint in ("go", "m", "k")]
    inner, s, t = place.part(3).binding("s", "t")
    later, u = inner.binding("u")
    before, inner = dice.pick(
        [
            ("", inner),
            (f"let {u} = {dice.pick([s, inner.term()])} in", later),
            (f"if {s} mod 7 = 3 then {inner.term()} else", inner),
            (f"match {t} mod 5 with 4 -> {inner.name()} | {u} ->", later),
        ]
    )
    shape, (clause, x) = dice.pick(["{} {}", "({}, {})"]), inner.binding("x")

    def resume(last):
        state = shape.format(last.operand(), dice.pick([t, s, last.timeless()]))
        return f"({go} {state} (fun () -> {k} {last.operand()}))"

    rows = (
        f"return v -> v + noted {inner.name()} | {label}#ask {x} {k} -> {clause.branching(resume)}"
    )
    return (
        f"(let rec {go} {shape.format(s, t)} {m} = {before} shallow handle {m} () with {rows} in\n"
        f"{go} {shape.format(place.name(), 2)} (fun () -> {place.computation(label)}))"
    )


def _continuing(place):
    """The same with an argument for the continuation, which may be one-shot."""
    dice, label = place.dice, _label(place)
    go, m, k, v = [dice.fresh(hint) for hint in ("go", "m", "k", "v")]
    clause, s, x = place.part(3).binding("s", "x")
    body = clause.branching(lambda last: f"({go} {last.operand()} {k} {last.operand()})")
    start = f"(fun _ -> {place.computation(label)})"
    handle, start = dice.pick([("shallow handle", start), ("continue", f"(continuation {start})")])
    rows = f"return r -> r + noted {s} | {label}#ask {x} {k} -> {body}"
    text = f"(let rec {go} {s} {m} {v} = {handle} {m} {v} with {rows} in {go} 2 {start} 0)"
    return f"(calm {text} with 0)"


def _piping(place):
    """Two computations that answer each other, by handlers that call or hold each other."""
    dice, label = place.dice, _label(place)
    pull, push, p, c, k, more = map(dice.fresh, ["pull", "push", "p", "c", "k", "more"])
    outer, x = place.part(4).binding("x")
    inner, y = outer.binding("y")
    back = inner.branching(
        lambda last: f"({pull} (fun () -> {more} {x}) (fun () -> {k} {last.operand()}))"
    )
    pushing = f"shallow handle {p} () with {label}#ask {y} {more} -> {back}"
    onward, rest = dice.pick(
        [(pushing, ""), (f"{push} {p} {k} {x}", f"and {push} {p} {k} {x} = {pushing}")]
    )
    sides = " ".join(f"(fun () -> {place.part(2).computation(label)})" for _ in range(2))
    return (
        f"(let rec {pull} {p} {c} = shallow handle {c} () with {label}#ask {x} {k} -> ({onward})\n"
        f"{rest} in {pull} {sides})"
    )


def _searching(place):
    """Clauses that need `k`, around calls that are all known but for an occasional near miss."""
    dice, label, pick = place.dice, _label(place), place.dice.fresh("pick")

    def term(inside, depth, calls):
        ask = f"({label}#ask {inside.name()})"
        if not depth:
            return dice.pick([ask, inside.timeless(), _command(inside), *calls])
        after, x = inside.binding("x")
        first, second = term(inside, depth - 1, calls), term(inside, dice.below(depth), calls)
        return dice.pick(
            [
                f"(noted {inside.name()} + {first} - noted {second})",
                f"(let {x} = noted {first} in {term(after, 0, calls)})",
                f"(if {first} > 1 && {ask} > 1 then {second} else {inside.name()})",
                f"(match Some ({first}, {second}) with Some (2, y) -> y | _ -> {inside.name()})",
                f"(max {first} {second})",
                dice.pick([f"(calm {first} with 0)", f"(id id {first})", f"(7 / {first})"]),
            ]
        )

    inside = place.under(label)
    onward = dice.pick(["{} (n - 1)"] * 4 + ["1 + {} (n - 1)"]).format(pick)
    loop = (
        f"let rec {pick} n = if n = 0 || {term(inside, dice.below(2), [])} = 2 then n else {onward}"
    )
    body = term(inside, 2, [f"({pick} 2)"] * 2)
    clause, x = place.part(3).binding("x")
    twice = f"if {clause.test()} then noted (k 2) + k {clause.operand()} else -k {x}"
    rows = f"return v -> noted v | {label}#ask {x} k -> "
    rows += dice.pick([twice, f"noted (k {clause.operand()})", f"if {x} = 2 then 0 else 1 + k {x}"])
    if dice.chance(50):
        return f"({loop} in handle {body} with {rows})"
    return f"(handle ({loop} in {body}) with {rows})"


def _moving(place):
    """A continuation that is resumed under another handler each time, and perhaps twice."""
    dice, label, drive = place.dice, _label(place), place.dice.fresh("drive")
    body = place.under(label).computation("pause")
    stream = f"handle {body} with return v -> Done v | pause#ask _ k -> More k"
    step = f"{drive} (n + 1) (handle k {{}} with {label}#ask x k -> k (x + 10 * n))".format
    onward = dice.pick([step(1), step(1), f"if n = 2 then {step(1)} + {step(2)} else {step(3)}"])
    return (
        f"(let rec {drive} n = function Done v -> v | More k -> {onward} in\n"
        f"{drive} 1 (handle ({stream}) with {label}#ask x k -> k (-x)))"
    )


def _reentering(place):
    """A clause that runs in place, and there resumes an older continuation of its own handler."""
    label = _label(place)
    return (
        f"(let (old, turn) = (ref id, ref 0) in handle {place.computation(label)} with\n"
        f"{label}#ask x k -> (turn := !turn + 1;\n"
        "if !turn = 1 then (old := k; k x) else k (if !turn = 2 then !old (x + 1) else x)))"
    )


def _preempted(place):
    """Nothing shows where it yields, since the engines may differ in that."""
    dice = place.dice
    text = f"preemptible {dice.pick([1, 2, 5])} (fun () -> {place.part(1).term()})"
    clause = dice.pick(["k ()", "k (ignore (length [1; 2]))", "0 + k ()"])
    return f"(handle {text} with coop#yield () k -> {clause})"


_FORMS = {
    _command: 3,
    _binding: 3,
    _failing: 2,
    _panicking: 2,
    _looping: 2,
    _renaming: 3,
    _deep: 5,
    _threading: 4,
    _renewing: 4,
    _continuing: 3,
    _piping: 2,
    _searching: 2,
    _moving: 2,
    _reentering: 1,
    _preempted: 1,
}
_HANDLERS = [_deep, _deep, _threading, _renewing, _continuing, _piping, _searching, _moving]


def tower(dice):
    """As a rule it stands on a handler that captures, so that a clause which performs unwinds."""
    place = Place(dice, dice.pick([2, 3, 4, 6]), ("b",))
    clause = dice.pick(["k (x + 1)", "1 + k x", "1 + k x", "if x = 2 then k 3 + k 4 else -k 1"])
    handled = f"handle {dice.pick(_HANDLERS)(place)} with b#ask x k -> {clause}"
    return f"{DECLARATIONS}run calm {handled} with -1\n"
