"""A function with label parameters is not given its labels."""

from collections.abc import Iterator, Sequence

from aeff_cli.checker.explanations.mismatch_site import written
from aeff_cli.checker.rules.context import Context
from aeff_cli.core import terms as t
from aeff_cli.core.traversal import walk
from aeff_cli.diagnostics import Note, repair


def explain_missing(context: Context, head: t.Term, calls: Sequence[t.Apply], count: int) -> None:
    name = head.span.text
    message = f"`{name}` has label parameters, so it has to be applied to its labels first"
    arguments = [call.argument for call in calls]
    context.error("label-argument", message, head.span, _hint(context, head, arguments, count))


def _hint(context: Context, head: t.Term, arguments: Sequence[t.Term], count: int) -> Note:
    name = head.span.text
    given = [each for each in arguments if context.label_of(each)]
    if len(given) == count:
        texts = [each.span.text for each in given]
        texts += [written(each).text for each in arguments if each not in given]
        whole = head.span.to(written(arguments[-1]))
        return repair("write `{}`", whole, " ".join([name, *texts]))
    used = list(dict.fromkeys(label for each in arguments for label in _unhandled(each)))
    if arguments and isinstance(arguments[0], t.Invalid) and arguments[0].span.text.isidentifier():
        call = head.span.to(arguments[0].span)
        return repair("write `{}`", call, f"{name} #{arguments[0].span.text}")
    if len(used) == count == 1:
        return repair("write `{}`", head.span, f"{name} #{used[0]}")
    labels = [*used, *[f"l{i or ''}" for i in range(count)]][:count]
    example = " ".join([name, *[f"#{label}" for label in labels]])
    return Note(f"give it the label of the commands that it is for, as in `{example}`")


def _unhandled(term: t.Term) -> Iterator[str]:
    """The labels of its commands, less those that it handles or passes on itself."""
    nodes = list(walk(term))
    taken = {node.name for node in nodes if isinstance(node, t.Label) and node.span.text[0] == "#"}
    taken |= {_label(node) for node in nodes if isinstance(node, t.OnCommand)}
    labels = [_label(node) for node in nodes if isinstance(node, t.Perform)]
    return (label for label in labels if label not in taken)


def _label(use: t.Perform | t.OnCommand) -> str:
    return use.selector.span.text.partition("#")[0].rpartition(".")[2]
