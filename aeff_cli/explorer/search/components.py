"""The complete search: depth first, finding strongly connected components as Tarjan does.

A component that no action leaves is what the program can come to do for ever, so that is where
`eventually` is decided. It is also the only place where a persistent set could put an action off
for good, so all the actions of one state in it are tried before it is taken for final (Valmari).
"""

from collections.abc import Iterator

from aeff_cli.explorer.search.findings import Judge
from aeff_cli.explorer.search.paths import END, Trail, begun
from aeff_cli.explorer.search.walks import PAUSE
from aeff_cli.explorer.spaces.layouts import State
from aeff_cli.explorer.spaces.space import Action, Space

_CHAIN = 200  # States that have one action are not stored, unless this many come in a row.
_DONE = -1


class _Visit:
    """A state on the stack. `marks` and the flags are of the part of its component seen from it."""

    __slots__ = ("actions", "can_leave", "is_whole", "low", "marks", "number", "trail", "tried")

    def __init__(self, trail: Trail, number: int, actions: list[Action]) -> None:
        self.trail = trail
        self.number = self.low = number
        self.actions = actions
        self.tried = self.marks = 0
        self.can_leave = self.is_whole = False


class Traversal:
    def __init__(self, space: Space, judge: Judge) -> None:
        self.states = 0
        self.is_endless = False  # Whether some schedule goes round a cycle.
        self.is_trapped = False  # Whether from some state no schedule ends.
        self.is_full = False
        self._pause = 0
        self._space = space
        self._judge = judge
        self._numbers: dict[State, int] = {}
        self._open: list[State] = []  # Those whose component is not known yet. Each has its number.
        self._stack: list[tuple[_Visit, int]] = []  # Each with the marks of the way into it.

    @property
    def depth(self) -> int:
        return len(self._stack)

    def abandon(self) -> None:
        """Frees what only going on would need."""
        self._numbers.clear()
        self._open.clear()
        self._stack.clear()

    def run(self, most: int) -> Iterator[None]:
        """It pauses now and then, and whenever it has that many states or has found a fault."""
        space, judge, stack = self._space, self._judge, self._stack
        root = _Visit(begun(space.start()), _DONE, [])
        yield from self._follow(root, root.trail, space.persistent(root.trail[END]), most)
        while stack:
            visit = stack[-1][0]
            if visit.tried < len(visit.actions):
                visit.tried += 1
                yield from self._follow(visit, visit.trail, [visit.actions[visit.tried - 1]], most)
            else:
                self._leave(visit)
                if judge.new.faults:
                    yield

    def _follow(
        self, visit: _Visit, trail: Trail, actions: list[Action], most: int
    ) -> Iterator[None]:
        """Goes on for as long as there is one action, or until it comes to a stored state."""
        space, numbers, marks = self._space, self._numbers, 0
        state = trail[END]
        for _ in range(_CHAIN):
            if len(actions) != 1:
                break
            state, moved = space.after(state, actions[0])
            trail = trail, actions[0], moved, state
            if moved:
                marks |= self._judge.marks(trail)
            if (number := numbers.get(state)) is not None:
                if number == _DONE:
                    visit.can_leave = True
                else:
                    visit.low, self.is_endless = min(visit.low, number), True
                    visit.marks |= marks
                return
            actions = space.persistent(state)
            if moved and space.work >= self._pause:
                self._pause = space.work + PAUSE
                yield
        while self.states >= most:
            self.is_full = True
            yield
        self.states += 1
        numbers[state] = len(self._open)
        self._stack.append((_Visit(trail, len(self._open), actions), marks))
        self._open.append(state)

    def _leave(self, visit: _Visit) -> None:
        is_root = visit.low == visit.number
        if is_root and not visit.can_leave:
            if not visit.actions:
                self._judge.ends(visit.trail)
            elif not visit.is_whole:
                enabled = self._space.enabled(visit.trail[END])
                visit.actions = visit.actions + [
                    each for each in enabled if each not in visit.actions
                ]
                visit.is_whole = True
                return
            else:
                self.is_trapped |= self._judge.goes_round(visit.trail, visit.marks)
        _, marks = self._stack.pop()
        if is_root:
            for state in self._open[visit.number :]:
                self._numbers[state] = _DONE
            del self._open[visit.number :]
        if not self._stack:
            return
        parent = self._stack[-1][0]
        parent.can_leave |= is_root or visit.can_leave
        if not is_root:
            parent.low = min(parent.low, visit.low)
            parent.marks |= marks | visit.marks
            parent.is_whole |= visit.is_whole
