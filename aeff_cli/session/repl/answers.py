"""What the REPL says to a term, to a declaration and to `:type`."""

from collections.abc import Iterator

from aeff_cli.core import program as p
from aeff_cli.core.names import Variable
from aeff_cli.core.scope import PrimitiveName
from aeff_cli.core.terms import Global
from aeff_cli.diagnostics import Diagnostic, Note, Source
from aeff_cli.frozen import replace
from aeff_cli.pipeline import Program
from aeff_cli.pipeline.documentation import doc_of
from aeff_cli.session.repl.commands import COMMANDS, Call
from aeff_cli.session.session import Addition, Session
from aeff_cli.session.status_lines import spawned_line
from aeff_cli.session.text import Line, code, faint, strong
from aeff_cli.syntax import surface
from aeff_cli.syntax.literals import without_controls
from aeff_cli.syntax.operators import as_atom, with_labels
from aeff_cli.syntax.parser import parse_phrase
from aeff_cli.values.engine import Summary
from aeff_cli.values.printing import show

# A terminal is spared more of a value than this. A pipe gets all of it.
_LONGEST_VALUE = 2000


def result(summary: Summary, type: str, brief: bool) -> Iterator[Line]:
    (standing,) = summary.processes
    hint = "To interrupt it, `run` it and use :interrupt."
    if standing.value is not None:
        yield Line(_value(standing.value, brief), " : ", code(type))
        if standing.listening:
            yield _aside(f"It ended listening for {', '.join(standing.titles)}. {hint}")
    elif standing.state == "blocked":
        yield Line(("blocked", "blocked"), f", waiting for {standing.blocked_on}")
        yield _aside(f"A term runs on its own, and hears nothing. {hint}")
    else:
        yield Line(standing.state)
    if spawned := spawned_line(summary):
        yield _aside(spawned.plain)


def declared(program: Program, addition: Addition, source: Source, brief: bool) -> Iterator[Line]:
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
                yield from [Line(code(f"type {each.name.name}")) for each in definitions]
            case p.DeclareOperation():
                yield _operation(declaration)
            case p.DeclareEffect(_, effect):
                yield Line(code(f"effect {effect.name}"))
        for variable in p.defined_by(declaration):
            line = _signature(program, variable)
            value = addition.values.get(variable)
            if value is not None and not callable(value):
                line = Line(line, " = ", _value(show(value), brief))
            yield line


def type_of(session: Session, call: Call) -> Iterator[Line]:
    program = session.program
    source, visible = call.code(), program.scope.visible
    text = source.text.strip()
    name = visible["name"].get(text.strip("( )")) or visible["operation"].get(text)
    if isinstance(name, Variable):
        yield _signature(program, name)
    elif isinstance(name, PrimitiveName):
        yield _typed(as_atom(name.name), program.checker.type_of_primitive(name.name))
    elif name:
        declarations = [d for d in program.declarations if isinstance(d, p.DeclareOperation)]
        yield _operation(next(each for each in declarations if each.operation is name))
    else:
        match parse_phrase(source):
            case [surface.Evaluate(_, tree)]:
                term = session.term(tree)
                name = term.variable if isinstance(term, Global) else None
                type = name and program.checker.type_of_variable(name)
                yield _typed(without_controls(text), type or program.checker.type_of(term))
            case _:
                raise call.misuse("takes a term")
    if name and (doc := doc_of(name)):
        yield _aside(f"  {without_controls(doc)}")


def with_hint(problem: Diagnostic, phrase: Source | None) -> Diagnostic:
    """Some mistakes have another likely cure at the prompt than in a file."""
    if phrase is None or problem.span is None or problem.span.source is not phrase:
        return problem
    if problem.code == "top-level-effect":
        hint = Note("or try it out inside one term: `let x = … in …`")
        return problem.with_notes(hint)
    before = phrase.text[: problem.span.start].rstrip()
    if problem.code == "syntax" and before.endswith(";;"):
        return replace(problem, notes=[Note("a term goes on a line of its own")])
    word = "quit" if problem.span.text == "exit" else problem.span.text
    if problem.code == "unknown-name" and not before and word in [each.name for each in COMMANDS]:
        return replace(problem, notes=[Note(f"a command begins with a colon: `:{word}`")])
    return problem


def _operation(declaration: p.DeclareOperation) -> Line:
    payload = without_controls(" ".join(declaration.payload.span.text.split()))
    return Line(code(f"operation {declaration.operation.name} : {payload}"))


def _signature(program: Program, variable: Variable) -> Line:
    head = with_labels(variable.name, program.checker.labels_of(variable))
    return _typed(head, program.checker.type_of_variable(variable))


def _typed(head: str, type: str) -> Line:
    return Line(strong(head), " : ", code(type))


def _value(shown: str, brief: bool) -> Line:
    if len(shown) <= _LONGEST_VALUE:
        return Line(code(shown))
    if not brief:
        return Line(shown)
    rest = f"… ({len(shown) - _LONGEST_VALUE:,} more characters)"
    return Line(code(shown[:_LONGEST_VALUE]), faint(rest))


def _aside(text: str) -> Line:
    return Line(faint(text))
