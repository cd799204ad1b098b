"""What both networks share: the processes' own moves, the monitors, the clock and the input."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from aeff_cli.explorer.processes.assumptions import TIMELESS, UNORDERED
from aeff_cli.explorer.processes.automata import Automata, alarm_time
from aeff_cli.explorer.processes.messages import Letter
from aeff_cli.explorer.processes.states import Cause, LocalState, Transition
from aeff_cli.explorer.spaces import garbage
from aeff_cli.explorer.spaces.effort import Effort
from aeff_cli.explorer.spaces.layouts import (
    CLOCK,
    INBOX,
    VIEW,
    Alarm,
    Clock,
    Draft,
    Layout,
    State,
    View,
)
from aeff_cli.explorer.spaces.names import Names, Pid
from aeff_cli.semantics.rules import clock, processes
from aeff_cli.semantics.state.contexts import Redex
from aeff_cli.semantics.state.spine import Signal
from aeff_cli.semantics.state.system import System
from aeff_cli.semantics.state.values import CLOCK as THE_CLOCK
from aeff_cli.semantics.state.values import ChannelName, Message

# A position in the state, and which move of the process or which item of the queue is there. The
# clock's are the position of an alarm that is due, or one of these:
Action: TypeAlias = tuple[int, int]
TICK, FEED = (CLOCK, -1), (CLOCK, -2)

# A process that an action moves, how, and the children that it starts.
Stride: TypeAlias = tuple[Pid, Transition, tuple[Pid, ...]]
Moved: TypeAlias = tuple[Stride, ...]

Children: TypeAlias = dict[Pid, LocalState]

_ROUND = 8  # One turn in this many is for a busy process, whatever the others could do.
_ASKING = (processes.channel, clock.alarm, clock.now)
RINGER, OUTSIDE = Pid(0), Pid(-1)


class Input(NamedTuple):
    """An interrupt that comes when nothing can move, and not before `time`."""

    time: int
    message: Message


class Space(ABC):
    """`system` must not have taken a step yet. Any call may raise `Surprise`."""

    def __init__(self, system: System, feed: Sequence[Input], automata: Automata) -> None:
        self.system = system
        self.feed = feed
        self.automata = automata
        self.names = Names(system.started)
        self.effort = Effort()
        self._actions = 0
        self._has_channels = False
        self._layouts: dict[tuple[Pid | None, ...], Layout] = {}
        self._runs = {n: self.automata.draft(system.process(n), n) for n in system.runs}

    @property
    def work(self) -> int:
        """In actions, or what takes as long."""
        return self._actions + self.automata.work

    def forget_views(self) -> None:
        for layout in self._layouts.values():
            layout.views.clear()

    def start(self) -> State:
        system = self.system
        pids = {n: (self.names.runs[n], self.automata.settled(d)) for n, d in self._runs.items()}
        draft: Draft = [None, Clock()]
        for number in system.monitors:
            draft += pids[number][1], ()
        others = [each for number, each in pids.items() if number not in system.monitors]
        self._look(draft, self._arrange(draft, others))
        return tuple(draft)

    # Which actions there are

    def enabled(self, state: State) -> list[Action]:
        layout: Layout = state[VIEW].layout
        if layout.monitors and (first := self._monitor_actions(state)) is not None:
            return first
        actions = self._rings(state) + self._carrying(state)
        for slot in layout.others:
            actions += self._process_actions(state, slot)
        return actions or self._at_rest(state)

    def persistent(self, state: State) -> list[Action]:
        """Some of those that are enabled. They are enough, unless the rest are put off for ever."""
        view: View = state[VIEW]
        layout = view.layout
        if layout.monitors and (first := self._monitor_actions(state)) is not None:
            return first
        forking, ahead = [], []
        for slot in layout.others:
            local: LocalState = state[slot]
            if local.moves:
                if local.enough and not (local.spins or local.is_ahead):
                    return [(slot, position) for position in local.enough]
                if layout.monitors and self._leaves_unwatched(view, local):
                    return [(slot, 0)]
                forking += [slot] * local.forks
                ahead += [(slot, at) for at in local.enough if not local.spins]
        if view.is_loud:
            return self.enabled(state)
        if state[CLOCK].alarms and (rings := self._rings(state)):
            heard = [view.audience[state[CLOCK].alarms[at].letter] for _, at in rings]
            return (
                self.enabled(state) if any(each & layout.monitor_bits for each in heard) else rings
            )
        for slot in forking:
            if self._children_miss_nothing(state, slot):
                return [(slot, 0)]
        actions = self._closed_set(state)  # What has been sent comes first, so queues stay short.
        return ahead[:1] if ahead and len(actions) > 1 else actions or self._at_rest(state)

    def in_turn(self, state: State, turn: int) -> list[Action]:
        """A persistent set, chosen so that a process that is always busy keeps nobody waiting."""
        busy = [slot for slot in state[VIEW].layout.others if state[slot].enough]
        if not busy or self.is_monitors_turn(state):
            return self.persistent(state)
        if turn % _ROUND:
            actions = self._closed_set(state)
            if not any(position in busy for position, _ in actions):
                return actions
        slot = busy[(turn if turn % _ROUND else turn // _ROUND) % len(busy)]
        return [(slot, position) for position in state[slot].enough]

    def label(self, state: State, action: Action) -> Hashable:
        """What the action is, in terms that hold in other states too."""
        position, which = action
        pids = state[VIEW].layout.pids
        if position in pids:
            move = state[position].moves[which]
            return pids[position], move and (move.rule, move.choice)
        if position == CLOCK:
            return action if which < 0 else state[CLOCK].alarms[which].letter
        return self._queue_name(state[VIEW].layout, position), state[position][which]

    def is_monitors_turn(self, state: State) -> bool:
        return self._monitor_actions(state) is not None

    def _monitor_actions(self, state: State) -> list[Action] | None:
        for slot in state[VIEW].layout.monitors:
            local: LocalState = state[slot]
            if local.moves or local.panics:
                return [(slot, position) for position in range(len(local.moves))]
            if state[slot + INBOX]:
                return [(slot + INBOX, 0)]
        return None

    def _process_actions(self, state: State, slot: int) -> list[Action]:
        local: LocalState = state[slot]
        actions = [(slot, position) for position in range(len(local.moves))]
        if local.is_open and (inbox := state[slot + INBOX]):
            actions += [(slot + INBOX, position) for position in self._heads(inbox)]
        return actions

    def _rings(self, state: State) -> list[Action]:
        return [(CLOCK, at) for at, alarm in enumerate(state[CLOCK].alarms) if alarm.left == 0]

    def _at_rest(self, state: State) -> list[Action]:
        if any(state[slot].panics for slot in state[VIEW].layout.slots):
            return []
        now, fed, _ = state[CLOCK]
        if fed < len(self.feed) and self.feed[fed].time <= now:
            return [FEED]
        return [] if self.time_to_tick(state) is None else [TICK]

    def time_to_tick(self, state: State) -> int | None:
        now, fed, alarms = state[CLOCK]
        everyone = [state[slot].process for slot in state[VIEW].layout.slots]
        pending = [(left, letter.message.target) for left, letter in alarms]
        inputs = [each.time - now for each in self.feed[fed : fed + 1]]
        return clock.jump(everyone, pending, inputs)

    def _children_miss_nothing(self, state: State, slot: int) -> bool:
        """Whether nothing that could reach the process before it forks is for a child's ears."""
        view: View = state[VIEW]
        others = zip(view.layout.slots, view.prospects, strict=True)
        speeches = {prospect.sends for at, prospect in others if at != slot}
        coming = 0
        for letter in garbage.in_flight(state):
            coming |= letter.bit
        for child in self.automata.transition(state[slot], 0).children:
            hearing = child.phase.prospect.hearing
            if hearing.any_of(coming) or any(each.reaches(hearing) for each in speeches):
                return False
        return True

    def _leaves_unwatched(self, view: View, local: LocalState) -> bool:
        letter = self._leaving(local)
        return letter is not None and not view.audience[letter] & view.layout.monitor_bits

    def _leaving(self, local: LocalState) -> Letter | None:
        """The signal that the process is about to let go, where monitors see when it does."""
        move = local.moves[0] if local.moves else None
        if move and move.rule is processes.hoist and isinstance(signal := move.parts[1], Signal):
            return self.automata.messages.letter(signal.message)
        return None

    def _rivals_for_monitors(self, state: State, slot: int) -> int:
        """If the process is about to be heard by a monitor, all the others that may come to be."""
        view: View = state[VIEW]
        layout = view.layout
        if not layout.monitors or not (letter := self._leaving(state[slot])):
            return 0
        monitors = view.audience[letter] & layout.monitor_bits
        speakers = zip(layout.slots, view.prospects, strict=True)
        return sum([1 << at for at, each in speakers if view.reached_by(each.sends) & monitors])

    # What they do

    def after(self, state: State, action: Action) -> tuple[State, Moved]:
        self._actions += 1 + len(state) // 64
        position, which = action
        draft, pids = list(state), state[VIEW].layout.pids
        moved: Moved = ()
        if position in pids:
            move = state[position].moves[which]
            asks = move is not None and move.rule in _ASKING
            cause = (which, self._answer(draft, position, which)) if asks else which
            moved = (self._move(draft, position, cause),)
        elif position - INBOX in pids:
            inbox = state[position]
            draft[position] = inbox[:which] + inbox[which + 1 :]
            moved = (self._move(draft, position - INBOX, inbox[which].letter),)
        elif position == CLOCK:
            moved = self._keep_time(draft, action)
        else:
            self._carry(draft, position)
            return tuple(draft), ()
        self._tidy(draft, moved)
        return tuple(draft), moved

    def _move(self, draft: Draft, slot: int, cause: Cause) -> Stride:
        local: LocalState = draft[slot]
        pid: Pid = draft[VIEW].layout.pids[slot]
        if (transition := local.transitions.get(cause)) is None:
            transition = self.automata.transition(local, cause)
            self.effort.charge(pid, transition)
        result = draft[slot] = self.automata.settled(transition.result)
        if result.enough and result.moves[-1] is None:
            result.spins |= result is local and cause == result.enough[0]
            result.is_ahead |= bool(transition.sent)
        children: tuple[Pid, ...] = ()
        if transition.children:
            children = self._spawn(draft, pid, transition)
            slot = draft[VIEW].layout.slot_of[pid]
        for letter in transition.sent:
            self._post(draft, slot, pid, letter)
        return pid, transition, children

    def _spawn(self, draft: Draft, parent: Pid, transition: Transition) -> tuple[Pid, ...]:
        layout: Layout = draft[VIEW].layout
        used = {*layout.slot_of, *self._senders(draft, layout)}
        children = {}
        for child in transition.children:
            used.add(pid := self.names.process(child, used))
            children[pid] = self.automata.settled(child)
        self._look(draft, self._fork(draft, layout, layout.slot_of[parent], children))
        layout.shed()
        self._actions += len(used) + min(len(used), len(used) ** 2 // 16)
        return tuple(children)

    def _post(self, draft: Draft, slot: int | None, sender: Pid, letter: Letter) -> None:
        view: View = draft[VIEW]
        audience = -1 if self.automata.spared else view.audience[letter]
        for monitor in view.layout.monitors:
            if audience >> monitor & 1:
                draft[monitor + INBOX] += (letter,)
        self._actions += self._send(draft, slot, sender, letter, audience) // 8

    def _answer(self, draft: Draft, slot: int, which: int) -> ChannelName | int:
        """What the system gives a process that asks for a channel, an alarm or the time."""
        local: LocalState = draft[slot]
        move, focus = local.moves[which], local.process.focus
        assert move and isinstance(focus, Redex)
        if move.rule is clock.now:
            self.automata.assumptions.refute(TIMELESS)
            now: int = draft[CLOCK].now
            return now
        garbage.drop_dead_channels(draft, self.automata)
        self._has_channels, used, time = True, garbage.channels_held(draft), draft[CLOCK]
        if not self.automata.assumptions.trust(UNORDERED):
            channel = self.names.next_channel(focus.frame, used)
        else:
            channel = self.names.channel(draft[VIEW].layout.pids[slot], focus.frame, used)
        if move.rule is clock.alarm:
            post = Message(channel, (), focus.frame.place(), THE_CLOCK)
            new = Alarm(alarm_time(local.process), self.automata.messages.letter(post))
            alarms = sorted([*time.alarms, new], key=lambda each: (each.left, each.letter.channel))
            draft[CLOCK] = time._replace(alarms=tuple(alarms))
        return channel

    def _keep_time(self, draft: Draft, action: Action) -> Moved:
        now, fed, alarms = draft[CLOCK]
        moved = []
        if action == TICK:
            jump = self.time_to_tick(tuple(draft))
            assert jump
            now, alarms = now + jump, tuple([Alarm(left - jump, letter) for left, letter in alarms])
            for slot in draft[VIEW].layout.others:
                if draft[slot].process.sleeps:
                    moved.append(self._move(draft, slot, (None, jump)))
        elif action == FEED:
            self._post(draft, None, OUTSIDE, self.automata.messages.letter(self.feed[fed].message))
            fed += 1
        else:
            self._post(draft, None, RINGER, alarms[action[1]].letter)
            alarms = alarms[: action[1]] + alarms[action[1] + 1 :]
        matters = fed < len(self.feed) or not self.automata.assumptions.trust(TIMELESS)
        draft[CLOCK] = Clock(now if matters else 0, fed, alarms)
        return tuple(moved)

    def _tidy(self, draft: Draft, moved: Moved) -> None:
        """Takes out the processes and the messages that no longer matter."""
        hears_less = may_end = lets_go = False
        for pid, transition, children in moved:
            layout: Layout = draft[VIEW].layout
            before, after, cause = transition.source, draft[layout.slot_of[pid]], transition.cause
            if after.phase.prospect is not before.phase.prospect:
                self._look(draft, layout)
            hears_less |= after.phase.prospect.hearing is not before.phase.prospect.hearing
            may_end = may_end or after.listens is not None or bool(children)
            given = cause.carries | cause.channel if type(cause) is Letter else 0
            lets_go = lets_go or type(cause) is tuple or (before.holds | given) & ~after.holds
        if (hears_less or may_end) and not self.automata.spared:
            garbage.drop_unheard(draft)
        if may_end or (lets_go and self._has_channels):
            self._collect_inert(draft)
        if self._has_channels and (lets_go or may_end):
            garbage.drop_dead_channels(draft, self.automata)

    def _look(self, draft: Draft, layout: Layout) -> None:
        draft[VIEW] = layout.view(tuple([draft[slot].phase.prospect for slot in layout.slots]))

    def _collect_inert(self, draft: Draft) -> None:
        layout: Layout = draft[VIEW].layout
        for pid in garbage.inert(draft):
            layout, old = self._collect(draft, layout, layout.slot_of[pid]), layout
            if old is not layout:
                old.shed()
        if layout is not draft[VIEW].layout:
            self._look(draft, layout)

    # The network

    @abstractmethod
    def _arrange(self, draft: Draft, runs: Sequence[tuple[Pid, LocalState]]) -> Layout:
        """Adds the `run`s that are no monitors."""

    @abstractmethod
    def _send(self, draft: Draft, slot: int | None, sender: Pid, letter: Letter, to: int) -> int:
        """From the process in a slot, or from outside. It gives the length of the queues."""

    @abstractmethod
    def _fork(self, draft: Draft, layout: Layout, slot: int, children: Children) -> Layout:
        """The layout with these children of the process in that slot."""

    @abstractmethod
    def _collect(self, draft: Draft, layout: Layout, slot: int) -> Layout:
        """The layout without a process that will never move again, if that can go yet."""

    @abstractmethod
    def _heads(self, inbox: tuple[Any, ...]) -> Sequence[int]:
        """The positions of the items that can come next."""

    @abstractmethod
    def _closed_set(self, state: State) -> list[Action]:
        """A persistent set of the actions of processes and queues."""

    def _queue_name(self, layout: Layout, queue: int) -> Hashable:
        return layout.pids[queue - INBOX]

    def _senders(self, draft: Draft, layout: Layout) -> Iterable[Pid]:
        """Those whose names are in the queues."""
        return ()

    def _carrying(self, state: State) -> list[Action]:
        """The actions that move a message from one queue to others."""
        return []

    def _carry(self, draft: Draft, queue: int) -> None:
        raise NotImplementedError
