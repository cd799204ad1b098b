"""A fault, once the rules have played it: its diagnostic, its deeds and its schedule."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

from aeff_cli.diagnostics import Diagnostic, Note
from aeff_cli.explorer.processes.states import blocked_at
from aeff_cli.explorer.search.findings import Fault
from aeff_cli.explorer.search.paths import END, links
from aeff_cli.explorer.stories.events import Deed, deed_of, without_private_work
from aeff_cli.explorer.stories.schedules import Moment, Player
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules import pairs, processes
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.semantics.state.contexts import Panicking
from aeff_cli.semantics.state.spine import Exited, Process, Spine
from aeff_cli.semantics.state.status import standing, summary
from aeff_cli.semantics.state.system import System
from aeff_cli.semantics.state.values import Message
from aeff_cli.values.engine import Panicked, blocked_diagnostic
from aeff_cli.wording import process_title

# From here on no schedule meets the obligation, or what follows can go on for ever.
Turn = Literal["doom", "round"]


class Failure:
    """`system` is where the schedule ends, or where it begins to go round."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault
        self.kind = fault.kind
        self.is_endless = fault.is_endless
        self.names: dict[int, str | None] = dict.fromkeys(fault.space.system.monitors, "monitor")
        self.missed: dict[int, list[Message]] = {}  # What each child's forebears had had before it.
        self._had: dict[int, list[Message]] = {}
        self.system: System = fault.space.system
        self.process: Process
        deeds: list[Deed] = []
        turns: dict[Turn, int] = {}
        for moment in self._played(is_lean=True):
            if isinstance(moment, str):
                turns[moment] = len(deeds)
                continue
            if isinstance(moment, Step):
                self._follow(moment)
            if deed := deed_of(moment):
                deeds.append(deed)
        self.deeds = without_private_work(deeds)
        told = set(map(id, self.deeds))
        self.turns = {turn: sum(id(d) in told for d in deeds[:at]) for turn, at in turns.items()}
        self.summary = summary(self.system)
        self.diagnostic = self._diagnosis()

    def moments(self, is_lean: bool = False) -> Iterator[Moment]:
        return (each for each in self._played(is_lean) if not isinstance(each, str))

    @cached_property
    def schedule(self) -> list[Step]:
        return [moment for moment in self.moments() if isinstance(moment, Step)]

    @property
    def outline(self) -> list[Step]:
        """The steps that matter. It leaps over those of the messages that nobody accepts."""
        return [moment for moment in self.moments(is_lean=True) if isinstance(moment, Step)]

    def title(self, number: int) -> str:
        return process_title(number, self.names.get(number))

    def _played(self, is_lean: bool) -> Iterator[Moment | Turn]:
        fault, player = self.fault, Player(self.fault.space, is_lean)
        way, ahead = links(fault.trail), links(fault.round or fault.trail)
        yield from player.catch_up(way[0].before if way else fault.trail[END])
        for position, link in enumerate(way):
            if position == fault.doomed_from:
                yield "doom"
            yield from player.play(link)
        if fault.kind == "panic":
            yield from player.panic(fault.pid)
        elif not fault.is_endless:
            yield from player.come_to_rest()
        if fault.doomed_from == len(way):
            yield "doom"
        self.system, self.process = player.system, player.system.process(player.numbers[fault.pid])
        if fault.is_endless:
            yield "round"
        for link in ahead[len(way) :]:
            yield from player.play(link)

    def _follow(self, step: Step) -> None:
        """Keeps track of the processes' names, and of what each child came too late for."""
        system, rule, number = step.system, step.rule, step.process or 0
        if rule is processes.deliver or rule is pairs.dequeue:
            message = system.node(step.place).flight[step.move.depth].message
            self._had.setdefault(number, []).append(message)
        elif rule is processes.fork or rule is pairs.branch:
            missed = self.missed.get(number, []) + self._had.get(number, [])
            for child in processes.offspring(system.process(number), system.started + 1):
                self.names[child.number], self.missed[child.number] = child.name, missed

    def _diagnosis(self) -> Diagnostic:
        process = self.process
        title = self.title(process.number)
        if self.kind == "panic":
            focus = process.focus
            assert isinstance(focus, Panicking)
            return Panicked(focus.panic, focus.span, process.number, process.name).diagnostic
        notes = [Note("nothing can wake it, though the run goes on for ever")] * self.is_endless
        if self.kind == "blocked":
            blocked = blocked_at(process, self.is_endless)
            waiting = standing(self.system, process.but(Spine(), blocked))
            return replace(blocked_diagnostic(waiting, "can be left"), notes=notes)
        if self.kind == "unmet":
            message = f"this promise of {title} can be left unfulfilled for ever"
            return Diagnostic("unmet-eventually", message, process.obligations[0].span)
        how = "exit before it returns" if isinstance(process.focus, Exited) else "run for ever"
        return Diagnostic("unfinished-test", f"the test can {how}", None)
