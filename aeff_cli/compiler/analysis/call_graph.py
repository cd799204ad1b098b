"""The functions that a computation calls, where all are known, and which of them perform."""

from collections.abc import Callable, Set

from aeff_cli.compiler.analysis.shapes import is_function, spine, stages
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import children, walk

_MAX_SIZE = 1500  # In nodes, of the computation and all that it calls.


class Unknown(Exception):
    """The computation may do what cannot be seen from here."""


class CallGraph:
    """To *perform* is here to perform a command under one of `labels`, or to call what does.

    `known` gives the definition of a function from outside the computation, if it has one.
    """

    def __init__(
        self, root: t.Term, labels: Set[str], known: Callable[[Variable], t.Term | None]
    ) -> None:
        self._labels = labels
        self._known = known
        self._size = 0
        self._bound: set[Variable] = set()
        self.inner: dict[Variable, t.Term] = {}  # The functions that are defined on the way.
        self.called: dict[Variable, t.Term] = {}
        self.calls: dict[t.Node, Variable] = {}
        self.commands: set[t.Node] = set()
        self._callers: dict[Variable, set[Variable | None]] = {}
        self._commanding: set[Variable | None] = set()
        self._verdicts: dict[t.Node, bool] = {}
        self._admit(root)
        self._survey(root, None)
        self.performing = self.reaching(self._commanding)

    def reaching(self, functions: Set[Variable | None]) -> set[Variable | None]:
        """These and all that may come to call them. None is the computation itself."""
        found, pending = {*functions}, [*functions]
        while pending:
            if function := pending.pop():
                pending += self._callers[function] - found
                found |= self._callers[function]
        return found

    def performs(self, node: t.Node) -> bool:
        if node not in self._verdicts:
            callee = self.calls.get(node)
            verdict = node in self.commands or (callee is not None and callee in self.performing)
            for part in _evaluated(node):
                verdict |= self.performs(part)
            self._verdicts[node] = verdict
        return self._verdicts[node]

    def _admit(self, term: t.Term) -> None:
        for part in walk(term):
            self._size += 1
            if self._size > _MAX_SIZE or isinstance(part, t.Handle | t.Continue | t.Rename):
                raise Unknown
            if isinstance(part, t.Bind):
                self._bound.add(part.variable)

    def _survey(self, node: t.Node, within: Variable | None) -> None:
        match node:
            case t.Let(_, t.Bind(_, name), function) if is_function(function):
                self.inner[name] = function
            case t.LetRec(_, group):
                self.inner |= {each.binder.variable: each.function for each in group}
            case t.Apply():
                self._survey_call(node, within)
        for part in _evaluated(node):
            self._survey(part, within)

    def _survey_call(self, call: t.Apply, within: Variable | None) -> None:
        head, applications = spine(call)
        match head:
            case t.Primitive() if len(applications) == 1:
                pass
            case t.Perform(_, t.Selector(_, t.Label(_, label), index)) if len(applications) == 1:
                if label in self._labels:
                    if index:
                        raise Unknown
                    self.commands.add(call)
                    self._commanding.add(within)
            case t.Local(_, name) | t.Global(_, name):
                function = self.inner.get(name) if name in self._bound else self._known(name)
                if not function or len(applications) > len(stages(function)):
                    raise Unknown
                if len(applications) == len(stages(function)):
                    self.calls[call] = name
                    self._callers.setdefault(name, set()).add(within)
                    self._enter(name, function)
            case _:
                raise Unknown

    def _enter(self, name: Variable, function: t.Term) -> None:
        if name not in self.called:
            self.called[name] = function
            if name not in self._bound:
                self._admit(function)
            for arm in stages(function)[-1].arms:
                self._survey(arm, name)


def _evaluated(node: t.Node) -> list[t.Node]:
    if isinstance(node, t.Apply):
        return [application.argument for application in spine(node)[1]]
    return [] if isinstance(node, t.Lambda | t.Pattern) else children(node)
