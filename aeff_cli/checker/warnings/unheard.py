"""Warns of a handler that a process installs for an operation that no other process can send.

Effects say what each process sends and handles. Where its handlers are written is a matter of the
definitions that it mentions, because an effect keeps only one place for each operation.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Set

from aeff_cli.checker.types.action import BitSets, handles, sends
from aeff_cli.checker.types.inclusion import Node, On
from aeff_cli.checker.types.reasons import contains
from aeff_cli.core import terms as t
from aeff_cli.core.builtins import ANY_CHANNEL
from aeff_cli.core.names import Operation, Variable
from aeff_cli.core.program import Run
from aeff_cli.core.traversal import children
from aeff_cli.diagnostics import Diagnostic, Note, Span

Process = Run | t.Spawn
Place = tuple[Operation, Span]

# What is inside these may run any number of times.
_REPEATING = (t.Lambda, t.InterruptHandler, t.Handle, t.Continue)


def unheard_handlers(
    effects: Mapping[Process, Node],
    top_level: Callable[[], Mapping[Variable, t.Term]],
    excused: Collection[Operation],
    tests: Iterable[t.Term],
) -> list[Diagnostic]:
    sets = BitSets[Operation]()
    handled = sets.at_any_depth(effects.values(), handles)
    if not any(handled.values()):
        return []
    sent = sets.at_any_depth(effects.values(), sends)
    excuses = sets.of([*excused, ANY_CHANNEL])
    runs = [run for run in effects if isinstance(run, Run)]
    # Finding the spawns that can happen takes a walk through the program. Often none is needed.
    by_one, by_two = _senders([(sent[effects[run]], 1) for run in runs], excuses)
    if not any(handled[e] & ~(by_two | by_one & ~sent[e]) for e in effects.values()):
        return []
    definitions = top_level()
    excuses |= sets.of(_sent_by(tests, definitions))
    copies = _copies(runs, definitions)
    by_one, by_two = _senders([(sent[effects[p]], times) for p, times in copies.items()], excuses)
    heard, unheard, deaf = 0, 0, {}
    for process in copies:
        effect = effects[process]
        audible = by_two | by_one & ~sent[effect]
        heard |= handled[effect] & audible
        if missed := handled[effect] & ~audible:
            deaf[process] = missed
            unheard |= missed
    places = BitSets[Place]()
    written = _written_handlers(places, deaf, definitions, set(sets.members(unheard)))
    # Any other came in a payload, or through a declared arrow. That does not tell apart the
    # processes that call it, so it counts only if none of them hears the operation.
    nowhere = set(sets.members(unheard & ~heard))
    carried = places.at_any_depth(
        [effects[process] for process in deaf], lambda node: _places(node, nowhere)
    )
    warnings, warned = [], 0
    for process, missed in deaf.items():
        for operation, span in places.members(
            (written[process] | carried[effects[process]]) & ~warned
        ):
            if (bit := sets.of([operation])) & missed and not span.source.library:
                warned |= places.of([(operation, span)])
                warning = _warning(process, operation, span, bool(bit & by_one), bool(bit & heard))
                warnings.append((span, warning))
    warnings.sort(key=lambda found: (found[0].source.name, found[0].start))
    return [warning for _, warning in warnings]


def _senders(processes: Iterable[tuple[int, int]], excused: int) -> tuple[int, int]:
    """Of what each process sends and its copies: what one process at least sends, and what two do.

    An excused operation, and a post, is as good as a signal that two processes send.
    """
    by_one = by_two = excused
    for own, times in processes:
        by_two |= own if times > 1 else own & by_one
        by_one |= own
    return by_one, by_two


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


def _sent_by(tests: Iterable[t.Term], definitions: Mapping[Variable, t.Term]) -> set[Operation]:
    """Each test is one more process, when it is run."""
    pending: list[t.Node] = list(tests)
    seen, sent = set(), set()
    for node in pending:
        match node:
            case t.Global(_, variable) if variable not in seen:
                seen.add(variable)
                pending.append(definitions[variable])
            case t.Send(_, t.OperationName(_, operation)):
                sent.add(operation)
        pending += children(node)
    return sent


def _places(node: Node, operations: Set[Operation]) -> list[Place]:
    """Its handlers for these, but for those that only an annotation speaks of."""
    return [
        (part.operation, trail[-1])
        for part, trail in node.parts.items()
        if isinstance(part, On) and part.operation in operations
        if trail and trail[-1].text.startswith("promise")
    ]


def _written_handlers(
    places: BitSets[Place],
    processes: Collection[Process],
    definitions: Mapping[Variable, t.Term],
    operations: Set[Operation],
) -> dict[Process, int]:
    """The handlers for these in each one's own text, and in the definitions that it mentions."""

    def successors(node: t.Node) -> list[t.Node]:
        if isinstance(node, t.Global):
            return [definitions[node.variable]]
        return [] if isinstance(node, t.Spawn) else children(node)

    def handlers(node: t.Node) -> list[Place]:
        match node:
            case t.Promise(span, t.OperationName(_, operation)) if operation in operations:
                return [(operation, span)]
        return []

    bodies: dict[Process, t.Node] = {
        process: process.term if isinstance(process, Run) else process.body for process in processes
    }
    found = places.gather(bodies.values(), successors, handlers)
    return {process: found[body] for process, body in bodies.items()}


def _warning(
    process: Process, operation: Operation, span: Span, sends_it: bool, others_hear: bool
) -> Diagnostic:
    from aeff_cli.checker.explanations.places import keyword

    name, notes, where = operation.qualified, [], ""
    if not process.span.source.library and not contains(process.span, span):
        notes.append(Note("this process installs it", keyword(process.span)))
        where = " in one process that installs it" * others_hear
    if sends_it:
        notes.append(Note(f"this process sends `{name}`, but no process hears its own signals"))
    notes.append(Note(f"if it comes from outside the program, say so with `--input {name}`"))
    message = f"this handler can never fire{where}: no other process sends `{name}`"
    return Diagnostic("unheard-handler", message, span, notes, "warning")
