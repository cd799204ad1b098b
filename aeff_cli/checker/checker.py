"""Checks a program a declaration at a time, and answers questions about what it has checked.

    warnings/      likely mistakes in what is well typed
    explanations/  the words for each fault, imported only when there is one
    rules/         a typing rule for each term, pattern and declaration
    solver/        unification, rows of labels, generalisation and instantiation
    types/         types, effects as inclusions and automata, mobility, printing

A top-level `let` can make no reference, so it is generalised whether or not it is a value.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from aeff_cli.checker import facts
from aeff_cli.checker.declaration_log import Checked, DeclarationLog, Fetch
from aeff_cli.checker.rules import declarations
from aeff_cli.checker.rules.context import Context, Lessons
from aeff_cli.checker.rules.definitions import define, define_recursive
from aeff_cli.checker.rules.faults import Fault
from aeff_cli.checker.rules.inference import Inference
from aeff_cli.checker.rules.top_level import check_only_computes, check_only_listens
from aeff_cli.checker.solver.generalisation import generalise
from aeff_cli.checker.solver.instantiation import instantiate
from aeff_cli.checker.types import linking
from aeff_cli.checker.types.action import sends
from aeff_cli.checker.types.clashes import Abandoned, TooLarge
from aeff_cli.checker.types.inclusion import Inclusions, Node, reachable
from aeff_cli.checker.types.reasons import Kind, Reason
from aeff_cli.checker.types.representation import (
    ABANDONED,
    MAX_LABELS,
    MAX_SIZE,
    NO_LABELS,
    UNIT,
    UNKNOWN,
    Arrow,
    Closed,
    Con,
    Effect,
    Scheme,
    arguments_of,
)
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.checker.warnings.coverage import cover, cover_clauses
from aeff_cli.checker.warnings.uncalled import uncalled_functions
from aeff_cli.checker.warnings.unchecked import unchecked_conditions
from aeff_cli.core import builtins
from aeff_cli.core import program as p
from aeff_cli.core import terms as t
from aeff_cli.core.indents import misleading_indents
from aeff_cli.core.names import Name, Operation, Variable
from aeff_cli.core.traversal import bound_by
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Span, errors, in_order
from aeff_cli.frozen import record

if TYPE_CHECKING:
    from aeff_cli.checker.inspection import Inspection


@record
class Mark:
    """A point between two declarations: the size of each table, the journal and the log."""

    sizes: list[int]
    journalled: int
    declared: int


class Checker:
    def __init__(self) -> None:
        self._signatures = Signatures()
        self.log = DeclarationLog()
        # Once there is a mark: what each declaration has added to effects, its own or earlier ones.
        self._journal: list[Inclusions] | None = None

    def declare(self, declaration: p.Declaration) -> list[Diagnostic]:
        """The errors, pattern warnings and advice of the next declaration."""
        inference, finished = self._check(
            _kind(declaration), declaration.span, lambda inference: _declare(inference, declaration)
        )
        if not finished:
            _declare_unknown(self._signatures, declaration)
        compared = () if inference.errors else inference.comparisons
        flat = [each for each, type in compared if facts.is_flat(self._signatures, each, type)]
        self.log.entries.append(Checked(declaration, flat or ()))
        for span, arms in inference.matches:
            inference.diagnostics += cover(span, arms)
        for handler in inference.handlers:
            inference.diagnostics += cover_clauses(handler.span, handler.rows)
        is_sound = finished and inference.is_whole and not inference.errors
        if is_sound and not declaration.span.source.library:
            if inference.dropped:
                inference.diagnostics += uncalled_functions(inference, self.log.definitions)
            inference.diagnostics += unchecked_conditions(inference, declaration)
            inference.diagnostics += misleading_indents(inference.sequences, inference.matches)
        found = inference.diagnostics
        inference.dispose()
        return found and in_order(found)

    def mark(self) -> Mark:
        if self._journal is None:
            self._journal = []
        sizes = [len(table) for table in self._signatures.tables()]
        return Mark(sizes, len(self._journal), len(self.log.entries))

    def rewind(self, mark: Mark) -> None:
        """Forgets all that has been checked since."""
        assert self._journal is not None
        while len(self._journal) > mark.journalled:
            self._journal.pop().undo()
        for table, size in zip(self._signatures.tables(), mark.sizes, strict=True):
            while len(table) > size:
                table.popitem()
        self.log.truncate(mark.declared)

    def processes(self) -> Collection[p.Run]:
        return self._signatures.runs.keys()

    def since(
        self, mark: Mark, is_foreign: Callable[[Node], bool]
    ) -> tuple[linking.Interface | None, list[Checked]]:
        """What has been added, for `link` to add to another program."""
        assert self._journal is not None
        journal = self._journal[mark.journalled :]
        interface = linking.interface(self._signatures, mark.sizes, journal, is_foreign)
        return interface, list(self.log.since(mark.declared))

    def link(self, interface: linking.Interface, declarations: Fetch) -> bool:
        """Says whether it could. If not, those declarations have to be checked."""
        inclusions = Inclusions()
        if self._journal is not None:
            self._journal.append(inclusions)
        if is_linked := linking.link(self._signatures, interface, inclusions):
            self.log.entries.append(declarations)
        return is_linked

    @contextmanager
    def attempt(self, keep: bool = True) -> Iterator[None]:
        """What is checked inside leaves no trace if an exception ends it, or without `keep`."""
        is_outermost, mark, kept = self._journal is None, self.mark(), False
        try:
            yield
            kept = keep
        finally:
            if not kept:
                self.rewind(mark)
            if is_outermost:
                self._journal = None

    @contextmanager
    def inspection(
        self, declaration: p.Declaration, nodes: Collection[t.Node]
    ) -> Iterator["Inspection"]:
        """Has the types of these parts of a definition or a `run`, until the block ends."""
        from aeff_cli.checker.inspection import Inspection

        def check(inference: Inference) -> None:
            assert isinstance(inference, Inspection)
            inference.watch(set(nodes))
            _declare(inference, declaration)

        kind, span = _kind(declaration), declaration.span
        signatures = self._signatures.before(p.defined_by(declaration))
        with self.attempt(keep=False):
            inference, _ = self._check(kind, span, check, Inspection, signatures)
            assert isinstance(inference, Inspection)
            yield inference

    def type_of_name(self, name: Name) -> str | None:
        """Of any top-level name that has one. An operation has that of its payload."""
        from aeff_cli.checker.inspection import show_name

        return show_name(self._signatures, name)

    def check_interrupt(self, interrupt: p.Interrupt) -> list[Diagnostic]:
        operation, term = interrupt.operation, interrupt.payload

        def check(inference: Inference) -> None:
            inference.scopes.enter(term)
            payload = instantiate(inference.unifier, self._signatures.payloads[operation])
            inference.check(term, payload, Reason("payload", operation.span, operation.name))
            check_only_computes(inference, term, payload, "interrupt")

        with self.attempt(keep=False):
            inference, _ = self._check("interrupt", interrupt.span, check)
        return errors(in_order(inference.diagnostics))

    def type_of(self, term: t.Term) -> str:
        """The term's type, and its effect if it has one, which may have unhandled commands."""
        from aeff_cli.checker.types.printing import show_computation

        with self.attempt(keep=False):
            return show_computation(self._scheme_of(term, is_run=False))

    def type_of_result(self, term: t.Term) -> str:
        """The type of the value that `run term` would return."""
        from aeff_cli.checker.types.printing import show_scheme

        with self.attempt(keep=False):
            return show_scheme(self._scheme_of(term, is_run=True))

    def type_of_variable(self, variable: Variable) -> str:
        from aeff_cli.checker.types.printing import show_scheme

        return show_scheme(self._signatures.variables[variable])

    def type_of_primitive(self, name: str) -> str:
        from aeff_cli.checker.types.printing import show_scheme

        return show_scheme(self._signatures.primitives[name])

    def labels_of(self, variable: Variable) -> Sequence[str]:
        return [label.name for label, _ in self._signatures.variables[variable].labels]

    def type_of_process(self, run: p.Run) -> str:
        from aeff_cli.checker.types.printing import show_computation

        type, effect = self._signatures.runs[run]
        return show_computation(Scheme(Arrow(UNIT, type, Effect(NO_LABELS, effect))))

    def signals_of(self, run: p.Run) -> list[str]:
        """Every signal that it can come to send. A post to a channel counts as `channel`."""
        nodes = reachable(self._signatures.runs[run][1])
        return sorted({operation.qualified for node in nodes for operation in sends(node)})

    def unheard_handlers(self, inputs: Collection[Operation]) -> list[Diagnostic]:
        from aeff_cli.checker.warnings.unheard import unheard_handlers

        meant_never_to_fire = [
            operation
            for operation, payload in self._signatures.payloads.items()
            if arguments_of(payload.type, builtins.EMPTY) is not None
        ]
        excused = [*inputs, *meant_never_to_fire]
        tests = (test for each in self.log.since() for _, test in p.tests_in(each.declaration))
        return unheard_handlers(self._processes(), self.log.definitions, excused, tests)

    def facts(self) -> p.Facts:
        flat = {comparison for checked in self.log.since() for comparison in checked.flat}
        return p.Facts(flat, facts.handled(self._signatures, self._processes()))

    def _processes(self) -> dict[p.Run | t.Spawn, Node]:
        processes: dict[p.Run | t.Spawn, Node] = {
            run: node for run, (_, node) in self._signatures.runs.items()
        }
        return processes | self._signatures.spawns

    def _check(
        self,
        kind: Kind,
        span: Span,
        check: Callable[[Inference], None],
        rules: type[Inference] = Inference,
        signatures: Signatures | None = None,
    ) -> tuple[Inference, bool]:
        """Checks until there is no more to learn. Says whether it stayed within the limits."""
        lessons = Lessons()
        while True:
            ambient = Effect(Closed(Reason(kind, span)), Node(1))
            inference = rules(signatures or self._signatures, span, ambient, lessons, _explain)
            inclusions, known = inference.unifier.inclusions, lessons.count()
            if self._journal is not None:
                self._journal.append(inclusions)
            finished = _within_limits(inference, check)
            if lessons.count() == known:
                return inference, finished
            inclusions.undo()

    def _scheme_of(self, term: t.Term, is_run: bool) -> Scheme:
        schemes = []
        inference, _ = self._check(
            "run", term.span, lambda inference: schemes.append(_infer(inference, term, is_run))
        )
        if inference.errors:
            raise Refused(*errors(in_order(inference.diagnostics)))
        return schemes[-1]


def _kind(declaration: p.Declaration) -> Kind:
    return "run" if isinstance(declaration, p.Run) else "top-level"


def _declare(inference: Inference, declaration: p.Declaration) -> None:
    match declaration:
        case p.Define():
            pattern, term = declaration.pattern, declaration.term
            type = define(inference, pattern, term, True)
            check_only_computes(inference, term, type, "top-level")
            for variable in bound_by(pattern):
                _export(inference, variable)
        case p.DefineRec(_, functions):
            define_recursive(inference, functions)
            for function in functions:
                _export(inference, function.binder.variable)
        case p.Run(_, term, monitor):
            scheme = _infer(inference, term, is_run=True)
            if monitor:
                check_only_listens(inference)
            inference.signatures.runs[declaration] = scheme.type, inference.ambient.node
        case p.DeclareTypes(_, definitions):
            declarations.declare_types(inference, definitions)
        case p.DeclareOperation():
            declarations.declare_operation(inference, declaration)
        case p.DeclareEffect():
            declarations.declare_effect(inference, declaration)
        case p.DeclareEffectAlias():
            declarations.declare_effect_alias(inference, declaration)
        case p.DeclarePrimitive():
            declarations.declare_primitive(inference, declaration)


def _export(inference: Inference, variable: Variable) -> None:
    scheme = inference.locals[variable][0]
    assert isinstance(scheme, Scheme)
    inference.signatures.variables[variable] = scheme


def _declare_unknown(signatures: Signatures, declaration: p.Declaration) -> None:
    """Gives a meaning to the names of a declaration whose checking had to be given up."""
    signatures.variables |= dict.fromkeys(p.defined_by(declaration), Scheme(ABANDONED))
    match declaration:
        case p.Run():
            signatures.runs[declaration] = UNKNOWN, Node(0)
        case p.DeclareTypes(_, definitions):
            for definition in definitions:
                signatures.expansions[definition.name] = ABANDONED
                for constructor, _ in definition.cases:
                    signatures.constructors[constructor] = Scheme(Con(None, [UNKNOWN] * 2))
        case p.DeclareOperation(_, operation):
            signatures.payloads[operation] = Scheme(UNKNOWN)
        case p.DeclareEffectAlias(_, alias):
            signatures.effect_aliases[alias] = None
        case p.DeclareEffect(_, effect):
            for command in effect.commands:
                signatures.commands[command] = Scheme(Con(None, [UNKNOWN] * 3))
                signatures.polymorphic[command] = []


def _explain(context: Context, fault: Fault) -> None:
    from aeff_cli.checker.explanations import explain

    explain(context, fault)


def _infer(inference: Inference, term: t.Term, is_run: bool) -> Scheme:
    """The type of a `run`'s value, or else that of `fun () -> term`."""
    mark = inference.scopes.enter(term)
    if not is_run:
        inference.ambient = inference.unifier.fresh_effect()
    type = inference.infer(term)
    inference.scopes.leave()
    whole = type if is_run else Arrow(UNIT, type, inference.ambient)
    return generalise(inference, [whole], mark)[0]


def _within_limits(inference: Inference, check: Callable[[Inference], None]) -> bool:
    try:
        check(inference)
    except Abandoned:
        return False
    except TooLarge:
        limit = f"a type may have {MAX_SIZE:,} parts, and an effect {MAX_LABELS:,} labels"
        note = Note(f"{limit}; one that doubles at each step soon has more")
        message = "the type of this is too large"
        inference.error("type-too-large", message, inference.unifier.span, note)
        return False
    inference.report_violations()
    return True
