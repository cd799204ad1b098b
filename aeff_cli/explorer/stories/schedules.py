"""Plays a trail by the rules, so that all that is told of a failure is what the rules do.

The real system still has the messages that the search dropped. Each is moved on when it is in the
way, and none makes a difference to any process. It also has the processes that the search took
out, so a queue of the search may be a row of real ones, through a `||` for each of those.
"""

from collections.abc import Iterator
from typing import TypeAlias

from aeff_cli.explorer.processes.assumptions import Kind
from aeff_cli.explorer.processes.interning import Shapes
from aeff_cli.explorer.processes.messages import Letter, Messages
from aeff_cli.explorer.processes.safe_steps import SafeSteps
from aeff_cli.explorer.processes.states import LocalState, rewritten, unfrozen
from aeff_cli.explorer.search.paths import Link
from aeff_cli.explorer.spaces.layouts import CLOCK, FIRST_SLOT, INBOX, VIEW, State
from aeff_cli.explorer.spaces.names import Pid
from aeff_cli.explorer.spaces.pairs import Envelope
from aeff_cli.explorer.spaces.space import FEED, OUTSIDE, RINGER, TICK, Space, Stride
from aeff_cli.explorer.spaces.tree import UP, WIDTH, Tree
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules import clock, pairs, processes
from aeff_cli.semantics.rules.processes import RunRule
from aeff_cli.semantics.rules.steps import Move, Step, flight_steps, run_steps, steps
from aeff_cli.semantics.state.spine import Interrupt, Signal
from aeff_cli.semantics.state.system import APART, NOWHERE, Parallel, System, place_of
from aeff_cli.semantics.state.values import ChannelName, Message, Target

# A step, or an interrupt that comes from outside.
Moment: TypeAlias = Step | Message


class Player:
    """Old messages make the rules quadratic. If it `is_lean`, it throws those away as it meets
    them, which does for a story but is no schedule of the rules.
    """

    def __init__(self, space: Space, is_lean: bool) -> None:
        self._is_lean = is_lean
        self.system: System = space.system
        self.numbers = {pid: number for number, pid in space.names.runs.items()}
        self._space = space
        self._kinds: dict[int, Kind] = {number: number for number in self.system.runs}
        assumptions, is_watched = space.automata.assumptions.fresh(), bool(self.system.monitors)
        self._safe = SafeSteps(Messages(Shapes()), assumptions, is_watched, not is_lean)
        # What the search calls each real message, and which of its processes sent it.
        self._letters: dict[Message, tuple[Letter, Pid]] = {}
        self._channels: dict[Target, int] = {}  # The real number of each.
        self._delayed: list[tuple[int, Stride]] = []  # Their safe steps wait for the monitors.

    def play(self, link: Link) -> Iterator[Moment]:
        position, layout = link.action[0], link.before[VIEW].layout
        if position in layout.monitors or position - INBOX in layout.monitors:
            yield from self._pass_over_monitors(position)
        for pid, transition, _ in link.moved if self._is_lean else ():
            self._forget(self.numbers[pid], transition.source)
        if position == CLOCK:
            yield from self._keep_time(link)
        elif position in layout.pids:
            yield from self._move(link.moved[0])
        else:
            yield from self._carry(link)
        for stride in link.moved:
            number, monitors = self.numbers[stride[0]], self.system.monitors
            if monitors and number not in monitors:
                self._delayed.append((number, stride))
            else:
                yield from self._settle(number, stride)
        for pid in [pid for pid in self.numbers if pid not in link.after[VIEW].layout.slot_of]:
            del self.numbers[pid]
        yield from self.catch_up(link.after)

    def catch_up(self, state: State) -> Iterator[Step]:
        """Takes the steps that had to wait for the monitors, once those have nothing to do."""
        if self._space.is_monitors_turn(state):
            return
        for number in self.system.monitors:
            yield from self._drain(place_of(number))
        while self._delayed:
            yield from self._settle(*self._delayed.pop(0))

    def _pass_over_monitors(self, position: int) -> Iterator[Step]:
        """Those that come before the one in that position have only dropped messages."""
        for number in self.system.monitors[: (position - FIRST_SLOT) // 2]:
            yield from self._drain(place_of(number))

    def come_to_rest(self) -> Iterator[Step]:
        """For when the search has nothing that can move."""
        for place in [*self.system.in_flight] if self._is_lean else ():
            self.system = self.system.with_flight(place, ())
        while not self.system.is_at_rest:
            yield self._take(steps(self.system)[0])

    def panic(self, pid: Pid) -> Iterator[Step]:
        yield self._take(run_steps(self.system, place_of(self.numbers[pid]))[-1])

    def _take(self, step: Step) -> Step:
        self.system = step.take()
        return step

    def _drain(self, place: int) -> Iterator[Step]:
        """Takes every step there is at a monitor that has nothing but dropped messages left."""
        while place in self.system.ready or place in self.system.in_flight:
            found = run_steps(self.system, place) if place in self.system.ready else []
            yield self._take(found[-1] if found else flight_steps(self.system, place)[0])

    # Processes

    def _move(self, stride: Stride) -> Iterator[Step]:
        pid, transition, children = stride
        number, cause = self.numbers[pid], transition.cause
        which, given = cause if isinstance(cause, tuple) else (cause, None)
        assert isinstance(which, int)
        options = self._safe.options(self.system.process(number), self._kinds[number])
        if (move := options.moves[which]) is None:
            return
        first, channels = self.system.started + 1, self.system.channels
        yield self._take(self._step(number, move))
        if move.rule is processes.hoist:
            self._note_sent(move, transition.sent[0], pid)
        for child, (name, draft) in enumerate(
            zip(children, transition.children, strict=True), first
        ):
            self.numbers[name], self._kinds[child] = child, draft.kind
        if isinstance(given, ChannelName):  # Messages that had the name before are not about it.
            bit = 1 << given.number
            stale = [
                m for m, (each, _) in self._letters.items() if (each.channel | each.carries) & bit
            ]
            for message in stale:
                del self._letters[message]
            self._channels[given] = channels

    def _settle(self, number: int, stride: Stride) -> Iterator[Step]:
        pid, sent = stride[0], iter(stride[1].sent)
        for move, after in self._safe.slice(self.system.process(number), self._kinds[number]):
            step = self._step(number, move)
            if move.rule is processes.hoist:
                self._note_sent(move, next(sent), pid)
                yield self._take(step)
            else:
                self.system = self.system.with_process(after)
                yield step

    def _forget(self, number: int, state: LocalState) -> None:
        """Takes out the interrupts in a process that are no part of that state of it."""
        process, kept = (
            self.system.process(number),
            {each[0].letter for each in state.draft.interrupts},
        )
        known = [
            each
            for each in unfrozen(process)
            if isinstance(each, Interrupt) and each.message in self._letters
        ]
        if gone := [each for each in known if self._letters[each.message][0] not in kept]:
            self.system = self.system.with_process(rewritten(process, dict.fromkeys(gone)))

    def _step(self, number: int, move: Move) -> Step:
        place = place_of(number)
        if not isinstance(move.rule, RunRule):
            return Step(self.system, place, move)
        return next(s for s in run_steps(self.system, place) if s.move.depth == move.depth)

    def _note_sent(self, hoist: Move, letter: Letter, sender: Pid) -> None:
        signal = hoist.parts[1]
        assert isinstance(signal, Signal)
        self._letters[signal.message] = letter, sender

    # Messages

    def _carry(self, link: Link) -> Iterator[Step]:
        """Takes the first real message that is the item, and all that are ahead of it, one hop."""
        (position, which), layout = link.action, link.before[VIEW].layout
        item = link.before[position][which]
        if not isinstance(layout, Tree) or position < layout.root:
            row, rises = [place_of(self.numbers[layout.pids[position - INBOX]])], False
        else:
            node, way = divmod(position - layout.root, WIDTH)
            row, rises = self._rows()[node], way == UP
        *relays, place = row[::-1] if rises else row
        for relay in relays:
            for layer in self._queue(relay, rises):
                yield from self._hop(relay, layer)
        queue = self._queue(place, rises)
        wanted = next(layer for layer in queue if self._is(layer.message, item))
        for layer in queue[: queue.index(wanted) + 1]:
            if isinstance(item, Envelope) and layer.message.sender != wanted.message.sender:
                continue
            if layer is not wanted and self._is_lean:
                rest = [each for each in self.system.node(place).flight if each is not layer]
                self.system = self.system.with_flight(place, tuple(rest))
                continue
            yield from self._hop(place, layer)
            if layer is not wanted and position - INBOX in layout.monitors:
                yield from self._attend(place)

    def _queue(self, place: int, rises: bool) -> list[Signal | Interrupt]:
        flight = self.system.node(place).flight
        return [
            each for each in (flight if rises else flight[::-1]) if (type(each) is Signal) == rises
        ]

    def _rows(self) -> list[list[int]]:
        """For each node of the search's tree, the real places down to it from its parent."""
        system, live = self.system, set[int]()
        for number in self.numbers.values():
            place = place_of(number)
            while place not in (NOWHERE, APART) and place not in live:
                live.add(place)
                place = system.node(place).parent
        rows: list[list[int]] = [[]]
        for place in filter(live.__contains__, system.places()):
            rows[-1].append(place)
            content = system.node(place).content
            if not isinstance(content, Parallel) or {content.left, content.right} <= live:
                rows.append([])
        return rows

    def _is(self, message: Message, item: Letter | Envelope) -> bool:
        letter, sender = self._letters.get(message, (None, None))
        return (
            (letter, sender) == (item.letter, item.sender)
            if isinstance(item, Envelope)
            else letter is item
        )

    def _attend(self, place: int) -> Iterator[Step]:
        while place in self.system.ready:
            yield self._take(run_steps(self.system, place)[-1])

    def _hop(self, place: int, layer: Signal | Interrupt) -> Iterator[Step]:
        rises = type(layer) is Signal
        while True:
            node = self.system.node(place)
            at = node.flight.index(layer)
            if node.parent == APART:
                yield self._take(Step(self.system, place, Move(pairs.dequeue, at)))
                return
            if at == (0 if rises else len(node.flight) - 1):
                yield self._take(flight_steps(self.system, place)[0 if rises else -1])
                return
            yield self._take(Step(self.system, place, Move(processes.cross, at - rises)))

    # The clock

    def _keep_time(self, link: Link) -> Iterator[Moment]:
        time = link.before[CLOCK]
        if link.action == TICK:
            left = self._space.time_to_tick(link.before)
            while left:  # Alarms that nobody holds go off on the way.
                yield from self.come_to_rest()
                jump = min([left, *(alarm.left for alarm in self.system.alarms[:1])])
                yield self._take(Step(self.system, NOWHERE, Move(clock.tick, jump)))
                left -= jump
        elif link.action == FEED:
            yield from self.come_to_rest()
            message = replace(self._space.feed[time.fed].message)
            self._letters[message] = self._space.automata.messages.letter(message), OUTSIDE
            self.system = processes.arrive_everywhere(self.system, Interrupt(message))
            yield message
        else:
            letter = time.alarms[link.action[1]].letter
            number = self._channels[letter.message.target]
            at = [alarm.channel.number for alarm in self.system.alarms].index(number)
            yield self._take(Step(self.system, NOWHERE, Move(clock.ring, at)))
            place = self.system.root or next(iter(self.system.apart))
            self._letters[self.system.node(place).flight[0].message] = letter, RINGER
