"""Prints terms as they would be written, with few brackets."""

from collections.abc import Sequence

from aeff_cli.core import terms as t
from aeff_cli.core.builtins import CONS
from aeff_cli.core.interpolation import inserted, pieces_of
from aeff_cli.core.lists import cells
from aeff_cli.core.names import LabelVariable
from aeff_cli.core.printer import forms, patterns
from aeff_cli.core.printer.annotations import show_annotation, show_result
from aeff_cli.core.printer.patterns import show_pattern
from aeff_cli.core.printer.shapes import (
    APPLICATION,
    ATOM,
    CLOSED,
    ITEM,
    NEGATIONS,
    OPEN,
    PROJECTION,
    SEQUENCE,
    as_infix,
    as_prefix,
    ends_in_arms,
    is_implied,
    is_nil,
    operator_level,
    parameters_of,
    strength_of,
)
from aeff_cli.document import LINE, Doc, concat, group, hang, join, marked
from aeff_cli.syntax.literals import show_literal
from aeff_cli.syntax.operators import as_atom


class Printer:
    """`level` is the loosest form that may stand in a place without brackets.

    `barred` says that a `|` or a `with` follows, which must not seem to go on with some arms.
    """

    def __init__(self, mark: t.Node | None) -> None:
        self.mark = mark
        self.awaited = (
            0  # How many `else`s are to come, any of which an `if` without one would take.
        )

    def term(self, term: t.Term, level: int = SEQUENCE, barred: bool = False) -> Doc:
        strength = strength_of(term)
        bracketed = strength < level or (barred and ends_in_arms(term))
        if bracketed:
            level, barred = SEQUENCE, False
        doc = self._bare(term, level, barred)
        doc = marked(doc) if term is self.mark else doc
        return group("(", doc, ")", indent=1) if bracketed else doc

    def _bare(self, term: t.Term, level: int, barred: bool) -> Doc:
        match term:
            case t.Let(_, t.Wildcard(), first, rest):
                first_doc = group(self.term(first, CLOSED))
                return self._then(concat(first_doc, ";"), rest, barred)
            case t.Let(_, pattern, bound, rest):
                return self._then(group(self._binding("let", pattern, bound), " in"), rest, barred)
            case t.LetRec(_, functions, rest):
                keywords = ["let rec", *["and"] * (len(functions) - 1)]
                bindings = [
                    self._binding(keyword, each.binder, each.function)
                    for keyword, each in zip(keywords, functions, strict=True)
                ]
                return self._then(group(join(LINE, bindings), " in"), rest, barred)
            case t.Rename(_, _, _, _, rest):
                return self._then(f"{patterns.show_renaming(term)} in", rest, barred)
            case forms.Installed(_, promise, name, rest):
                return self._then(concat(self.term(promise), f" as {name} in"), rest, barred)
            case forms.AwaitUntil(_, promise, name, rest):
                head = concat("await ", self.term(promise, PROJECTION), f" until <<{name}>> in")
                return self._then(head, rest, barred)
            case t.Lambda(_, arms):
                parameters, body = parameters_of(term)
                if not parameters:
                    return self._arms("function", arms)
                return hang(f"fun {' '.join(parameters)} ->", self._block(body, barred))
            case t.Match(_, scrutinee, arms):
                return self._arms(concat("match ", self.term(scrutinee, CLOSED), " with"), arms)
            case t.If():
                return group(self._if(term, max(level, OPEN), barred))
            case t.Handle(_, deep, columns, rows):
                subjects = join(concat(LINE, "and "), [self._block(c, True) for c in columns])
                return self._rows(hang("handle" if deep else "shallow handle", subjects), rows)
            case t.Continue(_, k, None, rows):
                return self._rows(self._applied("discontinue", [k]), rows)
            case t.Continue(_, k, t.Term() as argument, rows):
                return self._rows(self._applied("continue", [k, argument]), rows)
            case t.Calm(_, body, fallback):
                rest_doc = hang("with", self._block(fallback, barred))
                return group(hang("calm", self._block(body, True)), LINE, rest_doc)
        return self._expression(term)

    def _expression(self, term: t.Term) -> Doc:
        elements, end = cells(term)
        if elements and not is_nil(end):
            strength, _ = operator_level("::")
            return _filled([self.term(cell, strength + 1) for cell in [*elements, end]], " ::")
        if pieces := pieces_of(term):
            return concat('"', *[self._piece(piece, term) for piece in pieces], '"')
        if infix := as_infix(term):
            name, left, right = infix
            strength, rightward = operator_level(name)
            left_doc = self.term(left, strength + rightward)
            return hang(concat(left_doc, f" {name}"), self.term(right, strength + (not rightward)))
        if prefix := as_prefix(term):
            return self._prefixed(prefix[0], prefix[1])
        match term:
            case t.Apply():
                arguments: list[t.Term] = []
                while self._takes_more(term, arguments):
                    assert isinstance(term, t.Apply)
                    arguments.append(term.argument)
                    term = term.function
                head = self.term(term, APPLICATION if isinstance(term, t.Apply) else PROJECTION)
                return self._applied(head, arguments[::-1])
            case t.Tuple(_, items):
                return self._listed("(", items, ",", ")")
            case t.Construct(_, constructor, t.Term() as argument):
                if constructor is CONS:
                    return self._listed("[", elements, ";", "]")
                return self._applied(constructor.name, [argument])
            case t.Record():
                return group("{", self._fields(term), "}", indent=1)
            case t.Update(_, record):
                original = concat(self.term(record, APPLICATION), " with")
                return group("{", hang(original, self._fields(term)), "}", indent=1)
            case t.Project(_, record, field):
                return concat(self._subject(record), f".{field.name}")
            case t.Annotated(_, inner, type):
                return group("(", self.term(inner), f" : {show_annotation(type)})", indent=1)
            case t.Promise():
                return self._promise(term)
            case t.Send(_, target, payload):
                return self._applied(concat("send ", self.term(target, ATOM)), [payload])
            case t.Spawn(span, body, t.Term() as items, t.Bind() as item):
                each = t.Box(span, t.Lambda(span, (t.Arm(span, item, None, body),)))
                return self._applied("spawnEach", [each, items])
            case t.Await(_, operand) | t.Unbox(_, operand) | t.Spawn(_, operand):
                return self._applied(term.__class__.__name__.lower(), [operand])
            case t.Fulfilled(_, content):
                return group("<<", self.term(content), ">>", indent=2)
            case t.Box(_, content):
                return group("[|", self.term(content), "|]", indent=2)
            case t.Preemptible(_, period, body):
                return hang(self._applied("preemptible", [period]), self._thunk(body))
            case t.Finally(_, body, cleanup):
                return hang(hang("finally", self._thunk(body)), self._thunk(cleanup))
            case forms.Carrying(_, head, first, rest):
                return hang(concat(f"{head}(", self.term(first, ITEM), ","), self._block(rest), ")")
            case forms.Spawning(_, first, rest):
                return hang(concat("spawn (", self.term(first, ITEM), ","), self._block(rest), ")")
            case forms.Within(_, before, inner, after):
                return group(before, self.term(inner), after, indent=len(before))
        return _word(term)

    def _fields(self, term: t.Record | t.Update) -> Doc:
        docs = [
            hang(f"{field.name} =", self.term(item, ITEM))
            for field, item in zip(term.fields, term.items, strict=True)
        ]
        return _filled(docs, ";")

    def _subject(self, record: t.Term) -> Doc:
        """`1.x` would be read as a number, and `None.x` as a name in a module."""
        is_word = isinstance(record, t.Constant | t.Construct)
        return self.term(record, ATOM + 1 if is_word else PROJECTION)

    def _thunk(self, body: t.Term) -> Doc:
        return hang("(fun () ->", self._block(body), ")")

    def _piece(self, piece: t.Term, whole: t.Term) -> Doc:
        if isinstance(piece, t.Constant) and isinstance(piece.value, str):
            return show_literal(piece.value)[1:-1]
        if (term := inserted(piece)) is None:
            return concat("\\(", self._block(piece), ")")
        doc = concat("\\(", self._block(term), ")")
        return marked(doc) if piece is self.mark and piece is not whole else doc

    def _block(self, term: t.Term, barred: bool = False) -> Doc:
        return group(self.term(term, SEQUENCE, barred))

    def _then(self, head: Doc, rest: t.Term, barred: bool) -> Doc:
        """A chain of these is not grouped link by link, so it breaks everywhere or nowhere."""
        return concat(head, LINE, self.term(rest, SEQUENCE, barred))

    def _binding(self, keyword: str, pattern: t.Pattern, bound: t.Term) -> Doc:
        head = [keyword, show_pattern(pattern)]
        if isinstance(pattern, t.Bind):
            parameters, bound = parameters_of(bound)
            head += parameters
        if isinstance(bound, t.Annotated):
            head += ":", show_result(bound.type, bound.effects)
            bound = bound.term
        return hang(" ".join([*head, "="]), self._block(bound))

    def _if(self, term: t.If, level: int, barred: bool) -> Doc:
        head = concat("if ", self._block(term.condition), " then")
        if not term.has_else and not self.awaited:
            return hang(head, group(self.term(term.then, level, barred)))
        self.awaited += 1
        then = hang(head, self._block(term.then))
        self.awaited -= 1
        if isinstance(term.otherwise, t.If) and term.otherwise is not self.mark:
            return concat(then, LINE, "else ", self._if(term.otherwise, level, barred))
        return concat(then, LINE, hang("else", group(self.term(term.otherwise, level, barred))))

    def _arms(self, head: Doc, arms: Sequence[t.Arm]) -> Doc:
        cases = [(self._guarded(show_pattern(arm.pattern), arm.guard), arm.body) for arm in arms]
        return self._cases(head, cases)

    def _rows(self, head: Doc, rows: Sequence[t.Row]) -> Doc:
        if is_implied(rows[-1]) and len(rows) > 1:
            rows = rows[:-1]
        cases: list[tuple[Doc, t.Term]] = [
            (" and ".join([patterns.show_clause(clause) for clause in row.clauses]), row.body)
            for row in rows
        ]
        return self._cases(concat(head, " with"), cases)

    def _cases(self, head: Doc, cases: Sequence[tuple[Doc, t.Term]]) -> Doc:
        docs = [head]
        for number, (left, body) in enumerate(cases, 1):
            barred = number < len(cases)
            docs.append(hang(concat("| ", left, " ->"), self._block(body, barred)))
        return group(join(LINE, docs))

    def _guarded(self, head: Doc, guard: t.Term | None) -> Doc:
        return concat(head, " when ", self.term(guard, CLOSED)) if guard else head

    def _promise(self, term: t.Promise) -> Doc:
        code = term.handler
        head = concat("promise (", self.term(term.target), " ", patterns.show_handler_head(code))
        state = concat(" at ", self.term(term.state, PROJECTION)) if term.state else ""
        return hang(
            concat(self._guarded(head, code.guard), " ->"), self._block(code.body), ")", state
        )

    def _prefixed(self, name: str, operand: t.Term) -> Doc:
        if name not in NEGATIONS:
            return concat(name, self.term(operand, ATOM))
        first = operand
        while isinstance(first, t.Apply) and not as_prefix(first) and not as_infix(first):
            first = first.function
        return concat(name[1:], " " * bool(as_prefix(first)), self.term(operand, APPLICATION))

    def _takes_more(self, term: t.Term, arguments: Sequence[t.Term]) -> bool:
        """Whether `term` is an application that the `arguments` after it only lengthen."""
        plain = isinstance(term, t.Apply) and not as_infix(term) and not as_prefix(term)
        return plain and not pieces_of(term) and not (arguments and term is self.mark)

    def _applied(self, head: Doc, arguments: Sequence[t.Term]) -> Doc:
        docs = [self._argument(argument) for argument in arguments]
        return group(head, *[group(LINE, doc, indent=2) for doc in docs])

    def _argument(self, term: t.Term) -> Doc:
        if isinstance(term, t.Local) and isinstance(term.variable, LabelVariable):
            return f"#{term.variable.name}"
        return self.term(term, PROJECTION)

    def _listed(self, opener: str, items: Sequence[t.Term], separator: str, closer: str) -> Doc:
        docs = [self.term(item, ITEM) for item in items]
        return group(opener, _filled(docs, separator), closer, indent=1)


def _filled(docs: Sequence[Doc], separator: str) -> Doc:
    """As many on each line as fit."""
    return concat(docs[0], *[concat(separator, group(LINE, doc)) for doc in docs[1:]])


def _word(term: t.Term) -> str:
    match term:
        case t.Constant(_, value):
            return show_literal(value)
        case t.Local(_, named):
            return as_atom(named.name)
        case t.Global(_, named):
            return named.qualified.removesuffix(named.name) + as_atom(named.name)
        case t.Primitive(_, name):
            return as_atom(name)
        case t.Construct(_, constructor):
            return constructor.name
        case t.OperationName(_, operation):
            return operation.name
        case t.Label(_, name):
            return f"#{name}"
        case t.Perform():
            return patterns.show_command(term)
        case forms.Verbatim(_, text):
            return text
    return "<error>"
