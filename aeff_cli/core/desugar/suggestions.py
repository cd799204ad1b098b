"""Guesses what an unknown name was meant to be."""

import re
from collections.abc import Callable, Collection

from aeff_cli.core.scope import Namespace, Scope
from aeff_cli.diagnostics import Note, Span, repair
from aeff_cli.syntax import other_languages
from aeff_cli.syntax import surface as s

# A guess takes time in proportion to the program, so a file gets only so many.
_MAX_GUESSES = 20

# The other libraries are modules, whose names would hide the prelude's.
_IMPORTED = ("actors", "async", "handlers")

_REINSTALLERS = ("again", "r", "reinstall", "repeat", "restart", "rearm", "loop")


class Adviser:
    """`library_of` tells which library would bring a name into scope, if any would."""

    def __init__(self, library_of: Callable[[Namespace, str], str | None] | None = None) -> None:
        self.library_of = library_of
        self.guesses = 0

    def suggest(
        self, namespace: Namespace, text: str, span: Span, scope: Scope, locals: Collection[str]
    ) -> Note | None:
        self.guesses += 1
        if self.guesses > _MAX_GUESSES:
            return None
        # The span of a command has its label too.
        span = span._replace(start=span.end - len(text)) if namespace == "command" else span
        if hint := (
            _declared_later(text, span)
            or _of_another_kind(namespace, text, span, scope, locals)
            or _from_another_language(namespace, text, span)
        ):
            return hint
        if span.text == text and (respelt := _respelt(text, scope.visible[namespace])):
            return repair("did you mean `{}`?", span, respelt)
        if self.library_of and (library := self.library_of(namespace, text)):
            if library in _IMPORTED or span.text != text:
                return _importing(library, span)
            return repair("a module has it: write `{}`", span, f"{library.capitalize()}.{text}")
        from difflib import get_close_matches

        known = [*(locals if namespace == "name" else ()), *scope.visible[namespace]]
        known = [name for name in known if name[0] != "_" or name in locals]
        if span.text == text and (close := get_close_matches(text[:100], known, 1, cutoff=0.7)):
            return repair("did you mean `{}`?", span, close[0])
        if namespace == "operation":
            return Note(f"declare it first: `operation {text} : …`")
        if namespace == "type" and len(text) == 1 and "type " not in _before(span):
            return repair("a type variable starts with a quote: write `{}`", span, f"'{text}")
        return None


def for_reinstalling(text: str, handler: s.Promise) -> Note | None:
    """For an unknown name in the body of this handler."""
    if text not in _REINSTALLERS or handler.again:
        return None
    pattern = handler.payload.span
    if handler.guard and handler.guard.span.text.endswith(f" {text}"):
        meant = f"{pattern.text} {text} when {handler.guard.span.text.removesuffix(text).strip()}"
        return repair(f"`{text}` goes before the `when`", pattern.to(handler.guard.span), meant)
    head = f"({pattern.text})" if isinstance(handler.payload, s.Constructor) else pattern.text
    shown = f"promise ({handler.operation.span.text} {head if len(head) < 30 else '…'} {text} -> …)"
    hint = f"to reinstall the handler, name it after the pattern: `{shown}`"
    return repair(hint, pattern, f"{head} {text}")


def _respelt(text: str, known: Collection[str]) -> str | None:
    """The name that differs from this only as `fold_left` does from `foldLeft`."""
    letters = text[0] + text[1:].replace("_", "").lower()
    return next((n for n in known if n[0] + n[1:].replace("_", "").lower() == letters), None)


def _importing(library: str, use: Span) -> Note:
    hint, source = f"it is in a library: write `import {library}` first", use.source
    start = source.text.find("\n") + 1 if source.text.startswith("#!") else 0
    return repair(hint, Span(source, start, start), f"import {library}\n")


def _declared_later(text: str, span: Span) -> Note | None:
    declaration = rf"^(?:let rec|let|and|type|operation|effect) +{re.escape(text)}(?![\w'])"
    if later := re.compile(declaration, re.MULTILINE).search(span.source.text, span.end):
        line = span.source.position(later.start())[0]
        why = "a declaration has to come before its uses"
        return Note(f"it is declared later, on line {line}: {why}")
    return None


def _of_another_kind(
    namespace: Namespace, text: str, span: Span, scope: Scope, locals: Collection[str]
) -> Note | None:
    before, small = _before(span), text[0].lower() + text[1:]
    if namespace == "name" and text in scope.visible["operation"]:
        if before.endswith(("await ", "await (")):
            waiting = f"(promise ({text} x -> <<x>>))"
            return repair(f"`{text}` is an operation: write `await {waiting}`", span, waiting)
        if before.endswith("Inbox.make "):
            inbox = other_languages.inbox_of(text)
            return repair(f"`{text}` is an operation: write `Inbox.make {inbox}`", span, inbox)
        forms = f"`send {text} …`, or `promise ({text} x -> …)`"
        return Note(f"`{text}` is an operation: write {forms}")
    if namespace == "operation" and text in locals:
        forms = f"`post {text} …`, or `listen {text} (fun x -> …)`"
        return Note(f"`{text}` is a variable: for a channel, write {forms}")
    if namespace == "name" and text == "monitor" and re.search(r"\brun\s+\Z", before):
        return repair("write `run as monitor`", span.before, "as ")
    if namespace == "name" and (command := scope.visible["command"].get(text)):
        return repair(f"`{text}` is a command: write `{{}}`", span, f"{command.effect.name}#{text}")
    if namespace == "name" and text in scope.visible["field"]:
        return Note(f"`{text}` is a field, which follows its record, as in `r.{text}`")
    if namespace == "type" and text in scope.visible["effect"]:
        return Note(f"`{text}` is an effect: it belongs in braces, after a `!`")
    is_known = text in other_languages.SYNONYMS or text in other_languages.MODULES
    if namespace == "constructor" and not is_known:
        is_binder = re.search(r"\b(let|fun) [\w' (,]*\Z", before)
        if is_binder or small in locals or small in scope.visible["name"]:
            return repair("only constructors start with a capital letter: write `{}`", span, small)
    return None


def _from_another_language(namespace: Namespace, text: str, span: Span) -> Note | None:
    source, start, end = span
    before, after = _before(span), source.text[end : end + 80]
    if namespace == "type":
        head = re.search(r"\((\w+) ?:\Z", before)
        if head and after.startswith(")") and (text.endswith("s") or (head[1], text) == ("h", "t")):
            colon = Span(source, start - 1, start)
            return repair("`{}` splits a list into its first item and the rest", colon, "::")
        ours = other_languages.TYPES.get(text)
        return repair("write `{}`", span, ours) if ours else None
    if namespace not in ("name", "constructor"):
        return None
    if text == "//" and after.lstrip()[:1].isdigit():
        return repair("`{}` divides integers, and a comment is written `(* … *)`", span, "/")
    if text.startswith(other_languages.COMMENT_MARKS):
        return other_languages.as_comment(span)
    if text.capitalize() in other_languages.MODULES and re.match(r"(\.|::)[a-z]", after):
        path = Span(source, start, end + (1 if after[0] == "." else 2))
        return repair("a module is written `{}`", path, f"{text.capitalize()}.")
    if namespace == "constructor" and re.match(r"::[A-Z]", after):
        path = Span(source, start, end + 2)
        return repair(f"a constructor needs no type before it: leave out `{path.text}`", path, "")
    if text in other_languages.MODULES:
        return Note(f"`{text}` is a module, whose names are written `{text}.name`")
    if re.match(r" = [^\n]*;\s", after) and re.search(r"(\n|;|\brun) *\Z", before):
        return Note(f"`=` compares: a new name is given its value by `let {text} = … in`")
    if text == "~":
        return repair(f"{other_languages.LABELLED}: leave out the `~`", span, "")
    if re.match(r"=(?![=\s])", after) and before.rstrip().endswith(("(", ",")):
        return Note(f"{other_languages.LABELLED}, and spaces between them: `f 1 2`")
    if text == "f" and after.startswith('"'):
        return Note(other_languages.INTERPOLATION)
    if re.search(rf"\blet (mutable|mut) {re.escape(text)} ", source.text):
        return Note(f"a variable cannot change, but a reference can: `let {text} = ref …`")
    if text == "resume" and re.search(r"\bhandle\b", source.text):
        return Note("a clause names its own continuation, as in `label#command x k -> k …`")
    if text == "print_int" and (number := re.match(r" +(\w+|\([^()]*\))", after)):
        whole = Span(source, start, end + number.end())
        return repair("write `{}`", whole, f"print (toString {number[1]})")
    if (ours := other_languages.SYNONYMS.get(text)) and span.text == text:
        return repair("write `{}`", span, ours)
    return Note(other_languages.ADVICE[text]) if text in other_languages.ADVICE else None


def _before(span: Span) -> str:
    return span.source.text[max(0, span.start - 80) : span.start]
