"""Says so when an error comes of the value restriction."""

from aeff_cli.checker.rules.context import Context
from aeff_cli.checker.types.polarity import occurrences
from aeff_cli.checker.types.representation import Arrow, Type, find
from aeff_cli.core import terms as t
from aeff_cli.core.names import Variable
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import Edit, Note


def restriction_notes(context: Context, node: t.Node, parts: list[Type]) -> list[Note]:
    """`parts` differ, and `node` is where that showed."""
    for variable in _nearby(context, node):
        term, weak = context.restricted.get(variable, (None, []))
        chosen = [part for part, _ in occurrences([find(each) for each in weak], above=-2)]
        if term and any(find(part) in chosen for part in parts):
            why = f"`{variable.name}` has one type, which an earlier use chose, because this is "
            why += "not a value (the value restriction)"
            return [Note(why, term.span), *_repair(context, variable, term)]
    return []


def _nearby(context: Context, node: t.Node) -> list[Variable]:
    """The variables of the call that the node is a part of."""
    while isinstance(parent := context.parents.get(node), t.Apply | t.Tuple | t.Construct):
        node = parent
    return [each.variable for each in walk(node) if isinstance(each, t.Local)]


def _repair(context: Context, variable: Variable, term: t.Term) -> list[Note]:
    type = find(context.type_of(variable))
    binding = context.parents.get(term)
    is_named = isinstance(binding, t.Let) and isinstance(binding.pattern, t.Bind)
    if not isinstance(type, Arrow) or not isinstance(term, t.Apply) or not is_named:
        return [Note("define it once for each type at which it is used")]
    taken = {each.variable.name for each in walk(term) if isinstance(each, t.Local | t.Global)}
    x = next(name for n in range(len(taken) + 1) if (name := "x" + "'" * n) not in taken)
    is_plain = term.function.span.start == term.span.start and term.argument.span != term.span
    text = term.span.text if is_plain else f"({term.span.text})"
    repair = f"fun {x} -> {text} {x}"
    shown = repair if len(repair) <= 60 and "\n" not in repair else f"fun {x} -> (…) {x}"
    hint = f"a `fun` is a value: if this may be computed at each call, write `{shown}`"
    return [Note(hint, edit=Edit(term.span, repair))]
