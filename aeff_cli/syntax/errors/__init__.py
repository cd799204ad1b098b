"""Says what is wrong with a text that the grammar rejects, in the words of the language."""

from collections.abc import Sequence

from aeff_cli.diagnostics import Diagnostic
from aeff_cli.syntax.errors import data, effects, foreign, mainstream, structure
from aeff_cli.syntax.errors.scene import Scene
from aeff_cli.syntax.errors.unexpected import unexpected
from aeff_cli.syntax.lexer import Token

# Each knows one kind of mistake. The more particular come first.
_MISTAKES = (
    effects.label_parameter,
    foreign.comment,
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
    foreign.labelled_argument,
    foreign.list_notation,
    foreign.form,
    mainstream.option_notation,
    mainstream.block,
    mainstream.closure,
    mainstream.quotes,
    mainstream.indexing,
    mainstream.parameters,
    mainstream.last_comma,
    foreign.function,
    foreign.ocaml,
    foreign.condition,
    foreign.type_notation,
    structure.reserved_word,
    structure.needs_brackets,
    structure.misplaced,
    structure.not_a_command,
    structure.unfinished_form,
)

# Those that can account for a character which the lexer has refused.
_STRAYS = (
    foreign.comment,
    mainstream.spread,
    mainstream.closure,
    mainstream.quotes,
    mainstream.indexing,
)


def explain(goal: str, tokens: Sequence[Token], offender: int) -> Diagnostic:
    """`tokens[offender]` is the first that cannot follow those before it."""
    scene = Scene(goal, tokens, offender)
    lexical: Diagnostic | None = scene.token.value if scene.token.kind == "ERROR" else None
    for mistake in _STRAYS if lexical else _MISTAKES:
        if found := mistake(scene):
            return found
    return lexical or unexpected(scene)
