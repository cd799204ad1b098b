"""What the checker says of a program is true of its runs, and can be said back to it."""

from hypothesis import strategies as st

from aeff_cli.core.program import Run, defined_by
from aeff_cli.semantics.events import Triggered, event_of
from tests.properties.budget import for_all
from tests.properties.engines import checked, fast, reference
from tests.properties.generator.programs import (
    Sample,
    concurrent,
    crowded,
    racy,
    samples,
    sequential,
)


def own_declarations(program):
    return [each for each in program.declarations if not each.span.source.library]


@for_all(15, samples(concurrent, crowded), st.integers(0, 999))
def test_a_process_sends_only_what_its_type_allows(sample, seed):
    subject = checked(sample)
    runs = [each for each in subject.program.declarations if isinstance(each, Run)]
    allowed = [subject.program.checker.signals_of(each) for each in runs]
    for run in (fast(subject), reference(subject, seed), reference(subject, seed + 1)):
        for process, operation, _ in run.signals:
            assert process > len(runs) or operation in allowed[process - 1]


@for_all(15, samples(concurrent, racy))
def test_a_handler_that_is_said_to_be_unheard_never_fires(sample):
    subject = checked(sample._replace(interrupts=()))
    warnings = subject.program.checker.unheard_handlers([])
    unheard = [warning.span for warning in warnings if "can never fire:" in warning.message]

    def watch(step):
        event = event_of(step)
        assert not (isinstance(event, Triggered) and event.span in unheard), event.span

    reference(subject, tracer=watch)


@for_all(15, samples(concurrent, sequential))
def test_a_printed_type_is_accepted_as_an_annotation(sample):
    program = checked(sample).program
    copies = []
    for declaration in own_declarations(program):
        if isinstance(declaration, Run):
            type = program.checker.type_of_process(declaration).partition(" where ")[0]
            copies.append(f"let copy () : {type} = {declaration.span.text.removeprefix('run')}")
        for variable in defined_by(declaration):
            type = program.checker.type_of_variable(variable).partition(" where ")[0]
            copies.append(f"let copy : {type} = {variable.name}")
    checked(Sample("\n".join([sample.text, *copies])))
