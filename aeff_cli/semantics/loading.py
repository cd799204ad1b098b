"""Puts a program into a state: its definitions, its `run`s, and interrupts from outside."""

from collections.abc import Callable, Sequence

from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.diagnostics import Refused
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules import cleanups, computations, models, processes
from aeff_cli.semantics.rules.matching import bind
from aeff_cli.semantics.rules.sequential import named, recursive_closures
from aeff_cli.semantics.rules.steps import AnyRule, moves
from aeff_cli.semantics.state.contexts import Frame, Globals, Panicking, Redex, Returned, start
from aeff_cli.semantics.state.spine import Interrupt, Process, Spine
from aeff_cli.semantics.state.system import APART, NOWHERE, Node, System, place_of
from aeff_cli.semantics.state.table import Table
from aeff_cli.semantics.state.values import Env, Message
from aeff_cli.values.data import Value
from aeff_cli.values.engine import OutOfSteps, Panicked
from aeff_cli.values.panics import ACTIONS, Outside, no_match, top_level_effect
from aeff_cli.values.primitives import PRIMITIVES

_ACTIONS: dict[AnyRule, str] = {
    computations.send: ACTIONS["send"],
    computations.promise: ACTIONS["promise"],
    computations.spawn: ACTIONS["spawn"],
    models.spawn_each: ACTIONS["spawnEach"],
    cleanups.protect: ACTIONS["protect"],
}


class Fuel:
    """Counts steps, and raises `OutOfSteps` at one too many."""

    def __init__(self, limit: int | None) -> None:
        self.limit = limit
        self.spent = 0

    def spend(self) -> None:
        if self.spent == self.limit:
            raise OutOfSteps
        self.spent += 1


Spend = Callable[[], None] | None


def extend(
    system: System,
    declarations: Sequence[p.Declaration],
    interrupts: Sequence[p.Interrupt] = (),
    spend: Spend = None,
) -> System:
    """Computes the definitions, and then adds a process for each `run`, with `interrupts` inside.

    It raises `Panicked`, or `Refused` for a definition that does more than compute. `spend` is
    called before each step of a definition.
    """
    globals = system.globals
    _define_all(globals, declarations, spend)
    waiting = [from_outside(globals, interrupt, spend) for interrupt in interrupts]
    spine = Spine().splice(0, 0, waiting[::-1])
    for declaration in declarations:
        if isinstance(declaration, p.Run):
            system = _launch(system, declaration, spine)
    return system


def inject(system: System, interrupt: p.Interrupt, spend: Spend = None) -> System:
    """`↓op(V, P)`, around the whole system."""
    return processes.arrive_everywhere(system, from_outside(system.globals, interrupt, spend))


def _define_all(globals: Globals, declarations: Sequence[p.Declaration], spend: Spend) -> None:
    for declaration in declarations:
        if isinstance(declaration, p.Define | p.DefineRec):
            defined = _define(globals, declaration, spend)
            globals.values.update(defined)
            globals.declarations.update(dict.fromkeys(defined, declaration))


def _define(globals: Globals, declaration: p.Define | p.DefineRec, spend: Spend) -> Env:
    if isinstance(declaration, p.DefineRec):
        return recursive_closures(declaration.functions, {}, None)
    pattern = declaration.pattern
    value = named(pattern, _compute(globals, declaration.term, "top-level", spend))
    if (bound := bind(pattern, value, {})) is None:
        raise Panicked(no_match(), pattern.span, None)
    return bound


def _launch(system: System, run: p.Run, spine: Spine) -> System:
    """In the tree, the new process goes beside the last `run`, which makes `P1 || (P2 || …)`."""
    globals, number = system.globals, system.started + 1
    focus = start(run.term, {}, globals, run.term.span)
    process = Process(number, False, globals, spine, focus, Table(), run.monitor)
    last = next((each for each in reversed(system.runs) if each not in system.monitors), None)
    monitors = (*system.monitors, number) if run.monitor else system.monitors
    system = replace(system, runs=(*system.runs, number), monitors=monitors, started=number)
    if run.monitor or system.network == "pairs":
        return system.put(place_of(number), Node(APART, (), process))
    if last is None:
        return system.put(place_of(number), Node(NOWHERE, (), process))
    return processes.split(system, place_of(last), system.process(last), process)


def from_outside(globals: Globals, interrupt: p.Interrupt, spend: Spend) -> Interrupt:
    new = [
        each for each in interrupt.loaded if globals.values.keys().isdisjoint(p.defined_by(each))
    ]
    _define_all(globals, new, spend)
    payload = _compute(globals, interrupt.payload, "interrupt", spend)
    return Interrupt(Message(interrupt.operation, payload, interrupt.span, None))


def _compute(globals: Globals, term: t.Term, where: Outside, spend: Spend) -> Value:
    process = Process(0, False, globals, Spine(), start(term, {}, globals, term.span), Table())
    while not isinstance(focus := process.focus, Returned):
        move = moves(process)[0]
        if move.rule is processes.panic:
            assert isinstance(focus, Panicking)
            raise Panicked(focus.panic, focus.span, None)
        if isinstance(focus, Redex) and (action := _action(move.rule, focus)):
            raise Refused(top_level_effect(where, action, focus.frame.place()))
        if spend:
            spend()
        process = move.within(process)
    return focus.value


def _action(rule: AnyRule, redex: Redex) -> str | None:
    match redex.frame:
        case Frame(t.Apply(), values=(t.Primitive(_, name), _)):
            return PRIMITIVES[name].action
    return _ACTIONS.get(rule)
