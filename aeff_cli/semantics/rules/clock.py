"""The virtual clock: our rules, not the papers'. Computing takes no time.

An alarm or a sleep holds only the time that it has left, so a ticker comes back to the same state.
"""

from collections.abc import Callable, Sequence

from aeff_cli.core import terms as t
from aeff_cli.core.names import Operation
from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.computations import FocusRule
from aeff_cli.semantics.rules.processes import RunRule, arrive_everywhere
from aeff_cli.semantics.rules.rule import Rule
from aeff_cli.semantics.state.contexts import HOLE, Call, Frame, Redex
from aeff_cli.semantics.state.spine import Awaiting, Interrupt, Process, Sleep, Spine
from aeff_cli.semantics.state.status import listened_to
from aeff_cli.semantics.state.store import Pending
from aeff_cli.semantics.state.system import Alarm, System
from aeff_cli.semantics.state.values import CLOCK, ChannelName, Message, PromiseName, Target
from aeff_cli.values.data import Promise

_AWAIT = t.Await(BUILT_IN, HOLE)
_OWED_BY_THE_CLOCK = Pending(Operation("clock"))


class ClockRule(Rule[Callable[[System, int], System]]):
    """A step of no process. It is given the position of an alarm, or a number of milliseconds."""


@RunRule
def alarm(system: System, process: Process) -> System:
    """alarm n  ⇝  c,  a new channel whose alarm has n milliseconds left"""
    redex = process.focus
    assert isinstance(redex, Redex)
    name = ChannelName(system.channels, process.number, redex.frame.term.span)
    new = Alarm(max(0, redex.argument), name, redex.frame.place())
    alarms = tuple(sorted([*system.alarms, new], key=lambda each: each.left))
    system = replace(system, channels=system.channels + 1, alarms=alarms)
    return system.with_process(process.but(focus=redex.gives(name)))


@FocusRule
def sleep(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, left: int) -> Process:
    """K[sleep n]  ⇝  await p until <<x>> in K[x],  where p is fulfilled in n milliseconds"""
    if left <= 0:
        return process.but(focus=redex.gives(()))
    frame, name = redex.frame, PromiseName(process.store.size)
    call = Call(frame.call.globals, frame.place(), frame.call.depth)
    blocked = Awaiting(Spine(), Redex(Frame(_AWAIT, {}, call, (name,), frame.outer), redex.stack))
    process = process.but(focus=blocked, store=process.store.set(name.index, _OWED_BY_THE_CLOCK))
    return replace(process, sleeps=(*process.sleeps, Sleep(left, name, frame.place())))


@RunRule
def now(system: System, process: Process) -> System:
    """now ()  ⇝  the time on the clock"""
    assert isinstance(process.focus, Redex)
    return system.with_process(process.but(focus=process.focus.gives(system.now)))


@ClockRule
def tick(system: System, milliseconds: int) -> System:
    """P  ⇝  P at the next alarm or the end of a sleep,  if nothing can move and one is heard"""
    alarms = tuple([each._replace(left=each.left - milliseconds) for each in system.alarms])
    system = replace(system, now=system.now + milliseconds, alarms=alarms)
    for process in system.processes():
        if process.sleeps:
            system = system.with_process(aged(process, milliseconds))
    return system


def aged(process: Process, milliseconds: int) -> Process:
    store, sleeps = process.store, []
    for each in process.sleeps:
        if each.left > milliseconds:
            sleeps.append(each._replace(left=each.left - milliseconds))
        else:
            store = store.set(each.promise.index, Promise(()))
    return replace(process, store=store, sleeps=tuple(sleeps))


def time_to_tick(system: System) -> int | None:
    return jump(system.processes(), [(each.left, each.channel) for each in system.alarms])


def jump(
    processes: Sequence[Process], alarms: Sequence[tuple[int, Target]], waits: Sequence[int] = ()
) -> int | None:
    """How far the clock goes when nothing can move. None if that would wake nobody.

    `alarms` are the time left and the channel of each, soonest first. `waits` count as sleeps do.
    """
    times = [*waits, *(each.left for process in processes for each in process.sleeps)]
    if alarms and not times:
        heard = listened_to(processes)
        if not any(channel in heard for _, channel in alarms):
            return None
    return min([*times, *(left for left, _ in alarms[:1])], default=None)


@ClockRule
def ring(system: System, position: int) -> System:
    """P  ⇝  ↓c((), P),  for any alarm c that has no time left"""
    _, channel, span = system.alarms[position]
    system = replace(system, alarms=system.alarms[:position] + system.alarms[position + 1 :])
    return arrive_everywhere(system, Interrupt(Message(channel, (), span, CLOCK)))
