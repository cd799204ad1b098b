"""Printing a term and parsing it back gives the same term."""

from hypothesis import strategies as st

from aeff_cli.core import terms as t
from aeff_cli.core.annotations import Annotation, Labelled, On, Sends
from aeff_cli.core.names import FieldUse, Variable
from aeff_cli.core.printer import show_term
from aeff_cli.core.program import Define, Run
from aeff_cli.diagnostics import Source
from aeff_cli.syntax.parser import parse_file
from tests.properties.budget import for_all
from tests.properties.engines import checked
from tests.properties.generator.programs import crowded, samples, sequential


def shape(part, numbers):
    """The term without its spans, and with its variables numbered as they first appear."""
    match part:
        case t.Global(_, variable):
            return variable
        case t.Node() | Annotation() | Sends() | On() | Labelled():
            fields = [shape(getattr(part, name), numbers) for name in part.__match_args__[1:]]
            return [type(part).__name__, *fields]
        case tuple():
            return [shape(each, numbers) for each in part]
        case FieldUse():
            return part.name
        case Variable():
            return numbers.setdefault(part, len(numbers))
    return type(part), part


@for_all(20, samples(sequential, sequential, crowded), st.sampled_from([None, 30, 80]))
def test_a_printed_term_parses_back_to_itself(sample, width):
    program = checked(sample).program
    for declaration in program.declarations:
        if isinstance(declaration, Define | Run) and not declaration.span.source.library:
            text = show_term(declaration.term, width)
            [command] = parse_file(Source("printed.aeff", f"run {text}"))
            assert shape(program.term(command.term), {}) == shape(declaration.term, {}), text
