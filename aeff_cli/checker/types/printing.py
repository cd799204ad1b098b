"""Types as text that can be pasted back as an annotation, less its `where`."""

from collections.abc import Iterator, Sequence
from itertools import count
from string import ascii_lowercase

from aeff_cli.checker.types.automata import State
from aeff_cli.checker.types.clashes import TooLarge
from aeff_cli.checker.types.polarity import Polarity, inside, is_input, occurrences
from aeff_cli.checker.types.presentation import EffectVariable, Presentation
from aeff_cli.checker.types.representation import (
    Arrow,
    Con,
    Effect,
    Entry,
    Scheme,
    Type,
    Var,
    find,
    label_name,
    unroll,
)
from aeff_cli.core import builtins

# How tightly a type has to bind where it stands.
_ANY, _PARAMETER, _ATOM = range(3)

# An effect with more handlers than this is shown by an upper bound, with all of them at any depth.
_MAX_HANDLERS = 400

# A type in a message is cut off at this many characters.
_MAX_BRIEF = 200


def show_scheme(scheme: Scheme) -> str:
    """The type after any label parameters."""
    type = scheme.type
    for _ in scheme.labels[1:]:
        type = type.result if isinstance(type, Arrow) else type
    return _show(Scheme(type, checks=scheme.checks), computation=bool(scheme.labels))


def show_computation(thunk: Scheme) -> str:
    """`result ! effect`, of a function's type."""
    return _show(thunk, computation=True)


def show_computation_in(context: Sequence[Type], thunk: Arrow) -> str:
    """The same, of a part of a definition. Variables have the names that they have in `context`."""
    types = [*context, thunk]
    printer = _Printer(types, Presentation(types, (), _MAX_HANDLERS), arrow_effects=True)
    for type in context:
        printer.type(type, "spine")
    return printer.result(thunk, "spine")


def show_briefly(*types: Type) -> list[str]:
    """For a message. The types share their variables' names, and their arrows have no effects."""
    printer = _Printer(types, Presentation(types, (), None), arrow_effects=False)
    texts = [printer.type(type, "spine") for type in types]
    return [text if len(text) <= _MAX_BRIEF else text[:_MAX_BRIEF] + " …" for text in texts]


def _show(scheme: Scheme, computation: bool) -> str:
    def attempt(limit: int | None) -> str:
        type = find(scheme.type)
        printer = _Printer([type], Presentation([type], scheme.checks, limit), arrow_effects=True)
        if computation and isinstance(type, Arrow):
            return printer.result(type, "spine") + printer.where()
        return printer.type(type, "spine") + printer.where()

    try:
        return attempt(_MAX_HANDLERS)
    except TooLarge:
        return attempt(None)


class _Printer:
    def __init__(self, types: Sequence[Type], effects: Presentation, arrow_effects: bool) -> None:
        self.effects = effects
        self.arrow_effects = arrow_effects
        self.names: dict[Var | EffectVariable, str] = {}
        self._handlers = 0
        variables = [type for type, _ in occurrences(types) if isinstance(type, Var)]
        self._chosen = {v.name for v in variables} | {v.name for v in effects.variables}
        self._used: set[str] = set()
        letters = [letter for letter in ascii_lowercase if letter != "e"]
        self._type_names = (f"'{letter}{n or ''}" for n in count() for letter in letters)
        self._effect_names = (f"'e{n or ''}" for n in count())

    def where(self) -> str:
        constraints = []
        for variable, name in self.names.items():
            if isinstance(variable, Var) and variable.mobile:
                constraints.append(f"{name} mobile")
            elif isinstance(variable, EffectVariable) and variable.unlabelled:
                constraints.append(f"{name} unlabelled")
        return " where " + ", ".join(constraints) if constraints else ""

    def type(self, type: Type, polarity: Polarity, context: int = _ANY) -> str:
        type = find(type)
        if isinstance(type, Var):
            return self._name(type)
        if isinstance(type, Effect):
            return self._effect(type, polarity)
        if isinstance(type, Arrow):
            parameter = self.type(type.parameter, inside(type, polarity)[0][1], _PARAMETER)
            text = f"{parameter} -> {self.result(type, polarity)}"
            return text if context == _ANY else f"({text})"
        if not isinstance(type, Con) or (self.arrow_effects and type.name and type.name.is_hidden):
            return "_"
        if type.alias and not type.alias.is_hidden:
            return type.alias.qualified
        parts = inside(type, polarity)
        is_bracketed = type.name in (builtins.PROMISE, builtins.BOX) or len(parts) > 1
        level = _ANY if type.name and is_bracketed else _ATOM
        texts = [self.type(part, within, level) for part, within in parts]
        if type.name is None:
            text = " * ".join(texts)
            return f"({text})" if context == _ATOM else text
        if type.name is builtins.PROMISE:
            return f"<<{texts[0]}>>"
        if type.name is builtins.BOX:
            return f"[| {texts[0]} |]"
        if len(parts) > 1:
            return f"({', '.join(texts)}) {type.name.qualified}"
        return " ".join([*texts, type.name.qualified])

    def result(self, arrow: Arrow, polarity: Polarity) -> str:
        if not self.arrow_effects or self.effects.says_nothing(arrow, polarity):
            return self.type(arrow.result, polarity)
        result = self.type(arrow.result, polarity, _PARAMETER)
        return f"{result} ! {self._effect(arrow.effect, polarity)}"

    def _effect(self, effect: Effect, polarity: Polarity) -> str:
        labels = [self._entry(entry) for entry in unroll(effect.row)[0]]
        state, variable = self.effects.of(effect)
        if variable and not (variable.is_input or is_input(polarity)):
            variable = None
        self._handlers = 0
        if labels or variable is not self.effects.variable_in(state):
            return self._braces(labels, state, variable, {})
        return self._state(state, {})

    def _entry(self, entry: Entry) -> str:
        type, label = find(entry.type), label_name(entry.label)
        text = self.type(type, "both", _ATOM)
        is_own_name = isinstance(type, Con) and type.name and type.name.name == label
        return text if is_own_name else f"{label} : {text}"

    def _state(self, state: State, enclosing: dict[State, str]) -> str:
        """`enclosing` has the states that lead here, each with its name once it has recurred."""
        if state in enclosing:
            enclosing[state] = enclosing[state] or self._fresh(self._effect_names)
            return enclosing[state]
        enclosing[state] = ""
        text = self._braces([], state, self.effects.variable_in(state), enclosing)
        name = enclosing.pop(state)
        return f"({text} as {name})" if name else text

    def _braces(
        self,
        labels: Sequence[str],
        state: State,
        variable: EffectVariable | None,
        enclosing: dict[State, str],
    ) -> str:
        self._handlers += len(state.next) * bool(enclosing)
        if self.effects.limit and self._handlers > self.effects.limit:
            raise TooLarge
        rest = self._name(variable) if variable else ""
        items = [*labels, *sorted(f"send {operation.qualified}" for operation in state.sends)]
        for operation in sorted(state.next, key=lambda operation: operation.name):
            body = self.effects.same[state.next[operation]]
            items.append(f"on {operation.qualified} {self._state(body, enclosing)}")
        if rest and not items:
            return rest
        return "{" + ", ".join(items) + (f" | {rest}" if rest else "") + "}"

    def _name(self, variable: Var | EffectVariable) -> str:
        if variable not in self.names:
            name = variable.name
            if not name or name in self._used:
                is_type = isinstance(variable, Var)
                name = self._fresh(self._type_names if is_type else self._effect_names)
            self.names[variable] = name
            self._used.add(name)
        return self.names[variable]

    def _fresh(self, names: Iterator[str]) -> str:
        return next(name for name in names if name not in self._chosen)
