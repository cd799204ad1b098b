"""What the REPL says to a term, to a declaration and to `:type`."""

from collections.abc import Iterator

from rich.text import Text

from aeff_cli.core import program as p
from aeff_cli.core.names import Variable
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import Program
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.runtime.engine import Summary
from aeff_cli.runtime.printing import show
from aeff_cli.syntax import surface
from aeff_cli.syntax.literals import without_controls
from aeff_cli.syntax.operators import as_atom
from aeff_cli.terminal.repl.notation import code
from aeff_cli.terminal.repl.session import Addition

# A terminal is spared more of a value than this. A pipe gets all of it.
_LONGEST_VALUE = 2000


def result(summary: Summary, type: str, brief: bool) -> Iterator[Text]:
    (standing,) = summary.processes
    hint = "To send it one, start it with `run` and use :interrupt."
    if standing.value is not None:
        yield Text.assemble(_value(standing.value, brief), " : ", code(type))
        if standing.listening:
            yield _aside(f"It ended listening for {', '.join(standing.listening)}. {hint}")
    elif standing.state == "blocked":
        yield Text.assemble(("blocked", "yellow"), f", waiting for {standing.blocked_on}")
        yield _aside(f"A term runs on its own, where no interrupt comes. {hint}")
    else:
        yield Text(standing.state)
    if summary.spawned:
        counts = [f"{count} {state}" for state, count in sorted(summary.spawned.items())]
        yield _aside(f"spawned: {', '.join(counts)}")


def declared(program: Program, addition: Addition, source: Source, brief: bool) -> Iterator[Text]:
    """What `source` itself declared. An import is silent."""
    numbers = iter(addition.processes)
    for declaration in addition.declarations:
        if declaration.span.source is not source:
            continue
        match declaration:
            case p.Run():
                type = program.checker.type_of_process(declaration)
                yield _typed(f"process {next(numbers)}", type)
            case p.DeclareTypes(_, definitions):
                yield from [code(f"type {each.name.name}") for each in definitions]
            case p.DeclareOperation(_, operation, payload):
                yield code(f"operation {operation.name} : {' '.join(payload.span.text.split())}")
            case p.DeclareEffect(_, effect):
                yield code(f"effect {effect.name}")
        for variable in p.defined_by(declaration):
            line = _signature(program, variable)
            value = addition.values.get(variable)
            if value is not None and not callable(value):
                line.append(" = ").append(_value(show(value), brief))
            yield line


def type_of(program: Program, tree: surface.Tree) -> Iterator[Text]:
    text = " ".join(tree.span.text.split())
    name = program.scope.visible["name"].get(text.strip("( )"))
    if isinstance(name, Variable):
        yield _signature(program, name)
    elif isinstance(name, PrimitiveName):
        yield _typed(as_atom(name.name), program.checker.type_of_primitive(name.name))
    else:
        yield _typed(without_controls(text), program.checker.type_of(program.term(tree)))
    if name and (doc := doc_of(name)):
        yield _aside(f"  {without_controls(doc)}")


def _signature(program: Program, variable: Variable) -> Text:
    head = " #".join([as_atom(variable.name), *program.checker.labels_of(variable)])
    return _typed(head, program.checker.type_of_variable(variable))


def _typed(head: str, type: str) -> Text:
    return Text.assemble((head, "bold"), " : ", code(type))


def _value(shown: str, brief: bool) -> Text:
    if len(shown) <= _LONGEST_VALUE:
        return code(shown)
    if not brief:
        return Text(shown)
    rest = f"… ({len(shown) - _LONGEST_VALUE:,} more characters)"
    return Text.assemble(code(shown[:_LONGEST_VALUE]), (rest, "dim"))


def _aside(text: str) -> Text:
    return Text.assemble((text, "dim"))
