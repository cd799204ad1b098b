"""Types and effects as the user wrote them, with their names resolved.

Type and effect variables share one notation, and an effect can be a type's argument, so both are
annotations here. The checker tells them apart.
"""

from aeff_cli.core.names import EffectName, LabelVariable, Operation, TypeName
from aeff_cli.diagnostics import Span
from aeff_cli.frozen import record


@record
class Annotation:
    """A type or an effect."""

    span: Span


@record
class Named(Annotation):
    """`'a`, with its quote."""

    name: str


@record
class Inferred(Annotation):
    """`_`"""


@record
class Applied(Annotation):
    """`int`, `t list`, `(t, t) name`, and also `<<t>>` and `[| t |]`. The arity is right."""

    type: TypeName
    arguments: tuple[Annotation, ...]


@record
class Product(Annotation):
    """`t * t * …`"""

    items: tuple[Annotation, ...]


@record
class Arrow(Annotation):
    """`t -> t ! effects`"""

    parameter: Annotation
    result: Annotation
    effects: Annotation | None


@record
class Sends:
    """`send op`"""

    span: Span
    operation: Operation


@record
class On:
    """`on op effects`"""

    span: Span
    operation: Operation
    effects: Annotation


@record
class Labelled:
    """`label : (t, t) effect`. Where no label was written it is the effect's name.

    If the effect is an `EffectAlias`, this stands for the items of that, and has no label.
    """

    span: Span
    label: str | LabelVariable
    effect: EffectName | Named  # A variable stands for any effect, as under a `mask`.
    arguments: tuple[Annotation, ...]


@record
class Effects(Annotation):
    """`{ item, … | 'e }`"""

    items: tuple[Sends | On | Labelled, ...]
    rest: Named | Inferred | None


@record
class Recursive(Annotation):
    """`( effects as 'e )`"""

    effects: Annotation
    variable: Named


@record
class Unresolved(Annotation):
    """A type or an effect with an error that has been reported. It stands for anything."""
