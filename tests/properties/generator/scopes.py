"""Where a term is being made: what it can name, what it may do, and how large it may be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from tests.properties.generator.types import INT, Effects, Type, any_type, fields


def filled(template, parts):
    """Each `{}` is a hole. Other braces are a record's."""
    pieces = template.split("{}")
    return "".join(piece + part for piece, part in zip(pieces, [*parts, ""], strict=True))


class Dice:
    """`below(n)` is a number from 0 up to n. Hypothesis shrinks it, so 0 means the simplest.

    `mistake` is the place at which to slip, as an index into `places`, and the wrong thing to take.
    """

    def __init__(self, below, mistake=(None, None)):
        self.below = below
        self.mistake = mistake
        self.places = []
        self._numbers = count(1)

    def pick(self, options):
        return options[self.below(len(options))]

    def chance(self, percent):
        return self.below(20) >= 20 - percent // 5

    def weighted(self, weights):
        return self.pick([option for option, weight in weights.items() for _ in range(weight)])

    def shuffled(self, items):
        items = list(items)
        return [items.pop(self.below(len(items))) for _ in range(len(items))]

    def slip(self, kind, right, *wrong):
        """A place where a near miss can differ from the well-typed program. It casts no die."""
        if not (wrong := [each for each in wrong if each != right]):
            return right
        self.places.append((kind, wrong))
        place, instead = self.mistake
        return instead if place == len(self.places) - 1 else right

    def fresh(self, hint):
        return f"{hint}{next(self._numbers)}"


class Name(NamedTuple):
    """A variable, or a term such as `(loop (n - 1))` that is as safe to use as one."""

    text: str
    type: Type
    is_polymorphic: bool = False  # In the tail of its row.
    is_global: bool = False


class Use(NamedTuple):
    """A term with a hole for each of `holes`."""

    template: str
    holes: tuple[Type, ...]
    type: Type


@dataclass(frozen=True)
class Scope:
    dice: Dice
    forms: Mapping[Callable, int]  # With their weights.
    leaf: Callable
    size: int
    names: tuple[Name, ...] = ()
    effects: Effects = Effects()  # noqa: RUF009 (it is immutable)
    labels: tuple[str, ...] = ("a", "b")
    operations: tuple = ()
    risk: int = 5  # The percentage of chances to panic that are taken.
    may_wait: bool = True
    journal: str | None = None  # A list in a reference. Without one, what happens is printed.

    but = replace

    def term(self, goal):
        while self.size > 0:
            if text := self.dice.weighted(self.forms)(self, goal):
                return text
            self = self.but(size=self.size - self.dice.chance(20))
        return self.leaf(self, goal)

    def share(self, ways):
        """For one of that many parts of a term."""
        return self.but(size=(self.size - 1) // ways)

    def rest(self):
        """For what follows a part that took a third."""
        return self.but(size=self.size - 1 - self.size // 3)

    def fill(self, template, holes):
        part = self.share(max(1, len(holes)))
        return filled(template, [part.term(hole) for hole in holes])

    def adding(self, *names):
        return self.but(names=self.names + names)

    def binding(self, type, hint="x"):
        name = self.dice.fresh(hint)
        return name, self.adding(Name(name, type))

    def mobile(self):
        names = tuple(name for name in self.names if name.is_global or name.type.is_mobile)
        return self.but(names=names, journal=None)

    def any_type(self):
        return any_type(self.dice, self.effects)

    def recent(self, options):
        """One of them, with a leaning to the last."""
        return options[-1 - self.dice.below(self.dice.pick([min(2, len(options)), len(options)]))]

    def uses(self):
        """Each name, and all that can be had by taking it apart."""
        found = []
        for text, type, is_polymorphic, _ in self.names:
            if not is_polymorphic:
                found += self._eliminations(Use(text, (), type))
            elif self.effects.allows_polymorphic(type.effects):
                found += self._eliminations(
                    Use(text, (), type.instance(type.effects, self.effects))
                )
        return found

    def _eliminations(self, use):
        text, holes, type = use
        match type.kind, type.parts:
            case "function", (parameter, result) if self.effects.allows(type.effects):
                further = [Use(f"({text} {{}})", (*holes, parameter), result)]
            case "ref", (content,):
                further = [Use(f"(!{text})", holes, content)]
            case "box", (content,):
                further = [Use(f"(unbox {text})", holes, content)]
            case "tuple", (first, second):
                further = [Use(f"(fst {text})", holes, first), Use(f"(snd {text})", holes, second)]
            case _:
                parts = [(name, part) for name, part in fields(type).items() if name != "x"]
                further = [Use(f"({text}.{name})", holes, part) for name, part in parts]
        return [use, *[each for step in further for each in self._eliminations(step)]]

    def note(self):
        """A statement that lets the outcome show that it ran, and when."""
        mark = self.dice.fresh("")
        numbers = [name.text for name in self.names if name.type == INT]
        seen = self.recent(numbers) if numbers else "0"
        if self.journal:
            return f"({self.journal} := ({mark}, {seen}) :: !{self.journal})"
        return f"(print (toString ({mark}, {seen})))"

    def holding(self, kind):
        return [name for name in self.names if name.type.kind == kind]
