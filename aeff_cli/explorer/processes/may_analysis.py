"""What a process may yet hear and send, as far as the transitions seen so far show.

The search takes that for all that it can do. So that states keep their meaning, it holds on to what
it assumed until it starts again, and `audit` says whether what it has seen since bears that out.
"""

from enum import Enum
from functools import cache
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from aeff_cli.explorer.processes.messages import Hearing, Letter, Messages
from aeff_cli.frozen import record


class Future(NamedTuple):
    """Sets of receivers and of letters. All but `recalls` count the process's children too."""

    hears: int = 0
    recalls: int = 0  # What an interrupt could meet that has passed all the present handlers.
    sends: int = 0
    bequeaths: int = 0  # What its children send.
    is_loud: int = 0  # It orders itself against all others, as by making an alarm due at once.

    def __or__(self, other: "Future") -> "Future":
        return Future(*[mine | theirs for mine, theirs in zip(self, other, strict=True)])

    def for_parent(self) -> "Future":
        return Future(self.hears, 0, self.sends, self.sends, self.is_loud)


class Speech:
    """A set of letters, and who has been taken to hear none of them."""

    __slots__ = ("_reaches", "letters")

    def __init__(self, letters: int) -> None:
        self.letters = letters
        self._reaches: dict[Hearing, bool] = {}

    def reaches(self, hearing: Hearing) -> bool:
        if (answer := self._reaches.get(hearing)) is None:
            answer = self._reaches[hearing] = hearing.any_of(self.letters)
        return answer

    def could_include(self, letters: int) -> bool:
        """Whether every answer so far would be the same with these letters too."""
        more = letters & ~self.letters
        return not more or all(yes or not each.any_of(more) for each, yes in self._reaches.items())


@record
class Prospect:
    """A future, in the form in which other processes are compared with it."""

    hearing: Hearing
    sends: Speech
    bequeaths: Speech
    is_loud: bool


class Phase:
    """The states of a process that differ only in the interrupts that wait in it."""

    __slots__ = (
        "before",
        "forgotten",
        "inherited",
        "known",
        "number",
        "parents",
        "prospect",
        "recalling",
    )

    prospect: Prospect
    recalling: Hearing
    forgotten: int  # The letters that it has been taken not to recall.

    def __init__(self, number: int, known: Future, inherited: Future) -> None:
        self.number = number
        self.known = known
        self.inherited = inherited  # What a phase that comes next is assumed, until more is known.
        self.before: dict[Phase, None] = {}
        self.parents: dict[Phase, None] = {}

    def recalls(self, letter: Letter) -> bool:
        if self.recalling.any_of(letter.bit):
            return True
        self.forgotten |= letter.bit
        return False


class Audit(Enum):
    WRONG = "a message was dropped that can matter, so what was found may not be real"
    PARTIAL = "each schedule that was tried is real, but some may have been left out"
    LOOSE = "nothing was lost, but messages are kept that could be dropped"
    RIGHT = "the assumptions hold"


class Prospects:
    def __init__(self, messages: Messages) -> None:
        self.lessons = 0  # It grows with what is known.
        self._messages = messages
        self._phases = 0
        self._grown: dict[Phase, None] = {}  # Those whose predecessors have yet to be told.
        self._stale: dict[Phase, None] = {}  # Those that are assumed something else than is known.
        self._speech = cache(Speech)
        self._prospect = cache(Prospect)

    def phase(self, present: int, after: Phase | None) -> Phase:
        """A new phase, with these receivers. It can do no more than the one that it comes after."""
        self._phases += 1
        self.lessons += 1
        phase = Phase(self._phases, Future(present), after.inherited if after else Future())
        self._assume(phase, phase.inherited | phase.known, after)
        self._stale[phase] = None
        return phase

    def see(self, phase: Phase, deeds: Future, next: Phase, children: list[Phase]) -> None:
        next.before[phase] = None
        for child in children:
            child.parents[phase] = None
            deeds |= child.known.for_parent()
        self._learn(phase, deeds | next.known)

    @property
    def is_stale(self) -> bool:
        """Whether anything has been learnt since the last revision."""
        return bool(self._stale)

    def audit(self) -> Audit:
        stale, hearing = self._propagated(), self._messages.hearing
        is_whole = True
        for phase in stale:  # This comes first, because it asks more of the hearings.
            known, assumed = phase.known, phase.prospect
            is_whole = is_whole and assumed.is_loud >= known.is_loud
            is_whole = is_whole and assumed.sends.could_include(known.sends)
            is_whole = is_whole and assumed.bequeaths.could_include(known.bequeaths)
        hears = recalls = None
        for phase in stale:
            hears, recalls = (
                hearing(phase.known.hears, hears),
                hearing(phase.known.recalls, recalls),
            )
            if _hears_more(hears, phase.prospect.hearing) or recalls.any_of(phase.forgotten):
                return Audit.WRONG
        if not is_whole:
            return Audit.PARTIAL
        is_loose = any(phase.recalling.receivers & ~phase.known.recalls for phase in stale)
        return Audit.LOOSE if is_loose else Audit.RIGHT

    def revise(self) -> bool:
        """Assumes just what is known, and says whether that is a change."""
        stale = self._propagated()
        for phase in stale:
            phase.inherited = phase.known
            self._assume(phase, phase.known, next(iter(phase.before), None))
        self._stale.clear()
        return bool(stale)

    def _assume(self, phase: Phase, future: Future, like: Phase | None) -> None:
        hearing = self._messages.hearing
        phase.forgotten = 0
        phase.recalling = hearing(future.recalls, like.recalling if like else None)
        phase.prospect = self._prospect(
            hearing(future.hears, like.prospect.hearing if like else None),
            self._speech(future.sends),
            self._speech(future.bequeaths),
            bool(future.is_loud),
        )

    def _learn(self, phase: Phase, future: Future) -> bool:
        if (known := phase.known | future) == phase.known:
            return False
        phase.known = known
        self.lessons += 1
        self._grown[phase] = self._stale[phase] = None
        return True

    def _propagated(self) -> list[Phase]:
        """The stale phases, in order. Going from the latest back takes one pass for most graphs."""
        pending = [(-phase.number, phase) for phase in self._grown]
        heapify(pending)
        while pending:
            phase = heappop(pending)[1]
            del self._grown[phase]
            for others, future in (
                (phase.before, phase.known),
                (phase.parents, phase.known.for_parent()),
            ):
                for other in others:
                    is_pending = other in self._grown
                    if self._learn(other, future) and not is_pending:
                        heappush(pending, (-other.number, other))
        return sorted(self._stale, key=lambda phase: phase.number)


def _hears_more(known: Hearing, assumed: Hearing) -> bool:
    return bool(known.receivers & ~assumed.receivers) and known.any_of(assumed.deaf)
