"""Says what is wrong with a text that the grammar rejects, in the words of the language."""

from collections.abc import Sequence

from aeff_cli.diagnostics import Diagnostic
from aeff_cli.syntax.errors import data, effects, structure
from aeff_cli.syntax.errors import functional_languages as functional
from aeff_cli.syntax.errors import imperative_languages as imperative
from aeff_cli.syntax.errors.stopped_parser import StoppedParser
from aeff_cli.syntax.errors.unexpected import unexpected
from aeff_cli.syntax.lexer import Token

# Each knows one kind of mistake. The more particular come first.
_MISTAKES = (
    effects.label_parameter,
    functional.comment,
    effects.interrupt,
    effects.signal,
    effects.interrupt_handler,
    effects.first_state,
    effects.clause,
    effects.declaration,
    data.record,
    data.module,
    data.interpolation,
    data.named_effect,
    functional.labelled_argument,
    functional.list_notation,
    functional.form,
    imperative.option_notation,
    imperative.block,
    imperative.closure,
    imperative.quotes,
    imperative.indexing,
    imperative.parameters,
    imperative.last_comma,
    functional.function,
    functional.ocaml,
    functional.condition,
    functional.type_notation,
    structure.reserved_word,
    structure.needs_brackets,
    structure.misplaced,
    structure.not_a_command,
    structure.unfinished_form,
)

# Those that can account for a character which the lexer has refused.
_STRAYS = (
    functional.comment,
    imperative.spread,
    imperative.closure,
    imperative.quotes,
    imperative.indexing,
)


def explain(goal: str, tokens: Sequence[Token], offender: int) -> Diagnostic:
    """`tokens[offender]` is the first that cannot follow those before it."""
    parser = StoppedParser(goal, tokens, offender)
    lexical: Diagnostic | None = parser.token.value if parser.token.kind == "ERROR" else None
    for mistake in _STRAYS if lexical else _MISTAKES:
        if found := mistake(parser):
            return found
    return lexical or unexpected(parser)
