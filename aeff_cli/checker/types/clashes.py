"""The ways in which two types can fail to agree. `explanations/` puts them into words."""

from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import Entry, Row, Tail, Type, Var
from aeff_cli.core.names import LabelVariable


class Clash(Exception):
    pass


class Mismatch(Clash):
    """These are the parts that differ."""

    def __init__(self, found: Type, expected: Type) -> None:
        self.found = found
        self.expected = expected


class Infinite(Clash):
    """A type would have to contain itself."""

    in_effect = False  # Whether the way there leads through the argument of an effect.


class Immobile(Clash):
    """`type` has to be mobile, but it can hold `culprit`."""

    def __init__(self, type: Type, culprit: Type, reason: Reason) -> None:
        self.type = type
        self.culprit = culprit
        self.reason = reason


class Escape(Clash):
    """An abstract variable would leave its clause, or a label parameter its function."""

    def __init__(self, variable: Var | Tail | LabelVariable) -> None:
        self.variable = variable


class Unhandled(Clash):
    """A row that cannot grow beyond `end` has no place for `entry`, though it had `taken`."""

    def __init__(self, entry: Entry, end: Row) -> None:
        self.entry = entry
        self.end = end
        self.taken = 0


class Miscount(Clash):
    """A row that ends as `row` does would need the label of `entry` more often than it has it."""

    def __init__(self, entry: Entry, row: Row) -> None:
        self.entry = entry
        self.row = row


class Mislabelled(Clash):
    """One occurrence of a label stands for two different effects."""

    def __init__(self, found: Entry, expected: Entry) -> None:
        self.found = found
        self.expected = expected


class Unmatched(Clash):
    """One row ends in a variable that is not flexible, and the other in something else."""

    def __init__(self, variable: Tail, end: Row) -> None:
        self.variable = variable
        self.end = end


class TooLarge(Exception):
    """A type has outgrown `MAX_SIZE`. This ends the checking of a declaration."""


class Abandoned(TooLarge):
    """A declaration builds on one that was too large. It would only grow as large again."""
