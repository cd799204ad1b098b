"""Which lookups of evidence a function's direct code can do without.

Only unwinding changes the evidence under a function, so in direct code one lookup of a label
serves all that come after it. A loop does, before it begins, those that its every turn would do:
the checker sees to it that a recursive call passes on the same labels.
"""

from typing import NamedTuple

from aeff_cli.compiler.python import statements as s

Done = dict[tuple[str, ...], s.Lookup]  # By their targets, which stand for the label.


class Hoisting(NamedTuple):
    before_loop: list[s.Lookup]
    left_out: set[s.Lookup]


def hoisting(function: s.Function) -> Hoisting:
    if not function.hoists:
        return Hoisting([], set())
    lookups: list[s.Lookup] = []
    repeated: set[s.Lookup] = set()
    turns: list[Done] = []

    def follow(block: s.Block, done: Done) -> None:
        for statement in block:
            match statement:
                case s.Lookup(targets) if targets in done:
                    repeated.add(statement)
                case s.Lookup(targets):
                    lookups.append(statement)
                    done = done | {targets: statement}
                case s.Branch(_, then, otherwise):
                    follow(then, done)
                    follow(otherwise, done)
                case s.Repeat():
                    turns.append(done)

    follow(function.body, {})
    hoisted = {
        targets: lookup
        for targets, lookup in (turns[0] if turns else {}).items()
        if all(targets in turn for turn in turns)
    }
    repeated.update([lookup for lookup in lookups if lookup.targets in hoisted])
    return Hoisting([*hoisted.values()], repeated)
