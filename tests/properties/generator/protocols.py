"""Small protocols, for the search: guards, rounds, late children, channels and endless loops.

Unlike the other programs these need not end, but each has finitely many states as a rule.
"""

from tests.properties.generator.programs import Sample

_OPERATIONS = "operation a : int  operation b : int  operation k : int channel"


def protocol(dice):
    return _protocol(dice, [dice.pick([2, 3, 4]) for _ in range(dice.pick([2, 3, 3, 4]))])


def tiny_protocol(dice):
    return _protocol(dice, dice.pick([[1, 1], [2, 1], [1, 2], [3], [1, 1, 1]]))


def overheard(dice):
    """Senders and relays, anywhere in the tree, and a process that returns the order it hears."""
    journal = "let r = ref [] in promise (a x again -> r := x :: !r; again ()); r"
    forms = [
        "send a @",
        "send a @; send b 0",
        "send b 0; send a @",
        "spawn (send a @)",
        "promise (b _ -> send a @; <<()>>); ()",
        "promise (b _ -> spawn (send a @); <<()>>); ()",
        "await (promise (a _ -> <<()>>)); send a @",
    ]
    parts = [dice.pick(forms).replace("@", str(n)) for n in range(dice.pick([2, 3, 3]))]
    watcher = "as monitor " * dice.chance(25)
    lines = [f"run {each}" for each in dice.shuffled([*parts, watcher + journal])]
    return Sample("\n".join([_OPERATIONS, *lines]))


def _protocol(dice, sizes):
    lines = [f"run {_Writer(dice).block(size)}" for size in sizes]
    if dice.chance(20):
        watch = f"promise ({dice.pick('ab')} x -> promise ({dice.pick('ab')} y -> <<(x, y)>>))"
        lines.append(f"run as monitor let p = {watch} in {dice.pick(['', 'eventually p;'])} p")
    return Sample("\n".join([_OPERATIONS, *lines]))


class _Writer:
    """The names in scope. A block returns all its numbers and promises."""

    def __init__(self, dice, numbers=(), channels=(), promises=()):
        self.dice, self.numbers, self.channels = dice, [*numbers], [*channels]
        self.promises, self.references = [*promises], []

    def block(self, size, last=None):
        parts = [self.dice.weighted(_STATEMENTS)(self, size) for _ in range(size)]
        return " ".join(
            [*parts, last or f"({', '.join(self.numbers + self.promises + self.references)})"]
        )

    def inner(self, *numbers):
        return _Writer(self.dice, [*self.numbers, *numbers], self.channels)

    def number(self):
        return self.dice.pick([*self.numbers[-2:], "1", "2"])

    def named(self, names, prefix):
        names.append(self.dice.fresh(prefix))
        return names[-1]

    def handler(self, size):
        x, again = self.dice.fresh("x"), self.dice.fresh("again")
        body = self.inner(x).block(self.dice.below(min(size, 3)), f"<<{x}>>")
        if self.channels and self.dice.chance(50):
            return f"listen {self.dice.pick(self.channels)} (fun {x} -> {body})"
        test = f"{x} {self.dice.pick(['=', '=', '<>'])} {self.number()}"
        rest = self.dice.pick(
            [f"-> {body}", f"when {test} -> {body}", f"-> if {test} then ({body}) else {again} ()"]
        )
        return f"promise ({self.dice.pick('aab')} {x} {again} {rest})"

    def sending(self, _):
        if self.channels and self.dice.chance(60):
            return f"post {self.dice.pick(self.channels)} {self.number()};"
        return f"send {self.dice.pick('aab')} {self.number()};"

    def receiving(self, size):
        handler = self.handler(size)
        return f"let {self.named(self.numbers, 'n')} = await ({handler}) in"

    def installing(self, size):
        handler = self.handler(size)
        name = self.named(self.promises, "p")
        return f"let {name} = {handler} in" + f" eventually {name};" * self.dice.chance(25)

    def recording(self, _):
        """A silent handler, whose reference may be another's too."""
        start = ""
        if not self.references or self.dice.chance(40):
            start = f"let {self.named(self.references, 'r')} = ref 0 in "
        cell, name = self.references[-1], self.named(self.promises, "p")
        body = self.dice.pick([f"{cell} := 3 * !{cell} + x; <<x>>", f"{cell} := 1; <<x>>"])
        return f"{start}let {name} = promise ({self.dice.pick('ab')} x -> {body}) in"

    def relaying(self, _):
        """The body's signal races with the next one of the process itself."""
        heard, said = self.dice.pick(["ab", "ba"])
        return f"promise ({heard} x -> send {said} 3; <<x>>); send {said} {self.number()};"

    def looking(self, size):
        known = [f"await {each}" for each in self.promises] + [f"!{r}" for r in self.references]
        known += [f"stringLength (toString {each})" for each in self.promises[-1:]]
        known += [f"({each} := 1; 0)" for each in self.references]
        if not known:
            return self.recording(size)
        term = self.dice.pick(known)
        return f"let {self.named(self.numbers, 'n')} = {term} in"

    def serving(self, _):
        """Two of these can answer each other for ever."""
        heard, said = self.dice.pick(["ab", "ba", "aa"])
        reply = self.dice.pick(["x", "(3 - x)", "s", "(oneOf [1; 2])"])
        state = self.dice.pick(["s", "x"])
        guard = self.dice.pick(["", "when x <> s"])
        return f"promise ({heard} x again s {guard} -> send {said} {reply}; again {state}) at 2;"

    def spawning(self, size):
        return f"spawn ({self.inner().block(1 + self.dice.below(min(size, 2)), '()')});"

    def opening(self, _):
        if self.dice.chance(40):
            return f"let {self.named(self.channels, 'c')} = await (promise (k c -> <<c>>)) in"
        name = self.named(self.channels, "c")
        return f"let {name} = channel () in" + f" send k {name};" * self.dice.chance(60)

    def looping(self, size):
        turn = self.dice.pick(["", "sleep 5;", f"{self.sending(size)} sleep 5;"])
        test = self.dice.pick(["true", "oneOf [true; false]"])
        return f"(let rec loop () = if {test} then ({turn} loop ()) in loop ());"


_STATEMENTS = {
    _Writer.sending: 11,
    _Writer.receiving: 5,
    _Writer.installing: 5,
    _Writer.recording: 3,
    _Writer.relaying: 2,
    _Writer.looking: 4,
    _Writer.serving: 2,
    _Writer.spawning: 3,
    _Writer.opening: 3,
    _Writer.looping: 1,
}
