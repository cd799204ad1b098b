"""A top-level `let` may compute, but do nothing else: processes share no state. A monitor may
listen too, but not send.
"""

from aeff_cli.checker.rules.definitions import is_value
from aeff_cli.checker.rules.faults import MonitorSends, TopLevelEffect
from aeff_cli.checker.rules.inference import Inference
from aeff_cli.checker.types.automata import Automaton
from aeff_cli.checker.types.inclusion import Node, On, Part
from aeff_cli.checker.types.reasons import Trail, join
from aeff_cli.checker.types.representation import COVARIANT, Con, Type, find
from aeff_cli.checker.types.signatures import Signatures
from aeff_cli.core import builtins
from aeff_cli.core import terms as t
from aeff_cli.core.names import Name, Operation, TypeName
from aeff_cli.values.panics import Outside

_STATEFUL: dict[Name | None, str] = {
    builtins.REF: "make a reference",
    builtins.CHANNEL: "make a channel",
    builtins.CONTINUATION: "make a one-shot continuation",
}


def check_only_computes(inference: Inference, term: t.Term, type: Type, where: Outside) -> None:
    """Reports what the effect or the type shows. Loading finds the rest.

    This is no lasting bound: what later declarations put into a declared arrow cannot get here.
    """
    if is_value(inference, term, definitions=True):
        return

    def parts(node: Node) -> dict[Part, Trail]:
        if node.sort not in ("summary", "fixed"):
            inference.unifier.inclusions.consulted.append((node, node))
        return node.parts

    effect = Automaton(parts, set()).union([inference.ambient.node])
    actions = [(f"send `{op.name}`", trail) for op, trail in effect.sends.items()]
    actions += [
        (f"install a handler for `{op.name}`", trail) for op, trail in effect.handles.items()
    ]
    if not actions and not inference.errors and (action := _state_in(inference.signatures, type)):
        actions.append((action, (term.span,)))
    for action, trail in actions:
        inference.fail(TopLevelEffect(where, action, trail))


def check_only_listens(inference: Inference) -> None:
    """Reports the signals that a monitor's effect shows, at any depth. The engines find the rest.

    What a declared arrow has come to hold may be of other processes alone, so it shows nothing.
    """
    trails: dict[Node, Trail] = {inference.ambient.node: ()}
    pending, reported = list(trails), set()
    for node in pending:
        for part, step in node.parts.items() if node.sort != "declared" else ():
            trail = join(trails[node], step)
            if not isinstance(part, Operation):
                if (inner := part.body if isinstance(part, On) else part) not in trails:
                    trails[inner] = trail
                    pending.append(inner)
            elif part not in reported:
                reported.add(part)
                inference.fail(MonitorSends(part, trail))


def _state_in(signatures: Signatures, type: Type) -> str | None:
    """A variant with a choice of constructors may well have none of the state that it can hold."""
    pending, seen, opened = [type], set(), set()
    while pending:
        type = find(pending.pop())
        if not isinstance(type, Con) or type in seen:
            continue
        seen.add(type)
        name = type.name
        if name in _STATEFUL:
            return _STATEFUL[name]
        if name in COVARIANT:
            pending += type.arguments
        elif (
            isinstance(name, TypeName)
            and len(name.constructors) == 1
            and name not in signatures.stateless
        ):
            opened.add(name)
            pending += signatures.fields.get(name, ())
    signatures.stateless |= dict.fromkeys(opened)
    return None
