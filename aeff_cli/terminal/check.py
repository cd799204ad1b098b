"""`aeff check`"""

from collections.abc import Sequence

import click

from aeff_cli import pipeline
from aeff_cli.core.names import Variable
from aeff_cli.core.program import Run, defined_by
from aeff_cli.diagnostics import Refused, Source, errors
from aeff_cli.syntax.operators import as_atom
from aeff_cli.terminal import inputs, options
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output


@click.command()
@options.files
@click.option("--types", is_flag=True, help="List the type of each definition and process.")
@click.option(
    "--input",
    "outside",
    metavar="OP",
    multiple=True,
    help="This operation comes from outside, so its handlers are not unheard. Repeatable.",
)
@click.option("--deny-warnings", is_flag=True, help="Exit with 1 if there is a warning.")
@options.no_stdlib
@options.color
@options.json
def check(
    files: Sequence[str],
    types: bool,
    outside: Sequence[str],
    deny_warnings: bool,
    no_stdlib: bool,
    color: str,
    json: bool,
) -> Exit:
    """Type-check only."""
    output = Output(json, color)

    def command() -> Exit:
        sources = [inputs.read_source(path) for path in files]
        program = pipeline.load(sources, not no_stdlib)
        if errors(program.diagnostics):
            raise Refused(*program.diagnostics)
        operations = [program.operation(Source("--input", name)) for name in outside]
        warnings = program.diagnostics + program.checker.unheard_handlers(operations)
        output.diagnostics(warnings)
        if types:
            _list_types(program, sources, output)
        elif not warnings and not json and output.stdout.file.isatty():
            output.stdout.styled([("no errors", "green")])
        return output.end(Exit.REFUSED if warnings and deny_warnings else Exit.SUCCESS)

    return options.guarded(output, command)


def _list_types(program: pipeline.Program, sources: Sequence[Source], output: Output) -> None:
    processes = 0
    for declaration in program.declarations:
        if isinstance(declaration, Run):
            processes += 1
            _list_process(program, declaration, processes, output)
        elif declaration.span.source in sources:
            for variable in defined_by(declaration):
                _list_definition(program, variable, output)


def _list_definition(program: pipeline.Program, variable: Variable, output: Output) -> None:
    type, labels = program.checker.type_of_variable(variable), program.checker.labels_of(variable)
    if output.json:
        extra = {"labels": list(labels)} if labels else {}
        output.event("type", name=variable.name, type=type, **extra)
    else:
        head = " #".join([as_atom(variable.name), *labels])
        output.stdout.styled([(head, "bold"), (f" : {type}", "")])


def _list_process(program: pipeline.Program, run: Run, number: int, output: Output) -> None:
    name = f"process {number}"
    type, signals = program.checker.type_of_process(run), program.checker.signals_of(run)
    if output.json:
        output.event("type", name=name, type=type, process=number, signals=signals)
    else:
        output.stdout.styled([(name, "bold"), (f" : {type}", "")])
        output.stdout.styled([(f"  can send {', '.join(signals) or 'nothing'}", "dim")])
