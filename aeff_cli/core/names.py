"""What names stand for once they are resolved.

Each declaration makes a new object, equal only to itself, so a later declaration of the same name
is a different thing and nothing after desugaring has to think about shadowing.
"""

from collections.abc import Sequence

from aeff_cli.diagnostics import BUILT_IN, Span


class Name:
    """A declared name, and the place that declares it."""

    __slots__ = ("name", "span")

    def __init__(self, name: str, span: Span = BUILT_IN) -> None:
        self.name = name
        self.span = span

    @property
    def qualified(self) -> str:
        """A top-level name as the user would write it: `Map.t`, but `t` where it is imported."""
        module = self.span.source.module
        return f"{module}.{self.name}" if module else self.name

    @property
    def is_hidden(self) -> bool:
        """Whether it is private to another file, so that the user cannot write it."""
        return self.name[0] == "_" and bool(self.span.source.module or self.span.source.library)


class Variable(Name):
    __slots__ = ()


class LabelVariable(Variable):
    """The `n` of `let f #n x = …`. At run time it is an ordinary parameter holding a label."""

    __slots__ = ()


class Operation(Name):
    """A signal and interrupt name."""

    __slots__ = ()


class TypeName(Name):
    """A base type, an alias, or a variant, which lists its constructors in declared order.

    A record is a variant with one constructor, which no program can name, and with `fields`.
    """

    __slots__ = ("arity", "constructors", "fields")

    def __init__(self, name: str, arity: int = 0, span: Span = BUILT_IN) -> None:
        super().__init__(name, span)
        self.arity = arity
        self.constructors: list[Constructor] = []
        self.fields: dict[str, Field] = {}

    @property
    def is_handle(self) -> bool:
        """Whether it is a type of the library, such as `task`, whose one constructor is private."""
        is_private = len(self.constructors) == 1 and self.constructors[0].name.endswith("_")
        return is_private and self.span.source.library


class Constructor(Name):
    """`fields` is 0 for `A`, 1 for `B of int`, and 2 for `C of int * int`.

    `C` still takes one argument, a pair: the count only lets the runtime store it flat.
    """

    __slots__ = ("fields", "index", "type")

    def __init__(self, name: str, type: TypeName, fields: int, span: Span = BUILT_IN) -> None:
        super().__init__(name, span)
        self.type = type
        self.fields = fields
        self.index = len(type.constructors)
        type.constructors.append(self)

    def __lt__(self, other: "Constructor") -> bool:
        return self.index < other.index


class Field(Name):
    """The `index`th of a record's, in declared order."""

    __slots__ = ("index", "type")

    def __init__(self, name: str, type: TypeName, span: Span) -> None:
        super().__init__(name, span)
        self.type = type
        self.index = len(type.fields)
        type.fields[name] = self


class FieldUse:
    """A field as it is written. Only types can tell which one it is, so the checker sets `field`.

    `candidates` are those of that name in scope, or in the module before it, the latest last.
    """

    __slots__ = ("candidates", "field", "is_qualified", "name", "span")

    def __init__(
        self, name: str, span: Span, candidates: Sequence[Field], is_qualified: bool = False
    ) -> None:
        self.name = name
        self.span = span
        self.candidates = candidates
        self.is_qualified = is_qualified
        self.field = candidates[-1] if candidates else None

    @property
    def declared(self) -> Field:
        """For the engines, which see only what is well typed."""
        assert self.field
        return self.field


class EffectName(Name):
    """An effect that `effect` declares: a set of commands."""

    __slots__ = ("arity", "commands")

    def __init__(self, name: str, arity: int = 0, span: Span = BUILT_IN) -> None:
        super().__init__(name, span)
        self.arity = arity
        self.commands: list[Command] = []


class EffectAlias(EffectName):
    """The name that `effect name = {…}` gives to some items of an effect."""

    __slots__ = ()


class Command(Name):
    __slots__ = ("effect",)

    def __init__(self, name: str, effect: EffectName, span: Span = BUILT_IN) -> None:
        super().__init__(name, span)
        self.effect = effect
        effect.commands.append(self)
