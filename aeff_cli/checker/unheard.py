"""Warns of a handler that a process installs for an operation that no other process can send.

Effects say what each process sends and handles. Where its handlers are written is a matter of the
definitions that it mentions, because an effect keeps only one place for each operation.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from aeff_cli.checker.facts import signals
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
    sent = {process: set(signals(effects[process])) for process in copies}
    senders: Counter[Operation] = Counter()
    for process, operations in sent.items():
        senders.update(dict.fromkeys(operations, copies[process]))
    heard: set[Operation] = set()
    unheard: dict[Process, dict[Operation, Span | None]] = {}
    for process in copies:
        for operation, place in _handled(effects[process]).items():
            if operation in inputs or senders[operation] > (operation in sent[process]):
                heard.add(operation)
            elif operation is not ANY_CHANNEL:
                unheard.setdefault(process, {})[operation] = place
    warnings: dict[Span, Diagnostic] = {}
    for process, handled in unheard.items():
        written = list(_handlers(process, definitions))
        for operation, place in handled.items():
            places = [span for other, span in written if other is operation]
            # One that is written elsewhere came in a payload, or through a declared arrow, which
            # does not tell apart the processes that call it.
            if not places and place and operation not in heard:
                places = [place]
            for span in places:
                if not span.source.library:
                    warnings.setdefault(span, _warning(process, operation, span, sent[process]))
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


def _handled(effect: Node) -> dict[Operation, Span | None]:
    """What it handles at any depth, and where, unless only an annotation says so."""
    found: dict[Operation, Span | None] = {}
    for node in reachable(effect):
        for part, trail in node.parts.items():
            if isinstance(part, On) and not found.get(part.operation):
                is_written = trail and trail[-1].text.startswith("promise")
                found[part.operation] = trail[-1] if is_written else None
    return found


def _handlers(
    process: Process, definitions: Mapping[Variable, t.Term]
) -> Iterator[tuple[Operation, Span]]:
    """The handlers in its own text and in the definitions that it mentions."""
    pending: list[t.Node] = [process.term if isinstance(process, Run) else process.body]
    seen = set()
    for node in pending:
        match node:
            case t.Global(_, variable) if variable not in seen:
                seen.add(variable)
                pending.append(definitions[variable])
            case t.Promise(span, t.OperationName(_, operation)):
                yield operation, span
        if not isinstance(node, t.Spawn):
            pending += children(node)


def _warning(process: Process, operation: Operation, span: Span, own: set[Operation]) -> Diagnostic:
    name, notes = operation.name, []
    if not process.span.source.library and not contains(process.span, span):
        notes.append(Note("this process installs it", process.span))
    if operation in own:
        notes.append(Note(f"this process sends `{name}`, but no process hears its own signals"))
    notes.append(Note(f"if it comes from outside the program, say so with `--input {name}`"))
    message = f"this handler can never fire: no other process sends `{name}`"
    return Diagnostic("unheard-handler", message, span, notes, "warning")
