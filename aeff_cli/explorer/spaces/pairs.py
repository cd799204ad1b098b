"""The network of pairs. An inbox has all the queues to its process, in the order of the senders."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

from aeff_cli.explorer.processes.automata import Automata
from aeff_cli.explorer.processes.messages import Hearing, Letter
from aeff_cli.explorer.processes.states import Depth, LocalState, unfrozen
from aeff_cli.explorer.spaces.layouts import (
    FIRST_SLOT,
    INBOX,
    VIEW,
    Draft,
    Layout,
    State,
    View,
    members,
)
from aeff_cli.explorer.spaces.names import Pid
from aeff_cli.explorer.spaces.persistent_sets import smallest_closed_set
from aeff_cli.explorer.spaces.space import Action, Children, Input, Space
from aeff_cli.frozen import record
from aeff_cli.semantics.state.spine import Body
from aeff_cli.semantics.state.status import installed
from aeff_cli.semantics.state.system import System

WIDTH = 2


@record
class Envelope:
    sender: Pid
    letter: Letter


class Pairs(Layout):
    def __init__(self, monitors: Sequence[Pid], others: Sequence[Pid]) -> None:
        everyone = [*monitors, *others]
        pids = {FIRST_SLOT + WIDTH * at: pid for at, pid in enumerate(everyone)}
        super().__init__(pids, len(monitors))

    @cached_property
    def bits(self) -> dict[Pid, int]:
        return {pid: 1 << slot for slot, pid in self.pids.items()}


class _Senders(NamedTuple):
    """Who may yet send what a process hears, and whose children may."""

    own: int
    heirs: int


class PairsSpace(Space):
    def __init__(self, system: System, feed: Sequence[Input], automata: Automata) -> None:
        super().__init__(system, feed, automata)
        self._envelope = cache(Envelope)
        self._alerts: dict[tuple[LocalState, Letter], Hearing | None] = {}

    def _layout(self, others: tuple[Pid, ...]) -> Layout:
        if others not in self._layouts:
            monitors = [self.names.runs[number] for number in self.system.monitors]
            self._layouts[others] = Pairs(monitors, others)
        return self._layouts[others]

    def _arrange(self, draft: Draft, runs: Sequence[tuple[Pid, LocalState]]) -> Layout:
        for _, local in runs:
            draft += local, ()
        return self._layout(tuple([pid for pid, _ in runs]))

    def _fork(self, draft: Draft, layout: Layout, slot: int, children: Children) -> Layout:
        others = {layout.pids[at]: draft[at : at + WIDTH] for at in layout.others}
        others |= {pid: [child, draft[slot + INBOX]] for pid, child in children.items()}
        pids = tuple(sorted(others, key=lambda pid: pid.number))
        draft[layout.others[0] :] = [part for pid in pids for part in others[pid]]
        return self._layout(pids)

    def _collect(self, draft: Draft, layout: Layout, slot: int) -> Layout:
        del draft[slot : slot + WIDTH]
        return self._layout(tuple([layout.pids[each] for each in layout.others if each != slot]))

    def _heads(self, inbox: tuple[Envelope, ...]) -> Sequence[int]:
        return [
            at for at, each in enumerate(inbox) if not at or inbox[at - 1].sender is not each.sender
        ]

    def _senders(self, draft: Draft, layout: Layout) -> Iterable[Pid]:
        return [each.sender for slot in layout.others for each in draft[slot + INBOX]]

    def _send(self, draft: Draft, slot: int | None, sender: Pid, letter: Letter, to: int) -> int:
        envelope, length = self._envelope(sender, letter), 0
        for other in draft[VIEW].layout.others:
            if to >> other & 1 and other != slot:
                inbox = draft[other + INBOX]
                at = len(inbox)
                while at and inbox[at - 1].sender.number > sender.number:
                    at -= 1
                draft[other + INBOX] = (*inbox[:at], envelope, *inbox[at:])
                length += len(inbox)
        return length

    def _closed_set(self, state: State) -> list[Action]:
        view: View = state[VIEW]
        layout: Any = view.layout
        view.analysis = senders = view.analysis or {}
        active = busy = 0
        for slot in layout.others:
            local: LocalState = state[slot]
            if local.moves or (local.is_open and state[slot + INBOX]):
                active |= 1 << slot
                busy |= bool(local.enough) << slot

        def needs(slot: int) -> int:
            if not state[slot].is_open:
                return self._rivals_for_monitors(state, slot)
            if slot not in senders:
                senders[slot] = self._who_reaches(view, slot, state[slot].phase.prospect.hearing)
            own, heirs = senders[slot]
            for envelope in state[slot + INBOX]:  # What they send next comes behind these.
                own &= ~layout.bits.get(envelope.sender, 0)
            needed: int = own | heirs
            return needed

        closed = smallest_closed_set(active, needs, busy)
        actions = [each for slot in members(closed) for each in self._process_actions(state, slot)]
        if len(actions) > 1:
            for slot in members(active):
                if state[slot].is_idle and (awaited := self._only_awaited(state, slot)):
                    return [awaited]
        return actions

    def _who_reaches(self, view: View, slot: int, hearing: Hearing) -> _Senders:
        own = heirs = 0
        for other, prospect in zip(view.layout.slots, view.prospects, strict=True):
            if other != slot and prospect.sends.reaches(hearing):
                own |= 1 << other
                heirs |= prospect.bequeaths.reaches(hearing) << other
        self._actions += len(view.prospects) // 32
        return _Senders(own, heirs)

    def _only_awaited(self, state: State, slot: int) -> Action | None:
        """A delivery that commutes with all others to its process, since those would only wait."""
        view: View = state[VIEW]
        inbox: tuple[Envelope, ...] = state[slot + INBOX]
        for position in self._heads(inbox):
            sender, letter = inbox[position].sender, inbox[position].letter
            if not (alert := self._alert(state[slot], letter)):
                continue
            if any(each.sender is not sender and alert.any_of(each.letter.bit) for each in inbox):
                continue
            own, heirs = self._who_reaches(view, slot, alert)
            layout: Any = view.layout
            if not heirs | own & ~layout.bits.get(sender, 0):
                return slot + INBOX, position
        return None

    def _alert(self, local: LocalState, letter: Letter) -> Hearing | None:
        """What can tell if it comes just before the letter or just after. None if anything can."""
        automata = self.automata
        transition = automata.transition(local, letter)
        if transition.result.phase.prospect.hearing.any_of(letter.bit):
            return None  # It stays in the process, where its order may yet matter.
        if (local, letter) not in self._alerts:
            layers = [*unfrozen(local.process), *unfrozen(transition.result.process)]
            is_done = not any(isinstance(layer, Body) for layer in layers) and not any(
                waiting.letter is letter and depth is not Depth.INNERMOST
                for waiting, depth, _ in transition.result.interrupts
            )
            is_done = is_done and not automata.messages.hearing(transition.recalls).any_of(
                letter.bit
            )
            receivers = automata.receivers(local.process, installed(local.process))
            alert = automata.messages.hearing(receivers | transition.renews)
            self._alerts[local, letter] = alert if is_done else None
        return self._alerts[local, letter]
