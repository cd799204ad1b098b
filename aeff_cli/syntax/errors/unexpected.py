"""What is said when no particular mistake is recognised: what was expected, and what was found."""

from aeff_cli.diagnostics import Diagnostic, Note, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.errors.stopped_parser import StoppedParser, error
from aeff_cli.syntax.errors.structure import AWAITED
from aeff_cli.syntax.lexer import CLOSERS, COMMAND_WORDS

# A symbol or a word, and those that it may have been written for.
_CONFUSED = {
    "=>": ["->"],
    "=": ["->"],
    "->": ["="],
    ":=": ["="],
    "==": ["="],
    "<-": ["="],
    "of": ["with"],
    "if": ["when"],
    "::": [":"],
}


def unexpected(parser: StoppedParser) -> Diagnostic:
    hint, expected = _hint(parser), _expected(parser)
    if expected is None:
        return error(f"{parser.found()} cannot come here", parser.token.span, hint)
    after = f" after `{parser.previous.span.text[:30]}`" if parser.before else ""
    message = f"expected {expected}{after}, but found {parser.found()}"
    # Where the next command has begun, the mistake is at the end of this one.
    is_later = parser.token.kind in COMMAND_WORDS | {"END"}
    return error(message, parser.previous.span if is_later else parser.token.span, hint)


def _expected(parser: StoppedParser) -> str | None:
    if parser.in_term:
        return None if parser.after_term else "a term"
    if parser.accepts("END"):
        return None
    bracket = parser.bracket
    for kind in ([CLOSERS[bracket.kind]] if bracket else []) + ["=", "->", "<-"]:
        if parser.accepts(kind) and not parser.after_term and not parser.just_read("("):
            return f"`{kind}`"
    if parser.accepts("COMMAND"):
        return "a clause"
    if parser.accepts("TYPE_VARIABLE") and parser.accepts("{"):
        return "a type" if parser.accepts("<<") else "an effect"
    if parser.accepts("_") and not parser.accepts("TYPE_VARIABLE"):
        return "a pattern"
    for kind in (":", *AWAITED, "handle", "["):
        if parser.accepts(kind):
            return f"`{kind}`"
    if parser.accepts("NAME"):
        return "a name"
    return "a constructor" if parser.accepts("CONSTRUCTOR") else None


def _hint(parser: StoppedParser) -> Note | str | None:
    kind, span = parser.token.kind, parser.token.span
    text = span.text
    for meant in _CONFUSED.get(text, ()):
        if parser.accepts(meant, parser.next.kind) and not (parser.after_term and kind != "of"):
            return repair("write `{}`", span, meant)
    if parser.previous.kind == "import" and text in other_languages.MODULES:
        hint = f"a module needs no `import`: its names are written `{text}.name`"
        return repair(hint, parser.previous.span.to(span), "")
    if parser.previous.kind == "import":
        name = text.strip('"').removesuffix(".aeff")
        if name.isidentifier():
            hint = "write `import " + (name := name[0].lower() + name[1:]) + "`"
            return repair(f"{hint}, to load `{name}.aeff`", span, name)
        return "`import name` loads `name.aeff`, from beside this file or from the library"
    if parser.just_read("import", "NAME"):
        return "each `import` names one file, and brings all of its declarations into scope"
    if kind == "CONSTRUCTOR" and parser.previous.kind == ".":
        return f"a constructor needs no type before it: `{text}` is enough"
    if parser.previous.kind == "," and parser.innermost("->") and parser.next.kind == "->":
        return repair("arms are separated by `{}`", parser.previous.span, " |")
    if kind == "CONSTRUCTOR" and parser.accepts("NAME"):
        name = text[0].lower() + text[1:]
        if parser.accepts("TYPE_VARIABLE") and not parser.accepts("NAME", "="):
            name = other_languages.type_for(text)
            if name in ("option", "list", "result") and parser.next.kind in ("CONSTRUCTOR", "NAME"):
                return f"types are in lower case, and follow their arguments, as in `int {name}`"
        return repair("only constructors start with a capital letter: write `{}`", span, name)
    if parser.previous.kind == "CONSTRUCTOR" and parser.accepts("of"):
        name = parser.previous.value
        return f"a constructor's arguments follow `of`, as in `{name} of int * string`"
    if parser.just_read("NAME", "INFIX") and parser.previous.value in ("++", "--"):
        return other_languages.ASSIGNMENT
    if parser.just_read("let") and kind in ("*", "INFIX"):
        return "there are no binding operators: `match` on the value, or use an effect"
    if kind == ":":
        return _for_colon(parser)
    if parser.bracket and parser.bracket.kind == "{" and not parser.accepts("TYPE_VARIABLE"):
        return "a record is `{ x = 1; y = 2 }`. To group terms, use `(…)` or `begin … end`"
    if kind == "_" and parser.in_term:
        return "`_` can only be a pattern. Is a `|` missing before an arm?"
    if kind == "->" and parser.at(-2).kind == "," and parser.innermost("with", "function"):
        return repair("arms are separated by `{}`", parser.at(-2).span, " |")
    if kind == "->" and parser.innermost("with", "function"):
        return "is a `|` missing before this arm?"
    if kind == "|" and parser.accepts("=") and parser.innermost("let"):
        return "a definition has no guards: use `if … then … else …`, or `match` with `when`"
    if kind == "|" and parser.innermost("fun"):
        return "a `fun` has one arm: for more, write `function | p -> … | p -> …`"
    return None


def _for_colon(parser: StoppedParser) -> Note | str | None:
    before, span, after = parser.previous.span, parser.token.span, parser.next.span
    if parser.innermost("if", after="then"):
        return "write `if … then … else …`"
    if parser.innermost("match", after="with"):
        return other_languages.FORMS["case"]
    if parser.accepts("::", "_") and parser.next.kind in ("NAME", "_"):
        return repair("`{}` splits a list into its first item and the rest", span, "::")
    if parser.after_term and parser.next.kind == "[":
        return repair("`{}` puts an item on a list", span, "::")
    if parser.reads(-1, "NAME", ":", "NAME", "(") and before.end + 1 == after.start:
        return "a module's function is written as in `List.map f xs`"
    if parser.after_term:
        return "`::` puts an item on a list, and a type annotation needs brackets: `(t : ty)`"
    return None
