"""Says what is wrong with a text that the grammar rejects, in the words of the language.

The parser is replayed up to the offending token and asked what it would have accepted there. If
that is `else`, say, then the `if` that is still on its stack is the one without an `else`.
"""

from collections.abc import Sequence

from aeff_cli.diagnostics import Diagnostic, Note, Span
from aeff_cli.syntax import other_languages
from aeff_cli.syntax.lexer import CLOSERS, COMMAND_WORDS, KEYWORDS, WORD_OPERATORS, Token
from aeff_cli.syntax.tables import tables

# What a form is still waiting for, and the words that can have begun it.
_AWAITED = {
    "then": ("if",),
    "in": ("let", "as", "until", "mask", "rename"),
    "with": ("match", "handle", "calm", "continue", "discontinue"),
    **{closer: (opener,) for opener, closer in CLOSERS.items()},
}
_OPEN_FORMS = frozenset(
    """let fun function match if promise handle shallow continue discontinue calm rename
    mask""".split()  # noqa: SIM905
)
_CONJUNCTION = "two conditions are joined with `&&`"
_ENDINGS = frozenset([*_AWAITED, *COMMAND_WORDS, "END", ";;", "|", "and", "else"])


def explain(goal: str, tokens: Sequence[Token], offender: int) -> Diagnostic:
    """`tokens[offender]` is the first that cannot follow those before it."""
    if tokens[offender].kind == "ERROR":
        lexical: Diagnostic = tokens[offender].value
        return lexical
    scene = _Scene(goal, tokens, offender)
    return (
        scene.foreign_comment()
        or scene.reserved_word()
        or scene.missing_part()
        or scene.needs_brackets()
        or scene.misplaced()
        or scene.unfinished_form()
        or scene.unexpected()
    )


class _Scene:
    """The parser as it stood before the offending token. Each method knows one kind of mistake."""

    def __init__(self, goal: str, tokens: Sequence[Token], offender: int) -> None:
        self.goal = goal
        self.before = tokens[:offender]
        self.token = tokens[offender]
        self.next = tokens[min(offender + 1, len(tokens) - 1)]
        self.previous = self.before[-1] if self.before else self.token
        self.stack: list[tuple[int, Token | None]] = [(tables().starts[goal], None)]
        for token in self.before:
            self._feed(self.stack, token.kind, token)

    def _feed(self, stack: list[tuple[int, Token | None]], kind: str, token: Token | None) -> bool:
        actions, rules, _, ends = tables()
        while (action := actions[stack[-1][0]].get(kind)) is not None and action < 0:
            symbol, length, _, _ = rules[~action]
            del stack[len(stack) - length :]
            stack.append((actions[stack[-1][0]][symbol], None))
            if kind == "END" and stack[-1][0] == ends[self.goal]:
                return True
        if action is not None:
            stack.append((action, token))
        return action is not None

    def accepts(self, *kinds: str) -> bool:
        stack = self.stack.copy()
        return all(self._feed(stack, kind, None) for kind in kinds)

    def innermost(self, *kinds: str, after: str | None = None) -> Token | None:
        """The last such token of a form that is unfinished, now or once `after` has been read."""
        stack = self.stack.copy()
        if after is not None and not self._feed(stack, after, None):
            return None
        return next((token for _, token in reversed(stack) if token and token.kind in kinds), None)

    def just_read(self, *kinds: str) -> bool:
        return tuple(token.kind for token in self.before[-len(kinds) :]) == kinds

    def foreign_comment(self) -> Diagnostic | None:
        line = self.token.span.line
        for token in [*self.before[-60:], self.token]:
            is_mark = token.kind == "INFIX" and token.value.startswith(
                other_languages.COMMENT_MARKS
            )
            if (
                is_mark or (token.kind == "LABEL" and token is self.token)
            ) and token.span.line == line:
                if token.kind == "LABEL" and self.innermost("fun"):
                    return _error("only a `let` can have a label parameter", token.span)
                mark = "#" if token.kind == "LABEL" else token.value[:2]
                return _error(
                    f"`{mark}` does not start a comment", token.span, other_languages.COMMENT
                )
        return None

    def reserved_word(self) -> Diagnostic | None:
        word, span = self.token.span.text, self.token.span
        if word not in KEYWORDS | WORD_OPERATORS or not self.accepts("NAME", self.next.kind):
            return None
        starts_line = self.previous.span.line < span.line
        if self.accepts("begin") and self.accepts("unbox"):  # In a term, it may mean what it says.
            could_mean_it = (
                word in _OPEN_FORMS | {"in", "then", "else"} or starts_line or self.accepts("INFIX")
            )
            if could_mean_it or self.next.kind in ("NAME", "CONSTANT", "(", "END"):
                return None
        elif (starts_line and word in COMMAND_WORDS) or (self.accepts("=") and word in _ENDINGS):
            return None
        return _error(f"`{word}` is a reserved word", span, f"use another name, such as `{word}'`")

    def missing_part(self) -> Diagnostic | None:
        here = self.before[-2].span.to(self.previous.span) if len(self.before) > 1 else None
        if here and self.just_read("send", "NAME") and self.accepts("CONSTANT"):
            if self.token.kind in _OPEN_FORMS - {"let"} or self.token.kind == "-":
                return _error("this payload needs brackets", self.token.span)
            hint = f"every signal has one: write `{here.text} ()` if there is nothing to say"
            return _error("this `send` has no payload", here, hint)
        if self.goal == "interrupt" and len(self.before) <= 1:
            if not self.before:
                return _error("an interrupt starts with the name of an operation", self.token.span)
            hint = f"write `{self.previous.value} value`, or `{self.previous.value} ()`"
            return _error("this interrupt has no payload", self.previous.span, hint)
        if self.just_read("promise", "(", "NAME"):
            hint = f"write `promise ({self.previous.value} x -> …)`, with `()` or `_` to ignore it"
            return _error("this handler has no pattern for the payload", self.previous.span, hint)
        if self.just_read("promise"):
            hint = "write `promise (op x -> …)`"
            return _error("a handler goes in brackets after `promise`", self.previous.span, hint)
        if self.just_read("operation", "NAME"):
            hint = f"write `operation {self.previous.value} : unit` if it carries nothing"
            return _error("this operation has no payload type", self.previous.span, hint)
        in_clause = self.innermost("with") and any(t.kind == "COMMAND" for t in self.before[-8:])
        if self.token.kind == "->" and self.accepts("_", "->") and in_clause:
            hint = "write `label#command argument k -> …`"
            return _error("this clause has to name the continuation too", self.token.span, hint)
        return None

    def needs_brackets(self) -> Diagnostic | None:
        word = self.token.kind
        if word not in _OPEN_FORMS or not self.accepts("unbox"):
            return None
        if self.accepts("INFIX"):  # A whole term came just before.
            if self.previous.span.line < self.token.span.line:
                hint = "perhaps the line before needs a `;` or an `in` at its end"
                return (
                    None
                    if word == "let"
                    else _error(f"`{word}` cannot start here", *self._at(hint))
                )
            if word == "let" and self.accepts("in"):
                return None
            where = "as an argument"
        elif self.previous.kind == ",":
            where = "after a comma"
        elif (bracket := self.innermost(*CLOSERS)) and bracket.kind == "[":
            where = "in a list"
        else:
            where = "here"
        return _error(f"`{word}` needs brackets {where}", *self._at(f"write `({word} …)`"))

    def misplaced(self) -> Diagnostic | None:
        kind, span = self.token.kind, self.token.span
        if kind == "in" and self.accepts("END") and (let := self.innermost("let")):
            hint = "to compute something, start a process: `run let … in …`"
            if let.span.source.position(let.span.start)[1] > 1:
                hint = "if this `let` continues a term, what comes before it needs a `;` at its end"
            return _error("this `let` is at the top level, so it cannot have `in`", let.span, hint)
        if kind == "and" and self.innermost("let") and not self.innermost("rec"):
            is_definition = self.previous.span.line < span.line
            hint = "write a second `let`, or add `rec`" if is_definition else _CONJUNCTION
            return _error("`and` goes with `let rec`", span, hint)
        if kind == "else" and self.innermost("else"):
            hint = "an `else` branch ends at `;`: put a sequence in brackets"
            return _error("this `else` has no `if`", span, hint)
        if kind == "|]" and self.just_read("[|"):
            return _error("a box cannot be empty", span, "`[| t |]` is a box, and `[]` a list")
        if kind == "<<" and self.accepts("_"):
            return _error("a pattern cannot open a promise", span, "use `await`")
        between_commands = self.goal == "file" and self.accepts("END") and not self.accepts("INFIX")
        opens_line = not self.before or self.previous.span.line < span.line
        if between_commands and opens_line and kind not in _ENDINGS:
            hint = self._foreign_word() or self._meant_command()
            return _error("expected `let`, `run`, or a declaration", span, hint)
        return None

    def _meant_command(self) -> str:
        name = self.token.span.text[:30]
        if self.token.kind == "NAME" and self.next.kind == "=":
            return f"a definition starts with `let`: `let {name} = …`"
        if self.token.kind == "NAME" and self.next.kind in ("::", ":"):
            return f"a type goes inside the definition: `let {name} : int -> int = …`"
        return "to compute something, start a process: `run …`"

    def unfinished_form(self) -> Diagnostic | None:
        if self.token.kind not in _ENDINGS:
            return None
        for awaited, openers in _AWAITED.items():
            opener = self.innermost(*openers, after=awaited)
            if opener is None:
                continue
            notes = [Note(f"expected `{awaited}` before {self._found()}", self.token.span)]
            if opener.kind in CLOSERS:
                what = "`begin`" if opener.kind == "begin" else "bracket"
                return Diagnostic(
                    "unclosed-bracket", f"this {what} is never closed", opener.span, notes
                )
            if hint := self._foreign_word():
                notes.append(Note(hint))
            elif self.token.kind == "and" and awaited == "then":
                notes.append(Note(_CONJUNCTION))
            return Diagnostic(
                "syntax", f"this `{opener.kind}` has no `{awaited}`", opener.span, notes
            )
        if self.token.kind in CLOSERS.values() and not self.innermost(*CLOSERS):
            return _error(f"this `{self.token.span.text}` closes nothing", self.token.span)
        return None

    def unexpected(self) -> Diagnostic:
        hint = self._foreign_word() or self._foreign_symbol()
        expected = self._expected()
        if expected is None:
            return _error(f"{self._found()} cannot come here", *self._at(hint))
        after = f" after `{self.previous.span.text[:30]}`" if self.before else ""
        message = f"expected {expected}{after}, but found {self._found()}"
        # Where the next command has begun, the mistake is at the end of this one.
        is_later = self.token.kind in COMMAND_WORDS | {"END"}
        return _error(message, self.previous.span if is_later else self.token.span, hint)

    def _expected(self) -> str | None:
        if self.accepts("unbox"):
            return None if self.accepts("INFIX") else "a term"
        for symbol in ("=", "->", "<-"):
            if self.accepts(symbol) and not self.accepts("INFIX"):
                return f"`{symbol}`"
        if self.accepts("COMMAND"):
            return "a clause"
        if self.accepts("_") and not self.accepts("TYPE_VARIABLE"):
            return "a pattern"
        if self.accepts("{") and not self.accepts("}"):
            return "a type" if self.accepts("<<") else "an effect"
        for kind in (":", *_AWAITED, "handle", "["):
            if self.accepts(kind):
                return f"`{kind}`"
        if self.accepts("END"):
            return None
        if self.accepts("NAME"):
            return "a name"
        return "a constructor" if self.accepts("CONSTRUCTOR") else None

    def _foreign_word(self) -> str | None:
        words = [token.value for token in [*self.before[-30:], self.token] if token.kind == "NAME"]
        return next(
            (other_languages.FORMS[w] for w in reversed(words) if w in other_languages.FORMS), None
        )

    def _foreign_symbol(self) -> str | None:
        kind, text = self.token.kind, self.token.span.text
        if text == "=>" or (kind == "=" and self.accepts("->")):
            return "write `->`"
        if text in (":=", "==") and self.accepts("="):
            return "write `=`"
        if kind == ":" and self.innermost("if", after="then"):
            return "write `if … then … else …`"
        if kind == ":":
            return "`::` puts an item on a list, and a type annotation needs brackets: `(t : ty)`"
        if kind == "and":
            return _CONJUNCTION
        if kind == "TYPE_VARIABLE" and text.endswith("'"):
            return f'a string is written in double quotes: `"{text[1:-1][:30]}"`'
        if self.previous.kind == "import":
            return "write `import name`, in lower case and without quotes, to load `name.aeff`"
        if self.innermost("{") and not self.accepts("TYPE_VARIABLE"):
            return "a record is `{ x = 1; y = 2 }`. To group terms, use `(…)` or `begin … end`"
        if kind == "_" and self.accepts("unbox"):
            return "`_` can only be a pattern. Is a `|` missing before an arm?"
        if kind == "->" and self.innermost("with", "function"):
            return "is a `|` missing before this arm?"
        if kind == "CONSTRUCTOR" and self.accepts("NAME"):
            return f"only constructors start with a capital letter: write `{text.lower()[:30]}`"
        if self.previous.kind == "CONSTRUCTOR" and self.accepts("of"):
            return f"a constructor's argument follows `of`: `{self.previous.value} of int`"
        return None

    def _found(self) -> str:
        if self.token.kind == "END":
            return "the end of the file" if self.goal == "file" else "the end"
        return f"`{self.token.span.text.partition(chr(10))[0][:30]}`"

    def _at(self, hint: str | None) -> tuple[Span, str | None]:
        return self.token.span, hint


def _error(message: str, span: Span, hint: str | None = None) -> Diagnostic:
    return Diagnostic("syntax", message, span, [Note(hint)] if hint else [])
