"""The commands that move through the timeline, and those that show where it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from aeff_cli.semantics import events
from aeff_cli.semantics.rules.steps import Step
from aeff_cli.session.repl.commands import Call
from aeff_cli.session.repl.screen import Screen
from aeff_cli.session.stepping.breakpoints import Breakpoints, Watch
from aeff_cli.session.stepping.journal import Entry
from aeff_cli.session.stepping.timeline import Taken, Timeline
from aeff_cli.session.text import Line, faint, strong
from aeff_cli.session.views import overview, tree
from aeff_cli.session.views.narration import entry_text, landmark_text
from aeff_cli.syntax.literals import without_controls
from aeff_cli.wording import counted


class Stepper:
    """With nobody to press Ctrl-C, a command that may never end pauses after `patience` steps."""

    def __init__(
        self, timeline: Timeline, screen: Screen, breakpoints: Breakpoints, patience: int | None
    ) -> None:
        self._timeline = timeline
        self._screen = screen
        self._breakpoints = breakpoints
        self._patience = patience

    def step(self, call: Call) -> None:
        end = self._timeline.now.steps + call.count()
        self._advance(None, lambda _: self._timeline.now.steps == end)

    def next(self, call: Call) -> None:
        left = call.count()

        def is_last(taken: Taken) -> bool:
            nonlocal left
            if landmark := landmark_text(taken.step, self._timeline.now):
                self._screen.show([landmark], self._screen.is_terminal)
            left -= bool(landmark) or taken.is_communication
            return not left

        self._advance(self._patience, is_last)

    def continue_(self, _: Call) -> None:
        watch, start = Watch(self._breakpoints), self._timeline.now.steps

        def is_ahead(step: Step) -> bool:
            number = watch.before(step)
            return self._timeline.now.steps > start and self._hits(number)

        self._advance(self._patience, lambda taken: self._hits(watch.after(taken.entry)), is_ahead)

    def goto(self, call: Call) -> None:
        timeline, target = self._timeline, call.number(least=0)
        assert target is not None
        with self._moving():
            timeline.go_to(target, self._patience)
            if timeline.now.steps < target and timeline.next_step:
                self._pause()
            elif timeline.now.steps < target:
                self._screen.say(f"The run ends at step {timeline.now.steps:,}.")

    def pick(self, call: Call) -> None:
        number, redexes = call.count(), self._timeline.redexes()
        if not redexes:
            self._screen.say(overview.ending(self._timeline))
            return
        if number > len(redexes):
            complaint = f"has {counted(len(redexes), 'redex', 'redexes')} to choose from"
            raise call.misuse(complaint, "`:redexes` lists them")
        with self._moving():
            self._tell(self._timeline.pick(redexes[number - 1]))

    def back(self, call: Call) -> None:
        count = call.count()
        if self._timeline.now.moves:
            self._timeline.back(count)
            self.show()
        else:
            self._screen.say("This is the start: there is nothing to undo.")

    def tree(self, call: Call) -> None:
        if not call.text[:1].isdigit():
            self.show(whole=call.says_all("takes the number of a process, `all` or nothing"))
            return
        number, step = call.count(), self._timeline.next_step
        system = step.system if step else self._timeline.now.system
        if number > system.started:
            raise call.misuse(f"has no process {number}", f"the last is {system.started}")
        if all(process.number != number for process in system.processes()):
            self._screen.say(f"Process {number} has ended, and has left the system.")
            return
        lines = tree.draw_process(system, number, step, self._screen.size[0])
        self._screen.show(lines, crop=False)

    def redexes(self, _: Call) -> None:
        lines = overview.listing(self._timeline.redexes()) or [Line("Nothing can move.")]
        self._screen.show(lines, crop=self._screen.is_terminal)

    def log(self, _: Call) -> None:
        journal = self._timeline.now.journal
        recent = journal.recent()
        if not recent:
            self._screen.say("Nothing has been sent, handled, spawned or printed yet.")
        if forgotten := journal.length - len(recent):
            self._screen.say(faint(f"    …  {counted(forgotten, 'earlier event')}"))
        self._screen.show([entry_text(entry) for entry in recent], crop=False)

    def show(self, whole: bool = False) -> None:
        lines = overview.view(self._timeline, self._screen.size, whole)
        if self._screen.is_terminal:
            self._screen.show([*lines, Line()], crop=not whole)
        else:
            self._screen.show(lines, crop=False)

    def _advance(
        self,
        limit: int | None,
        until: Callable[[Taken], bool],
        unless: Callable[[Step], bool] | None = None,
    ) -> None:
        if self._timeline.next_step is None:
            self._screen.say(overview.ending(self._timeline))
            return
        # Python 3.13.0 lets a Ctrl-C at the turn of a loop escape a `try` directly around it.
        with self._moving():
            self._take(limit, until, unless)

    def _take(
        self,
        limit: int | None,
        until: Callable[[Taken], bool],
        unless: Callable[[Step], bool] | None,
    ) -> None:
        timeline, start = self._timeline, self._timeline.now.steps
        while taken := timeline.advance(unless):
            self._tell(taken.entry)
            if until(taken):
                return
            if timeline.now.ends_trace and timeline.next_step:
                self._screen.say("The trace ends here. Further steps are chosen fairly.")
                return
            if timeline.now.steps - start == limit and timeline.next_step:
                self._pause()
                return

    @contextmanager
    def _moving(self) -> Iterator[None]:
        """Afterwards it says how the run failed, if it has, and shows the view."""
        timeline, start = self._timeline, self._timeline.now.steps
        try:
            yield
        except KeyboardInterrupt:
            if self._patience:
                self.show()
                raise
            taken = counted(abs(timeline.now.steps - start), "step")
            self._screen.say_stopped(f"Stopped after {taken}.")
        self._screen.report(timeline.failures())
        self.show()

    def _pause(self) -> None:
        self._screen.say(f"Paused after {self._patience:,} steps. The same command goes on.")

    def _hits(self, number: int | None) -> bool:
        if number:
            point = without_controls(str(self._breakpoints.numbered[number]))
            self._screen.say(strong(f"Breakpoint {number}"), f", {point}.")
        return bool(number)

    def _tell(self, entry: Entry | None) -> None:
        if entry:
            crop = self._screen.is_terminal and not isinstance(entry.what, events.Printed)
            self._screen.show([entry_text(entry)], crop)
