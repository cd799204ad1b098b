"""What a search finds: how the program can end, and how it can fail."""

from collections import Counter
from collections.abc import Callable
from typing import Literal, NamedTuple

from aeff_cli.diagnostics import Span
from aeff_cli.explorer.processes.states import LocalState, blocked_at, main_focus
from aeff_cli.explorer.search.paths import END, MOVED, Trail, links
from aeff_cli.explorer.spaces.layouts import VIEW, State
from aeff_cli.explorer.spaces.names import Pid
from aeff_cli.explorer.spaces.space import Space
from aeff_cli.frozen import replace
from aeff_cli.semantics.state.contexts import Panicking, Returned
from aeff_cli.semantics.state.spine import Process
from aeff_cli.semantics.state.status import standing
from aeff_cli.values import engine
from aeff_cli.values.engine import Outcome, Standing, Summary, outcome_of

# From the worst. Only the process of a test can be `unfinished`: it exits, or it never ends.
Kind = Literal["panic", "blocked", "unfinished", "unmet"]
RANKS: dict[Kind, int] = {"panic": 0, "blocked": 1, "unfinished": 2, "unmet": 3}

# The marks of an action, in bits: for any panic, and for each process that it wakes, and that it
# frees of its oldest obligation.
PANICS = 1
_WAKES, _MEETS = 2, 4


class Demands(NamedTuple):
    """Besides not panicking, and meeting its obligations. `returns` is the number of a `run`."""

    none_blocked: bool = False
    returns: int | None = None
    only: "Callable[[Fault], bool]" = lambda _: True  # Which faults count.


class Fault(NamedTuple):
    """It is the fault of `pid` at the end of the trail, from where the run may go on for ever."""

    kind: Kind
    pid: Pid
    place: tuple[str, Span | None]  # With the code of a panic. Faults in one place are alike.
    space: Space
    trail: Trail
    is_endless: bool = False
    doomed_from: int | None = None  # The actions after which no schedule meets the obligation.
    round: Trail | None = None  # The trail, and then some of what goes on for ever.


class Findings:
    def __init__(self) -> None:
        self.outcomes: dict[Outcome, Summary] = {}
        self.faults: dict[tuple[str, Span | None], Fault] = {}
        self.witnessed: set[Span] = set()

    def __bool__(self) -> bool:
        return bool(self.outcomes or self.faults or self.witnessed)

    def add(self, other: "Findings") -> None:
        self.outcomes |= other.outcomes
        self.faults |= other.faults
        self.witnessed |= other.witnessed


class Judge:
    """Looks at the states that a search comes to. What it has not seen before goes into `new`."""

    def __init__(self, space: Space, demands: Demands, known: Findings) -> None:
        self.new = Findings()
        self._space = space
        self.counts = demands.only
        self._demands = demands
        self._known = known

    def marks(self, trail: Trail) -> int:
        """Of the last action."""
        marks = 0
        for pid, transition, _ in trail[MOVED]:
            if transition.wakes:
                marks |= _WAKES << 2 * pid.number
            if transition.meets and transition.meets[0] == 0:
                marks |= _MEETS << 2 * pid.number
            if transition.witnesses:
                self.new.witnessed.update(set(transition.witnesses) - self._known.witnessed)
            if transition.may_panic or transition.source.process.monitor:
                for fault in self.panics(trail):
                    marks |= PANICS
                    self._note(fault)
        return marks

    def panics(self, trail: Trail) -> list[Fault]:
        """Those that can come next."""
        state, found = trail[END], []
        layout = state[VIEW].layout
        for slot in layout.monitors if self._space.is_monitors_turn(state) else layout.others:
            if state[slot].panics:
                focus: Panicking = state[slot].process.focus
                place = focus.panic.code, focus.span
                found.append(Fault("panic", layout.pids[slot], place, self._space, trail))
        return found

    def ends(self, trail: Trail) -> None:
        """Nothing can move."""
        if self.panics(trail):
            return
        runs = standings(self._space, trail[END])
        outcome = outcome_of(runs)
        if outcome not in self._known.outcomes and outcome not in self.new.outcomes:
            is_first = not (self._known.outcomes or self.new.outcomes)  # It may be the only one.
            self.new.outcomes[outcome] = Summary(runs, self._spawned(trail) if is_first else {})
        for fault in self.stuck(trail, 0, is_endless=False):
            self._note(fault)

    def goes_round(self, trail: Trail, marks: int) -> bool:
        """No schedule leaves the states that follow, whose actions have these marks.

        It says whether that is a trap: whether they cannot even panic.
        """
        if marks & PANICS or self.panics(trail):
            return False
        for fault in self.stuck(trail, marks, is_endless=True):
            self._note(fault)
        return True

    def stuck(self, trail: Trail, marks: int, is_endless: bool) -> list[Fault]:
        state, demands, found = trail[END], self._demands, list[Fault]()

        def fault(kind: Kind, span: Span | None) -> None:
            found.append(Fault(kind, pid, (kind, span), self._space, trail, is_endless))

        for slot, pid in state[VIEW].layout.pids.items():
            process: Process = state[slot].process
            own, must_return = marks >> 2 * pid.number, pid.number == demands.returns
            if must_return or (demands.none_blocked and not (process.spawned or process.monitor)):
                if not own & _WAKES and (blocked := blocked_at(process, is_endless)):
                    fault("blocked", blocked.redex.frame.place())
                elif must_return and not isinstance(main_focus(process), Returned):
                    fault("unfinished", None)
            if process.obligations and not own & _MEETS:
                fault("unmet", process.obligations[0].span)
        return found

    def _note(self, fault: Fault) -> None:
        """Of the faults that are no panic, only the first of each kind is kept."""
        key = fault.place if fault.kind == "panic" else (fault.kind, None)
        if key not in self._known.faults and key not in self.new.faults and self.counts(fault):
            self.new.faults[key] = fault

    def _spawned(self, trail: Trail) -> Counter[engine.State]:
        """The last state of each, whether or not it is still in the space."""
        processes: list[Process] = []
        latest: dict[Pid, int] = {}
        for link in links(trail):
            for pid, transition, children in link.moved:
                if pid in latest:
                    processes[latest[pid]] = transition.result.process
                for child, draft in zip(children, transition.children, strict=True):
                    latest[child] = len(processes)
                    processes.append(draft.process)
        return Counter([standing(self._space.system, each).state for each in processes])


def standings(space: Space, state: State) -> list[Standing]:
    """Of the `run`s."""
    slot_of = state[VIEW].layout.slot_of
    runs: list[LocalState] = [state[slot_of[pid]] for pid in space.names.runs.values()]
    for local in runs:
        if local.standing is None:
            found = standing(space.system, local.process)
            local.standing = replace(found, is_monitor=local.process.monitor)
    return [local.standing for local in runs if local.standing]
