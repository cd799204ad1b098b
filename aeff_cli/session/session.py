"""The program so far, and the system that its `run`s make. A change happens whole or not at all."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from aeff_cli import pipeline
from aeff_cli.core.names import Variable
from aeff_cli.core.program import Declaration, Facts, Interrupt, Run
from aeff_cli.core.terms import Term
from aeff_cli.diagnostics import Diagnostic, Refused, Source, errors
from aeff_cli.frozen import replace
from aeff_cli.semantics.loading import Fuel, extend, inject
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.system import System, empty_system
from aeff_cli.session.evaluation import Definitions
from aeff_cli.session.stepping.journal import arrival
from aeff_cli.session.stepping.timeline import Timeline
from aeff_cli.syntax import surface
from aeff_cli.values.data import Value
from aeff_cli.values.engine import Observer, Settings, Summary

T = TypeVar("T")


class Addition(NamedTuple):
    """What a phrase or some files added. `values` has the definitions that were computed."""

    declarations: Sequence[Declaration]
    values: dict[Variable, Value]
    processes: Sequence[int]
    warnings: Sequence[Diagnostic]


class Session:
    def __init__(self, stdlib: bool, settings: Settings, seed: int | None = None) -> None:
        self.settings = settings
        self.program = pipeline.load([], stdlib)
        self.timeline = Timeline(empty_system(network=settings.network), seed)
        self._definitions = Definitions(self.program.declarations, settings)

    def declare(self, commands: Sequence[surface.Tree]) -> Addition:
        return self._grow(lambda: self.program.add(commands))

    def load(self, sources: Sequence[Source]) -> Addition:
        return self._grow(lambda: self.program.extend(sources))

    def term(self, tree: surface.Tree) -> Term:
        return self._loading_modules(lambda: self.program.term(tree))

    def read_interrupt(self, source: Source) -> Interrupt | None:
        interrupt = self._loading_modules(lambda: self.program.interrupt(source))
        return interrupt and replace(interrupt, loaded=())

    def follow(self, script: Sequence[Step]) -> None:
        self.timeline = Timeline(script[0].system, None, script)

    def evaluate(self, term: Term, observer: Observer) -> Summary:
        return self._definitions.evaluate(term, self._facts(), observer)

    def interrupt(self, interrupt: Interrupt) -> None:
        system = self._extended(self.timeline.now.system, [interrupt.payload])
        system = inject(system, interrupt, Fuel(self.settings.max_steps).spend)
        self.timeline.intervene(system, arrival(interrupt.span))

    def reset(self) -> None:
        """Back to step 0, where the processes that joined later now are from the start."""
        now = self.timeline.now
        self.timeline.back(now.moves)
        self._start(now.runs)

    def _loading_modules(self, read: Callable[[], T]) -> T:
        """The modules that a phrase mentions join the session, though the phrase does not."""
        results: list[T] = []
        self._grow(lambda: results.append(read()))
        return results[0]

    def _grow(self, add: Callable[[], None]) -> Addition:
        program = self.program
        declared, reported = len(program.declarations), len(program.diagnostics)
        with program.attempt():
            add()
            declarations, found = program.declarations[declared:], program.diagnostics[reported:]
            if refusals := errors(found):
                raise Refused(*refusals)
            values = self._definitions.define(declarations, self._facts)
            processes = self._start([each for each in declarations if isinstance(each, Run)])
        return Addition(declarations, values, processes, found)

    def _start(self, runs: Sequence[Run]) -> Sequence[int]:
        if not runs:
            return ()
        now = self.timeline.now
        system = self._extended(now.system, [run.term for run in runs], runs)
        numbers = system.runs[-len(runs) :]
        if now.moves:
            self.timeline.intervene(system, f"`run` adds {name_processes(numbers)}", runs)
        else:
            self.timeline = Timeline(system, now.seed)
        return numbers

    def _extended(self, system: System, terms: Sequence[Term], runs: Sequence[Run] = ()) -> System:
        """The reference engine is slow, so it is given only the definitions that it will need."""
        needed = self._definitions.needed_by(terms, defined=system.globals.values)
        return extend(system, [*needed, *runs])

    def _facts(self) -> Facts:
        """A term that is tried leaves no trace in the checker, which so knows too few handlers."""
        return replace(self.program.checker.facts(), handled={})


def name_processes(numbers: Sequence[int]) -> str:
    first, last = numbers[0], numbers[-1]
    if first == last:
        return f"process {first}"
    return f"processes {first} {'and' if last == first + 1 else 'to'} {last}"
