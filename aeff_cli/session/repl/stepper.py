"""The commands that move through the timeline, and those that show where it is."""

from collections.abc import Callable

from aeff_cli.semantics import events
from aeff_cli.session import overview
from aeff_cli.session.narration import entry_text
from aeff_cli.session.repl.commands import Call
from aeff_cli.session.repl.screen import Screen
from aeff_cli.session.text import Line, faint
from aeff_cli.session.timeline import Entry, Timeline
from aeff_cli.values.engine import Panicked
from aeff_cli.wording import counted

_LANDMARKS = (events.Sent, events.Triggered, events.Spawned)


class Stepper:
    """With nobody to press Ctrl-C, `:continue` and `:next` pause after `patience` steps."""

    def __init__(self, timeline: Timeline, screen: Screen, patience: int | None) -> None:
        self._timeline = timeline
        self._screen = screen
        self._patience = patience

    def step(self, call: Call) -> None:
        self._advance(call.count())

    def next(self, _: Call) -> None:
        self._advance(None, until=lambda event: isinstance(event, _LANDMARKS))

    def continue_(self, _: Call) -> None:
        self._advance(None)

    def pick(self, call: Call) -> None:
        number, redexes = call.count(), self._timeline.redexes()
        if not redexes:
            self._screen.say(overview.ending(self._timeline))
            return
        if number > len(redexes):
            complaint = f"has {counted(len(redexes), 'redex', 'redexes')} to choose from"
            raise call.misuse(complaint, "`:redexes` lists them")
        self._tell(self._timeline.pick(redexes[number - 1]))
        self.show()

    def back(self, call: Call) -> None:
        count = call.count()
        if self._timeline.now.moves:
            self._timeline.back(count)
            self.show()
        else:
            self._screen.say("This is the start: there is nothing to undo.")

    def tree(self, call: Call) -> None:
        self.show(whole=call.says_all())

    def redexes(self, _: Call) -> None:
        lines = overview.listing(self._timeline.redexes()) or [Line("Nothing can move.")]
        self._screen.show(lines, crop=self._screen.is_terminal)

    def log(self, _: Call) -> None:
        log = self._timeline.now.log
        recent = log.recent()
        if not recent:
            self._screen.say("Nothing has been sent, handled, spawned or printed yet.")
        if forgotten := log.length - len(recent):
            self._screen.say(faint(f"    …  {counted(forgotten, 'earlier event')}"))
        self._screen.show([entry_text(entry) for entry in recent], crop=False)

    def show(self, whole: bool = False) -> None:
        lines = overview.view(self._timeline, self._screen.size, whole)
        if self._screen.is_terminal:
            self._screen.show([*lines, Line()], crop=not whole)
        else:
            self._screen.show(lines, crop=False)

    def _advance(
        self, count: int | None, until: Callable[[events.Event], bool] = lambda _: False
    ) -> None:
        timeline, limit = self._timeline, count or self._patience
        if timeline.next_step is None:
            self._screen.say(overview.ending(timeline))
            return
        start = timeline.now.steps
        try:
            # Python 3.13.0 lets a Ctrl-C at the turn of a loop escape a `try` directly around it.
            if self._take(limit, until) and count is None:
                self._screen.say(f"Paused after {limit:,} steps. The same command goes on.")
        except KeyboardInterrupt:
            if self._patience:
                self.show()
                raise
            self._screen.say_stopped(
                f"Stopped after {counted(timeline.now.steps - start, 'step')}."
            )
        self.show()

    def _take(self, limit: int | None, until: Callable[[events.Event], bool]) -> bool:
        """Says whether it was the limit that stopped it."""
        timeline, start = self._timeline, self._timeline.now.steps
        while timeline.now.steps - start != limit and (taken := timeline.advance()):
            self._tell(event := taken[1])
            if event and until(event):
                return False
        return timeline.next_step is not None

    def _tell(self, event: events.Event | None) -> None:
        if event:
            crop = self._screen.is_terminal and not isinstance(event, events.Printed)
            self._screen.show([entry_text(Entry(self._timeline.now.steps, event))], crop)
        if isinstance(event, events.PanicEvent):
            self._screen.report([Panicked(event.panic, event.span, event.process).diagnostic])
