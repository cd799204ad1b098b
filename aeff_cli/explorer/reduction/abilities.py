"""What some code could ever do, read off its text: an upper bound, as a set of bits.

Each operation has a bit for sending it, and the next bit for listening for it. Text shows only that
some channel is used. Which ones is `resolved` later, from those that a process holds.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from aeff_cli.core import terms as t
from aeff_cli.core.names import Operation, Variable
from aeff_cli.core.program import Declaration, Define
from aeff_cli.core.traversal import bound_by, children
from aeff_cli.diagnostics import Span
from aeff_cli.explorer.reduction.assumptions import Habits, Use
from aeff_cli.semantics.state.contexts import OPERANDS, Globals, Guarding, Screening
from aeff_cli.semantics.state.values import ChannelName, Target

NAMES = 1  # It holds a name made at run time. Only a value can.
CALLS = 2  # It applies something other than a primitive.
WRITES = 4
UNBOXES = 8
SPAWNS = 16
BEQUEATHS = 32  # It spawns a process that may listen.
HANDLES = 64  # It has a handler installed, or a body triggered. Only a computation can.
POSTS = 128
LISTENS = POSTS << 1  # To a channel.

_FLAGS = 10
_FEW_VARIABLES = 64
_CHANNELS = 61  # Channels share this many pairs of bits.


@cache
def sends(abilities: int) -> int:
    """The bits of the targets that are sent."""
    every_other: int = (4 ** (abilities.bit_length() // 2 + 1) - 1) // 3
    return abilities & every_other << _FLAGS


def listens(abilities: int) -> int:
    """The bits of the targets that are listened for, in the places where `sends` has them."""
    return sends(abilities >> 1)


class Needs(NamedTuple):
    """The variables that some code takes from outside, and what it can do without them.

    Listing many variables again at each node would be quadratic, so then they are left in `parts`.
    """

    variables: tuple[Variable, ...]
    abilities: int
    parts: Sequence["Needs"] = ()

    def all_variables(self) -> Iterable[Variable]:
        """Those from `parts` may be bound inside the code."""
        if not self.parts:
            return self.variables
        pending = [self]
        for needs in pending:  # It grows meanwhile.
            pending += needs.parts
        return dict.fromkeys([variable for needs in pending for variable in needs.variables])


class Code:
    def __init__(self, globals: Globals, habits: Habits | None = None) -> None:
        self.habits = habits or Habits()
        self._declarations = globals.declarations
        self._positions: dict[Operation | Span, int] = {}
        self._nodes: dict[t.Node, Needs] = {}
        self._declared: dict[Declaration, int] = {}
        self._remainders: dict[tuple[t.Term, int], Needs] = {}
        self.boxed = 0  # Code travels only in boxes, so `unbox` may do whatever any box can.

    def bit(self, target: Target) -> int:
        """Channels that travel may reach any process, so those of one site count as one."""
        if isinstance(target, Operation):
            return self._public_bit(target)
        if target.site in self.habits.travelling:
            return self._public_bit(target.site)
        return 1 << _FLAGS + 2 * (target.number % _CHANNELS)

    def _public_bit(self, name: Operation | Span) -> int:
        position = self._positions.setdefault(name, len(self._positions))
        return 1 << _FLAGS + 2 * (_CHANNELS + position)

    def listening(self, target: Target) -> int:
        """What a value can do that installs a handler for `target`, whichever channel that is."""
        return self.bit(target) << 1 if isinstance(target, Operation) else LISTENS

    def opened(self, abilities: int) -> int:
        return abilities | self.boxed if abilities & UNBOXES else abilities

    def resolved(self, abilities: int, held: Sequence[ChannelName], process: int | None) -> int:
        """With what boxes can do, and with the bits of the channels that may be used.

        One that is yet to be made, and does not travel, stays among the descendants of the process.
        """
        abilities, uses = self.opened(abilities), self.habits.uses
        for listening in (False, True):
            if not abilities & POSTS << listening:
                continue
            for site in self.habits.travelling:
                if Use(site, True, listening) in uses or Use(site, False, listening) in uses:
                    abilities |= self._public_bit(site) << listening
            for channel in held:
                itself = Use(channel.site, channel.maker == process, listening) in uses
                if itself or (abilities & SPAWNS and Use(channel.site, False, listening) in uses):
                    abilities |= self.bit(channel) << listening
        return abilities

    def of(self, node: t.Node) -> Needs:
        if node not in self._nodes:
            self._nodes[node] = self._needs(node, children(node), self._nodes)
        return self._nodes[node]

    def group(self, term: t.LetRec) -> Needs:
        """Of the functions of a `let rec`, without its body."""
        if (term, -1) not in self._remainders:
            self._remainders[term, -1] = self._needs(term, term.functions, self._nodes)
        return self._remainders[term, -1]

    def remainder(self, term: t.Term, begun: int) -> Needs:
        """Of what is left of a term once `begun` of its operands have been taken out."""
        if (term, begun) not in self._remainders:
            gone = OPERANDS[type(term)](term)[:begun]
            match term:
                case Guarding(_, cases, index):
                    parts = [cases.arms[index].body, *cases.arms[index + 1 :]]
                case Screening(_, handler):
                    parts = [handler.body]
                case _:
                    parts = [part for part in children(term) if part not in gone]
            self._remainders[term, begun] = self._needs(term, parts, self._nodes)
        return self._remainders[term, begun]

    def _needs(self, node: t.Node, parts: Sequence[t.Node], known: dict[t.Node, Needs]) -> Needs:
        variables = dict.fromkeys([node.variable] if isinstance(node, t.Local) else [])
        inside, found = 0, []
        for part in parts:
            if not isinstance(part, t.Pattern):
                if part not in known:
                    known[part] = self._needs(part, children(part), known)
                variables |= dict.fromkeys(known[part].variables)
                inside |= known[part].abilities
                found.append(known[part])
        if len(variables) > _FEW_VARIABLES or any(needs.parts for needs in found):
            return Needs((), self._abilities(node, inside), found)
        for variable in _bound_among(parts):
            variables.pop(variable, None)
        return Needs(tuple(variables), self._abilities(node, inside))

    def _abilities(self, node: t.Node, inside: int) -> int:
        match node:
            case t.Global(_, variable):
                return self._global(variable)
            case t.Send(_, target):
                return inside | self._target(target)
            case t.Promise(_, target):
                return inside | self._target(target) << 1
            case t.Spawn():
                may_listen = listens(inside) or inside & (LISTENS | UNBOXES)
                return inside | SPAWNS | (BEQUEATHS if may_listen else 0)
            case t.Box():
                self.boxed |= inside
                # What is not yet a value is computed by the process that boxes it.
                return 0 if isinstance(node.content, t.Lambda | t.Global) else inside
            case t.Unbox():
                return inside | UNBOXES
            case t.Primitive(_, "exitProcess"):
                return POSTS
            case t.Primitive(_, ":="):
                return WRITES
            case t.Apply(_, function) if not isinstance(function, t.Primitive):
                return inside | CALLS
            case t.Continue():
                return inside | CALLS | WRITES
        return inside

    def _target(self, target: t.Term) -> int:
        return self.bit(target.operation) if isinstance(target, t.OperationName) else POSTS

    def _global(self, variable: Variable) -> int:
        declaration = self._declarations[variable]
        if declaration not in self._declared:
            # A recursive use adds nothing to the whole, but the parts that come out are too small
            # to keep. A box in it, or a spawn, needs the whole, so this goes to a fixed point.
            self._declared[declaration] = 0
            parts = [declaration.term] if isinstance(declaration, Define) else declaration.functions
            whole = t.Node(declaration.span)
            while (found := self._needs(whole, parts, {}).abilities) != self._declared[declaration]:
                self._declared[declaration] = found
        return self._declared[declaration]


def _bound_among(parts: Sequence[t.Node]) -> list[Variable]:
    bound = []
    for part in parts:
        if isinstance(part, t.Pattern):
            bound += bound_by(part)
        elif isinstance(part, t.Recursion | t.Clause):
            bound += _bound_among(children(part))
    return bound
