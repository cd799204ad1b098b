"""What is said when no particular mistake is recognised: what was expected, and what was found."""

from aeff_cli.diagnostics import Diagnostic, Note, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.errors.stopped_parser import Scene, error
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


def unexpected(scene: Scene) -> Diagnostic:
    hint, expected = _hint(scene), _expected(scene)
    if expected is None:
        return error(f"{scene.found()} cannot come here", scene.token.span, hint)
    after = f" after `{scene.previous.span.text[:30]}`" if scene.before else ""
    message = f"expected {expected}{after}, but found {scene.found()}"
    # Where the next command has begun, the mistake is at the end of this one.
    is_later = scene.token.kind in COMMAND_WORDS | {"END"}
    return error(message, scene.previous.span if is_later else scene.token.span, hint)


def _expected(scene: Scene) -> str | None:
    if scene.in_term:
        return None if scene.after_term else "a term"
    if scene.accepts("END"):
        return None
    bracket = scene.bracket
    for kind in ([CLOSERS[bracket.kind]] if bracket else []) + ["=", "->", "<-"]:
        if scene.accepts(kind) and not scene.after_term and not scene.just_read("("):
            return f"`{kind}`"
    if scene.accepts("COMMAND"):
        return "a clause"
    if scene.accepts("TYPE_VARIABLE") and scene.accepts("{"):
        return "a type" if scene.accepts("<<") else "an effect"
    if scene.accepts("_") and not scene.accepts("TYPE_VARIABLE"):
        return "a pattern"
    for kind in (":", *AWAITED, "handle", "["):
        if scene.accepts(kind):
            return f"`{kind}`"
    if scene.accepts("NAME"):
        return "a name"
    return "a constructor" if scene.accepts("CONSTRUCTOR") else None


def _hint(scene: Scene) -> Note | str | None:
    kind, span = scene.token.kind, scene.token.span
    text = span.text
    for meant in _CONFUSED.get(text, ()):
        if scene.accepts(meant, scene.next.kind) and not (scene.after_term and kind != "of"):
            return repair("write `{}`", span, meant)
    if scene.previous.kind == "import" and text in other_languages.MODULES:
        hint = f"a module needs no `import`: its names are written `{text}.name`"
        return repair(hint, scene.previous.span.to(span), "")
    if scene.previous.kind == "import":
        name = text.strip('"').removesuffix(".aeff")
        if name.isidentifier():
            hint = "write `import " + (name := name[0].lower() + name[1:]) + "`"
            return repair(f"{hint}, to load `{name}.aeff`", span, name)
        return "`import name` loads `name.aeff`, from beside this file or from the library"
    if scene.just_read("import", "NAME"):
        return "each `import` names one file, and brings all of its declarations into scope"
    if kind == "CONSTRUCTOR" and scene.previous.kind == ".":
        return f"a constructor needs no type before it: `{text}` is enough"
    if scene.previous.kind == "," and scene.innermost("->") and scene.next.kind == "->":
        return repair("arms are separated by `{}`", scene.previous.span, " |")
    if kind == "CONSTRUCTOR" and scene.accepts("NAME"):
        name = text[0].lower() + text[1:]
        if scene.accepts("TYPE_VARIABLE") and not scene.accepts("NAME", "="):
            name = other_languages.type_for(text)
            if name in ("option", "list", "result") and scene.next.kind in ("CONSTRUCTOR", "NAME"):
                return f"types are in lower case, and follow their arguments, as in `int {name}`"
        return repair("only constructors start with a capital letter: write `{}`", span, name)
    if scene.previous.kind == "CONSTRUCTOR" and scene.accepts("of"):
        name = scene.previous.value
        return f"a constructor's arguments follow `of`, as in `{name} of int * string`"
    if scene.just_read("NAME", "INFIX") and scene.previous.value in ("++", "--"):
        return other_languages.ASSIGNMENT
    if scene.just_read("let") and kind in ("*", "INFIX"):
        return "there are no binding operators: `match` on the value, or use an effect"
    if kind == ":":
        return _for_colon(scene)
    if scene.bracket and scene.bracket.kind == "{" and not scene.accepts("TYPE_VARIABLE"):
        return "a record is `{ x = 1; y = 2 }`. To group terms, use `(…)` or `begin … end`"
    if kind == "_" and scene.in_term:
        return "`_` can only be a pattern. Is a `|` missing before an arm?"
    if kind == "->" and scene.at(-2).kind == "," and scene.innermost("with", "function"):
        return repair("arms are separated by `{}`", scene.at(-2).span, " |")
    if kind == "->" and scene.innermost("with", "function"):
        return "is a `|` missing before this arm?"
    if kind == "|" and scene.accepts("=") and scene.innermost("let"):
        return "a definition has no guards: use `if … then … else …`, or `match` with `when`"
    if kind == "|" and scene.innermost("fun"):
        return "a `fun` has one arm: for more, write `function | p -> … | p -> …`"
    return None


def _for_colon(scene: Scene) -> Note | str | None:
    before, span, after = scene.previous.span, scene.token.span, scene.next.span
    if scene.innermost("if", after="then"):
        return "write `if … then … else …`"
    if scene.innermost("match", after="with"):
        return other_languages.FORMS["case"]
    if scene.accepts("::", "_") and scene.next.kind in ("NAME", "_"):
        return repair("`{}` splits a list into its first item and the rest", span, "::")
    if scene.after_term and scene.next.kind == "[":
        return repair("`{}` puts an item on a list", span, "::")
    if scene.reads(-1, "NAME", ":", "NAME", "(") and before.end + 1 == after.start:
        return "a module's function is written as in `List.map f xs`"
    if scene.after_term:
        return "`::` puts an item on a list, and a type annotation needs brackets: `(t : ty)`"
    return None
