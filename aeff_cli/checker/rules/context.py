"""The state that checking one declaration needs, and the one place where a clash becomes a fault.

After a fault, checking goes on, and changes the types that were at odds. So each fault is handed
to `on_fault` at once, for it to report while they still are as they were.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeVarTuple

from aeff_cli.checker.rules.faults import Fault, Misuse, Unsolved
from aeff_cli.checker.solver.unification import Unifier
from aeff_cli.checker.types.clashes import Clash, Mismatch
from aeff_cli.checker.types.reasons import Reason
from aeff_cli.checker.types.representation import UNKNOWN, Label, Scheme, Type, Var
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.codes import Code
from aeff_cli.core import terms as t
from aeff_cli.core.names import FieldUse, LabelVariable, Name, Variable
from aeff_cli.core.traversal import children, walk
from aeff_cli.diagnostics import Diagnostic, Note, Span

if TYPE_CHECKING:
    from aeff_cli.checker.rules.definitions import Recursive

Arguments = TypeVarTuple("Arguments")
OnFault = Callable[["Context", Fault], None]


class Lessons:
    """What one check of a declaration found out too late, and the next one assumes.

    Both are about the rigid variables of a `let rec`: see `recursion.py`.
    """

    def __init__(self) -> None:
        self.tied: set[object] = set()  # Recursive calls are not free to choose these.
        self.mobile: dict[object, Reason] = {}

    def count(self) -> int:
        return len(self.tied) + len(self.mobile)


class Context:
    def __init__(
        self, signatures: Signatures, span: Span, lessons: Lessons, on_fault: OnFault
    ) -> None:
        self._on_fault = on_fault
        self.lessons = lessons
        self.signatures = signatures
        self.span = span
        self.unifier = Unifier(signatures.mobility, signatures.variance, span)
        # The `spawn`s and boxes around the term, and for each variable, how many are around it.
        self.locks: list[Reason] = []
        self.locals: dict[Variable, tuple[Scheme | Recursive, int]] = {}
        self.diagnostics: list[Diagnostic] = []
        self.errors = 0
        self.miscounts = 0  # Of labels, reported or not.
        # For each `let` of no value, its term, and the variables that it could not generalise.
        self.restricted: dict[Variable, tuple[t.Term, list[Var]]] = {}
        # The functions of a `let rec` share their label parameters, position by position.
        self.same_labels: dict[LabelVariable, LabelVariable] = {}
        self.guessed: dict[Name | None, FieldUse] = {}  # Records taken for being the latest.
        self.roots: Sequence[t.Node] = ()  # The terms and patterns of the declaration.
        self.blamed: Reason | None = None  # What asked for the type that last did not match.
        self.reported: set[object] = set()

    @cached_property
    def parents(self) -> dict[t.Node, t.Node]:
        """For hints, which look at the text around an error."""
        nodes = [node for root in self.roots for node in walk(root)]
        return {child: node for node in nodes for child in children(node)}

    def bind(self, variable: Variable, meaning: "Scheme | Recursive") -> None:
        self.locals[variable] = meaning, len(self.locks)

    def type_of(self, variable: Variable) -> Type:
        return self.locals[variable][0].type

    def observe(self, node: t.Node, type: Type) -> None:
        """The type of a pattern or a partial application, for a subclass that wants to know."""

    def fail(self, fault: Fault) -> None:
        self._on_fault(self, fault)

    def error(self, code: Code, message: str, span: Span, *notes: Note) -> None:
        self.report(Diagnostic(code, message, span, notes))

    def report(self, diagnostic: Diagnostic, cause: object = None) -> None:
        """Of the diagnostics that have one `cause`, only the first is reported."""
        cause = cause or (diagnostic.message, diagnostic.span)
        if cause not in self.reported:
            self.reported.add(cause)
            self.errors += 1
            self.diagnostics.append(diagnostic)

    def label(self, label: Label) -> Label:
        return label if isinstance(label, str) else self.same_labels.get(label, label)

    def label_of(self, term: t.Term) -> Label | None:
        if isinstance(term, t.Local):
            return self.label(term.variable) if isinstance(term.variable, LabelVariable) else None
        return term.name if isinstance(term, t.Label) else None

    def expect(self, node: t.Node, found: Type, expected: Type, why: Reason | None = None) -> bool:
        """The term or pattern has the type `found`, in a place that is for an `expected`.

        Says whether they agree.
        """
        if found is expected or self.unifier.agree_at_a_glance(found, expected):
            return True
        agrees = True
        self.unifier.begin(node.span)
        try:
            if isinstance(node, t.Pattern):
                self.unifier.subsume(expected, found)
            else:
                self.unifier.subsume(found, expected)
        except Clash as clash:
            self.fail(Misuse(clash, node, found, expected, why))
            agrees = False
            if isinstance(clash, Mismatch):
                self.blamed = why
                # Either side may have been the mistake, so what was inferred of them is dropped.
                for side in (found, expected):
                    if isinstance(side, Var) and side.link:
                        side.link = UNKNOWN
        if self.unifier.inclusions.violations:
            self.report_violations()
        return agrees

    def solve(
        self, span: Span, constraint: Callable[[*Arguments], object], *arguments: *Arguments
    ) -> bool:
        """Solves a constraint that is not about the type of one term. Says whether it could."""
        solved = True
        self.unifier.begin(span)
        try:
            constraint(*arguments)
        except Clash as clash:
            self.fail(Unsolved(clash, span))
            solved = False
        if self.unifier.inclusions.violations:
            self.report_violations()
        return solved

    def report_violations(self) -> None:
        violations = self.unifier.inclusions.violations
        for violation in violations:
            self.fail(violation)
        violations.clear()
