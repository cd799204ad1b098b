"""`aeff check --types`: the type and effect of each definition and process."""

from collections.abc import Sequence

from aeff_cli import pipeline
from aeff_cli.core.names import Variable
from aeff_cli.core.program import Run, defined_by
from aeff_cli.diagnostics import Source
from aeff_cli.syntax.operators import with_labels
from aeff_cli.terminal.output import Output


def list_types(
    program: pipeline.Program, sources: Sequence[Source], output: Output, **fields: str
) -> None:
    """`fields` are added to each event."""
    processes = 0
    for declaration in program.declarations:
        if isinstance(declaration, Run):
            processes += 1
            _list_process(program, declaration, processes, output, fields)
        elif declaration.span.source in sources:
            for variable in defined_by(declaration):
                _list_definition(program, variable, output, fields)


def _list_definition(
    program: pipeline.Program, variable: Variable, output: Output, fields: dict[str, str]
) -> None:
    type, labels = program.checker.type_of_variable(variable), program.checker.labels_of(variable)
    if output.json:
        extra = {"labels": list(labels)} if labels else {}
        output.event("type", name=variable.name, type=type, **extra, **fields)
    else:
        head = with_labels(variable.name, labels)
        _show(head, type, output)


def _list_process(
    program: pipeline.Program, run: Run, number: int, output: Output, fields: dict[str, str]
) -> None:
    name = f"process {number}"
    type, signals = program.checker.type_of_process(run), program.checker.signals_of(run)
    if output.json:
        output.event("type", name=name, type=type, process=number, signals=signals, **fields)
    else:
        _show(name, type, output)
        output.stdout.styled([(f"  can send {', '.join(signals) or 'nothing'}", "dim")])


def _show(name: str, type: str, output: Output) -> None:
    text = f"{name} : {type}"
    if output.stdout.file.isatty():
        from shutil import get_terminal_size

        from aeff_cli.formatter import format_signature

        text = format_signature(name, type, get_terminal_size().columns)
    output.stdout.styled([(name, "bold"), (text.removeprefix(name), "")])
