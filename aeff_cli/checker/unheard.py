"""Warns of a handler that a process installs for an operation that no other process can send.

Effects say what each process sends and handles. Where its handlers are written is a matter of the
definitions that it mentions, because an effect keeps only one place for each operation.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from aeff_cli.checker.action import at_any_depth, handles, sends
from aeff_cli.checker.explanations.places import keyword
from aeff_cli.checker.inclusion import Node, On, reachable
from aeff_cli.checker.reasons import contains
from aeff_cli.core import terms as t
from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.core.names import Operation, Variable
from aeff_cli.core.program import Run
from aeff_cli.core.traversal import children
from aeff_cli.diagnostics import Diagnostic, Note, Span

Process = Run | t.Spawn

# What is inside these may run any number of times.
_REPEATING = (t.Lambda, t.InterruptHandler, t.Handle, t.Continue)


def unheard_handlers(
    effects: Mapping[Process, Node],
    definitions: Mapping[Variable, t.Term],
    inputs: Collection[Operation],
) -> list[Diagnostic]:
    copies = _copies([run for run in effects if isinstance(run, Run)], definitions)
    live = [effects[process] for process in copies]
    sent, handled = at_any_depth(live, sends), at_any_depth(live, handles)
    senders: Counter[Operation] = Counter()
    for process, times in copies.items():
        senders.update(dict.fromkeys(sent[effects[process]], times))
    heard: set[Operation] = set()
    deaf: dict[tuple[Operation, ...], list[Process]] = {}  # By what they do not hear.
    for process in copies:
        own, operations = set(sent[effects[process]]), handled[effects[process]]
        hears = {op for op in operations if op in inputs or senders[op] > (op in own)}
        heard |= hears
        if unheard := tuple(op for op in operations if op not in hears and op is not ANY_CHANNEL):
            deaf.setdefault(unheard, []).append(process)
    warnings: dict[Span, Diagnostic] = {}
    for unheard, processes in deaf.items():
        written = _written_handlers(processes, definitions)
        # Any other came in a payload, or through a declared arrow. That does not tell apart the
        # processes that call it, so it counts only if none of them hears the operation.
        for operation, span in _places(effects[processes[0]]).items():
            if operation not in heard:
                written.setdefault(operation, [(span, processes[0])])
        for operation in unheard:
            for span, process in written.get(operation, ()):
                if not span.source.library and span not in warnings:
                    warnings[span] = _warning(process, operation, span, senders[operation] > 0)
    return [warnings[span] for span in sorted(warnings, key=lambda s: (s.source.name, s.start))]


def _copies(runs: list[Run], definitions: Mapping[Variable, t.Term]) -> dict[Process, int]:
    """The processes that can come to exist: 1 of each, or 2 if there may be more."""
    copies: dict[Process, int] = dict.fromkeys(runs, 1)
    pending: list[tuple[t.Node, int]] = [(run.term, 1) for run in runs]
    seen = set()
    for node, times in pending:
        if isinstance(node, t.Global) and node.variable not in seen:
            seen.add(node.variable)
            pending.append((definitions[node.variable], 2))
        elif isinstance(node, t.Spawn):
            copies[node] = times
        pending += [
            (inner, 2 if isinstance(node, _REPEATING) else times) for inner in children(node)
        ]
    return copies


def _places(effect: Node) -> dict[Operation, Span]:
    """One handler for each operation, unless only an annotation speaks of it."""
    found: dict[Operation, Span] = {}
    for node in reachable(effect):
        for part, trail in node.parts.items():
            if isinstance(part, On) and trail and trail[-1].text.startswith("promise"):
                found.setdefault(part.operation, trail[-1])
    return found


def _written_handlers(
    processes: Sequence[Process], definitions: Mapping[Variable, t.Term]
) -> dict[Operation, list[tuple[Span, Process]]]:
    """The handlers in their own text, and in the definitions that they mention."""
    pending: list[tuple[t.Node, Process]] = [
        (process.term if isinstance(process, Run) else process.body, process)
        for process in processes
    ]
    found: dict[Operation, list[tuple[Span, Process]]] = {}
    seen = set()
    for node, process in pending:
        match node:
            case t.Global(_, variable) if variable not in seen:
                seen.add(variable)
                pending.append((definitions[variable], process))
            case t.Promise(span, t.OperationName(_, operation)):
                found.setdefault(operation, []).append((span, process))
        if not isinstance(node, t.Spawn):
            pending += [(inner, process) for inner in children(node)]
    return found


def _warning(process: Process, operation: Operation, span: Span, sends_it: bool) -> Diagnostic:
    name, notes = operation.name, []
    if not process.span.source.library and not contains(process.span, span):
        notes.append(Note("this process installs it", keyword(process.span)))
    if sends_it:
        notes.append(Note(f"this process sends `{name}`, but no process hears its own signals"))
    notes.append(Note(f"if it comes from outside the program, say so with `--input {name}`"))
    message = f"this handler can never fire: no other process sends `{name}`"
    return Diagnostic("unheard-handler", message, span, notes, "warning")
